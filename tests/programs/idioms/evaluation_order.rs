// Each side effect happens once, and in the order of the source.
use ad_runtime::differentiate;

use std::cell::RefCell;
thread_local!(static LOG: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) });
fn note(step: u32) -> usize {
    LOG.with_borrow_mut(|log| log.push(step));
    0
}
#[differentiate]
struct Noisy(u32, f64);
#[differentiate]
impl Drop for Noisy {
    fn drop(&mut self) {
        note(self.0);
    }
}
#[differentiate]
fn g(x: &[f64]) -> f64 {
    let first = Noisy(20, x[0]);
    let a = x[note(1)] * x[note(2)];
    let b = if x[note(3)] > 0.0 {
        x[note(4)] - a
    } else {
        x[note(99)]
    };
    note(5);
    let mut v = [a, b];
    v[note(7)] += b * x[note(6)];
    let second = Noisy(10, v[0]);
    let c = first.1 * second.1;
    drop(second);
    let _ = Noisy(11, c);
    let _kept = Noisy(19, c);
    note(12);
    c
}
#[test]
fn gradient() {
    let value = g(&[0.5]);
    let plain = LOG.take();
    assert_eq!(g_grad(&[0.5]).0, value);
    assert_eq!(LOG.take(), plain);
    assert_eq!(plain, [1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 19, 20]);
}
