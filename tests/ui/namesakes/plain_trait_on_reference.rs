use ad_runtime::differentiate;

trait Smooth {
    fn sqrt(&self) -> f64;
}

impl Smooth for f64 {
    fn sqrt(&self) -> f64 {
        f64::sqrt(self + 1.0)
    }
}

#[differentiate]
fn f(x: &f64) -> f64 {
    x.sqrt()
}

fn main() {}
