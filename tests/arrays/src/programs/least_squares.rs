//! Variable projection: the linear coefficients of a fit are solved for inside.

use ad_runtime::differentiate;
use nalgebra::{DMatrix, DVector};

pub struct Samples {
    t: DVector<f64>,
    y: DVector<f64>,
    weights: DMatrix<f64>,
}

#[differentiate]
fn misfit(rates: &[f64], #[passive] data: &Samples) -> Option<f64> {
    let mut basis = DMatrix::zeros(data.t.len(), rates.len() + 1);
    basis.column_mut(0).fill(1.0);
    for (j, rate) in rates.iter().enumerate() {
        basis.set_column(j + 1, &data.t.map(|t| (-rate * t).exp()));
    }
    for mut column in basis.column_iter_mut() {
        let norm = column.norm();
        column /= norm;
    }
    let qr = basis.clone().qr();
    let coefficients = qr
        .r()
        .solve_upper_triangular(&(qr.q().transpose() * &data.y))?;
    let residual = &data.y - &basis * &coefficients;
    let whitened = data.weights.clone().cholesky()?.solve(&residual);
    let (rows, cols) = basis.shape();
    Some(residual.dot(&whitened) / (rows - cols) as f64 + 1e-3 * coefficients.lp_norm(1))
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let t = DVector::from_fn(7, |i, _| 0.5 * i as f64);
    let y = t.map(|t| 1.0 / (1.0 + t * t));
    let weights = DMatrix::from_fn(7, 7, |i, j| if i == j { 2.0 } else { 0.1 });
    misfit(x, &Samples { t, y, weights }).unwrap_or(f64::INFINITY)
}

pub const X: &[f64] = &[0.5, 2.0];
