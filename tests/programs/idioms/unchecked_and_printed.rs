// `unsafe` indexing, printing and text conversions.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

use std::fmt::Write as _;
#[differentiate]
#[derive(Clone, Copy)]
struct Metres(f64);
impl std::fmt::Display for Metres {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1} m", self.0)
    }
}
#[differentiate]
impl std::ops::Deref for Metres {
    type Target = f64;
    fn deref(&self) -> &f64 {
        &self.0
    }
}
#[differentiate]
unsafe fn pick(v: &[f64], i: usize) -> f64 {
    unsafe { *v.get_unchecked(i) * *v.as_ptr().add(1) }
}
#[differentiate]
const fn half(v: f64) -> f64 {
    v / 2.0
}
const QUARTER: f64 = half(0.5);
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut text = String::new();
    let length = Metres(x[1]);
    let width = 6;
    write!(text, "{length} {0:>width$.2} {v:?}", x[0], v = &x[..2]).unwrap();
    assert!(text.starts_with("1.3 m   0.70"), "{text}");
    let digits = x[0].round().to_string().len();
    let parsed: Vec<f64> = "1.5,2.5".split(',').map(|s| s.parse().unwrap()).collect();
    let mut more: Vec<f64> = "0.5".split(',').filter_map(|s| s.parse().ok()).collect();
    more.push(x[3]);
    (unsafe { pick(x, 2) })
        + half(*length) * QUARTER * length.sqrt()
        + digits as f64
        + parsed[1] * more[0] * more[1]
        + std::hint::black_box(x[0])
}
