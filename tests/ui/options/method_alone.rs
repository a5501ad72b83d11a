use ad_runtime::differentiate;

struct Spring(f64);

impl Spring {
    #[differentiate]
    fn energy(&self) -> f64 {
        self.0
    }
}

fn main() {}
