//! The least-squares misfit of a polynomial to the sign function.

use ad_runtime::differentiate;
use serde_json::Value;

use crate::runs::{Outcome, count, timed, vector};

#[differentiate]
fn misfit(coefficients: &[f64], points: usize) -> f64 {
    let mut total = 0.0;
    for i in 0..points {
        let t = -1.0 + i as f64 * 2.0 / (points - 1) as f64;
        let mut residual = if t == 0.0 { 0.0 } else { t.signum() };
        let mut power = 1.0;
        for coefficient in coefficients {
            residual -= coefficient * power;
            power *= t;
        }
        total += residual * residual;
    }
    total / 2.0
}

pub fn primal(input: &Value) -> Outcome {
    let (x, n) = (vector(input, "x", None)?, count(input, "n", 2)?);
    timed(input, || misfit(&x, n))
}

pub fn gradient(input: &Value) -> Outcome {
    let (x, n) = (vector(input, "x", None)?, count(input, "n", 2)?);
    timed(input, || misfit_grad(&x, n).1)
}
