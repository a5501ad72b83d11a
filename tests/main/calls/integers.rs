//! Integers and constants keep their types.

use ad_runtime::differentiate;

#[differentiate]
fn chosen(a: f64, wide: i64, narrow: u32) -> f64 {
    let count = if a > 0.0 { 100_000_usize } else { 10 };
    let seconds = if a > 0.0 { wide } else { 1 };
    let mask = if a > 0.0 { narrow } else { 1 };
    a * ((count * count) as f64 + (seconds * 1_000_000) as f64 + f64::from(!mask)) * 1e-10
}

#[differentiate]
fn looked_up(a: f64, i: usize, weights: [u64; 2]) -> f64 {
    let factorials: [u64; 2] = [720, 362_880];
    a * (factorials[i] * factorials[i] + weights[0] * weights[1]) as f64 * 1e-11
}

#[differentiate]
fn wide_integers(x: &[f64]) -> f64 {
    let mut total = chosen(x[0], 86_400, 5);
    for i in 0..2 {
        total += looked_up(x[i], i, [1 << 31, 3]) * looked_up(x[2], i, [100_000; 2]);
    }
    total
}

#[differentiate]
fn gated(a: f64, weight: f64) -> f64 {
    a * f64::from(a > 0.0) * weight
}

#[differentiate]
fn side(a: f64) -> usize {
    usize::from(a > 0.0)
}

#[differentiate]
fn untyped_constants(x: &[f64]) -> f64 {
    let mut singles = [x[0] as f32, x[1] as f32];
    singles[side(x[2])] = 0.5;
    gated(x[0], [1.0, 2.0].iter().sum())
        + gated(x[1], f64::from(singles[1]))
        + x[2] * f64::from(singles[1])
}

fn ones<const N: usize>() -> [f64; N] {
    [1.0; N]
}

#[differentiate]
fn ranked(values: [f64; 3], weights: [f64; 3]) -> f64 {
    let position = if values[0] > 0.0 { 1 } else { 2 };
    let power = if values[0] > 0.0 { 1 } else { 2 };
    values[position].powi(power) * weights[0]
}

#[differentiate]
#[allow(clippy::needless_late_init)]
fn inferred(x: &[f64]) -> f64 {
    let late;
    if x[0] > 0.0 {
        late = ranked([x[0], x[1], x[2]], [2.0; 3]);
    } else {
        late = 0.0;
    }
    late * ranked([x[1], x[2], x[3]], ones())
}

agrees!(wide_integers, untyped_constants, inferred);
