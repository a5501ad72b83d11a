// A type is imported under a lower-case name.
use ad_runtime::differentiate;

use num_complex::Complex64 as phasor;

pub const X: &[f64] = &[0.7, 1.9];

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let wave = phasor::new(x[0], x[1]);
    (wave * wave).re
}
