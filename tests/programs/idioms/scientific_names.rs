// Capitals, Greek letters, raw identifiers and names that `std` uses for macros.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
#[allow(non_snake_case)]
fn N(d: f64) -> f64 {
    0.5 * (1.0 + (0.8 * d).tanh())
}
#[differentiate]
fn line(a: f64, b: f64, t: f64) -> f64 {
    a * t + b
}
fn column(i: usize) -> usize {
    i % 2
}
#[differentiate]
fn r#loop(r#in: f64) -> f64 {
    r#in * r#in
}
#[differentiate]
#[allow(non_snake_case)]
pub fn f(x: &[f64]) -> f64 {
    let (S, K, λ) = (x[1], x[0], x[3]);
    let A = [[S, K], [λ, 1.0]];
    let mut T = 0.0;
    for I in 0..2 {
        T += A[I][column(I + 1)];
    }
    if let Some(Z) = x.first() {
        T *= Z;
    }
    S * N((S / K).ln() / λ) + line(S, 1.0, T) + r#loop(K) + f64::from(line!() > 0)
}
