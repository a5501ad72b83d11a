//! The square of a number.

use ad_runtime::differentiate;
use serde::Deserialize;
use serde_json::Value;

use crate::runs::{Outcome, timed};

#[differentiate]
fn square(x: f64) -> f64 {
    x * x
}

fn read(input: &Value) -> Result<f64, String> {
    f64::deserialize(input).map_err(|error| error.to_string())
}

pub fn primal(input: &Value) -> Outcome {
    let x = read(input)?;
    timed(input, || square(x))
}

pub fn gradient(input: &Value) -> Outcome {
    let x = read(input)?;
    timed(input, || square_grad(x).1)
}
