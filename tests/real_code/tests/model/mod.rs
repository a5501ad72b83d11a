//! A module of two crates, whose roots give its names different meanings.

use crate::{DT, Real, damping};
use ad_runtime::differentiate;

#[differentiate]
fn step(x: f64) -> f64 {
    let drift = (DT * x) as Real;
    x - damping(drift as f64) + forcing!(x)
}

#[differentiate]
pub fn simulate(x: f64) -> f64 {
    step(x)
}
