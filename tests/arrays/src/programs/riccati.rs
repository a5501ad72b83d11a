//! A discrete Riccati iteration and a Lyapunov equation by Kronecker products.

use ad_runtime::differentiate;
use nalgebra::{DMatrix, DVector, Dyn, dmatrix};

#[derive(Debug)]
pub struct Singular;

#[differentiate]
fn riccati(a: &DMatrix<f64>, b: &DMatrix<f64>, effort: f64) -> Result<DMatrix<f64>, Singular> {
    let q = DMatrix::identity(a.nrows(), a.ncols());
    let mut p = q.clone();
    for _ in 0..12 {
        let gain = (b.transpose() * &p * b)
            .add_scalar(effort)
            .try_inverse()
            .ok_or(Singular)?
            * b.tr_mul(&p)
            * a;
        p = &q + a.transpose() * &p * (a - b * gain);
    }
    Ok(p)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let a = dmatrix![0.9, x[0]; -0.1, x[1]];
    let b = dmatrix![0.0; 1.0];
    let p = riccati(&a, &b, x[2]).unwrap();
    let system = DMatrix::<f64>::identity(4, 4) - a.kronecker(&a);
    let mut noise = DVector::from_column_slice(&[1.0, 0.0, 0.0, 1.0]);
    assert!(system.lu().solve_mut(&mut noise));
    let covariance = noise.reshape_generic(Dyn(2), Dyn(2));
    let padded = covariance.insert_row(2, 1.0).remove_column(0);
    p.trace() + padded.iter().copied().fold(0.0, f64::max) + p.upper_triangle().norm()
}

pub const X: &[f64] = &[0.2, 0.7, 1.0];
