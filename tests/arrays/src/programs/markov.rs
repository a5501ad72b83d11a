//! The forward algorithm of a hidden Markov model.

use ad_runtime::differentiate;
use ndarray::*;

#[differentiate]
fn normalise_rows(logits: Array2<f64>) -> Array2<f64> {
    let mut p = logits.mapv(f64::exp);
    p.rows_mut().into_iter().for_each(|mut row| {
        let total = row.sum();
        row.iter_mut().for_each(|v| *v /= total);
    });
    p
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let transition = normalise_rows(arr2(&[[x[0], 0.0], [0.0, x[1]]]));
    let means = arr1(&x[2..4]);
    let observations = array![0.1, 1.2, 0.9, -0.3, 0.4];
    let mut belief = Array1::from_elem(2, 0.5);
    let mut log_likelihood = 0.0;
    let mut history = Array2::zeros((0, 2));
    for &y in &observations {
        let emission = (-0.5 * (y - &means).powi(2)).exp();
        belief = belief.dot(&transition) * emission;
        let scale = belief.sum();
        belief = belief / scale;
        log_likelihood += scale.ln();
        history.push_row(belief.view()).unwrap();
    }
    let mut smooth = history.column(0).to_owned();
    smooth.scaled_add(0.1, &observations);
    smooth.zip_mut_with(&observations, |s, &o| *s *= o);
    let chosen = history.select(Axis(0), &[0, 2]);
    smooth.iter().sum::<f64>() + chosen.product() - log_likelihood
}

pub const X: &[f64] = &[1.0, 0.5, 0.0, 1.0];
