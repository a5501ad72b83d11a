//! nalgebra, ndarray and num-complex inside annotated functions, against finite differences.
#![cfg(any(test, doctest))]

mod awkward_points;
#[allow(dead_code, reason = "shared with the main tests")]
#[path = "../../../src/differences.rs"]
mod differences;
mod generic_code;
mod parameters;
#[allow(clippy::all, reason = "each program stays as it was first written")]
mod programs;
mod reshaping;
mod threads;

/// Compares a companion's result with the function and its differences.
#[track_caller]
fn check(f: impl Fn(&[f64]) -> f64, (value, gradient): (f64, Vec<f64>), x: &[f64]) {
    differences::assert_close("value", &[value], &[f(x)], 1e-12);
    assert!(
        gradient.iter().any(|slope| *slope != 0.0),
        "the gradient is zero"
    );
    differences::assert_close("gradient", &gradient, &differences::gradient(f, x), 1e-6);
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/arrays.md")]
struct Manual;
