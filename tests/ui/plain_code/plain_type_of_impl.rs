use ad_runtime::differentiate;

#[differentiate]
trait Stage {
    fn apply(&self, v: f64) -> f64;
}

struct Gain(f64);

#[differentiate]
impl Stage for Gain {
    fn apply(&self, v: f64) -> f64 {
        self.0 * v
    }
}

fn main() {}
