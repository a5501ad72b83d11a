// Energy terms composed as tuples.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, 0.45];

#[differentiate]
trait Term {
    fn e(&self, q: f64) -> f64;
}

#[differentiate]
impl Term for f64 {
    fn e(&self, q: f64) -> f64 {
        self * q * q
    }
}

#[differentiate]
impl<A: Term, B: Term> Term for (A, B) {
    fn e(&self, q: f64) -> f64 {
        self.0.e(q) + self.1.e(q - 1.0)
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let model = (x[0], (2.0, x[1]));
    model.e(x[2])
}
