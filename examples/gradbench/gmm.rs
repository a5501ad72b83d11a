//! The log posterior of a Gaussian mixture with a Wishart prior on its precision matrices.

use std::f64::consts::{PI, SQRT_2, TAU};

use ad_runtime::differentiate;
use serde::Serialize;
use serde_json::Value;

use crate::lse::log_sum_exp;
use crate::runs::{Outcome, count, field, matrix, timed, vector};

/// A component's precision is `QᵀQ`, where `Q` is lower triangular.
#[differentiate]
#[derive(Serialize)]
struct Mixture {
    alpha: Vec<f64>,
    mu: Vec<Vec<f64>>,
    /// The logarithms of the diagonal of `Q`.
    q: Vec<Vec<f64>>,
    /// The rest of `Q`, column by column.
    l: Vec<Vec<f64>>,
}

struct Prior {
    extra_freedom: usize,
    gamma: f64,
}

impl Prior {
    /// The logarithm of the Wishart density's constant factor.
    fn log_scale(&self, d: usize) -> f64 {
        let (freedom, d_real) = ((d + self.extra_freedom + 1) as f64, d as f64);
        let gammas: f64 = (0..d)
            .map(|j| libm::lgamma((freedom - j as f64) / 2.0))
            .sum();
        let log_gamma = d_real * (d_real - 1.0) / 4.0 * PI.ln() + gammas;
        freedom * d_real * (self.gamma / SQRT_2).ln() - log_gamma
    }
}

/// The rows of `Q`, each up to its diagonal.
#[differentiate]
fn factor(q: &[f64], l: &[f64]) -> Vec<Vec<f64>> {
    let mut rows = vec![Vec::new(); q.len()];
    let mut below = l.iter();
    for (col, q) in q.iter().enumerate() {
        rows[col].push(q.exp());
        for (row, &entry) in rows[col + 1..].iter_mut().zip(&mut below) {
            row.push(entry);
        }
    }
    rows
}

#[differentiate]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[differentiate]
fn log_posterior(
    mixture: &Mixture,
    #[passive] points: &[Vec<f64>],
    #[passive] prior: &Prior,
) -> f64 {
    let (k, d) = (mixture.alpha.len(), points[0].len());
    let factors: Vec<_> = (0..k)
        .map(|c| factor(&mixture.q[c], &mixture.l[c]))
        .collect();
    let log_dets: Vec<f64> = mixture.q.iter().map(|q| q.iter().sum()).collect();

    let mut total =
        -(points.len() as f64) * (d as f64 / 2.0 * TAU.ln() + log_sum_exp(&mixture.alpha));
    let (mut beta, mut centred) = (vec![0.0; k], vec![0.0; d]);
    for point in points {
        for c in 0..k {
            for j in 0..d {
                centred[j] = point[j] - mixture.mu[c][j];
            }
            let distance: f64 = factors[c]
                .iter()
                .map(|row| dot(row, &centred).powi(2))
                .sum();
            beta[c] = mixture.alpha[c] + log_dets[c] - 0.5 * distance;
        }
        total += log_sum_exp(&beta);
    }

    for c in 0..k {
        let squares: f64 = factors[c].iter().map(|row| dot(row, row)).sum();
        total +=
            prior.extra_freedom as f64 * log_dets[c] - 0.5 * prior.gamma * prior.gamma * squares;
    }
    total + k as f64 * prior.log_scale(d)
}

fn read(input: &Value) -> Result<(Mixture, Vec<Vec<f64>>, Prior), String> {
    let (d, k) = (count(input, "d", 1)?, Some(count(input, "k", 1)?));
    let mixture = Mixture {
        alpha: vector(input, "alpha", k)?,
        mu: matrix(input, "mu", k, Some(d))?,
        q: matrix(input, "q", k, Some(d))?,
        l: matrix(input, "l", k, Some(d * (d - 1) / 2))?,
    };
    let points = matrix(input, "x", Some(count(input, "n", 1)?), Some(d))?;
    let prior = Prior {
        extra_freedom: count(input, "m", 0)?,
        gamma: field(input, "gamma")?,
    };
    if prior.gamma <= 0.0 {
        return Err(format!("`gamma` is {}, but must be positive", prior.gamma));
    }
    Ok((mixture, points, prior))
}

pub fn objective(input: &Value) -> Outcome {
    let (mixture, points, prior) = read(input)?;
    timed(input, || log_posterior(&mixture, &points, &prior))
}

pub fn jacobian(input: &Value) -> Outcome {
    let (mixture, points, prior) = read(input)?;
    timed(input, || log_posterior_grad(&mixture, &points, &prior).1)
}
