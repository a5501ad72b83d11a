//! The rules of `docs/conventions.md`.

use ad_runtime::differentiate;

#[differentiate]
fn norm_at_the_origin(x: &[f64]) -> f64 {
    x.iter().map(|a| a * a).sum::<f64>().sqrt()
}

#[differentiate]
fn zero_times_infinity(x: &[f64]) -> f64 {
    let mut s = 0.0;
    for i in 0..4 {
        s += x[0] * x[i].abs().sqrt();
    }
    s
}

#[differentiate]
fn infinite_slope(x: &[f64]) -> f64 {
    x.iter()
        .map(|a| (a + 2.0 * a.abs()).sqrt() + a.cbrt())
        .sum()
}

#[differentiate]
fn unused_nan(x: &[f64]) -> f64 {
    let mut s = 0.0;
    for &a in x {
        let root = a.sqrt() * a.ln();
        s += if a > 0.0 { root } else { a };
    }
    s
}

#[differentiate]
fn overwritten_nan(x: &[f64]) -> f64 {
    let mut v: Vec<f64> = x.iter().map(|a| a.sqrt() * x[3]).collect();
    for i in 0..4 {
        if v[i].is_nan() {
            v[i] = x[i];
        }
    }
    v.iter().sum()
}

#[differentiate]
fn ties(x: &[f64]) -> f64 {
    x.iter().fold(x[0], |s, &a| {
        s.max(a) + a.min(x[1]) + a.clamp(0.0, 1.0) + a.abs()
    })
}

#[differentiate]
fn maximum_with_nan(x: &[f64]) -> f64 {
    x.iter().map(|a| a.sqrt().max(*a)).sum()
}

#[differentiate]
fn at_the_origin(x: &[f64]) -> f64 {
    x.windows(2)
        .map(|w| w[0].hypot(w[1]) + w[0].atan2(w[1]) + w[0].powi(0) + w[0].abs().powf(2.0 + w[1]))
        .sum()
}

#[differentiate]
fn steps(x: &[f64]) -> f64 {
    x.iter()
        .map(|a| a.floor() * a + a.signum() + (3.0 * a).fract() + a % 0.25 + 2.0 % a)
        .sum()
}

#[differentiate]
fn extreme_quotient(x: &[f64]) -> f64 {
    x.chunks(2).map(|c| c[0] / c[1]).sum()
}

crate::agrees! {
    norm_at_the_origin, norm_at_the_origin_grad at [[0.0; 4]];
    zero_times_infinity, zero_times_infinity_grad at [[0.0, 1.0, 0.0, 4.0]];
    infinite_slope, infinite_slope_grad at [[0.0, 1.0, 0.0, 4.0]];
    unused_nan, unused_nan_grad;
    overwritten_nan, overwritten_nan_grad;
    ties, ties_grad at [[1.0; 4], [0.0; 4]];
    maximum_with_nan, maximum_with_nan_grad;
    at_the_origin, at_the_origin_grad at [[0.0; 4]];
    steps, steps_grad;
    extreme_quotient, extreme_quotient_grad at [[1e-200, 1e-200, 1e200, 1e200]];
}
