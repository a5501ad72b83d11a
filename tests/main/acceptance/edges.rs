// Points at which other differentiation tools have returned NaN or a wrong slope.
use ad_runtime::differentiate;
use ad_workspace::each_configuration;

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn entry(a: f64, b: f64) -> f64 {
                f(a, b)
            }

            #[test]
            fn slopes() {
                check(entry_grad(AT[0], AT[1]), entry(AT[0], AT[1]), EXPECTED);
            }
        }
    };
}

/// Checks `body`, a function of `a` and `b`, at one point under every configuration.
macro_rules! case {
    ($name:ident, |$a:ident, $b:ident| $body:expr, $at:expr, $expected:expr) => {
        mod $name {
            use super::*;

            const AT: [f64; 2] = $at;
            const EXPECTED: [f64; 2] = $expected;

            #[differentiate(jvp)]
            #[allow(unused_variables)]
            fn f($a: f64, $b: f64) -> f64 {
                $body
            }

            each_configuration!(under);

            #[test]
            fn forward_mode() {
                let (value, da) = f_jvp(AT[0], AT[1], &(1.0, 0.0));
                let (_, db) = f_jvp(AT[0], AT[1], &(0.0, 1.0));
                check((value, (da, db)), f(AT[0], AT[1]), EXPECTED);
            }
        }
    };
}

#[track_caller]
fn check((value, (da, db)): (f64, (f64, f64)), plain: f64, expected: [f64; 2]) {
    let close = |got: f64, expected: f64| got == expected || (got / expected - 1.0).abs() < 1e-13;
    assert!(close(value, plain), "value {value}, expected {plain}");
    assert!(
        close(da, expected[0]) && close(db, expected[1]),
        "slopes {:?}, expected {expected:?}",
        [da, db]
    );
}

case! { powf_at_zero, |a, b| a.powf(1.5) + 2.0 * a, [0.0, 0.0], [2.0, 0.0] }
case! { powf_zero_base, |a, b| a.powf(b), [0.0, 2.0], [0.0, 0.0] }
case! { powf_zero_base_first_power, |a, b| a.powf(b), [0.0, 1.0], [1.0, 0.0] }
case! { polynomial_at_zero, |a, b| (0..4).map(|k| (k + 2) as f64 * a.powi(k)).sum(), [0.0, 0.0], [3.0, 0.0] }
case! { powi_lowest_exponent, |a, b| a.powi(i32::MIN), [-1.0, 0.0], [2147483648.0, 0.0] }
case! { squared_norm_at_origin, |a, b| { let r = (a * a + b * b).sqrt(); r * r + a }, [0.0, 0.0], [1.0, 0.0] }
case! { norm_hidden_by_max, |a, b| (a * a + b * b).sqrt().max(0.5) + b, [0.0, 0.0], [0.0, 1.0] }
case! { norm_at_origin, |a, b| (a * a + b * b).sqrt(), [0.0, 0.0], [0.0, 0.0] }
case! { sqrt_at_zero, |a, b| a.sqrt(), [0.0, 0.0], [f64::INFINITY, 0.0] }
case! { abs_at_zero, |a, b| a.abs() + b.abs(), [0.0, -0.0], [0.0, 0.0] }
case! { softplus_at_tie, |a, b| a.max(b) + (-(a - b).abs()).exp().ln_1p(), [1.0, 1.0], [0.5, 0.5] }
case! { relu_pair_at_zero, |a, b| a.max(0.0) - (-a).max(0.0), [0.0, 0.0], [1.0, 0.0] }
case! { max_with_nan, |a, b| 2.0 * a.max(b), [3.0, f64::NAN], [2.0, 0.0] }
case! { clamp_beyond_bound, |a, b| a.clamp(0.0, b), [5.0, 2.0], [0.0, 1.0] }
case! { clamp_on_bound, |a, b| a.clamp(0.0, b), [2.0, 2.0], [1.0, 0.0] }
case! { hypot_huge, |a, b| a.hypot(b), [3e200, 4e200], [0.6, 0.8] }
case! { atan2_tiny, |a, b| a.atan2(b), [3e-200, 4e-200], [1.6e199, -1.2e199] }
case! { quotient_tiny, |a, b| a / b, [2e-200, 1e-200], [1e200, -2e200] }
case! { tanh_saturated, |a, b| a.tanh(), [20.0, 0.0], [1.6993417021166355e-17, 0.0] }
case! { sigmoid_saturated, |a, b| 1.0 / (1.0 + (-a).exp()), [-800.0, 0.0], [0.0, 0.0] }
case! { remainder, |a, b| a % b, [-7.5, 2.0], [1.0, 3.0] }
case! { product_with_zero, |a, b| [a, b, 5.0].iter().product(), [2.0, 0.0], [0.0, 10.0] }
case! { self_assignment, |a, b| { let mut t = a; t *= t; t += t; t /= b; t }, [3.0, 2.0], [6.0, -4.5] }
case! { output_is_input, |a, b| b, [1.0, 2.0], [0.0, 1.0] }
case! { output_is_constant, |a, b| 7.0, [1.0, 2.0], [0.0, 0.0] }
