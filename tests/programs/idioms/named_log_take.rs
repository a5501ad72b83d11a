// Mutating methods named `log` and `take`.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, 0.45];

#[differentiate]
#[derive(Clone, Copy)]
struct Tank(f64);

#[differentiate]
impl Tank {
    fn log(&mut self, v: f64) -> f64 {
        self.0 += v;
        self.0
    }
    fn take(&mut self) -> f64 {
        self.0 *= 0.5;
        self.0
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut t = Tank(x[0]);
    let a = t.log(x[1]).log(3.0);
    let b = t.take();
    let mut o = Some(t);
    let c = o.take().unwrap().take();
    a * b + c * t.log(x[2]) + o.map_or(1.0, |t| t.0)
}
