//! Coupled Burgers' equations over many steps, differentiated from snapshots.
//!
//! Arguments: points per side, steps, snapshots. `601 320 25` is the full-size case.

use std::time::Instant;

use ad_runtime::{differentiate, last_stats, time_loop};

const DT: f64 = 1e-4;
const REYNOLDS: f64 = 1000.0;
/// Few enough steps for all their states to fit in memory.
const STORED_STEPS: usize = 32;

fn exact(n: usize, i: usize, j: usize, t: f64) -> (f64, f64) {
    let dx = 1.0 / (n - 1) as f64;
    let (x, y) = (i as f64 * dx, j as f64 * dx);
    let scale = 1.0 - 2.0 * t * t;
    ((x + y - 2.0 * x * t) / scale, (x - y - 2.0 * y * t) / scale)
}

#[differentiate]
fn advance(n: usize, next: &mut [f64], w: &[f64], u: &[f64], v: &[f64]) {
    let advect = DT * (n - 1) as f64;
    let diffuse = advect * (n - 1) as f64 / REYNOLDS;
    for j in 1..n - 1 {
        for i in 1..n - 1 {
            let k = j * n + i;
            let along_x = if u[k] >= 0.0 {
                u[k] * (w[k] - w[k - 1])
            } else {
                u[k] * (w[k + 1] - w[k])
            };
            let along_y = if v[k] >= 0.0 {
                v[k] * (w[k] - w[k - n])
            } else {
                v[k] * (w[k + n] - w[k])
            };
            let laplace = w[k + 1] - 2.0 * w[k] + w[k - 1] + w[k + n] - 2.0 * w[k] + w[k - n];
            next[k] = w[k] - advect * (along_x + along_y) + diffuse * laplace;
        }
    }
}

/// `state` and `next` each hold the field u, then v.
#[differentiate]
fn step(n: usize, next: &mut [f64], state: &[f64], number: usize) {
    let (u, v) = state.split_at(n * n);
    let (u_next, v_next) = next.split_at_mut(n * n);
    advance(n, u_next, u, u, v);
    advance(n, v_next, v, u, v);
    for e in 0..n {
        for (i, j) in [(e, 0), (e, n - 1), (0, e), (n - 1, e)] {
            let (ub, vb) = exact(n, i, j, (number + 1) as f64 * DT);
            u_next[j * n + i] = ub;
            v_next[j * n + i] = vb;
        }
    }
}

#[differentiate]
fn norm(state: &[f64]) -> f64 {
    let mut sum = 0.0;
    for value in state {
        sum += value * value;
    }
    sum.sqrt()
}

#[differentiate]
fn from_snapshots(initial: &[f64], n: usize, steps: usize, snapshots: usize) -> f64 {
    let last = time_loop(
        initial.to_vec(),
        &n,
        steps,
        snapshots,
        |state, n, number| {
            let mut next = vec![0.0; state.len()];
            step(*n, &mut next, state, number);
            *state = next;
        },
    );
    norm(&last)
}

#[differentiate]
fn all_at_once(initial: &[f64], n: usize, steps: usize) -> f64 {
    let mut state = initial.to_vec();
    let mut next = vec![0.0; state.len()];
    for number in 0..steps {
        step(n, &mut next, &state, number);
        std::mem::swap(&mut state, &mut next);
    }
    norm(&state)
}

/// The result, and the milliseconds that it took per step.
fn timed<T>(steps: usize, run: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (run(), 1e3 * start.elapsed().as_secs_f64() / steps as f64)
}

/// Known on Linux only.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kib: usize = line.split_whitespace().next()?.parse().ok()?;
    Some(format!("{} MiB", kib / 1024))
}

fn main() {
    let numbers: Result<Vec<usize>, _> = std::env::args().skip(1).map(|a| a.parse()).collect();
    let (n, steps, snapshots) = match numbers.as_deref() {
        Ok([]) => (101, 320, 25),
        Ok(&[n, steps, snapshots]) if n > 2 && steps > 0 && snapshots > 0 => (n, steps, snapshots),
        _ => {
            eprintln!("usage: time_loop [POINTS_PER_SIDE STEPS SNAPSHOTS]");
            std::process::exit(2);
        }
    };
    let field = || (0..n * n).map(|k| exact(n, k % n, k / n, 0.0));
    let initial: Vec<f64> = field().map(|p| p.0).chain(field().map(|p| p.1)).collect();

    let (value, plain) = timed(steps, || all_at_once(&initial, n, steps));
    println!("{n} by {n} points, {steps} steps: norm {value:.9}, {plain:.2} ms per step");
    let ((same, _), looped) = timed(steps, || from_snapshots_grad(&initial, n, steps, snapshots));
    assert_eq!(same, value);
    let peak = peak_memory().unwrap_or("unknown".into());
    println!("gradient with {snapshots} snapshots: {looped:.2} ms per step, peak memory {peak}");

    let few = steps.min(STORED_STEPS);
    let ((_, expected), cold) = timed(few, || all_at_once_grad(&initial, n, few));
    let (_, warm) = timed(few, || all_at_once_grad(&initial, n, few));
    let whole = (last_stats().total_bytes() * steps / few) >> 20;
    println!(
        "gradient of {few} steps with no snapshots: {warm:.2} ms per step ({cold:.2} on the first \
         call); {steps} steps would take {whole} MiB"
    );
    let (_, found) = from_snapshots_grad(&initial, n, few, snapshots.div_ceil(4));
    assert!(
        found
            .iter()
            .zip(&expected)
            .all(|(a, b)| (a - b).abs() < 1e-12)
    );
}
