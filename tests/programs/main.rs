//! Programs written with no thought for the macro, each of which once found a fault in it.

/// Declares files with a point `X` and an annotated `f`, and compares gradients with differences.
macro_rules! programs {
    ($($name:ident,)*) => {
        $(
            // The style is the subject, whatever clippy thinks of it.
            #[allow(clippy::all)]
            mod $name;
        )*

        mod gradient {$(
            #[test]
            fn $name() {
                #[ad_runtime::differentiate(compile = false)]
                fn taped(x: &[f64]) -> f64 {
                    super::$name::f(x)
                }

                crate::check(super::$name::f, super::$name::f_grad, super::$name::X);
                crate::check(taped, taped_grad, super::$name::X);
            }
        )*}
    };
}

mod fields;
mod idioms;
mod names;
mod project;

use ad_workspace::differences::{self, assert_close};

fn check(f: fn(&[f64]) -> f64, f_grad: fn(&[f64]) -> (f64, Vec<f64>), x: &[f64]) {
    let (value, gradient) = f_grad(x);
    assert_eq!(value, f(x));
    assert_close("gradient", &gradient, &differences::gradient(f, x), 1e-6);
}
