//! Iterator chains and closures.

use ad_runtime::differentiate;

#[differentiate]
fn adaptors(x: &[f64]) -> f64 {
    x.iter()
        .rev()
        .skip(1)
        .zip(x.iter().step_by(2))
        .enumerate()
        .map(|(i, (a, b))| a * b * (i + 1) as f64)
        .sum()
}

#[differentiate]
fn enumerate_then_reverse(x: &[f64]) -> f64 {
    x.iter()
        .enumerate()
        .skip(1)
        .rev()
        .fold(1.0, |s, (i, a)| s * a + i as f64)
}

#[differentiate]
fn filter_then_enumerate(x: &[f64]) -> f64 {
    x.iter()
        .filter(|a| **a > 0.0)
        .enumerate()
        .map(|(i, a)| a.powi(i as i32 + 1))
        .product()
}

#[differentiate]
fn uneven_zip_reversed(x: &[f64]) -> f64 {
    x.iter()
        .zip(&x[1..])
        .rev()
        .fold(0.5, |s, (a, b)| (s * a).sin() + b)
}

#[differentiate]
fn windows_and_chunks(x: &[f64]) -> f64 {
    let pairs: f64 = x.windows(2).map(|w| w[0] * w[1]).sum();
    x.chunks(3).map(|c| c[c.len() - 1] * pairs).product()
}

#[differentiate]
fn nested(x: &[f64]) -> f64 {
    x.iter()
        .flat_map(|a| x.iter().map(move |b| (a * b).sin()))
        .chain(x.iter().copied())
        .fold(0.0, |s, t| s * 0.5 + t * t)
}

#[differentiate]
fn unzipped(x: &[f64]) -> f64 {
    let (a, b): (Vec<f64>, Vec<f64>) = x.iter().map(|t| (t.sin(), t * t)).unzip();
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[differentiate]
fn closure_that_writes(x: &[f64]) -> f64 {
    let mut s = x[0];
    let v: Vec<f64> = x
        .iter()
        .map(|a| {
            s = (s * a).cos();
            s
        })
        .collect();
    v[1] * v[3] * s
}

#[differentiate]
fn closure_called_twice(x: &[f64]) -> f64 {
    let mut s = x[0];
    let mut add = |a: f64| {
        s = s * a + 1.0;
        s
    };
    let mut t = 0.0;
    for &a in x {
        t += add(a) * add(t);
    }
    t * s
}

#[differentiate]
fn return_from_a_closure(x: &[f64]) -> f64 {
    let ramp = |a: f64| {
        if a < 0.0 {
            return a * x[0];
        }
        a * a
    };
    x.iter().map(|&a| ramp(a) * a).sum()
}

#[differentiate]
fn iterate(step: impl Fn(f64) -> f64, start: f64) -> f64 {
    let mut s = start;
    for _ in 0..5 {
        s = step(s) * s.cos();
    }
    s
}

#[differentiate]
fn captured_list_changes(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    for i in 0..4 {
        v[i] = iterate(|t| t * v[i] + v[0], x[i]);
    }
    v[3] * v[0]
}

#[differentiate]
fn closure_in_a_closure(x: &[f64]) -> f64 {
    iterate(|a| iterate(|b| a * b + x[0], a * x[1]), x[2])
}

#[differentiate]
fn visit(x: &[f64], mut each: impl FnMut(f64)) {
    for &a in x {
        each(a * a);
    }
}

#[differentiate]
fn parameter_that_writes(x: &[f64]) -> f64 {
    let mut s = x[0];
    visit(x, |a| s = (s * a).cos());
    s * s
}

/// An empty sum is negative zero, which only the bits show.
#[differentiate]
fn empty_sum(x: &[f64]) -> f64 {
    x.iter().filter(|a| **a > 9.0).sum()
}

#[differentiate]
fn reversed_closure_that_writes(x: &[f64]) -> f64 {
    let mut s = x[0];
    let v: Vec<f64> = x
        .iter()
        .map(|a| {
            s = s.sin() * a;
            s
        })
        .rev()
        .collect();
    v[0] * v[2]
}

#[differentiate]
fn integrate(c: impl Fn(&[f64]) -> Vec<f64>, x: &[f64]) -> f64 {
    let mut y = x.to_vec();
    for _ in 0..3 {
        let mut k = c(&y);
        for i in 0..4 {
            y[i] += k[i] * y[i];
            k[i] = 0.0;
        }
    }
    y[0]
}

#[differentiate]
fn closure_that_returns_a_list(x: &[f64]) -> f64 {
    integrate(|y| y.iter().map(|a| (a * y[1]).sin()).collect(), x)
}

crate::agrees! {
    adaptors, adaptors_grad;
    enumerate_then_reverse, enumerate_then_reverse_grad;
    filter_then_enumerate, filter_then_enumerate_grad;
    uneven_zip_reversed, uneven_zip_reversed_grad;
    windows_and_chunks, windows_and_chunks_grad;
    nested, nested_grad;
    unzipped, unzipped_grad;
    closure_that_writes, closure_that_writes_grad;
    closure_called_twice, closure_called_twice_grad;
    return_from_a_closure, return_from_a_closure_grad;
    captured_list_changes, captured_list_changes_grad;
    closure_in_a_closure, closure_in_a_closure_grad;
    parameter_that_writes, parameter_that_writes_grad;
    empty_sum, empty_sum_grad;
    reversed_closure_that_writes, reversed_closure_that_writes_grad;
    closure_that_returns_a_list, closure_that_returns_a_list_grad;
}
