//! Fitting an equivalent circuit to an impedance spectrum.

use ad_runtime::differentiate;
use num_complex::Complex64;

const J: Complex64 = Complex64::new(0.0, 1.0);

#[differentiate]
enum Element {
    R(f64),
    C(f64),
    Cpe { q: f64, n: f64 },
    Series(Vec<Element>),
    Parallel(Vec<Element>),
}

#[differentiate]
impl Element {
    fn z(&self, w: f64) -> Complex64 {
        match self {
            Element::R(r) => Complex64 { re: *r, im: 0.0 },
            Element::C(c) => -J / (w * c),
            Element::Cpe { q, n } => 1.0 / (q * (J * w).powf(*n)),
            Element::Series(parts) => parts.iter().map(|p| p.z(w)).sum(),
            Element::Parallel(parts) => parts.iter().map(|p| p.z(w).inv()).sum::<Complex64>().inv(),
        }
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let circuit = Element::Series(vec![
        Element::R(x[0]),
        Element::Parallel(vec![Element::R(x[1]), Element::Cpe { q: x[2], n: x[3] }]),
        Element::C(2.0),
    ]);
    let data = [
        (1.0, Complex64::new(3.0, -1.0)),
        (10.0, Complex64 { re: 1.5, im: -0.7 }),
    ];
    let mut chi2 = 0.0;
    for &(w, measured) in data.iter() {
        let Complex64 { re, im } = (circuit.z(w) - measured) / measured.norm();
        chi2 += re * re + im * im;
    }
    chi2
}

pub const X: &[f64] = &[1.0, 2.0, 0.2, 0.8];
