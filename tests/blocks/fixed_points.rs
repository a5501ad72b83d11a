//! `fixed_point`.

use ad_runtime::{NotConverged, differentiate, fixed_point, last_stats};

use crate::harness::{assert_close, assert_panics};

#[differentiate]
fn relax(state: &[f64; 2], p: &[f64]) -> [f64; 2] {
    [
        0.4 * (p[0] * state[1]).cos() + p[1] + 1.0,
        0.3 * (state[0] * p[2]).sin() - 0.2 * state[1],
    ]
}

/// Way 0 tapes many iterations; way 2 starts at the solution, which must not shorten the derivative.
#[differentiate]
fn settled(x: &[f64], way: u8) -> f64 {
    let mut state = [x[0], 0.0];
    if way == 0 {
        for _ in 0..100 {
            state = relax(&state, x);
        }
    }
    for _ in 0..way {
        state = fixed_point(state, x, 1e-14, 100, relax).unwrap();
    }
    state[0] * state[1].exp()
}

agrees_in_every_mode!(settled, ways: 1..=2, at: [0.7, -0.4, 1.3], moved: [0.2, 0.9, -0.6]);

/// Solves `x = slope * x + offset`.
#[differentiate(jvp, tape = "primal", record)]
fn linear(slope: f64, offset: f64) -> Result<f64, NotConverged> {
    fixed_point(0.0, &(slope, offset), 1e-13, 5000, |x, p| p.0 * x + p.1)
}

#[test]
fn the_tape_does_not_depend_on_the_iteration_count() {
    let (value, gradient) = linear_grad(0.5, 1.0).unwrap();
    assert_close(&[value, gradient.0, gradient.1], &[2.0, 4.0, 2.0]);
    let quick = last_stats();
    let (value, gradient) = linear_grad(0.99, 1.0).unwrap();
    assert_close(&[value, gradient.0, gradient.1], &[100.0, 1e4, 100.0]);
    assert_eq!(last_stats(), quick);
}

#[test]
fn failure_to_converge_says_so() {
    for slope in [-1.0, 1.0, 2.0, f64::NAN] {
        let error = linear_grad(slope, 1.0).unwrap_err().to_string();
        assert_eq!(error, linear(slope, 1.0).unwrap_err().to_string());
        assert!(error.contains("did not converge"));
    }
    // The iteration starts on a fixed point that does not attract.
    for slope in [1.0, 2.0] {
        assert_panics("adjoint of `fixed_point` did not converge", || {
            linear_grad(slope, 0.0)
        });
        assert_panics("tangent of `fixed_point` did not converge", || {
            linear_jvp(slope, 0.0, &(0.0, 1.0))
        });
    }
}

#[test]
fn replay_notices_a_change_in_convergence() {
    let mut recording = linear_record(0.5, 1.0);
    let error = recording.replay(&(2.0, 1.0)).unwrap_err();
    assert!(error.to_string().contains("did not converge"));
    assert_close(&[recording.vjp(&Ok(1.0)).1], &[2.0]);
    assert!(linear_record(2.0, 1.0).replay(&(0.5, 1.0)).is_err());
}

#[differentiate]
fn captures(offset: f64) -> Result<f64, NotConverged> {
    fixed_point(0.0, &(), 1e-9, 100, move |x, _| 0.5 * x + offset)
}

#[test]
fn a_captured_active_value_panics() {
    assert_panics("pass it in `params`", || captures_grad(1.0));
}
