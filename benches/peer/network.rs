//! The `network` workload on echidna.

use super::{Real, sum, zero};
use num_traits::Float;

const FEATURES: usize = 32;
const HIDDEN: usize = 48;
const CLASSES: usize = 10;
const SAMPLES: usize = 1000;
const DECAY: f64 = 1e-3;

fn features(sample: usize) -> Vec<f64> {
    (0..FEATURES)
        .map(|d| ((sample * 37 + d * d * 11) % 103) as f64 / 51.0 - 1.0)
        .collect()
}

/// Each row of `weights` is a bias followed by one weight per input.
fn layer<T: Copy>(weights: &[Real], inputs: &[T]) -> Vec<Real>
where
    Real: std::ops::Mul<T, Output = Real>,
{
    weights
        .chunks_exact(inputs.len() + 1)
        .map(|row| row[0] + sum(row[1..].iter().zip(inputs).map(|(&w, &a)| w * a)))
        .collect()
}

pub fn f(x: &[Real]) -> Real {
    let (first, second) = x.split_at(HIDDEN * (FEATURES + 1));
    let misfit = sum((0..SAMPLES).map(|sample| {
        let hidden: Vec<Real> = layer(first, &features(sample))
            .into_iter()
            .map(Real::tanh)
            .collect();
        let scores = layer(second, &hidden);
        sum(scores.iter().map(|s| s.exp())).ln() - scores[sample % CLASSES]
    }));
    misfit / SAMPLES as f64 + DECAY * x.iter().fold(zero(), |sum, &w| sum + w * w)
}
