//! The `rosenbrock` workload on echidna.

use super::{Real, zero};

pub fn f(x: &[Real]) -> Real {
    let mut sum = zero();
    for i in 0..x.len() - 1 {
        let valley = x[i + 1] - x[i] * x[i];
        let slope = 1.0 - x[i];
        sum += 100.0 * valley * valley + slope * slope;
    }
    sum
}
