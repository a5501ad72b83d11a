//! Cost of a feedback gain on a sampled linear system.

use ad_runtime::differentiate;
use nalgebra::{SMatrix, SVector, matrix, vector};

#[differentiate]
fn rollout<const N: usize, const K: usize>(
    a: &SMatrix<f64, N, N>,
    b: &SMatrix<f64, N, K>,
    gain: &SMatrix<f64, K, N>,
    mut state: SVector<f64, N>,
) -> f64 {
    let q = SMatrix::<f64, N, N>::identity() * 2.0;
    let mut cost = 0.0;
    for _ in 0..8 {
        let u = (-gain * state).map(|v| v.clamp(-5.0, 5.0));
        cost += (state.transpose() * q * state).x + u.dot(&u);
        state = a * state + b * u;
    }
    cost
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let continuous = matrix![0.0, 1.0; -x[2], -0.1];
    let a = (continuous * 0.4).exp();
    let b = matrix![0.0; 0.4];
    let gain = SMatrix::<f64, 1, 2>::from_row_slice(&x[..2]);
    rollout(&a, &b, &gain, vector![1.0, 0.0]) + a.pow(3)[(0, 1)]
}

pub const X: &[f64] = &[0.5, 1.0, 4.0];
