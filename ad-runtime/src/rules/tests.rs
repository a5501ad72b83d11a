//! Every rule against differences, and the awkward points against known values.

use super::op::*;
use super::{Dual, ErasedRule, Number, Rule};

const INF: f64 = f64::INFINITY;

macro_rules! erased {
    ($($Op:ty),+) => { [$(<$Op>::ERASED),+] };
}

/// The five-point difference of `f` along one argument.
fn difference(f: impl Fn([f64; 3]) -> f64, point: [f64; 3], along: usize) -> f64 {
    const STEP: f64 = 1e-4;
    let at = |steps: f64| {
        let mut moved = point;
        moved[along] += steps * STEP;
        f(moved)
    };
    (8.0 * (at(1.0) - at(-1.0)) - (at(2.0) - at(-2.0))) / (12.0 * STEP)
}

fn first(rule: &ErasedRule, point: [f64; 3]) -> [f64; 3] {
    (rule.partials)(point, (rule.double)(point))
}

/// The partials' derivatives along one argument.
fn second(rule: &ErasedRule, point: [f64; 3], along: usize) -> [f64; 3] {
    let duals = std::array::from_fn(|k| Dual::new(point[k], f64::from(k == along)));
    let result = Dual::new((rule.double)(point), first(rule, point)[along]);
    (rule.dual_partials)(duals, result).map(Dual::tangent)
}

/// Checks the first `varied` arguments, and returns whether the point is in the rule's domain.
fn matches_differences(rule: &ErasedRule, point: [f64; 3], varied: usize) -> bool {
    if !(rule.double)(point).is_finite() {
        return false;
    }
    let check = |order: &str, got: f64, expected: f64| {
        let close = (got - expected).abs() <= 1e-7 * (1.0 + expected.abs());
        assert!(
            close,
            "{order} derivative of {} at {point:?}: {got}, not {expected}",
            rule.name
        );
    };
    for along in 0..varied {
        check(
            "first",
            first(rule, point)[along],
            difference(rule.double, point, along),
        );
        for by in 0..varied {
            let expected = difference(|moved| first(rule, moved)[by], point, along);
            check("second", second(rule, point, along)[by], expected);
        }
    }
    true
}

#[test]
fn first_and_second_derivatives_match_differences() {
    const VALUES: [f64; 8] = [-7.31, -1.23, -0.83, -0.21, 0.37, 0.91, 1.69, 4.13];
    #[rustfmt::skip]
    let rules = erased![
        Identity, Neg, Add, Sub, Mul, Div, Rem, Midpoint, ToDegrees, ToRadians, NextUp, NextDown,
        Signum, Floor, Ceil, Round, RoundTiesEven, Trunc, Fract, RemEuclid, DivEuclid, Abs, Copysign,
        Min, Max, AbsSub, Clamp, Select, MulAdd, Recip, Sqrt, Cbrt, Powf, Hypot, Exp, Exp2, ExpM1, Ln,
        Ln1p, Log2, Log10, Log, Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Asinh,
        Acosh, Atanh, PowiBy<0>, PowiBy<1>, PowiBy<2>, PowiBy<5>, PowiBy<11>, PowiBy<-1>, PowiBy<-9>
    ];
    for rule in rules {
        let mut inside = 0;
        for a in VALUES {
            for b in VALUES.map(|b| b * 1.037) {
                inside += usize::from(matches_differences(rule, [a, b, b + 1.5], rule.arity));
            }
        }
        assert!(inside >= 16, "{} was hardly tested", rule.name);
    }
    for n in -10..=10 {
        for a in VALUES {
            assert!(matches_differences(Powi::ERASED, [a, f64::from(n), 0.0], 1));
        }
    }
}

#[track_caller]
fn assert_close(got: [f64; 3], expected: &[f64], what: &str) {
    for (&got, &expected) in got.iter().zip(expected) {
        let close = got == expected || (got / expected - 1.0).abs() < 8.0 * f64::EPSILON;
        assert!(close, "{what}: {got:e}, not {expected:e}");
    }
}

#[track_caller]
fn slopes<Op: Rule>(arguments: &[f64], expected: &[f64]) {
    let point = std::array::from_fn(|k| arguments.get(k).copied().unwrap_or(0.0));
    assert_close(first(Op::ERASED, point), expected, Op::NAME);
}

#[test]
fn awkward_points_follow_the_conventions() {
    for zero in [0.0, -0.0] {
        slopes::<Sqrt>(&[zero], &[INF]);
        slopes::<Cbrt>(&[zero], &[INF]);
        slopes::<Ln>(&[zero], &[INF]);
        slopes::<Abs>(&[zero], &[0.0]);
        slopes::<Copysign>(&[zero, -1.0], &[0.0, 0.0]);
        slopes::<Hypot>(&[zero, 0.0], &[0.0, 0.0]);
        slopes::<Atan2>(&[zero, 0.0], &[0.0, 0.0]);
        slopes::<PowiBy<0>>(&[zero], &[0.0]);
        slopes::<PowiBy<1>>(&[zero], &[1.0]);
        slopes::<PowiBy<20>>(&[zero], &[0.0]);
    }
    slopes::<Powf>(&[0.0, 0.0], &[0.0]);
    slopes::<Powf>(&[0.0, 0.5], &[INF, 0.0]);
    slopes::<Powf>(&[0.0, 1.0], &[1.0, 0.0]);
    slopes::<Powf>(&[0.0, 1.5], &[0.0, 0.0]);
    slopes::<Powf>(&[-2.0, 3.0], &[12.0]);
    slopes::<Powi>(&[-1.0, f64::from(i32::MIN)], &[2_147_483_648.0]);
    slopes::<Min>(&[1.0, 1.0], &[0.5, 0.5]);
    slopes::<Max>(&[0.0, -0.0], &[0.5, 0.5]);
    slopes::<Min>(&[1.0, f64::NAN], &[1.0, 0.0]);
    slopes::<Max>(&[1.0, f64::NAN], &[1.0, 0.0]);
    slopes::<Min>(&[f64::NAN, 1.0], &[0.0, 1.0]);
    slopes::<Max>(&[f64::NAN, 1.0], &[0.0, 1.0]);
    slopes::<Clamp>(&[2.0, 0.0, 2.0], &[1.0, 0.0, 0.0]);
    slopes::<Clamp>(&[0.0, 0.0, 2.0], &[1.0, 0.0, 0.0]);
    slopes::<Rem>(&[-7.5, 2.0], &[1.0, 3.0]);
    // The quotient rounds up to 10, but 0.1 goes into 1 only nine times.
    slopes::<Rem>(&[1.0, 0.1], &[1.0, -9.0]);
    slopes::<Asin>(&[1.0], &[INF]);
    slopes::<Acosh>(&[1.0], &[INF]);
}

#[test]
fn extreme_magnitudes_keep_their_digits() {
    let two = |exponent: i32| 2.0_f64.powf(f64::from(exponent));
    let half_root = 0.5_f64.sqrt();
    slopes::<Hypot>(&[3e200, 4e200], &[0.6, 0.8]);
    slopes::<Hypot>(&[1.5e308, 1.5e308], &[half_root, half_root]);
    slopes::<Hypot>(&[5e-324, 5e-324], &[half_root, half_root]);
    slopes::<Atan2>(&[3e-200, 4e-200], &[1.6e199, -1.2e199]);
    slopes::<Atan2>(&[3e200, 4e200], &[1.6e-201, -1.2e-201]);
    slopes::<Div>(&[2e-200, 1e-200], &[1e200, -2e200]);
    slopes::<Div>(&[2e200, 1e200], &[1e-200, -2e-200]);
    slopes::<Tanh>(&[20.0], &[1.699_341_702_116_635_5e-17]);
    slopes::<Tanh>(&[800.0], &[0.0]);
    slopes::<ExpM1>(&[-50.0], &[(-50.0_f64).exp()]);
    slopes::<Atan>(&[two(520)], &[two(-1040)]);
    slopes::<Asinh>(&[-1e300], &[1e-300]);
    slopes::<Acosh>(&[1e300], &[1e-300]);
    slopes::<Log10>(&[1e308], &[std::f64::consts::LOG10_E / 1e308]);
    slopes::<Asin>(&[1.0 - two(-51)], &[two(25)]);
    slopes::<Atanh>(&[1.0 - two(-51)], &[two(50)]);
    slopes::<Powf>(&[1e-200, 2.0], &[2e-200]);
    slopes::<Powf>(&[1e200, 2.0], &[2e200]);
    slopes::<Powf>(&[1e200, 0.1], &[0.1 * 1e200_f64.powf(0.1) / 1e200]);
    slopes::<PowiBy<2>>(&[1e-200], &[2e-200]);
    slopes::<PowiBy<-2>>(&[two(350)], &[-two(-1049)]);
    slopes::<PowiBy<1001>>(&[1.001], &[1001.0 * 1.001_f64.powf(1000.0)]);
}

#[test]
fn a_result_that_underflowed_in_single_precision_is_not_trusted() {
    let point = [f64::from(1e-22_f32), 2.0, 0.0];
    let partials = Powf::partials(point, Powf::value::<f32>(point));
    assert_close(partials, &[2.0 * point[0]], "Powf");
}

#[test]
fn second_derivatives_at_awkward_points() {
    let curvature = |rule, a, b, expected: &[f64]| {
        assert_close(second(rule, [a, b, 0.0], 0), expected, rule.name);
    };
    curvature(PowiBy::<2>::ERASED, 0.0, 0.0, &[2.0]);
    curvature(PowiBy::<1>::ERASED, 0.0, 0.0, &[0.0]);
    curvature(Powf::ERASED, 0.0, 2.0, &[2.0, 0.0]);
    curvature(Powf::ERASED, 0.0, 1.0, &[0.0]);
    curvature(Powf::ERASED, 4.0, 0.0, &[0.0, 0.25]);
    curvature(Powf::ERASED, -2.0, 3.0, &[-12.0]);
    curvature(Sqrt::ERASED, 0.0, 0.0, &[-INF]);
    curvature(Hypot::ERASED, 0.0, 0.0, &[0.0, 0.0]);
    curvature(Asin::ERASED, 1e-30, 0.0, &[1e-30]);
    curvature(Atan::ERASED, 1e100, 0.0, &[-2e-300]);
    curvature(Tanh::ERASED, 800.0, 0.0, &[0.0]);
    curvature(
        Tanh::ERASED,
        20.0,
        0.0,
        &[-2.0 * 1.699_341_702_116_635_5e-17],
    );
}
