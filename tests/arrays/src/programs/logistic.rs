//! Logistic regression with a ridge penalty.

use ad_runtime::differentiate;
use ndarray::{Array1, Array2, ArrayView1, array};

#[differentiate]
fn sigmoid(z: f64) -> f64 {
    1.0 / (1.0 + (-z).exp())
}

#[differentiate]
fn loss(w: ArrayView1<f64>, b: f64, #[passive] x: &Array2<f64>, #[passive] y: &Array1<f64>) -> f64 {
    let p = (x.dot(&w) + b).mapv(sigmoid);
    let likelihood = y * &p.mapv(f64::ln) + (1.0 - y) * (1.0 - &p).mapv(f64::ln);
    -likelihood.sum() / x.nrows() as f64 + 0.01 * w.dot(&w)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let features = array![
        [1.0, 2.0, 0.0],
        [-1.0, 0.5, 1.0],
        [0.3, -0.7, 2.0],
        [0.0, 0.1, -1.0]
    ];
    let labels = array![1.0, 0.0, 1.0, 0.0];
    let w = Array1::from(x[..3].to_vec());
    loss(w.view(), x[3], &features, &labels)
}

pub const X: &[f64] = &[0.3, 0.0, -0.5, 1.0];
