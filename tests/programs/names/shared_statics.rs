// A function and its twin count in one `static`, wherever the function stands.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3];

#[differentiate]
fn address(v: f64) -> (f64, usize) {
    use std::sync::atomic::AtomicUsize;
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    (2.5 * v, &raw const CALLS as usize)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let (value, in_twin) = address(x[0] * x[1]);
    let in_original = address(1.0).1;
    if in_twin == in_original { value } else { 0.0 }
}
