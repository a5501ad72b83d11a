//! Entropic optimal transport between two point sets.

use ad_runtime::differentiate;
use ndarray::{Array1, Array2, Axis, NewAxis, array, s};

#[differentiate]
fn distances(a: &Array2<f64>, b: &Array2<f64>) -> Array2<f64> {
    let differences = &a.slice(s![.., NewAxis, ..]) - &b.slice(s![NewAxis, .., ..]);
    differences.mapv(|d| d.powi(2)).sum_axis(Axis(2))
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let source = Array2::from_shape_vec((3, 2), x[..6].to_vec()).expect("six coordinates");
    let target = array![[0.0, 1.0], [1.0, 0.0]];
    let cost = distances(&source, &target);
    let kernel = (-&cost / x[6]).mapv(f64::exp);
    let (a, b) = (Array1::from_elem(3, 1.0 / 3.0), array![0.4, 0.6]);
    let (mut u, mut v) = (Array1::ones(3), Array1::ones(2));
    for _ in 0..10 {
        u = &a / &kernel.dot(&v);
        v = &b / &kernel.t().dot(&u);
    }
    let plan = Array2::from_diag(&u)
        .dot(&kernel)
        .dot(&Array2::from_diag(&v));
    let moved = plan.iter().filter(|&&p| p > 0.1).count();
    (plan * cost).sum() * moved as f64
}

pub const X: &[f64] = &[0.0, 0.0, 0.5, 1.0, 1.0, 0.3, 0.7];
