// A trait implemented for every closure.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, 0.45];

#[differentiate]
trait Field {
    fn at(&self, t: f64) -> f64;
    fn rise(&self) -> f64 {
        self.at(1.0) - self.at(0.0)
    }
}

#[differentiate]
impl<F: Fn(f64) -> f64> Field for F {
    fn at(&self, t: f64) -> f64 {
        self(t)
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let wave = |t: f64| (x[0] * t).sin();
    let flat = |_: f64| 2.0;
    wave.rise() * x[1] + flat.at(x[0]) * x[2]
}
