//! The gradient checker.

use ad_runtime::{check_gradient, differentiate};

use crate::panic_of;

#[differentiate]
#[derive(Clone)]
struct Spring {
    stiffness: f64,
    ends: [f64; 2],
}

#[differentiate]
fn energy(springs: &[Spring]) -> f64 {
    let each = |spring: &Spring| spring.stiffness * (spring.ends[1] - spring.ends[0]).powi(2);
    springs.iter().map(each).sum()
}

#[test]
fn it_names_the_one_wrong_entry() {
    let spring = |stiffness, ends| Spring { stiffness, ends };
    let point = vec![spring(2.0, [0.0, 1.5]), spring(30.0, [1.0, -0.5])];
    let mut gradient = energy_grad(&point).1;
    check_gradient(|springs| energy(springs), &point, &gradient).assert_within(1e-9);

    gradient[1].ends[0] *= 1.0001;
    let check = check_gradient(|springs| energy(springs), &point, &gradient);
    assert_eq!((check.entry.as_str(), check.index), ("[1].Spring.1[0]", 4));
    assert!((check.estimated - 90.0).abs() < 1e-8 && (check.error - 1e-4).abs() < 1e-7);
    let message = panic_of(|| check.assert_within(1e-6));
    assert!(
        message.contains("`gradient[1].Spring.1[0]` is 90.009"),
        "{message}"
    );
}

#[test]
fn it_finds_a_step_for_awkward_functions() {
    type Function = fn(f64) -> f64;
    let cases: [(Function, Function, f64); 8] = [
        (f64::ln, f64::recip, 1e-12),
        (f64::sqrt, |x| 0.5 / x.sqrt(), 1e20),
        (f64::exp, f64::exp, 0.0),
        (f64::exp, f64::exp, 1e-12),
        (f64::sin, f64::cos, 3000.0),
        (|x| 1e6 + x * x, |x| 2.0 * x, 1.0),
        (|x| (x - 1.0).ln(), |x| (x - 1.0).recip(), 1.001),
        (|x| (x - 1.0).abs(), |_| 1.0, 1.001),
    ];
    for (f, slope, x) in cases {
        check_gradient(|&x| f(x), &x, &slope(x)).assert_within(1e-6);
        assert!(check_gradient(|&x| f(x), &x, &(1.001 * slope(x))).error > 9e-4);
    }
}

#[test]
fn a_stationary_point_passes_only_with_a_zero_gradient() {
    let (cosine, top) = (|x: &f64| x.cos(), std::f64::consts::TAU);
    check_gradient(cosine, &top, &-top.sin()).assert_within(1e-9);
    assert!(check_gradient(cosine, &top, &1e-9).error > 0.9);
}

#[test]
fn single_precision() {
    check_gradient(|x: &f32| x.exp(), &0.7, &0.7_f32.exp()).assert_within(1e-4);
}

#[test]
fn what_is_not_finite_never_passes() {
    let sum = |x: &[f64; 2]| x[0] + x[1];
    let check = check_gradient(sum, &[1.0, 2.0], &[5.0, f64::NAN]);
    assert_eq!((check.index, check.error), (1, f64::INFINITY));
    assert_eq!(
        check_gradient(|_| f64::NAN, &1.0, &0.0).error,
        f64::INFINITY
    );
}

#[test]
fn a_gradient_of_another_shape_is_refused() {
    let message = panic_of(|| check_gradient(|x| x[0], &vec![1.0, 2.0], &vec![1.0]));
    assert!(
        message.contains("[1 float]") && message.contains("[2 floats]"),
        "{message}"
    );
}
