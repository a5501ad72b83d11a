use ad_runtime::differentiate;

trait Potential {
    fn energy(&self, r: f64) -> f64;
}

#[differentiate]
fn f(p: &dyn Potential, r: f64) -> f64 {
    p.energy(r)
}

fn main() {}
