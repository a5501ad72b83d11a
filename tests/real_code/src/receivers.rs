//! Methods that take a `Copy` receiver by value, and namesakes.

use std::ops::{Add, Mul};

use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone, Copy)]
struct Turn(f64);

#[differentiate]
impl Mul for Turn {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }
}

#[differentiate]
impl Turn {
    fn apply(&mut self, other: Self) {
        *self = self.mul(other);
    }

    fn doubled(&mut self) -> f64 {
        self.0 *= 2.0;
        self.0
    }

    fn plus(self, x: f64) -> f64 {
        self.0 + x
    }

    fn parts(self) -> impl Iterator<Item = f64> {
        [self.0, 1.0].into_iter()
    }

    fn powi(self, exponent: u32) -> Self {
        Self(self.0.powi(exponent as i32))
    }
}

#[differentiate]
fn turned(x: f64, exponent: u32) -> f64 {
    let mut turn = Turn(x);
    turn.apply(Turn(x));
    let sum = turn.plus(turn.doubled());
    let parts = Turn(x).parts();
    let inferred = std::iter::once(turn).next().unwrap();
    sum + parts.sum::<f64>() + inferred.powi(exponent).0
}

#[test]
fn the_receiver_is_copied_where_the_original_copies_it() {
    assert_eq!(turned_grad(2.0, 2), (turned(2.0, 2), 141.0));
}

#[differentiate]
trait Double {
    fn double(&self) -> Self;
}

#[differentiate]
impl<T: Add<Output = T> + Clone> Double for T {
    fn double(&self) -> T {
        self.clone() + self.clone()
    }
}

#[differentiate]
fn doubled(x: f64) -> f64 {
    (x * x).double() + 1.5.double()
}

#[test]
fn a_blanket_impl_may_cover_floats() {
    assert_eq!(doubled_grad(3.0), (21.0, 12.0));
}
