//! Reflectance of a stack of thin films, by transfer matrices.

use ad_runtime::differentiate;
use nalgebra::{Complex, Matrix2, Vector2};
use std::f64::consts::PI;

#[differentiate]
fn layer(permittivity: Complex<f64>, thickness: f64, wavelength: f64) -> Matrix2<Complex<f64>> {
    let n = permittivity.sqrt();
    let delta = n * (2.0 * PI * thickness / wavelength);
    let i = Complex::new(0.0, 1.0);
    Matrix2::new(
        delta.cos(),
        i * delta.sin() / n,
        i * n * delta.sin(),
        delta.cos(),
    )
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let wavelengths = [0.45, 0.55, 0.65];
    wavelengths
        .iter()
        .map(|&wavelength| {
            let mut m = Matrix2::identity();
            for film in x.chunks(3) {
                m *= layer(Complex::new(film[0], film[1]), film[2], wavelength);
            }
            let field = m * Vector2::new(Complex::new(1.0, 0.0), Complex::new(1.52, 0.0));
            let r = (field[0] - field[1]) / (field[0] + field[1]);
            (r * r.conj()).re
        })
        .sum()
}

pub const X: &[f64] = &[1.9, 0.0, 0.1, 4.4, 0.2, 0.06];
