//! One head of self-attention with layer normalisation.

use ad_runtime::differentiate;
use ndarray::{Array, Array2, ArrayView2, Axis, concatenate, s};

#[differentiate]
fn layer_norm(x: &Array2<f64>) -> Array2<f64> {
    let mean = x.mean_axis(Axis(1)).unwrap().insert_axis(Axis(1));
    let variance = x.var_axis(Axis(1), 0.0).insert_axis(Axis(1));
    (x - &mean) / (variance + 1e-5).sqrt()
}

#[differentiate]
fn attend(
    tokens: ArrayView2<'_, f64>,
    wq: ArrayView2<'_, f64>,
    wk: ArrayView2<'_, f64>,
) -> Array2<f64> {
    let (_, d) = tokens.dim();
    let scores = tokens.dot(&wq).dot(&tokens.dot(&wk).t()) / (d as f64).sqrt();
    let top = scores.map_axis(Axis(1), |row| row.iter().cloned().fold(f64::MIN, f64::max));
    let weights = (scores - top.insert_axis(Axis(1))).exp();
    let totals = weights.sum_axis(Axis(1)).insert_axis(Axis(1));
    (weights / totals).dot(&tokens)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let w = ArrayView2::from_shape((6, 3), x).unwrap();
    let tokens = Array::linspace(-1.0, 2.0, 12)
        .into_shape_with_order((4, 3))
        .unwrap()
        .mapv(f64::sin);
    let mixed = attend(tokens.view(), w.slice(s![..3, ..]), w.slice(s![3.., ..]));
    let both = concatenate![Axis(1), layer_norm(&(&mixed + &tokens)), tokens];
    both.indexed_iter()
        .map(|((i, j), &v)| v * (i + j * j) as f64)
        .sum()
}

pub const X: &[f64] = &[
    0.1, 0.5, -0.3, 0.0, 1.0, 0.2, 0.7, -0.6, 0.4, 0.3, 0.0, -0.2, 0.8, 0.1, 0.5, -0.9, 0.6, 1.0,
];
