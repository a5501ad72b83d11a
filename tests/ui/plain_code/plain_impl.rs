use ad_runtime::differentiate;

#[differentiate]
struct Spring {
    k: f64,
}

impl Spring {
    fn energy(&self) -> f64 {
        self.k
    }
}

#[differentiate]
fn f(spring: &Spring) -> f64 {
    spring.energy()
}

fn main() {}
