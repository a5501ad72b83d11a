//! Calls of small functions, methods and operators keep their meaning.

/// A test that `$f` gives its own value and the derivatives of differences, in several modes.
macro_rules! agrees {
    ($($f:ident),+) => {
                $(mod $f {
            /// The loop makes it worth compiling.
            #[ad_runtime::differentiate]
            pub fn looped(x: &[f64]) -> f64 {
                (0..x.len().min(1)).map(|_| super::$f(x)).sum()
            }
        })+

        mod agrees {$(
            #[test]
            fn $f() {
                use super::$f as f;
                use ad_workspace::differences::{assert_close, gradient};
                use crate::calls::X;

                #[ad_runtime::differentiate(jvp, hvp)]
                fn multi_use(x: &[f64]) -> f64 {
                    f(x)
                }

                #[ad_runtime::differentiate(manager = "linear")]
                fn linear(x: &[f64]) -> f64 {
                    f(x)
                }

                #[ad_runtime::differentiate(tape = "primal")]
                fn primal(x: &[f64]) -> f64 {
                    f(x)
                }

                let (value, expected) = (f(&X), gradient(f, &X));
                let looped = super::$f::looped_grad(&X);
                for (own, slopes) in [multi_use_grad(&X), linear_grad(&X), primal_grad(&X), looped] {
                    assert_eq!(own, value);
                    assert_close("gradient", &slopes, &expected, 1e-7);
                }
                let (own, tangent) = multi_use_jvp(&X, &vec![1.0; X.len()]);
                assert_eq!(own, value);
                assert_close("tangent", &[tangent], &[expected.iter().sum()], 1e-7);
                let product = multi_use_hvp(&X, &vec![1.0; X.len()]).2;
                let slope = |x: &[f64]| multi_use_grad(x).1.iter().sum();
                assert_close("curvature", &product, &gradient(slope, &X), 1e-6);
            }
        )+}
    };
}

mod effects;
mod geometry;
mod integers;
mod limits;
mod matrices;
mod names;
mod namesakes;

const X: [f64; 6] = [0.7, -1.3, 0.4, 1.9, -0.6, 1.1];
