// One attention head with layer norm, on const-generic arrays.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.3, -0.2, 0.5, 0.1, 0.7, -0.6, 0.4, 0.9, -0.3];

const D: usize = 3;
type Row = [f64; D];

#[differentiate]
fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    a.iter().zip(b.iter()).map(|(&p, &q)| p * q).sum()
}

#[differentiate]
fn layer_norm(row: &mut Row) {
    let mean = row.iter().sum::<f64>() / D as f64;
    *row = row.map(|v| v - mean);
    let inv = 1.0 / (dot(row, row) / D as f64 + 1e-5).sqrt();
    for v in row {
        *v *= inv;
    }
}

#[differentiate]
fn gelu(v: f64) -> f64 {
    use std::f64::consts::FRAC_2_PI;
    0.5 * v * (1.0 + (FRAC_2_PI.sqrt() * (v + 0.044715 * v.powi(3))).tanh())
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let (weights, _) = x.as_chunks::<D>();
    let tokens: [Row; 4] =
        core::array::from_fn(|t| core::array::from_fn(|d| ((t * D + d) as f64).sin()));
    let mut outputs = Vec::<Row>::new();
    for (t, token) in tokens.iter().enumerate() {
        let mut query = [0.0; D];
        query
            .iter_mut()
            .zip(weights)
            .for_each(|(q, w)| *q = dot(w, token));
        let scores: Box<[f64]> = tokens[..=t]
            .iter()
            .map(|key| (dot(&query, key) / (D as f64).sqrt()).exp())
            .collect();
        let z: f64 = scores.iter().sum();
        let mut mixed = *token;
        for (score, value) in scores.iter().zip(&tokens) {
            for d in 0..D {
                mixed[d] += score / z * value[d];
            }
        }
        layer_norm(&mut mixed);
        outputs.push(mixed.map(gelu));
    }
    outputs.concat().iter().step_by(2).sum()
}
