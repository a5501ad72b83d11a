//! A chain of linear differential equations, solved by the classical Runge-Kutta method.

use ad_runtime::differentiate;
use serde_json::Value;

use crate::runs::{Outcome, count, timed, vector};

const END: f64 = 2.0;

/// The rates at the state `y + step * direction`.
#[differentiate]
fn rates(x: &[f64], y: &[f64], step: f64, direction: &[f64], out: &mut [f64]) {
    out[0] = x[0];
    for i in 1..x.len() {
        out[i] = x[i] * (y[i - 1] + step * direction[i - 1]);
    }
}

#[differentiate]
fn solve(x: &[f64], steps: usize) -> Vec<f64> {
    let h = END / steps as f64;
    let mut y = vec![0.0; x.len()];
    let (mut k1, mut k2, mut k3, mut k4) = (y.clone(), y.clone(), y.clone(), y.clone());
    for _ in 0..steps {
        rates(x, &y, 0.0, &y, &mut k1);
        rates(x, &y, h / 2.0, &k1, &mut k2);
        rates(x, &y, h / 2.0, &k2, &mut k3);
        rates(x, &y, h, &k3, &mut k4);
        for i in 0..y.len() {
            y[i] += h * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]) / 6.0;
        }
    }
    y
}

#[differentiate]
fn last(x: &[f64], steps: usize) -> f64 {
    solve(x, steps)[x.len() - 1]
}

pub fn primal(input: &Value) -> Outcome {
    let (x, steps) = (vector(input, "x", None)?, count(input, "s", 1)?);
    timed(input, || solve(&x, steps))
}

pub fn gradient(input: &Value) -> Outcome {
    let (x, steps) = (vector(input, "x", None)?, count(input, "s", 1)?);
    timed(input, || last_grad(&x, steps).1)
}
