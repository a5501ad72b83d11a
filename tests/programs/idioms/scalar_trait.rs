// A user's own number trait.
use ad_runtime::differentiate;
use std::ops::{Add, Mul};

pub const X: &[f64] = &[0.73, -0.41, 1.37, 0.29];

#[differentiate]
trait Num: Copy + Add<Output = Self> + Mul<Output = Self> {
    const ONE: Self;
    fn of(v: f64) -> Self;
    fn root(self) -> Self;
}

#[differentiate]
impl Num for f64 {
    const ONE: f64 = 1.0;
    fn of(v: f64) -> f64 {
        v
    }
    fn root(self) -> f64 {
        f64::sqrt(self)
    }
}

#[differentiate]
fn arc<T: Num>(v: &[T]) -> T {
    v.iter()
        .fold(T::of(0.0), |s, &e| s + (T::ONE + e * e).root())
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    arc(x) * arc(&[0.5, x[1]])
}
