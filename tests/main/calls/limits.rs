//! Options, refusals, panics and awkward points are those of the call.

use super::geometry::Vec3;
use ad_runtime::differentiate;

fn straight_through(_: f64, seed: &f64) -> f64 {
    *seed
}

#[differentiate(custom_vjp = straight_through)]
fn rounded(v: f64) -> f64 {
    v.round()
}

#[differentiate]
fn doubled(v: f64) -> f64 {
    2.0 * rounded(v)
}

#[test]
fn a_custom_derivative_is_kept() {
    #[differentiate]
    fn f(v: f64) -> f64 {
        doubled(v) + rounded(v)
    }

    assert_eq!(f_grad(1.2), (3.0, 3.0));
}

#[test]
#[should_panic(expected = "derivative")]
fn a_passive_parameter_still_refuses_an_active_value() {
    #[differentiate]
    fn weighted(v: f64, #[passive] weight: f64) -> f64 {
        v * weight
    }

    #[differentiate]
    fn f(point: Vec3) -> f64 {
        weighted(point.x, point.y)
    }

    let _ = f_grad(Vec3::UP);
}

#[differentiate]
fn first_of(values: [f64; 2], index: usize) -> f64 {
    let _unused = values[index];
    values[0] * values[1]
}

#[test]
#[should_panic(expected = "out of bounds")]
fn an_unused_read_still_checks_its_index() {
    #[differentiate]
    fn f(v: f64, index: usize) -> f64 {
        first_of([v, v], index)
    }

    let _ = f_grad(1.0, 2);
}

#[differentiate]
fn left_of(values: &[f64], i: usize) -> f64 {
    if i > 0 {
        values[i - 1]
    } else {
        values[0] * values[0]
    }
}

#[test]
fn an_arm_that_is_not_taken_does_not_panic() {
    #[differentiate]
    fn f(x: &[f64], i: usize) -> f64 {
        left_of(x, i)
    }

    assert_eq!(f_grad(&[3.0], 0), (9.0, vec![6.0]));
}

#[differentiate]
fn safe_inverse(v: f64) -> f64 {
    if v > 0.0 { 1.0 / v.sqrt() } else { 3.0 * v }
}

#[test]
fn an_arm_that_is_not_taken_leaves_no_nan() {
    #[differentiate(jvp)]
    fn f(v: f64) -> f64 {
        safe_inverse(v) * v
    }

    assert_eq!(f_grad(-1.0), (3.0, -6.0));

    assert_eq!(f_grad(0.0), (0.0, 0.0));
    assert_eq!(f_jvp(-1.0, &1.0), (3.0, -6.0));
}

#[test]
fn an_infinite_slope_is_not_spread_over_components() {
    #[differentiate]
    fn f(v: f64, second: f64) -> f64 {
        let spread = v.sqrt() * Vec3::new(1.0, second, 0.0);
        spread.x + spread.y
    }

    assert_eq!(f_grad(0.0, -1.0), (0.0, (0.0, 0.0)));
    assert_eq!(f_grad(0.0, -0.5), (0.0, (f64::INFINITY, 0.0)));
}

#[test]
fn an_overflowing_slope_is_not_spread_over_components() {
    #[differentiate]
    fn f(v: f64) -> f64 {
        let spread = 1.0 / v * Vec3::new(1.0, -0.5, 0.0);
        spread.x + spread.y
    }

    assert_eq!(f_grad(1e-200).1, f64::NEG_INFINITY);
}

#[test]
fn the_norm_is_flat_at_the_origin() {
    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        (Vec3::at(x, 0) - Vec3::UP).norm()
    }

    assert_eq!(f_grad(&[0.0, 0.0, 1.0]), (0.0, vec![0.0; 3]));
}
