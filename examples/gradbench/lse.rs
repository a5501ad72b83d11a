//! The logarithm of a sum of exponentials.

use ad_runtime::differentiate;
use serde_json::Value;

use crate::runs::{Outcome, timed, vector};

#[differentiate]
pub fn log_sum_exp(x: &[f64]) -> f64 {
    let top = x.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    top + x.iter().map(|x| (x - top).exp()).sum::<f64>().ln()
}

pub fn primal(input: &Value) -> Outcome {
    let x = vector(input, "x", None)?;
    timed(input, || log_sum_exp(&x))
}

pub fn gradient(input: &Value) -> Outcome {
    let x = vector(input, "x", None)?;
    timed(input, || log_sum_exp_grad(&x).1)
}
