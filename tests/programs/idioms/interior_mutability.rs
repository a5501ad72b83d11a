// Floats in `Cell`, `RefCell` and `Rc`.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

use std::cell::{Cell, RefCell};
use std::rc::Rc;
#[differentiate]
struct Node {
    value: f64,
    children: Vec<Rc<RefCell<Node>>>,
}
#[differentiate]
fn total(n: &Rc<RefCell<Node>>) -> f64 {
    let n = n.borrow();
    n.value + 0.5 * n.children.iter().map(total).sum::<f64>()
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let best = Cell::new(0.0);
    let log = RefCell::new(Vec::new());
    let note = |v: f64| {
        if v > best.get() {
            best.set(v);
        }
        log.borrow_mut().push(v * v);
    };
    for &v in x {
        note(v);
    }
    note(0.25);
    let leaf = Rc::new(RefCell::new(Node {
        value: 1.0,
        children: vec![],
    }));
    let root = Rc::new(RefCell::new(Node {
        value: x[0],
        children: vec![Rc::clone(&leaf), leaf.clone()],
    }));
    leaf.borrow_mut().value *= x[1] * best.get();
    total(&root) + log.borrow().iter().sum::<f64>()
}
