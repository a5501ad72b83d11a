//! A library that uses the attribute, for the tests to call from another crate.
//!
//! It is on the older edition with strict lints, so it builds only if generated code is clean.

#![forbid(unsafe_code)]
#![deny(
    warnings,
    missing_docs,
    rust_2018_idioms,
    unreachable_pub,
    unused_qualifications
)]
#![deny(clippy::pedantic)]

pub mod activation;
mod geometry;
pub mod namesakes;

use ad_runtime::differentiate;
#[differentiate]
pub use geometry::{cost, Circle, Point, Shape};

/// Re-exports, one of them renamed.
pub mod prelude {
    pub use crate::activation::{logistic as sigmoid, softplus};
    pub use crate::geometry::*;
}

/// The Euclidean norm.
#[differentiate(vjp, jvp, jacobian, hessian, hvp, record)]
#[must_use]
pub fn norm(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// Multiplies each value by `factor`.
#[differentiate]
pub fn scale(values: &mut [f64], factor: f64) {
    for value in values {
        *value *= factor;
    }
}

/// The sum of squared differences from constant data.
#[differentiate(manager = "reuse", tape = "primal")]
#[must_use]
pub fn misfit(model: &[f64], #[passive] data: &[f64]) -> f64 {
    model.iter().zip(data).map(|(m, d)| (m - d).powi(2)).sum()
}

/// The index after `i` on a ring. It has no attribute.
#[must_use]
pub fn next(i: usize, len: usize) -> usize {
    (i + 1) % len
}

/// What acts on a displaced point.
#[differentiate]
#[derive(Clone, Copy, Debug)]
pub enum Load {
    /// Nothing.
    Free,
    /// A constant force.
    Weight(f64),
    /// A force in proportion to the displacement.
    Spring {
        /// Force per unit of displacement.
        stiffness: f64,
    },
}

#[differentiate]
impl Load {
    /// The work done against the load.
    #[must_use]
    pub fn energy(self, displacement: f64) -> f64 {
        match self {
            Self::Free => 0.0,
            Self::Weight(force) => force * displacement,
            Self::Spring { stiffness } => 0.5 * stiffness * displacement * displacement,
        }
    }
}
