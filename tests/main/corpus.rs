//! Ordinary Rust that must differentiate unchanged.
//!
//! A case is a file with a point `X` and an annotated `f`. A callee records on its caller's tape, so
//! one-line callers run each case under every configuration and in forward mode.

/// The gradient under one configuration.
macro_rules! swept {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            pub fn entry(x: &[f64]) -> f64 {
                case::f(x)
            }

            #[test]
            fn gradient() {
                CASE.check_gradient(entry_grad);
            }
        }
    };
}

/// The gradient and replay under one configuration of the primal tape.
macro_rules! replayed {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false, record)]
            fn entry(x: &[f64]) -> f64 {
                case::f(x)
            }

            #[test]
            fn gradient() {
                CASE.check_gradient(entry_grad);
            }

            #[test]
            fn replay() {
                let mut recording = entry_record(CASE.x);
                CASE.check_replay(|x| {
                    let accepted = recording.replay(&x.to_vec()).is_ok();
                    (accepted, *recording.value(), recording.vjp(&1.0))
                });
            }
        }
    };
}

/// Declares the files of one folder as modules, and their tests.
macro_rules! cases {
    (in $folder:literal: $($name:ident,)*) => {
        $(
            // The idioms are the subject, whatever clippy thinks of them.
            #[allow(clippy::all)]
            mod $name;
        )*

        #[test]
        fn every_file_is_listed() {
            crate::corpus::checks::assert_lists_folder($folder, &[$(stringify!($name)),*]);
        }

        mod run {$(
            mod $name {
                use super::super::$name as case;
                use crate::corpus::checks::Case;
                use ad_runtime::differentiate;

                const CASE: Case = Case { name: stringify!($name), x: case::X, f: case::f, f_grad: case::f_grad };

                ad_workspace::each_jacobian_configuration!(swept);
                ad_workspace::each_primal_configuration!(replayed);

                #[differentiate(jvp, hvp, hessian)]
                fn entry(x: &[f64]) -> f64 {
                    case::f(x)
                }

                #[differentiate(hvp, compile = false)]
                fn taped(x: &[f64]) -> f64 {
                    case::f(x)
                }

                #[test]
                fn own_gradient() {
                    CASE.check_gradient(case::f_grad);
                }

                #[test]
                fn jvp() {
                    CASE.check_jvp(|x, direction| entry_jvp(x, &direction));
                }

                #[test]
                fn hvp() {
                    CASE.check_hvp(|x, direction| entry_hvp(x, &direction));
                    CASE.check_hvp(|x, direction| taped_hvp(x, &direction));
                }

                #[test]
                fn hessian() {
                    CASE.check_hessian(entry_hessian(CASE.x));
                }

                #[test]
                fn multi_use_has_no_more_statements_than_reuse() {
                    let multi_use = CASE.statements(multi_use_jacobian::entry_grad);
                    let reuse = CASE.statements(reuse_jacobian::entry_grad);
                    assert!(multi_use <= reuse, "{multi_use} statements against {reuse}");
                }
            }
        )*}
    };
}

mod checks;
mod functions;
mod types;
