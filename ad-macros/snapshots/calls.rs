#[differentiate]
fn slope(ends: [f64; 2], step: f64) -> f64 {
    (ends[1] - ends[0]) / step
}

#[differentiate]
fn flux(u: &[f64], i: usize) -> f64 {
    u[i] * slope([u[i], u[i + 1]], 0.5)
}
