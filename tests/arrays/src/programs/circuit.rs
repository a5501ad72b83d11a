//! Fits the gain and phase of a ladder filter.

use ad_runtime::differentiate;
use num_complex::Complex64;
use std::f64::consts::PI;

#[differentiate]
fn parallel(a: Complex64, b: Complex64) -> Complex64 {
    a * b / (a + b)
}

#[differentiate]
fn response(r: f64, l: f64, c: f64, omega: f64) -> Complex64 {
    let j = Complex64::i();
    let inductor = j * omega * l;
    let capacitor = 1.0 / (j * omega * c);
    let load = parallel(capacitor, Complex64::new(50.0, 0.0));
    load / (r + inductor + load)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut error = 0.0;
    for k in 1..6 {
        let omega = 2.0 * PI * 0.05 * k as f64;
        let h = response(x[0], x[1], x[2], omega);
        let target = Complex64::from_polar(1.0 / (1.0 + omega * omega).sqrt(), -omega.atan());
        let gain = 20.0 * (h.norm() / target.norm()).log10();
        error += gain * gain + (h.arg() - target.arg()).powi(2) + (h - target).norm_sqr();
    }
    error
}

pub const X: &[f64] = &[2.0, 0.7, 0.4];
