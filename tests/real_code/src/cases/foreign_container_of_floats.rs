// Floats are returned in a generic container of another crate.
use ad_runtime::differentiate;

use arrayvec::ArrayVec;

pub const X: &[f64] = &[0.7, 1.9];

#[differentiate]
fn positive_parts(a: f64, b: f64) -> ArrayVec<f64, 2> {
    let mut kept = ArrayVec::new();
    for v in [a * b, b - a] {
        if v > 0.0 {
            kept.push(v);
        }
    }
    kept
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    positive_parts(x[0], x[1]).iter().sum()
}
