//! The `burgers` workload on echidna.

use super::{Real, zero};
use num_traits::Float;

const N: usize = 601;
const STEPS: usize = 32;
const DX: f64 = 1.0 / (N - 1) as f64;
const DT: f64 = 1e-4;
const REYNOLDS: f64 = 1000.0;
const ADVECT: f64 = DT / DX;
const DIFFUSE: f64 = DT / (REYNOLDS * DX * DX);

fn exact(i: usize, j: usize, t: f64) -> (f64, f64) {
    let (x, y) = (i as f64 * DX, j as f64 * DX);
    let scale = 1.0 - 2.0 * t * t;
    ((x + y - 2.0 * x * t) / scale, (x - y - 2.0 * y * t) / scale)
}

fn advance(next: &mut [Real], w: &[Real], u: &[Real], v: &[Real]) {
    for j in 1..N - 1 {
        for i in 1..N - 1 {
            let k = j * N + i;
            let along_x = if u[k] >= zero() {
                u[k] * (w[k] - w[k - 1])
            } else {
                u[k] * (w[k + 1] - w[k])
            };
            let along_y = if v[k] >= zero() {
                v[k] * (w[k] - w[k - N])
            } else {
                v[k] * (w[k + N] - w[k])
            };
            let laplace = w[k + 1] - 2.0 * w[k] + w[k - 1] + w[k + N] - 2.0 * w[k] + w[k - N];
            next[k] = w[k] - ADVECT * (along_x + along_y) + DIFFUSE * laplace;
        }
    }
}

pub fn f(x: &[Real]) -> Real {
    let mut u = x[..N * N].to_vec();
    let mut v = x[N * N..].to_vec();
    let mut u_next = vec![zero(); N * N];
    let mut v_next = vec![zero(); N * N];
    for step in 1..=STEPS {
        advance(&mut u_next, &u, &u, &v);
        advance(&mut v_next, &v, &u, &v);
        for e in 0..N {
            for (i, j) in [(e, 0), (e, N - 1), (0, e), (N - 1, e)] {
                let (ub, vb) = exact(i, j, step as f64 * DT);
                u_next[j * N + i] = Real::constant(ub);
                v_next[j * N + i] = Real::constant(vb);
            }
        }
        std::mem::swap(&mut u, &mut u_next);
        std::mem::swap(&mut v, &mut v_next);
    }
    let mut sum = zero();
    for k in 0..N * N {
        sum += u[k] * u[k] + v[k] * v[k];
    }
    sum.sqrt()
}
