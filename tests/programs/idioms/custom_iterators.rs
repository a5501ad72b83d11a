// Iterators that are written out, returned and taken as parameters.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
#[derive(Clone)]
struct Orbit {
    at: f64,
    rate: f64,
}
#[differentiate]
impl Iterator for Orbit {
    type Item = f64;
    fn next(&mut self) -> Option<f64> {
        self.at = self.rate * self.at.sin();
        Some(self.at)
    }
}
#[differentiate]
fn grid(a: f64, b: f64, n: usize) -> impl Iterator<Item = f64> + Clone {
    (0..n).map(move |i| a + (b - a) * i as f64 / n as f64)
}
#[differentiate]
fn mean(items: impl Iterator<Item = f64>) -> f64 {
    let (s, n) = items.fold((0.0, 0), |(s, n), v| (s + v, n + 1));
    s / f64::from(n)
}
#[differentiate]
fn steps<'a>(v: &'a [f64]) -> Box<dyn Iterator<Item = f64> + 'a> {
    Box::new(v.windows(2).map(|w| w[1] - w[0]))
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut orbit = Orbit {
        at: x[0],
        rate: x[1],
    };
    let first = orbit.next().unwrap();
    let later: f64 = orbit.by_ref().take(3).sum();
    let padded: Vec<f64> = std::iter::once(0.0)
        .chain(x.iter().copied())
        .chain([1.0])
        .collect();
    let powers: f64 = std::iter::successors(Some(1.0), |p| Some(p * x[0]))
        .take(4)
        .sum();
    let (big, small): (Vec<f64>, Vec<f64>) = x.iter().partition(|v| **v > 1.0);
    let (a, b): (Vec<_>, Vec<_>) = x.iter().map(|&v| (v, 2.0)).unzip();
    let mut peek = steps(&padded).peekable();
    let mut s = 0.0;
    while let Some(d) = peek.next() {
        s += d * peek.peek().copied().unwrap_or(1.0);
    }
    first * later
        + mean(grid(x[2], x[3], 4)) * mean(grid(0.0, 1.0, 3).map(|t| t * x[0]))
        + mean([1.0, 2.0].into_iter())
        + s
        + powers
        + big[0] * small[1]
        + a[1] * b[1]
        + orbit.take(2).last().unwrap_or(0.0)
}
