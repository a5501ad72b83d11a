// A comparison by the `approx` crate.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.9];

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let gap = x[1] - x[0];
    if approx::relative_eq!(gap, 0.0) {
        1.0
    } else {
        gap.sin() / gap
    }
}
