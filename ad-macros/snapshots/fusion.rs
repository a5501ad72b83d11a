#[differentiate]
fn upwind(next: &mut [f64], w: &[f64], k: usize) {
    let slope = if w[k] >= 0.0 { w[k] - w[k - 1] } else { w[k + 1] - w[k] };
    let curvature = w[k + 1] - 2.0 * w[k] + w[k - 1];
    next[k] = w[k] - w[k] * slope + curvature;
}
