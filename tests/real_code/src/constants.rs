//! Constants and statics.

use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone, Copy, PartialEq)]
struct Pair {
    a: f64,
    b: f64,
}

#[differentiate]
impl Pair {
    const ONES: Self = Self { a: 1.0, b: 1.0 };
}

#[differentiate]
trait Monoid: Sized {
    const EMPTY: Self;

    fn join(self, other: Self) -> Self;
}

#[differentiate]
impl Monoid for Pair {
    const EMPTY: Self = Pair { a: 0.0, b: 1.0 };

    fn join(self, other: Self) -> Self {
        Self {
            a: self.a + other.a,
            b: self.b * other.b,
        }
    }
}

#[differentiate]
fn join_all<T: Monoid>(items: Vec<T>) -> T {
    items.into_iter().fold(T::EMPTY, T::join)
}

#[differentiate]
fn joined(x: f64) -> f64 {
    let all = join_all(vec![Pair { a: x, b: x }; 2]);
    match (Pair { a: x, b: x }) {
        Pair::ONES => -x,
        _ => all.a + all.b,
    }
}

#[test]
fn a_constant_may_be_of_type_self_or_a_pattern() {
    assert_eq!(joined_grad(3.0), (15.0, 8.0));
    assert_eq!(joined_grad(1.0), (-1.0, -1.0));
}

#[differentiate]
fn guarded(x: f64) -> f64 {
    let 0.0..1.0 = x else { return -x };
    x
}

#[test]
fn let_else_tests_a_float_pattern() {
    assert_eq!(
        [guarded_grad(0.5), guarded_grad(2.0)],
        [(0.5, 1.0), (-2.0, -1.0)]
    );
}

#[differentiate]
fn counted(x: f64) -> f64 {
    use std::sync::atomic::{AtomicU32, Ordering};
    static CALLS: AtomicU32 = AtomicU32::new(0);
    thread_local!(static HERE: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });
    x * f64::from(CALLS.fetch_add(1, Ordering::Relaxed) + HERE.replace(HERE.get() + 10))
}

#[test]
fn a_static_is_shared_with_the_twin() {
    assert_eq!(
        (counted(1.0), counted_grad(1.0), counted(1.0)),
        (0.0, (11.0, 11.0), 22.0)
    );
}

const TERMS: &[&[f64]] = &[&[1.0, 2.0], &[3.0]];
static ORIGIN: Pair = Pair { a: 5.0, b: 0.0 };

#[differentiate]
fn series(x: f64, terms: &[&[f64]]) -> f64 {
    terms.iter().map(|row| row.iter().sum::<f64>() * x).sum()
}

#[differentiate]
fn nearest(pair: &Pair) -> &Pair {
    if pair.a > 0.0 { pair } else { &ORIGIN }
}

#[differentiate]
fn tabled(x: f64) -> f64 {
    series(x, TERMS) + nearest(&Pair { a: x, b: x }).a
}

#[test]
fn a_table_is_lent_for_good() {
    assert_eq!(
        [tabled_grad(1.0), tabled_grad(-1.0)],
        [(7.0, 7.0), (-1.0, 6.0)]
    );
}
