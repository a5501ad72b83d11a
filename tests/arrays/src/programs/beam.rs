//! A finite-element beam on an elastic foundation.

use ad_runtime::differentiate;
use nalgebra::{DMatrix, DVector, Matrix4, RowVector4, Vector4};

const GAUSS: [(f64, f64); 2] = [(0.211_324_865_405_187, 0.5), (0.788_675_134_594_813, 0.5)];

fn curvature(s: f64, h: f64) -> RowVector4<f64> {
    RowVector4::new(
        12.0 * s - 6.0,
        h * (6.0 * s - 4.0),
        6.0 - 12.0 * s,
        h * (6.0 * s - 2.0),
    ) / (h * h)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let h = 1.0 / x.len() as f64;
    let dofs = 2 * x.len() + 2;
    let mut k: DMatrix<f64> = DMatrix::identity(dofs, dofs) * 0.1;
    let mut load = DVector::zeros(dofs);
    for (e, thickness) in x.iter().enumerate() {
        let local: Matrix4<f64> = GAUSS
            .iter()
            .map(|&(s, weight)| {
                let b = curvature(s, h);
                thickness.powi(3) * weight * h * b.transpose() * b
            })
            .sum();
        for i in 0..4 {
            for j in 0..4 {
                k[(2 * e + i, 2 * e + j)] += local[(i, j)];
            }
        }
        let mut part = load.rows_mut(2 * e, 4);
        part -= Vector4::new(0.5, h / 12.0, 0.5, -h / 12.0) * h * *thickness;
    }
    for fixed in [0, 1] {
        k.fill_row(fixed, 0.0);
        k.fill_column(fixed, 0.0);
        k[(fixed, fixed)] = 1.0;
        load[fixed] = 0.0;
    }
    let Some(factor) = k.cholesky() else {
        return f64::INFINITY;
    };
    let mut deflection = factor.solve(&load);
    deflection.apply(|d| *d = d.abs().ln_1p());
    deflection[dofs - 2] + deflection.iter().step_by(2).sum::<f64>()
}

pub const X: &[f64] = &[1.0, 0.8, 0.6];
