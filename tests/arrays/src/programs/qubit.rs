//! Fidelity of a pulse sequence on one qubit.

use ad_runtime::differentiate;
use ndarray::{Array1, Array2, array};
use num_complex::{Complex64 as C64, c64};

const I: C64 = C64::new(0.0, 1.0);

#[differentiate]
fn pulse(theta: f64, phi: f64) -> Array2<C64> {
    let (c, s) = ((theta / 2.0).cos(), (theta / 2.0).sin());
    array![
        [C64::from(c), -I * (-I * phi).exp() * s],
        [-I * (I * phi).exp() * s, c.into()],
    ]
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut gate = Array2::<C64>::eye(2);
    for p in x.chunks(2) {
        gate = pulse(p[0], p[1]).dot(&gate);
    }
    let start: Array1<C64> = array![c64(1.0, 0.0), c64(0.0, 0.0)];
    let target = array![c64(0.6, 0.0), c64(x[0], 0.8)];
    let state = gate.dot(&start) * C64::cis(x[1]);
    let overlap = target.mapv(|z| z.conj()).dot(&state);
    1.0 - overlap.norm_sqr() + gate.diag().sum().re + (&state * 0.5).sum().im
}

pub const X: &[f64] = &[0.7, 0.0, 1.2, 0.4];
