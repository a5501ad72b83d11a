//! A two-layer network with a softmax loss.

use ad_runtime::differentiate;
use ndarray::prelude::*;

#[differentiate]
#[derive(Clone)]
struct Dense {
    weights: Array2<f64>,
    bias: Array1<f64>,
}

#[differentiate]
impl Dense {
    fn from_slice(values: &[f64], inputs: usize, outputs: usize) -> Self {
        let (w, b) = values.split_at(inputs * outputs);
        Self {
            weights: Array2::from_shape_vec((inputs, outputs), w.to_vec()).unwrap(),
            bias: Array1::from_vec(b.to_vec()),
        }
    }

    fn forward(&self, input: &Array2<f64>) -> Array2<f64> {
        input.dot(&self.weights) + &self.bias
    }
}

#[differentiate]
fn softmax(logits: &Array2<f64>) -> Array2<f64> {
    let mut out = logits.clone();
    for mut row in out.axis_iter_mut(Axis(0)) {
        let max = row.fold(f64::NEG_INFINITY, |a, &b| a.max(b));
        row.mapv_inplace(|v| (v - max).exp());
        let sum = row.sum();
        row /= sum;
    }
    out
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let hidden = Dense::from_slice(&x[..6], 2, 2);
    let output = Dense::from_slice(&x[6..], 2, 2);
    let batch = arr2(&[[0.5, -1.0], [1.5, 0.3], [-0.2, 0.8]]);
    let labels = [0, 1, 1];
    let h = hidden.forward(&batch).mapv(|v| v.max(0.0));
    let p = softmax(&output.forward(&h));
    labels
        .iter()
        .enumerate()
        .map(|(i, &c)| -p[[i, c]].ln())
        .sum::<f64>()
        / 3.0
}

pub const X: &[f64] = &[0.4, -0.3, 0.2, 0.9, 0.1, 0.0, 1.0, -0.5, 0.3, 0.7, 0.0, 0.2];
