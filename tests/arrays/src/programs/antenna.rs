//! Side lobes of an antenna array, and the roots of its polynomial.

use ad_runtime::differentiate;
use num_complex::Complex64;
use std::f64::consts::PI;

#[differentiate]
fn horner(coefficients: &[Complex64], z: Complex64) -> Complex64 {
    coefficients
        .iter()
        .rev()
        .fold(Complex64::new(0.0, 0.0), |sum, c| sum * z + c)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let weights: Vec<_> = x
        .chunks(2)
        .map(|p| p[0] * (Complex64::I * p[1]).exp())
        .collect();
    let pattern = |angle: f64| horner(&weights, Complex64::cis(PI * angle.sin())).norm();
    let lobes = [0.6, 0.9, 1.3]
        .iter()
        .map(|&angle| pattern(angle).powi(2))
        .sum::<f64>();

    let [c, b, a] = weights[..] else {
        panic!("three elements")
    };
    let root = (-b + (b * b - 4.0 * a * c).sqrt()) / (2.0 * a);
    let mut z = Complex64::ONE;
    z.im = 0.5;
    while z.norm_sqr() < 4.0 && z != root {
        z = z.powu(2) + root.scale(0.3) + 1.0;
    }
    lobes / pattern(0.0) + root.l1_norm() + z.re
}

pub const X: &[f64] = &[1.0, 0.0, 0.8, 0.3, 0.5, -0.4];
