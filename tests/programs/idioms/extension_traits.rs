// Traits implemented for `f64` and for slices.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
trait Smooth: Copy {
    const ONE: Self;
    fn squared(self) -> Self;
    fn bump(&mut self, by: f64);
}
#[differentiate]
impl Smooth for f64 {
    const ONE: Self = 1.0;
    fn squared(self) -> f64 {
        self * self
    }
    fn bump(&mut self, by: f64) {
        *self += by * Self::EPSILON.sqrt().min(0.5).max(0.25);
    }
}
#[differentiate]
trait Stats {
    fn mean(&self) -> f64;
    fn spread(&self) -> f64;
}
#[differentiate]
impl Stats for [f64] {
    fn mean(&self) -> f64 {
        self.iter().sum::<f64>() / self.len() as f64
    }
    fn spread(&self) -> f64 {
        let m = self.mean();
        self.iter().map(|v| (v - m).squared()).sum()
    }
}
#[differentiate]
fn fourth<T: Smooth>(v: T) -> (T, T, T) {
    (v.squared().squared(), v, T::ONE)
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut a = x[0].squared();
    a.bump(x[1]);
    let (p, q, one) = fourth(a);
    a.squared() * a
        + x.spread()
        + x[1..].mean()
        + p * q * one
        + 2.0f64.squared()
        + [1.0, 2.0].mean()
}
