//! The workloads on echidna's number type: the same operations in the same order, with whatever
//! does not depend on the input left as `f64`.

// The index loops mirror the workloads.
#![allow(clippy::needless_range_loop)]

pub mod basket;
pub mod burgers;
pub mod euler;
pub mod mixture;
pub mod nbody;
pub mod network;
pub mod rosenbrock;

use echidna::{Reverse64 as Real, Scalar};

/// The value and gradient of `f`, from one recording.
pub fn gradient(f: fn(&[Real]) -> Real, x: &[f64]) -> (f64, Vec<f64>) {
    let mut value = f64::NAN;
    let keep_value = |x: &[Real]| {
        let result = f(x);
        value = result.value();
        result
    };
    let gradient = echidna::grad(keep_value, x);
    (value, gradient)
}

fn zero() -> Real {
    Real::constant(0.0)
}

fn sum(terms: impl Iterator<Item = Real>) -> Real {
    terms.reduce(|sum, term| sum + term).unwrap_or_else(zero)
}
