// Arithmetic in `f32`, with casts in both directions.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.75, 1.25];
const TAPS: [f32; 2] = [0.5, 0.25];
#[differentiate]
fn taps(v: &[f32], w: &[f32]) -> f32 {
    let mut s = 0.0;
    for (a, b) in v.iter().zip(w) {
        s += a * b * 2.0;
    }
    s
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let zero = [0.0; 2];
    let mut v = zero;
    v[0] = 1.5f32;
    let fixed = taps(&v, &TAPS) + taps(&[1.0, 2.0], &v);
    let nothing = taps(&[x[0] as f32, 1.0], &[0.0, 0.5]);
    f64::from(fixed + nothing) * x[0] * x[1]
}
