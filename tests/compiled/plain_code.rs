//! Code without derivatives runs once, and in order.

use ad_runtime::differentiate;
use std::cell::RefCell;

thread_local! { static LOG: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) }; }

fn note(event: usize) -> usize {
    LOG.with_borrow_mut(|log| log.push(event));
    event
}

fn weight(event: usize) -> f64 {
    note(event) as f64 * 0.1
}

fn check(plain: fn(&[f64]) -> f64, compiled: crate::Gradient) {
    for x in crate::POINTS {
        LOG.take();
        let expected = (plain(&x), LOG.take());
        assert_eq!((compiled(&x).0, LOG.take()), expected);
        assert!(crate::was_compiled());
    }
}

#[differentiate]
fn noisy(a: f64, event: usize) -> f64 {
    a * a * weight(event)
}

#[differentiate]
fn operands(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    for i in 0..note(3) {
        v[note(i)] = v[note(i + 1)] * weight(10) + weight(11);
        v[note(0)] *= weight(12) * v[note(1)];
    }
    v[0] * v[2]
}

#[differentiate]
fn callees(x: &[f64]) -> f64 {
    let mut s = x[0];
    for &a in x {
        s = noisy(s, 1) * noisy(a, 2) + a;
        noisy(s, 3);
    }
    s
}

#[differentiate]
fn lazy_items(x: &[f64]) -> f64 {
    x.iter()
        .map(|a| a * weight(1))
        .filter(|a| *a < weight(2))
        .map(|a| a * a * weight(3))
        .sum()
}

#[differentiate]
fn conditions(x: &[f64]) -> f64 {
    let (mut s, mut i) = (x[0], 0);
    while note(i) < 4 && (x[i] > 0.0 || note(9) > 0) {
        s *= x[i] + weight(7);
        i += 1;
    }
    s
}

#[differentiate]
fn repeated_item(x: &[f64]) -> f64 {
    let v = vec![x[0] * weight(1); note(3)];
    let none = [x[1] * weight(2); 0];
    v.iter().product::<f64>() + none.len() as f64
}

#[test]
fn effects_happen_once_and_in_order() {
    check(operands, operands_grad);
    check(callees, callees_grad);
    check(lazy_items, lazy_items_grad);
    check(conditions, conditions_grad);
    check(repeated_item, repeated_item_grad);
}

struct Guard(usize);

impl Drop for Guard {
    fn drop(&mut self) {
        note(self.0);
    }
}

#[differentiate]
fn guarded(x: &[f64]) -> f64 {
    let _outer = Guard(20);
    let mut s = x[0];
    for &a in x {
        let _inner = Guard(21);
        if a < 0.0 {
            continue;
        }
        s *= a * weight(1);
    }
    s * weight(2)
}

#[test]
fn values_are_dropped_at_the_end_of_their_block() {
    check(guarded, guarded_grad);
}

struct Generator(u32);

impl Generator {
    fn draw(&mut self) -> f64 {
        self.0 += 1;
        f64::from(self.0)
    }
}

#[differentiate]
fn sampled(x: &[f64], #[passive] generator: &mut Generator) -> f64 {
    let mut s = 0.0;
    for a in x {
        s += a * a * generator.draw();
    }
    s
}

#[test]
fn a_generator_advances_once() {
    let mut generator = Generator(0);
    assert_eq!(
        sampled_grad(&[1.0, 2.0], &mut generator),
        (9.0, vec![2.0, 8.0])
    );
    assert!(crate::was_compiled());
    assert_eq!(generator.0, 2);
}

fn slope(at: usize) -> f64 {
    operands_grad(&crate::POINTS[at % 3]).1[2]
}

#[differentiate]
fn gradient_inside_a_gradient(x: &[f64]) -> f64 {
    let mut s = x[0];
    for i in 0..4 {
        s = s.sin() * x[i] + s * slope(i);
    }
    s
}

#[differentiate]
fn printing(x: &[f64]) -> f64 {
    let mut s = x[0];
    for a in x {
        s *= a;
        println!("{s:.3} after {}", a * 2.0);
        assert!(s.is_finite(), "{s}");
    }
    s
}

crate::agrees! {
    operands, operands_grad;
    callees, callees_grad;
    lazy_items, lazy_items_grad;
    conditions, conditions_grad;
    repeated_item, repeated_item_grad;
    guarded, guarded_grad;
    gradient_inside_a_gradient, gradient_inside_a_gradient_grad;
    printing, printing_grad;
}

#[differentiate]
#[derive(Clone, Copy)]
pub struct Pair {
    pub first: f64,
}

#[differentiate]
impl Pair {
    fn of(first: f64) -> Self {
        Self { first }
    }
}

#[differentiate]
fn weighted(pair: Pair, weight: f64) -> f64 {
    pair.first * weight
}

fn doubled(pair: &mut Pair) -> f64 {
    pair.first *= 2.0;
    pair.first
}

#[differentiate]
fn read_before_it_changes(x: &[f64]) -> f64 {
    let mut pair = Pair::of(1.0);
    let mut total = 0.0;
    for a in x {
        total += weighted(pair, a * doubled(&mut pair));
    }
    total
}

crate::agrees! {
    read_before_it_changes, read_before_it_changes_grad;
}

#[differentiate]
mod hidden {
    pub struct Pin {
        first: f64,
        pair: super::Pair,
    }

    impl Pin {
        pub fn of(value: f64) -> Self {
            Self {
                first: 5.0 * value,
                pair: super::Pair { first: value },
            }
        }

        pub fn own(&self) -> f64 {
            self.first
        }
    }

    impl std::ops::Deref for Pin {
        type Target = super::Pair;

        fn deref(&self) -> &super::Pair {
            &self.pair
        }
    }
}

#[differentiate]
fn past_a_private_field(x: &[f64]) -> f64 {
    x.iter()
        .map(|&a| hidden::Pin::of(a).first + hidden::Pin::of(a).own())
        .sum()
}

#[test]
fn a_private_field_gives_way_to_deref() {
    assert_eq!(
        past_a_private_field_grad(&[1.0, 2.0]),
        (18.0, vec![6.0, 6.0])
    );
}
