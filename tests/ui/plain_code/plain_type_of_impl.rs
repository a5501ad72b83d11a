use ad_runtime::differentiate;

#[differentiate]
trait Stage {
    fn apply(&self, v: f64) -> f64;
}

mod stages {
    pub struct Gain(pub f64);
}
use stages::Gain;

#[differentiate]
impl Stage for Gain {
    fn apply(&self, v: f64) -> f64 {
        self.0 * v
    }
}

fn main() {}
