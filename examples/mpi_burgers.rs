//! Splits the Burgers solver's rows over the ranks, and compares the gradient with the serial one.
//!
//! ```text
//! cargo build --release --features mpi --example mpi_burgers
//! mpirun -n 3 target/release/examples/mpi_burgers
//! ```

use ad_runtime::mpi::{Ranks, all_reduce_sum, exchange_halos};
use ad_runtime::{differentiate, last_stats};
use ad_workspace::measure::mib;
use ad_workspace::workloads::small_burgers as serial;
use std::ops::Range;

const N: usize = 201;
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

fn own_rows(ranks: &Ranks) -> Range<usize> {
    N * ranks.rank() / ranks.size()..N * (ranks.rank() + 1) / ranks.size()
}

#[differentiate]
fn with_halos(rows: &[f64]) -> Vec<f64> {
    let mut field = vec![0.0; rows.len() + 2 * N];
    field[N..N + rows.len()].copy_from_slice(rows);
    field
}

#[differentiate]
fn advanced(w: &[f64], u: &[f64], v: &[f64], k: usize) -> f64 {
    let along_x = if u[k] >= 0.0 {
        u[k] * (w[k] - w[k - 1])
    } else {
        u[k] * (w[k + 1] - w[k])
    };
    let along_y = if v[k] >= 0.0 {
        v[k] * (w[k] - w[k - N])
    } else {
        v[k] * (w[k + N] - w[k])
    };
    let laplace = w[k + 1] - 2.0 * w[k] + w[k - 1] + w[k + N] - 2.0 * w[k] + w[k - N];
    w[k] - ADVECT * (along_x + along_y) + DIFFUSE * laplace
}

/// The norm of the final field on rank 0, from each rank's rows of the initial one.
#[differentiate]
fn norm(#[passive] ranks: &Ranks, u_rows: &[f64], v_rows: &[f64]) -> f64 {
    let before = ranks.rank().checked_sub(1);
    let after = Some(ranks.rank() + 1).filter(|&rank| rank < ranks.size());
    let (mut u, mut v) = (with_halos(u_rows), with_halos(v_rows));
    let (mut u_next, mut v_next) = (vec![0.0; u.len()], vec![0.0; v.len()]);
    for step in 1..=STEPS {
        exchange_halos(ranks, &mut u, N, before, after);
        exchange_halos(ranks, &mut v, N, before, after);
        for (row, j) in own_rows(ranks).enumerate() {
            for i in 0..N {
                let k = (row + 1) * N + i;
                if i == 0 || j == 0 || i == N - 1 || j == N - 1 {
                    let (u_edge, v_edge) = exact(i, j, step as f64 * DT);
                    u_next[k] = u_edge;
                    v_next[k] = v_edge;
                } else {
                    u_next[k] = advanced(&u, &u, &v, k);
                    v_next[k] = advanced(&v, &u, &v, k);
                }
            }
        }
        std::mem::swap(&mut u, &mut u_next);
        std::mem::swap(&mut v, &mut v_next);
    }
    let mut squares = 0.0;
    for k in N..u.len() - N {
        squares += u[k] * u[k] + v[k] * v[k];
    }
    let total = all_reduce_sum(ranks, &[squares])[0];
    // The gradient is that of the sum of the ranks' results, so only one of them returns the norm.
    if ranks.rank() == 0 { total.sqrt() } else { 0.0 }
}

fn main() {
    let universe = mpi::initialize().expect("MPI is initialised once");
    ad_runtime::mpi::run(&universe.world(), |ranks| {
        let rows = own_rows(ranks);
        let own_part = |both: &[f64]| {
            let part = |field: usize| both[field * N * N..][rows.start * N..rows.end * N].to_vec();
            (part(0), part(1))
        };
        let input = serial::input();
        assert_eq!(input.len(), 2 * N * N, "the serial grid differs");
        let (u, v) = own_part(&input);
        let (value, (by_u, by_v)) = norm_grad(ranks, &u, &v);
        let tape = mib(last_stats().total_bytes());

        let (serial_value, serial_gradient) = serial::f_grad(&input);
        let (serial_by_u, serial_by_v) = own_part(&serial_gradient);
        let largest = serial_gradient.iter().fold(0.0, |a: f64, b| a.max(b.abs()));
        let error = (by_u.iter().zip(&serial_by_u))
            .chain(by_v.iter().zip(&serial_by_v))
            .map(|(own, serial)| (own - serial).abs() / largest)
            .max_by(f64::total_cmp)
            .expect("each rank has rows");
        println!(
            "rank {} of {}: rows {rows:?}, tape {tape:.1} MiB, relative error {error:.1e}",
            ranks.rank(),
            ranks.size()
        );
        assert!(error <= 1e-12, "the gradient differs from the serial one");
        let value = all_reduce_sum(ranks, &[value])[0];
        assert!((value / serial_value - 1.0).abs() <= 1e-12);
    });
}
