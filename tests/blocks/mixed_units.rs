//! The derivative of a fixed point is right in each entry, however small beside the others.

use ad_runtime::{differentiate, fixed_point};

use crate::harness::assert_panics;

#[track_caller]
fn assert_each_close(found: &[f64], expected: &[f64]) {
    let close = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= 1e-6 * b.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "{found:?} is not {expected:?}"
    );
}

/// Starts at its solution `[large * p[0], p[1]² / large]`, whose second entry is slow.
#[differentiate(jvp, jacobian, record)]
fn steady(p: [f64; 2], #[passive] large: f64, #[passive] rate: f64, most: usize) -> [f64; 2] {
    let start = [large * p[0], p[1] * p[1] / large];
    let step = fixed_point(start, &p, 1e-8, most, move |x, p| {
        [
            large * p[0],
            rate * x[1] + (1.0 - rate) * p[1] * p[1] / large,
        ]
    });
    step.unwrap()
}

#[differentiate(hvp, hessian)]
fn total(p: [f64; 2], #[passive] large: f64) -> f64 {
    let x = steady(p, large, 0.99, 10_000);
    x[0] * x[0] + x[1] / (large * large)
}

#[test]
fn in_every_mode() {
    for large in [1e5, 1e60] {
        let p = [1.0, 3.0];
        let tangent = steady_jvp(p, large, 0.99, 10_000, &[1.0, 1.0]).1;
        assert_each_close(&tangent, &[large, 6.0 / large]);
        let jacobian = steady_jacobian(p, large, 0.99, 10_000).1;
        assert_each_close(jacobian.as_slice(), &[large, 0.0, 0.0, 6.0 / large]);
        let batch = steady_record(p, large, 0.99, 10_000).vjp_batch(&[[1e12, 1.0], [1.0, 1e12]]);
        let expected = [1e12 * large, 6.0 / large, large, 6e12 / large];
        assert_each_close(batch.as_flattened(), &expected);

        let (steep, flat) = (2.0 * large * large, 2.0 / large.powi(3));
        assert_each_close(&total_grad(p, large).1, &[steep, 3.0 * flat]);
        let (_, gradient, product) = total_hvp(p, large, &[1.0, 1.0]);
        assert_each_close(&gradient, &[steep, 3.0 * flat]);
        assert_each_close(&product, &[steep, flat]);
        assert_each_close(
            total_hessian(p, large).2.as_slice(),
            &[steep, 0.0, 0.0, flat],
        );
    }
}

#[test]
fn a_small_entry_may_take_longer_but_must_converge() {
    let tangent = |rate| steady_jvp([1.0, 3.0], 1e5, rate, 100, &[1.0, 1.0]).1;
    assert_each_close(&tangent(0.99), &[1e5, 6e-5]);
    assert_panics("did not converge", || tangent(0.9999));
    let carried_along = || steady_record([1.0, 3.0], 1e5, 1.0, 100).vjp(&[1e12, 1.0]);
    assert_panics("did not converge", carried_along);
    assert_panics("did not converge", || tangent(1.0));
}

#[test]
fn an_infinite_entry_does_not_cut_the_others_short() {
    let gradient = steady_record([1.0, 3.0], 2.0, 0.9, 1000).vjp(&[f64::INFINITY, 1.0]);
    assert_each_close(&gradient, &[f64::INFINITY, 3.0]);
}

/// Each cell passes a little on to the next, which takes more steps than are allowed.
#[differentiate(jvp)]
fn last_cell(inflow: f64) -> f64 {
    let cells = fixed_point(vec![0.0; 40], &inflow, 1e-8, 20, |cells, inflow| {
        let mut next = vec![*inflow];
        next.extend(cells[..39].iter().map(|cell| 0.01 * cell));
        next
    });
    cells.unwrap()[39]
}

#[test]
fn an_entry_that_is_reached_late_counts() {
    assert_each_close(
        &[last_cell_jvp(1.0, &1.0).1, last_cell_grad(1.0).1],
        &[1e-78; 2],
    );
}

/// The sum of the two is fast, and their difference slow and nearly invisible in the first term.
#[differentiate(jvp)]
fn blended(p: f64) -> [f64; 2] {
    let step = fixed_point([0.0; 2], &p, 1e-7, 1_000_000, |x, p| {
        let slow = 0.9999 * 0.5 * (x[0] - x[1]) + 1e-8 * p;
        [p + slow, p - slow]
    });
    step.unwrap()
}

#[test]
fn a_slow_part_behind_a_fast_one_counts() {
    assert_each_close(&blended_jvp(0.0, &1.0).1, &[1.0001, 0.9999]);
}

/// Two tanks that exchange their contents and keep the total.
#[differentiate(jvp)]
fn share(rate: f64) -> f64 {
    let tanks = fixed_point([0.3, 0.7], &rate, 1e-10, 500, |x, rate| {
        [(1.0 - rate) * x[0] + 0.1 * x[1], rate * x[0] + 0.9 * x[1]]
    });
    tanks.unwrap()[0]
}

#[test]
fn the_rounding_of_a_conserved_total_is_no_failure() {
    for rate in [0.13, 0.3, 0.77_f64] {
        assert_each_close(&[share_jvp(rate, &1.0).1], &[-0.1 / (0.1 + rate).powi(2)]);
    }
}

/// Jacobi's iteration between two ends that the step only carries along.
#[differentiate(jvp, hvp)]
fn rod(source: f64) -> f64 {
    let mut start = vec![0.0; 201];
    start[0] = 1.0;
    let field = fixed_point(start, &source, 1e-10, 1_000_000_000, |u, source| {
        let mut next = u.clone();
        for i in 1..200 {
            next[i] = 0.4 * (u[i - 1] + u[i + 1]) + source * source;
        }
        next
    });
    field.unwrap()[100]
}

#[test]
fn a_constant_may_be_carried_along() {
    assert_each_close(&[rod_grad(3.0).1, rod_jvp(3.0, &1.0).1], &[30.0; 2]);
    assert_each_close(&[rod_hvp(3.0, &1.0).2], &[10.0]);
}
