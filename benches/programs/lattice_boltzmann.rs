// D2Q9 lattice Boltzmann channel flow through a porous medium: flow rate by the viscosity, the forcing and the porosity.
use ad_runtime::differentiate;

const NX: usize = 48;
const NY: usize = 26;
const Q: usize = 9;
const CX: [i32; Q] = [0, 1, 0, -1, 0, 1, -1, -1, 1];
const CY: [i32; Q] = [0, 0, 1, 0, -1, 1, 1, -1, -1];
const OPPOSITE: [usize; Q] = [0, 3, 4, 1, 2, 7, 8, 5, 6];
const W: [f64; Q] = [
    4. / 9.,
    1. / 9.,
    1. / 9.,
    1. / 9.,
    1. / 9.,
    1. / 36.,
    1. / 36.,
    1. / 36.,
    1. / 36.,
];

#[differentiate]
fn moments(cell: &[f64; Q]) -> (f64, f64, f64) {
    let (mut rho, mut jx, mut jy) = (0.0, 0.0, 0.0);
    for q in 0..Q {
        rho += cell[q];
        jx += CX[q] as f64 * cell[q];
        jy += CY[q] as f64 * cell[q];
    }
    (rho, jx / rho, jy / rho)
}

#[differentiate]
#[inline]
fn equilibrium(q: usize, rho: f64, ux: f64, uy: f64) -> f64 {
    let cu = 3.0 * (CX[q] as f64 * ux + CY[q] as f64 * uy);
    W[q] * rho * (1.0 + cu + 0.5 * cu * cu - 1.5 * (ux * ux + uy * uy))
}

#[differentiate]
fn collide(grid: &mut [[f64; Q]], drag: &[f64], tau: f64, force: f64) {
    let omega = 1.0 / tau;
    for (cell, alpha) in grid.iter_mut().zip(drag) {
        let (rho, mut ux, mut uy) = moments(cell);
        ux += tau * (force / rho - alpha * ux);
        uy -= tau * alpha * uy;
        for (q, population) in cell.iter_mut().enumerate() {
            *population += omega * (equilibrium(q, rho, ux, uy) - *population);
        }
    }
}

/// Periodic along the channel, half-way bounce-back at the walls.
#[differentiate]
fn stream(src: &[[f64; Q]], dst: &mut [[f64; Q]]) {
    for j in 0..NY {
        for i in 0..NX {
            for q in 0..Q {
                let to_i = (i as i32 + CX[q]).rem_euclid(NX as i32) as usize;
                let to_j = j as i32 + CY[q];
                if to_j < 0 || to_j >= NY as i32 {
                    dst[j * NX + i][OPPOSITE[q]] = src[j * NX + i][q];
                } else {
                    dst[to_j as usize * NX + to_i][q] = src[j * NX + i][q];
                }
            }
        }
    }
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (tau, force) = (3.0 * x[0] + 0.5, 1e-4 * x[1]);
    let drag: Vec<f64> = x[2..]
        .iter()
        .map(|p| 0.05 * (1.0 - p) / (p + 0.1))
        .collect();
    let mut grid = vec![W; NX * NY];
    let mut scratch = grid.clone();
    for _ in 0..100 {
        collide(&mut grid, &drag, tau, force);
        stream(&grid, &mut scratch);
        std::mem::swap(&mut grid, &mut scratch);
    }
    grid.iter()
        .map(moments)
        .map(|(rho, ux, _)| rho * ux)
        .sum::<f64>()
        / NX as f64
}

pub fn input() -> Vec<f64> {
    let mut x = vec![0.09, 5.0];
    for j in 0..NY {
        for i in 0..NX {
            let r2 = (i as f64 - 15.3).powi(2) + (j as f64 - 11.6).powi(2);
            x.push(0.97 - 0.8 * (-r2 / 30.0).exp());
        }
    }
    x
}
