//! The negative log marginal likelihood of a Gaussian process.

use ad_runtime::differentiate;
use nalgebra::{DMatrix, DVector};

#[differentiate]
fn likelihood(theta: &DVector<f64>, #[passive] t: &[f64], #[passive] y: &DVector<f64>) -> f64 {
    let n = t.len();
    let (scale, length, noise) = (theta[0].exp(), theta[1].exp(), theta[2].exp());
    let kernel = DMatrix::from_fn(n, n, |i, j| {
        let d = (t[i] - t[j]) / length;
        scale * (-0.5 * d * d).exp()
    });
    let covariance = kernel + DMatrix::identity(n, n) * noise;
    let chol = covariance.cholesky().expect("positive definite");
    let alpha = chol.solve(y);
    let log_det: f64 = chol.l().diagonal().iter().map(|d| d.ln()).sum();
    0.5 * y.dot(&alpha) + log_det + 0.5 * n as f64 * std::f64::consts::TAU.ln()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let t = [0.0, 0.4, 1.1, 1.5, 2.3];
    let y = DVector::from_iterator(t.len(), t.iter().map(|t: &f64| t.sin()));
    likelihood(&DVector::from_column_slice(x), &t, &y)
}

pub const X: &[f64] = &[0.0, -0.3, -2.0];
