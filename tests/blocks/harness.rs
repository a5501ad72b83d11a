//! Compares two ways to compute one function.

use std::panic::{UnwindSafe, catch_unwind};

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64]) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * b.abs().max(1.0);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "{found:?} is not {expected:?}"
    );
}

#[track_caller]
pub fn assert_panics<T>(expected: &str, call: impl FnOnce() -> T + UnwindSafe) {
    let panic = catch_unwind(call).err().expect("no panic");
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap();
    assert!(text.contains(expected), "{text:?} lacks {expected:?}");
}

/// For `fn $function(x: &[f64], way: u8) -> f64`, tests that each of `$ways` has the derivatives
/// of way 0 at `$x`, and after a replay at `$moved`.
macro_rules! agrees_in_every_mode {
    ($function:ident, ways: $ways:expr, at: $x:expr, moved: $moved:expr) => {
        mod every_mode {
            use ad_runtime::differentiate;

            use super::$function;
            use crate::harness::assert_close;

            agrees_in_every_mode!(@tape $function $ways, $x, jacobian_multi_use "jacobian" "multi_use");
            agrees_in_every_mode!(@tape $function $ways, $x, jacobian_reuse "jacobian" "reuse");
            agrees_in_every_mode!(@tape $function $ways, $x, jacobian_linear "jacobian" "linear");
            agrees_in_every_mode!(@tape $function $ways, $x, primal_multi_use "primal" "multi_use");
            agrees_in_every_mode!(@tape $function $ways, $x, primal_reuse "primal" "reuse");
            agrees_in_every_mode!(@tape $function $ways, $x, primal_linear "primal" "linear");

            #[differentiate(record, jvp, hvp, hessian)]
            fn entry(x: &[f64], way: u8) -> f64 {
                $function(x, way)
            }

            #[differentiate(tape = "primal", record)]
            fn movable(x: &[f64], way: u8) -> f64 {
                $function(x, way)
            }

            #[test]
            fn repeated_and_batched_sweeps() {
                let (_, expected) = entry_grad(&$x, 0);
                for way in $ways {
                    let mut recording = entry_record(&$x, way);
                    assert_close(&recording.vjp(&1.0), &expected);
                    let [zero, same] = recording.vjp_batch(&[0.0, 1.0]);
                    assert_eq!(zero, vec![0.0; expected.len()]);
                    assert_close(&same, &expected);
                }
            }

            #[test]
            fn forward_and_second_order() {
                let direction: Vec<f64> = (0..$x.len()).map(|i| 1.5 - i as f64).collect();
                let (_, slope) = entry_jvp(&$x, 0, &direction);
                let (_, _, product) = entry_hvp(&$x, 0, &direction);
                let (_, gradient, hessian) = entry_hessian(&$x, 0);
                for way in $ways {
                    let found = entry_jvp(&$x, way, &direction);
                    assert_eq!(found.0, entry(&$x, way));
                    assert_close(&[found.1], &[slope]);
                    assert_close(&entry_hvp(&$x, way, &direction).2, &product);
                    let found = entry_hessian(&$x, way);
                    assert_close(&found.1, &gradient);
                    assert_close(found.2.as_slice(), hessian.as_slice());
                }
            }

            #[test]
            fn replay() {
                let (_, expected) = entry_grad(&$moved, 0);
                for way in $ways {
                    let mut recording = movable_record(&$x, way);
                    assert_eq!(recording.replay(&$moved.to_vec()), Ok(&entry(&$moved, way)));
                    assert_close(&recording.vjp(&1.0), &expected);
                }
            }
        }
    };
    (@tape $function:ident $ways:expr, $x:expr, $name:ident $tape:tt $manager:tt) => {
        #[test]
        fn $name() {
            #[differentiate(tape = $tape, manager = $manager, compile = false)]
            fn configured(x: &[f64], way: u8) -> f64 {
                $function(x, way)
            }

            let (_, expected) = configured_grad(&$x, 0);
            assert!(expected.iter().all(|slope| slope.abs() > 1e-6), "{expected:?}");
            for way in $ways {
                let (value, gradient) = configured_grad(&$x, way);
                assert_eq!(value, configured(&$x, way));
                assert_close(&gradient, &expected);
            }
        }
    };
}
