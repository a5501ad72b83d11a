//! Public functions that rest on a private one.

use ad_runtime::differentiate;

#[differentiate]
fn decay(x: f64) -> f64 {
    (-x).exp()
}

/// A smooth step from 0 to 1.
#[differentiate]
#[must_use]
pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + decay(x))
}

/// A smooth ramp.
#[differentiate]
#[must_use]
pub fn softplus(x: f64) -> f64 {
    x + decay(x).ln_1p()
}
