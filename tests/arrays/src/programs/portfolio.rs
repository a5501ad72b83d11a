//! Risk-adjusted return of a portfolio.

use ad_runtime::differentiate;
use ndarray::{Array1, Array2, ArrayRef1, ArrayRef2, Axis, array};

#[differentiate]
fn variance(weights: &ArrayRef1<f64>, #[passive] covariance: &ArrayRef2<f64>) -> f64 {
    weights.dot(&covariance.dot(weights))
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let returns: Array2<f64> = array![
        [0.02, -0.01, 0.03],
        [-0.01, 0.02, 0.0],
        [0.04, 0.01, -0.02],
        [0.0, -0.03, 0.01]
    ];
    let mean = returns.mean_axis(Axis(0)).unwrap();
    let centred = &returns - &mean;
    let covariance = centred.t().dot(&centred) / (returns.nrows() - 1) as f64;

    let mut weights: Array1<f64> = x.iter().map(|v| v.exp()).collect();
    weights /= weights.sum();
    let mut wealth = returns.sum();
    let mut path = Vec::new();
    for day in returns.rows() {
        wealth *= 1.0 + day.dot(&weights);
        path.push(wealth);
    }
    let path = Array1::from_vec(path);
    let tilt = array![x[0], 0.0, 1.0];
    let turnover = (&weights - 1.0 / 3.0).mapv(f64::abs).sum();
    mean.dot(&weights) / variance(&weights, &covariance).sqrt() - path.std(1.0)
        + turnover * tilt.dot(&mean)
}

pub const X: &[f64] = &[0.0, 1.0, -0.5];
