//! The `euler` workload on echidna.

use super::{Real, zero};
use num_traits::Float;

const N: usize = 128;
const STEPS: usize = 16;
const GAMMA: f64 = 1.4;
const DT_BY_DX: f64 = 0.1;

fn load(field: &[Real], cell: usize) -> [Real; 4] {
    [
        field[4 * cell],
        field[4 * cell + 1],
        field[4 * cell + 2],
        field[4 * cell + 3],
    ]
}

fn physical_flux(q: [Real; 4], axis: usize) -> ([Real; 4], Real) {
    let rho = q[0];
    let energy = q[3];
    let normal = q[1 + axis] / rho;
    let p = (GAMMA - 1.0) * (energy - 0.5 * (q[1] * q[1] + q[2] * q[2]) / rho);
    let mut flux = [
        q[1 + axis],
        q[1] * normal,
        q[2] * normal,
        (energy + p) * normal,
    ];
    flux[1 + axis] += p;
    (flux, normal.abs() + (GAMMA * p / rho).sqrt())
}

fn rusanov(left: [Real; 4], right: [Real; 4], axis: usize) -> [Real; 4] {
    let (flux_left, speed_left) = physical_flux(left, axis);
    let (flux_right, speed_right) = physical_flux(right, axis);
    let speed = 0.5 * (speed_left + speed_right);
    let mut flux = [zero(); 4];
    for c in 0..4 {
        flux[c] = 0.5 * (flux_left[c] + flux_right[c]) - 0.5 * speed * (right[c] - left[c]);
    }
    flux
}

pub fn f(x: &[Real]) -> Real {
    let mut field = x.to_vec();
    for _ in 0..STEPS {
        let old = field.clone();
        for j in 0..N {
            for i in 0..N {
                let cell = j * N + i;
                let neighbours = [j * N + (i + 1) % N, (j + 1) % N * N + i];
                for (axis, other) in neighbours.into_iter().enumerate() {
                    let flux = rusanov(load(&old, cell), load(&old, other), axis);
                    for c in 0..4 {
                        field[4 * cell + c] -= DT_BY_DX * flux[c];
                        field[4 * other + c] += DT_BY_DX * flux[c];
                    }
                }
            }
        }
    }
    let mut kinetic = zero();
    for cell in 0..N * N {
        let q = load(&field, cell);
        kinetic += 0.5 * (q[1] * q[1] + q[2] * q[2]) / q[0];
    }
    kinetic
}
