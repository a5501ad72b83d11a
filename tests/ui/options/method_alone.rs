use ad_runtime::differentiate;

struct Spring(f64);

impl std::ops::Neg for Spring {
    type Output = f64;

    #[differentiate]
    fn neg(self) -> f64 {
        -self.0
    }
}

fn main() {}
