//! Panics, NaNs and further calls in the middle of a recording or a sweep.

use crate::assert_panics;
use ad_runtime::{differentiate, release_tape_memory, set_tape_limit};
use std::cell::Cell;
use std::panic::catch_unwind;

thread_local! {
    /// Runs in the middle of the next recording or sweep that reaches `interrupt`.
    static INTERRUPTION: Cell<Option<fn()>> = const { Cell::new(None) };
}

fn interrupt() {
    if let Some(interruption) = INTERRUPTION.take() {
        interruption();
    }
}

fn double_vjp(_: f64, seed: &f64) -> f64 {
    interrupt();
    2.0 * seed
}

#[differentiate(custom_vjp = double_vjp)]
fn double(x: f64) -> f64 {
    2.0 * x
}

/// 4x⁴, with values overwritten on both sides of the interruption.
#[differentiate]
fn interrupted(x: f64, in_sweep: bool) -> f64 {
    let mut y = [x * x; 3];
    if !in_sweep {
        interrupt();
    }
    y[0] = double(y[1]);
    y[2] = y[0] * y[0];
    y[2]
}

/// Takes a gradient while it is dropped, which may be during unwinding.
struct CallsOnDrop(fn());

impl Drop for CallsOnDrop {
    fn drop(&mut self) {
        self.0();
    }
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false, record)]
            fn f(x: f64, in_sweep: bool) -> f64 {
                interrupted(x, in_sweep)
            }

            fn works() {
                assert_eq!(f_grad(3.0, true), (324.0, 432.0));
            }

            #[test]
            fn a_panic_leaves_the_next_call_and_the_next_sweep_right() {
                let panics: fn() = || {
                    let _during_unwinding = CallsOnDrop(works);
                    panic!("interrupted");
                };
                for in_sweep in [false, true] {
                    INTERRUPTION.set(Some(panics));
                    assert_panics("interrupted", || f_grad(2.0, in_sweep));
                    works();
                }
                let mut recording = f_record(2.0, true);
                INTERRUPTION.set(Some(panics));
                assert_panics("interrupted", || recording.vjp(&1.0));
                INTERRUPTION.set(Some(panics));
                assert_panics("interrupted", || recording.vjp_batch(&[1.0; 4]));
                assert_eq!(recording.vjp(&1.0), 128.0);
            }

            #[test]
            fn the_library_may_be_entered_again_from_inside() {
                let fails_at_the_limit = || {
                    set_tape_limit(Some(0));
                    assert!(catch_unwind(works).is_err());
                    set_tape_limit(None);
                };
                for interruption in [works, release_tape_memory, fails_at_the_limit] {
                    for in_sweep in [false, true] {
                        INTERRUPTION.set(Some(interruption));
                        assert_eq!(f_grad(2.0, in_sweep), (64.0, 128.0));
                        assert!(INTERRUPTION.get().is_none(), "it did not run");
                    }
                }
            }

            #[test]
            fn no_nan_survives_into_the_next_call_or_sweep() {
                for spoilt in [f64::NAN, f64::INFINITY] {
                    assert!(!f_grad(spoilt, true).1.is_finite());
                    works();
                    let mut recording = f_record(2.0, true);
                    assert!(!recording.vjp(&spoilt).is_finite());
                    assert_eq!(recording.vjp_batch(&[spoilt, 1.0])[1], 128.0);
                    assert_eq!(recording.vjp(&1.0), 128.0);
                }
            }
        }
    };
}

ad_workspace::each_configuration!(under);
