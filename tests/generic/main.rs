//! Generic numeric code, the gradient checker and the `argmin` problem.

mod annotated;
mod calls;
mod checker;
mod closures;
mod optimiser;

use std::panic::{AssertUnwindSafe, catch_unwind};

/// The message with which `run` panics.
#[track_caller]
fn panic_of<R>(run: impl FnOnce() -> R) -> String {
    let Err(payload) = catch_unwind(AssertUnwindSafe(run)) else {
        panic!("expected a panic");
    };
    match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => (*payload.downcast::<&str>().expect("a message")).to_owned(),
    }
}

/// Checks a gradient's value against the function, and its slopes against finite differences.
#[track_caller]
fn agrees(f: impl Fn(&[f64]) -> f64, x: &[f64], (value, slopes): (f64, Vec<f64>)) {
    use ad_workspace::differences::{assert_close, gradient};
    assert_eq!(value, f(x));
    assert_close("gradient", &slopes, &gradient(f, x), 1e-6);
}
