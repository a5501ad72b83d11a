//! A body that runs again must have the derivatives that it had, even where its values agree.

use std::cell::Cell;
use std::collections::HashMap;

use ad_runtime::{differentiate, fixed_point, time_loop};

use crate::harness::{assert_close, assert_panics};

thread_local! {
    static DRAWS: Cell<usize> = const { Cell::new(0) };
    static GAIN: Cell<f64> = const { Cell::new(1.0) };
}

fn draw() -> usize {
    DRAWS.replace(DRAWS.get() + 1)
}

fn gain() -> f64 {
    GAIN.get()
}

fn set_gain(gain: f64) {
    GAIN.set(gain);
}

fn opaque_vjp(_: f64, factor: f64, seed: &f64) -> f64 {
    factor * seed
}

#[differentiate(custom_vjp = opaque_vjp)]
fn opaque(x: f64, #[passive] factor: f64) -> f64 {
    factor * x
}

#[differentiate(preaccumulate)]
fn folded(x: f64, #[passive] factor: f64) -> f64 {
    factor * x
}

#[differentiate(checkpoint)]
fn inner(x: f64, #[passive] factor: f64) -> f64 {
    factor * x
}

const WAYS: u8 = 10;

/// Zero at zero weights, whatever is drawn.
#[differentiate]
fn noisy(w: &[f64], way: u8, drawn: usize) -> f64 {
    let factor = drawn as f64 + 2.0;
    match way {
        0 => factor * w[0],
        1 => w[drawn % 2],
        2 if drawn.is_multiple_of(2) => w[0] - w[1],
        2 => w[1] - w[0],
        3 => (0..drawn + 1).fold(w[0], |sum, _| sum + w[1]),
        4 => (0..100).fold(factor * w[0], |value, _| value + value),
        5 => opaque(w[0], factor),
        6 => folded(w[0], factor),
        7 => inner(w[0], factor),
        8 => time_loop(w[0], &(), 2, 1, move |x, _, _| *x *= factor),
        _ => fixed_point(0.0, &w[0], 1e-9, 99, move |x, w| 0.5 * x + factor * w).unwrap(),
    }
}

#[differentiate(checkpoint)]
fn draws_inside(w: &[f64], way: u8) -> f64 {
    noisy(w, way, draw())
}

#[differentiate(checkpoint)]
fn is_given_its_draw(w: &[f64], way: u8, drawn: usize) -> f64 {
    noisy(w, way, drawn)
}

#[differentiate]
fn in_a_block(w: &[f64], block: u8, way: u8) -> f64 {
    match block {
        0 => draws_inside(w, way),
        // Only a step in the middle draws, and each way gets an odd number of draws in between.
        1 => time_loop(w[1], &(w[0], w[1], way), 5, 5, |sum, p, step| {
            *sum += noisy(&[p.0, p.1], p.2, if step == 2 { draw() } else { 0 });
        }),
        2 => is_given_its_draw(w, way, 1),
        _ => noisy(w, way, 1),
    }
}

/// The gain changes between the block and the sweep.
#[differentiate(hvp)]
fn retuned(w: f64, block: u8) -> f64 {
    set_gain(1.0);
    let result = match block {
        0 => amplified(w),
        1 => time_loop(w, &(), 3, 2, |x, _, _| *x *= gain()),
        2 => fixed_point(0.0, &w, 1e-9, 99, |x, w| 0.5 * x + gain() * w).unwrap(),
        _ => fixed_point(0.0, &w, 1e-9, 99, |x, w| 0.5 * x + gain() * w * w).unwrap(),
    };
    set_gain(3.0);
    result
}

#[differentiate(checkpoint)]
fn amplified(w: f64) -> f64 {
    gain() * w
}

/// Each run has a map of its own, and so adds in another order.
#[differentiate(checkpoint)]
fn in_any_order(w: &[f64]) -> f64 {
    let counts: HashMap<usize, usize> = (0..w.len()).map(|i| (i, i + 2)).collect();
    let mut terms = vec![0.0; w.len()];
    let mut sum = 0.0;
    for (&i, &count) in &counts {
        terms[i] = w[i] * w[i];
        sum += w[i] * count as f64;
    }
    if draw().is_multiple_of(2) {
        assert!(w[0].exp() > 0.0, "only some runs check this");
    }
    sum + terms.iter().sum::<f64>()
}

const DIFFERS: &str = "different values or derivatives";

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn f(w: &[f64], block: u8, way: u8) -> f64 {
                match block {
                    4 => retuned(w[0], way),
                    5 => in_any_order(w),
                    _ => in_a_block(w, block, way),
                }
            }

            #[test]
            fn another_draw_is_refused_though_the_values_agree() {
                for way in 0..WAYS {
                    for block in [0, 1] {
                        assert_panics(DIFFERS, || f_grad(&[0.0; 2], block, way));
                    }
                    assert_close(&f_grad(&[0.0; 2], 2, way).1, &f_grad(&[0.0; 2], 3, way).1);
                }
            }

            #[test]
            fn state_that_changes_before_the_sweep_is_refused() {
                for block in 0..3 {
                    assert_panics(DIFFERS, || f_grad(&[0.0], 4, block));
                }
            }

            #[test]
            fn other_statements_with_the_same_derivatives_pass() {
                let expected: Vec<f64> = (0..20).map(|i| f64::from(i) + 4.0).collect();
                assert_eq!(f_grad(&[1.0; 20], 5, 0).1, expected);
            }
        }
    };
}

ad_workspace::each_configuration!(under);

#[differentiate(jvp, hvp)]
fn jittery(w: f64) -> f64 {
    let step = fixed_point(0.0, &w, 1e-9, 99, |x, w| 0.5 * x + draw() as f64 * w);
    step.unwrap()
}

#[test]
fn a_fixed_point_is_checked_in_every_mode() {
    assert_panics(DIFFERS, || jittery_grad(0.0));
    assert_panics(DIFFERS, || jittery_jvp(0.0, &1.0));
    assert_panics(DIFFERS, || jittery_hvp(0.0, &1.0));
    assert_panics(DIFFERS, || retuned_hvp(0.0, 3, &1.0));
}

#[derive(Clone, Debug, PartialEq)]
struct Negative(f64);

#[differentiate(checkpoint)]
fn root(x: f64) -> Result<f64, Negative> {
    if x < 0.0 {
        return Err(Negative(x));
    }
    Ok(x.sqrt())
}

#[test]
fn a_recorded_first_run_may_put_a_value_into_its_error() {
    assert_eq!(root_grad(-2.0), Err(Negative(-2.0)));
    assert_eq!(root_grad(4.0), Ok((2.0, 0.25)));
}
