//! Lennard-Jones energy of a rotated cluster, with type aliases from another file.

mod math;

use ad_runtime::differentiate;
use math::{Mat3, Rotation3, Vec3, Vector3};

#[differentiate]
fn pair(d: Vec3) -> f64 {
    let s6 = d.norm_squared().powi(-3);
    4.0 * (s6 * s6 - s6)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let turn = Rotation3::new(Vector3::new(x[0], x[1], 0.0));
    let strain = Mat3::identity() + Mat3::from_fn(|i, j| if i == j { x[2] } else { 0.0 });
    let mut atoms = vec![
        Vec3::zeros(),
        Vec3::new(1.2, 0.0, 0.0),
        Vec3::new(0.0, 1.1, x[3]),
    ];
    atoms.iter_mut().for_each(|a| *a = turn * (strain * *a));
    atoms.push(Vec3::new(0.5, 0.5, 1.4));
    let mut energy = 0.0;
    for (i, a) in atoms.iter().enumerate() {
        for b in &atoms[..i] {
            energy += pair(a - b);
        }
    }
    energy
}

pub const X: &[f64] = &[0.0, 0.0, 0.05, 0.2];
