//! A quantum wave packet in a potential well.

use ad_runtime::differentiate;
use ndarray::prelude::*;
use num_complex::Complex;

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let (n, dt) = (8, 0.01);
    let grid = Array::linspace(-x[2], x[2], n);
    let dx = grid[1] - grid[0];
    let potential = 0.5 * x[0] * &grid * &grid;
    let mut psi = grid.mapv(|q| Complex::new(-q * q, x[1] * q).exp());
    let norm = psi.iter().map(Complex::norm_sqr).sum::<f64>().sqrt();
    psi /= Complex::from(norm);
    for _ in 0..4 {
        let mut kinetic = Array1::<Complex<f64>>::zeros(n);
        for i in 1..n - 1 {
            kinetic[i] = -(psi[i + 1] - 2.0 * psi[i] + psi[i - 1]) / (2.0 * dx * dx);
        }
        let h_psi = kinetic + &psi * &potential;
        psi = psi - Complex::new(0.0, dt) * h_psi;
    }
    (psi.mapv(|z| z.norm_sqr()) * grid.mapv(f64::exp)).sum()
}

pub const X: &[f64] = &[1.0, 0.7, 2.0];
