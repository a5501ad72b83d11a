//! Pairs of an active value and a constant, where they meet other pairs.

use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, 0.45];

const W: [f64; 3] = [2.0, 3.0, 0.5];

struct Reading {
    time: f64,
}

#[differentiate]
fn joined(x: &[f64]) -> f64 {
    let swapped = x.iter().zip(&W).chain(W.iter().zip(x));
    let constants_first = W.iter().zip(&W).chain(x.iter().zip(&W));
    let mut pairs = vec![(x[0], x[1])];
    pairs.extend(x.iter().copied().zip(W));
    swapped.map(|(a, b)| a * b * b).sum::<f64>()
        + constants_first.map(|(a, b)| a * a * b).sum::<f64>()
        + pairs.iter().map(|pair| pair.0 * pair.1).product::<f64>()
}

#[differentiate]
fn defaulted(x: &[f64]) -> f64 {
    let mut pairs = x.iter().copied().zip(W);
    let found = x.iter().copied().zip(W).find(|pair| pair.0 > 1.0);
    let (a, b) = found.unwrap_or((0.0, 1.0));
    let missing = x.iter().copied().zip(W).nth(5);
    let (c, d) = missing.unwrap_or_else(|| (x[0], x[1]));
    let (e, g) = pairs.nth(5).or(Some((1.0, x[2]))).unwrap();
    let again = || x.iter().copied().zip(W);
    let (h, k) = again().last().unwrap_or((0.0, 0.0));
    a * b + c * d * e * g + h * k
}

#[differentiate]
fn regrouped(x: &[f64]) -> f64 {
    let (values, weights): (Vec<f64>, Vec<f64>) = x.iter().copied().zip(W).unzip();
    let (heavy, light): (Vec<_>, Vec<_>) = x.iter().zip(&W).partition(|pair| *pair.1 > 1.0);
    let pairs = x.iter().copied().zip(W);
    let (a, b) = pairs.reduce(|p, q| (p.0 * q.1, p.1 + q.0)).unwrap();
    values[0] * weights[1] + heavy[1].0 * light[0].1 + a * b
}

#[differentiate]
fn beside_plain_types(x: &[f64]) -> f64 {
    let readings = [0.5, 1.5, 2.5].map(|time| Reading { time });
    let twice = x.iter().zip(&readings).chain(x.iter().zip(&readings));
    twice.map(|(v, reading)| v * v * reading.time).sum()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    joined(x) + defaulted(x) + regrouped(x) + beside_plain_types(x)
}
