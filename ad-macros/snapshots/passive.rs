fn forcing(t: f64) -> f64 {
    t.sin()
}

#[differentiate]
fn response(gain: f64, n: usize) -> f64 {
    let step = 1.0 / n as f64;
    let mut sum = 0.0;
    for i in 0..n {
        let t = i as f64 * step;
        sum += gain * forcing(t);
    }
    sum
}
