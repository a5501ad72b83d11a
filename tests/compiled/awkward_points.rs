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

/// The first derivative is zero where the second is not.
#[differentiate]
fn flat_then_steep(x: &[f64]) -> f64 {
    x.iter()
        .map(|a| (a * a).powf(1.5) + (a * x[1]).abs() + a.powi(2) * x[0])
        .sum()
}

#[differentiate]
fn infinite_constant(x: &[f64]) -> f64 {
    let mut s = 0.0;
    for (i, a) in x.iter().enumerate() {
        let barrier = if i == 2 { f64::INFINITY } else { i as f64 };
        s += (-(a * a + 1.0) * barrier).exp() * x[0] + (a * barrier).min(2.0) * a;
    }
    s
}

#[differentiate]
fn saturated(x: &[f64]) -> f64 {
    x.iter()
        .map(|a| x[1] / (1.0 + (-a).exp()) + a.tanh() * a)
        .sum()
}

#[differentiate]
fn root(a: f64) -> f64 {
    a.abs().sqrt()
}

/// Reverse code works the root out again, and puts it back into the list.
#[differentiate]
fn recomputed_root(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    for i in 0..4 {
        v[i] = root(x[i]) * x[1];
        v[i] *= v[i] * x[3];
    }
    v.iter().sum()
}

#[differentiate]
fn recurrence_through_zero(x: &[f64]) -> f64 {
    let (mut s, rate) = (x[0], x[1]);
    for _ in 0..40 {
        s = (s * s).sqrt().sin() * rate;
    }
    s
}

#[differentiate]
fn tiny_divisor(x: &[f64]) -> f64 {
    x.chunks(2).map(|c| 1e-300 * c[0] / (1e-310 * c[1])).sum()
}

#[differentiate]
fn single_precision(x: &[f64]) -> f64 {
    let mut s = 0.0f32;
    for &a in x {
        let a = a as f32;
        s += (a * a).sqrt() * 0.3 - a.max(0.0) * s / 3.0;
    }
    s as f64
}

crate::agrees! {
    flat_then_steep, flat_then_steep_grad at [[0.0; 4], [0.0, 1.0, 0.0, 4.0]];
    infinite_constant, infinite_constant_grad;
    saturated, saturated_grad at [[-800.0, 1.0, 800.0, 0.0]];
    recomputed_root, recomputed_root_grad at [[0.0, 1.0, 0.0, 4.0]];
    recurrence_through_zero, recurrence_through_zero_grad at [[0.0, 1.0, 0.0, 4.0]];
    tiny_divisor, tiny_divisor_grad;
    single_precision, single_precision_grad at [[0.0; 4]];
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
