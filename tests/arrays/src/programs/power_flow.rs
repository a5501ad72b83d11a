//! Losses in a three-bus network, from its complex admittance matrix.

use ad_runtime::differentiate;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

#[differentiate]
#[derive(Clone, Copy, Debug)]
struct Line {
    ends: (usize, usize),
    impedance: Complex64,
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let lines = [
        Line {
            ends: (0, 1),
            impedance: Complex64::new(0.02, x[0]),
        },
        Line {
            ends: (1, 2),
            impedance: Complex64::new(0.05, 0.2),
        },
        Line {
            ends: (0, 2),
            impedance: x[1] * Complex64::new(0.1, 0.3),
        },
    ];
    let mut y = DMatrix::<Complex64>::identity(3, 3) * Complex64::new(0.5, 0.0);
    for line in &lines {
        let (i, j) = line.ends;
        let admittance = line.impedance.inv();
        y[(i, i)] += admittance;
        y[(j, j)] += admittance;
        y[(i, j)] -= admittance;
        y[(j, i)] -= admittance;
    }
    let current = DVector::from_vec(vec![
        Complex64::from_polar(1.0, x[2]),
        (-0.4).into(),
        Complex64::default(),
    ]);
    let voltage = y.clone().lu().solve(&current).unwrap();
    let mut power = voltage.dotc(&(&y * &voltage));
    power *= 2.0;
    power.im += 1.0;
    power.norm() + voltage.map(|v| v.arg()).norm() + voltage.norm()
}

pub const X: &[f64] = &[0.1, 1.0, 0.0];
