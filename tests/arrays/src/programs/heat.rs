//! Explicit steps of the heat equation on a plate.

use ad_runtime::differentiate;
use ndarray::{Array2, s};

#[differentiate]
fn step(u: &Array2<f64>, alpha: f64) -> Array2<f64> {
    let laplacian = &u.slice(s![..-2, 1..-1])
        + &u.slice(s![2.., 1..-1])
        + u.slice(s![1..-1, ..-2])
        + u.slice(s![1..-1, 2..])
        - 4.0 * &u.slice(s![1..-1, 1..-1]);
    let mut next = u.clone();
    let mut interior = next.slice_mut(s![1..-1, 1..-1]);
    interior += &(laplacian * alpha);
    next
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let n = 6;
    let mut u = Array2::<f64>::zeros((n, n));
    u.row_mut(0).fill(x[1]);
    u[[2, 3]] = x[2];
    for i in 0..n {
        u[[i, n - 1]] = x[3] * i as f64;
    }
    for _ in 0..5 {
        u = step(&u, x[0]);
    }
    let target = Array2::from_elem((n, n), 0.5);
    (&u - &target).mapv(|d| d * d).mean().unwrap()
}

pub const X: &[f64] = &[0.2, 1.0, 3.0, 0.0];
