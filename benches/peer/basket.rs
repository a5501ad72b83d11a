//! The `basket` workload on echidna.

use super::{Real, zero};
use num_traits::Float;

const ASSETS: usize = 10;
const PATHS: usize = 4000;
const STEPS: usize = 50;
const DT: f64 = 1.0 / STEPS as f64;

/// Uniform with mean 0 and variance 1.
fn shock(state: &mut u64) -> f64 {
    *state = state
        .wrapping_mul(6364136223846793005)
        .wrapping_add(1442695040888963407);
    ((*state >> 11) as f64 / (1u64 << 53) as f64 - 0.5) * 12f64.sqrt()
}

pub fn f(x: &[Real]) -> Real {
    let (rate, strike) = (x[2 * ASSETS], x[2 * ASSETS + 1]);
    let mut state = 1u64;
    let mut total = zero();
    for _ in 0..PATHS {
        let mut basket = zero();
        for asset in 0..ASSETS {
            let mut spot = x[asset];
            let vol = x[ASSETS + asset];
            for _ in 0..STEPS {
                let drift = (rate - 0.5 * vol * vol) * DT;
                let noise = vol * DT.sqrt() * shock(&mut state);
                spot *= (drift + noise).exp();
            }
            basket += spot / ASSETS as f64;
        }
        total += (basket - strike).max(zero());
    }
    (-rate).exp() * total / PATHS as f64
}
