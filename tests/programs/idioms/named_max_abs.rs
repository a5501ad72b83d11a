// User methods named like those of f64.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, 0.45];

#[differentiate]
struct V(f64, f64);

#[differentiate]
impl V {
    fn abs(&self) -> f64 {
        self.0.hypot(self.1)
    }
    fn max(&self, k: f64) -> f64 {
        (self.0 * k).exp() + self.1
    }
    fn powi(&self, n: i32) -> f64 {
        self.0 * f64::from(n)
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let v = V(x[0], x[1]);
    v.abs().max(0.1) * v.max(x[2]).abs() + v.powi(3).powi(2)
}
