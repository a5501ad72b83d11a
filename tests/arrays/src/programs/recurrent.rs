//! A gated recurrent cell over a short sequence.

use ad_runtime::differentiate;
use ndarray::{Array1, Array2, ArrayBase, Data, Ix1, s};

#[differentiate]
fn energy<S: Data<Elem = f64>>(v: &ArrayBase<S, Ix1>) -> f64 {
    v.iter().map(|v| v * v).sum()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let w = Array2::from_shape_fn((4, 3), |(i, j)| x[(i + 2 * j) % x.len()]);
    let inputs = Array2::from_shape_fn((5, 1), |(t, _)| (t as f64).cos());
    let sigmoid = |v: f64| 1.0 / (1.0 + (-v).exp());
    let mut h: Array1<f64> = Array1::zeros(2);
    let mut outputs = Array2::default((inputs.nrows(), 2));
    for (input, mut output) in inputs.outer_iter().zip(outputs.outer_iter_mut()) {
        let joined: Array1<f64> = h.iter().chain(input.iter()).copied().collect();
        let gates = w.dot(&joined);
        let update = gates.slice(s![..2]).mapv(sigmoid);
        let candidate = gates.slice(s![2..]).map(|g| g.tanh());
        h = (1.0 - &update) * h + update * candidate;
        output.assign(&h);
    }
    energy(&outputs.column(1)) + energy(&h) + energy(&inputs.column(0))
}

pub const X: &[f64] = &[0.5, -1.0, 0.0, 0.8, 1.0];
