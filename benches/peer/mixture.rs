//! The `mixture` workload on echidna.

use super::{Real, sum, zero};
use num_traits::Float;

const DIM: usize = 20;
const COMPONENTS: usize = 25;
const POINTS: usize = 1000;
const STRIDE: usize = 1 + 2 * DIM + DIM * (DIM - 1) / 2;

fn sample(point: usize, d: usize) -> f64 {
    ((point * 31 + d * 17) % 101) as f64 / 50.0 - 1.0
}

fn log_sum_exp(terms: &[Real]) -> Real {
    let top = terms.iter().copied().fold(Real::neg_infinity(), Real::max);
    top + sum(terms.iter().map(|&t| (t - top).exp())).ln()
}

pub fn f(x: &[Real]) -> Real {
    let mut diagonal = vec![zero(); COMPONENTS * DIM];
    let mut offset = [zero(); COMPONENTS];
    for k in 0..COMPONENTS {
        let block = &x[k * STRIDE..];
        offset[k] = block[0];
        for d in 0..DIM {
            diagonal[k * DIM + d] = block[1 + DIM + d].exp();
            offset[k] += block[1 + DIM + d];
        }
    }
    let mut centred = [zero(); DIM];
    let mut terms = [zero(); COMPONENTS];
    let mut total = zero();
    for point in 0..POINTS {
        for k in 0..COMPONENTS {
            let block = &x[k * STRIDE..];
            for d in 0..DIM {
                centred[d] = sample(point, d) - block[1 + d];
            }
            let mut lower = 1 + 2 * DIM;
            let mut square = zero();
            for row in 0..DIM {
                let mut z = diagonal[k * DIM + row] * centred[row];
                for col in 0..row {
                    z += block[lower + col] * centred[col];
                }
                lower += row;
                square += z * z;
            }
            terms[k] = offset[k] - 0.5 * square;
        }
        total += log_sum_exp(&terms);
    }
    total
}
