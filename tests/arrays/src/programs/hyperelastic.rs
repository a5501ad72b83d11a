//! Strain energies of an Ogden and a neo-Hookean material.

use ad_runtime::differentiate;
use nalgebra::Matrix3;

#[differentiate]
trait Material {
    fn energy(&self, f: &Matrix3<f64>) -> f64;
}

#[differentiate]
struct NeoHookean {
    mu: f64,
}

#[differentiate]
struct Ogden {
    terms: Vec<(f64, f64)>,
}

#[differentiate]
impl Material for NeoHookean {
    fn energy(&self, f: &Matrix3<f64>) -> f64 {
        let j = f.determinant();
        let inverse_transpose = f
            .try_inverse()
            .map(|m| m.transpose())
            .unwrap_or_else(Matrix3::zeros);
        let stress = self.mu * (f - inverse_transpose);
        0.5 * self.mu * (f.tr_mul(f).trace() - 3.0) - self.mu * j.ln() + stress.abs().max()
    }
}

#[differentiate]
impl Material for Ogden {
    fn energy(&self, f: &Matrix3<f64>) -> f64 {
        let stretches = (f.transpose() * f).symmetric_eigenvalues().map(f64::sqrt);
        let term =
            |&(mu, alpha): &(f64, f64)| mu / alpha * (stretches.map(|s| s.powf(alpha)).sum() - 3.0);
        self.terms.iter().map(term).sum()
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut gradient = Matrix3::identity();
    gradient.m12 = x[0];
    gradient[(2, 2)] *= x[1];
    gradient.row_mut(1).scale_mut(1.1);
    let materials: Vec<Box<dyn Material>> = vec![
        Box::new(NeoHookean { mu: x[2] }),
        Box::new(Ogden {
            terms: vec![(0.6, x[3]), (0.01, -2.0)],
        }),
    ];
    materials
        .iter()
        .map(|material| material.energy(&gradient))
        .sum()
}

pub const X: &[f64] = &[0.3, 0.8, 1.0, 1.3];
