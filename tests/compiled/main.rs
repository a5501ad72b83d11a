//! The compiled tier, against the plain function and the tape.

// The shape of each program is what is under test.
#![allow(
    clippy::assign_op_pattern,
    clippy::explicit_auto_deref,
    clippy::explicit_counter_loop,
    clippy::match_single_binding,
    clippy::misrefactored_assign_op,
    clippy::mut_range_bound,
    clippy::needless_range_loop,
    clippy::useless_vec,
    clippy::zero_repeat_side_effects
)]

mod awkward_points;
mod calls;
mod changing;
mod collections;
mod control_flow;
mod failures;
mod generics;
mod held_fields;
mod iterators;
mod lists;
mod literals;
mod loans;
mod namesakes;
mod orderings;
mod pieces;
mod plain_code;
mod records;
mod replays;
mod rereading;
mod resizing;
mod results;
mod searches;
mod second_order;
mod statements;
mod stepping;
mod time_steps;
mod traits;

const POINTS: [[f64; 4]; 3] = [
    [0.7, -0.4, 0.9, 0.2],
    [-0.3, 0.8, 1.1, -0.6],
    [1.45, 0.35, -0.85, 0.65],
];

type Gradient = fn(&[f64]) -> (f64, Vec<f64>);

type Product = fn(&[f64], &Vec<f64>) -> (f64, Vec<f64>, Vec<f64>);

/// A zero meets the infinite slopes of an awkward point in another way than other numbers do.
const DIRECTIONS: [[f64; 4]; 3] = [[0.6, -1.3, 0.4, 0.9], [0.0, 1.0, 0.0, -0.5], [0.0; 4]];

fn was_compiled() -> bool {
    let stats = ad_runtime::last_stats();
    stats.statements == 1 && stats.manager_bytes == 0
}

#[track_caller]
fn assert_close(got: &[f64], expected: &[f64]) {
    let is_close =
        |(a, b): (&f64, &f64)| a == b || b.is_finite() && (a - b).abs() <= 1e-12 * (1.0 + b.abs());
    assert!(
        got.len() == expected.len() && got.iter().zip(expected).all(is_close),
        "{got:?}, expected {expected:?}"
    );
}

fn compare(plain: fn(&[f64]) -> f64, compiled: Gradient, taped: Gradient, x: &[f64]) {
    let (_, expected) = taped(x);
    assert!(!was_compiled(), "the reference was compiled");
    let (value, gradient) = compiled(x);
    assert!(was_compiled(), "it ran on the tape");
    assert_eq!(
        value.to_bits(),
        plain(x).to_bits(),
        "{value}, expected {}",
        plain(x)
    );
    assert_close(&gradient, &expected);
    // The second call reuses the memory of the first.
    assert_eq!(compiled(x), (value, gradient));
}

fn compare_products(plain: fn(&[f64]) -> f64, compiled: Product, taped: Product, x: &[f64]) {
    for direction in DIRECTIONS.map(Vec::from) {
        println!("at {x:?} along {direction:?}");
        let (_, slopes, expected) = taped(x, &direction);
        assert!(!was_compiled(), "the reference was compiled");
        let (value, gradient, product) = compiled(x, &direction);
        assert!(was_compiled(), "it ran on the tape");
        assert_eq!(value.to_bits(), plain(x).to_bits());
        assert_close(&gradient, &slopes);
        // Infinite terms of both signs may meet in a second derivative.
        let differs = |pair: &(f64, f64)| !(pair.0.is_nan() && pair.1.is_nan());
        let (product, expected): (Vec<_>, Vec<_>) =
            product.into_iter().zip(expected).filter(differs).unzip();
        assert_close(&product, &expected);
    }
}

type Slope = fn(&[f64], &Vec<f64>) -> (f64, f64);

/// `quick` may first run with no guards.
fn compare_slopes(quick: Slope, guarded: Slope, x: &[f64]) {
    for direction in DIRECTIONS.map(Vec::from) {
        let ((value, slope), (same, expected)) = (quick(x, &direction), guarded(x, &direction));
        assert_eq!(value.to_bits(), same.to_bits());
        assert!(
            slope == expected || slope.is_nan() && expected.is_nan(),
            "{slope}, expected {expected}"
        );
    }
}

/// For each function, a test that it is compiled and agrees with the tape.
///
/// The functions stay outside the macro, since the survey reads them from the source.
macro_rules! agrees {
    ($($name:ident, $gradient:ident $(at $points:expr)?;)*) => {$(
        mod $name {
            #[ad_runtime::differentiate(jvp, hvp)]
            fn compiled(x: &[f64]) -> f64 {
                super::$name(x)
            }

            #[ad_runtime::differentiate(jvp, hvp, compile = false)]
            fn taped(x: &[f64]) -> f64 {
                super::$name(x)
            }

            #[test]
            fn agrees() {
                for x in [$crate::POINTS.as_slice() $(, $points.as_slice())?].concat() {
                    $crate::compare(super::$name, super::$gradient, taped_grad, &x);
                    $crate::compare_products(super::$name, compiled_hvp, taped_hvp, &x);
                    $crate::compare_slopes(compiled_jvp, taped_jvp, &x);
                }
            }
        }
    )*};
}
use agrees;

/// How much of a function must be compiled.
enum Tier {
    Whole,
    Pieces,
    Any,
}

fn compare_in(tier: &Tier, plain: fn(&[f64]) -> f64, chosen: Gradient, taped: Gradient) {
    for x in [
        [0.7, -0.4, 0.9, 0.2, 0.9, 1.3],
        [-0.3, 0.8, 1.1, -0.6, 0.5, 0.1],
    ] {
        let ((_, expected), all) = (taped(&x), ad_runtime::last_stats().statements);
        let (value, gradient) = chosen(&x);
        match tier {
            Tier::Whole => assert!(was_compiled(), "it ran on the tape"),
            Tier::Pieces => assert_ne!(ad_runtime::last_stats().statements, all),
            Tier::Any => {}
        }
        assert_eq!(value.to_bits(), plain(&x).to_bits());
        assert_close(&gradient, &expected);
    }
}

/// A test that the module's `f` has its plain value, and the tape's gradient.
macro_rules! keeps_its_meaning {
    ($tier:ident) => {
        #[ad_runtime::differentiate(compile = false)]
        fn taped(x: &[f64]) -> f64 {
            f(x)
        }

        #[test]
        fn agrees() {
            $crate::compare_in(&$crate::Tier::$tier, f, f_grad, taped_grad);
        }
    };
}
use keeps_its_meaning;
