use ad_runtime::differentiate;

trait Potential {
    fn energy(&self, r: f64) -> f64;
}

#[differentiate]
struct Spring(f64);

#[differentiate]
impl Potential for Spring {
    fn energy(&self, r: f64) -> f64 {
        self.0 * r
    }
}

fn main() {}
