#![cfg(test)]

mod attributes;
mod cases;
mod constants;
mod containers;
mod errors;
mod inference;
mod libraries;
mod macros;
mod models;
mod parameters;
mod receivers;

#[allow(dead_code)]
#[path = "../../../src/differences.rs"]
mod differences;

fn check(f: fn(&[f64]) -> f64, f_grad: fn(&[f64]) -> (f64, Vec<f64>), x: &[f64]) {
    let (value, gradient) = f_grad(x);
    assert_eq!(value, f(x));
    differences::assert_close("gradient", &gradient, &differences::gradient(f, x), 1e-6);
}

fn panic_message<T>(run: impl FnOnce() -> T) -> String {
    let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).err();
    *payload.expect("no panic").downcast::<String>().unwrap()
}
