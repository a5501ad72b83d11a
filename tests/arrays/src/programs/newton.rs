//! Newton's method for a chain of nonlinear springs, with conjugate gradients inside.

use ad_runtime::differentiate;
use nalgebra::{DMatrix, DVector};

#[differentiate]
fn conjugate_gradients(a: &DMatrix<f64>, b: &DVector<f64>) -> DVector<f64> {
    let mut x = DVector::zeros(b.len());
    let mut r = b - a * &x;
    let mut p = r.clone();
    let mut rs = r.dot(&r);
    for _ in 0..b.len() {
        let ap = a * &p;
        let alpha = rs / p.dot(&ap);
        x += alpha * &p;
        r.axpy(-alpha, &ap, 1.0);
        let next = r.norm_squared();
        p = &r + (next / rs) * p;
        rs = next;
    }
    x
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    const N: usize = 4;
    let mut k = DMatrix::from_diagonal_element(N, N, 2.0 * x[0]);
    for i in 1..N {
        k[(i, i - 1)] = -x[0];
        k[(i - 1, i)] = k[(i, i - 1)];
    }
    let load = DVector::from_vec(vec![1.0, 0.5, x[2], -0.3]);
    let mut u = DVector::repeat(N, 0.1);
    for _ in 0..3 {
        let residual = &k * &u + x[1] * u.map(|v: f64| v.powi(3)) - &load;
        let mut tangent = k.clone();
        tangent.set_diagonal(&(k.diagonal() + 3.0 * x[1] * u.component_mul(&u)));
        u -= conjugate_gradients(&tangent, &residual);
    }
    let (at, peak) = u.argmax();
    peak * at as f64 + u.mean() + u.variance() + u.zip_map(&load, |a, b| a * b).sum()
}

pub const X: &[f64] = &[1.0, 0.4, 0.0];
