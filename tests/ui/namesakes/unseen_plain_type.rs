#[ad_runtime::differentiate]
mod soft {
    pub struct Spring(pub f64);

    impl Spring {
        pub fn new(length: f64) -> Self {
            Self(0.5 * length)
        }
    }
}

#[allow(unused_imports)]
use soft::*;

std::cfg_select! { _ => {
    struct Spring(f64);

    impl Spring {
        fn new(length: f64) -> Self {
            Self(8.0 * length)
        }
    }
} }

#[ad_runtime::differentiate]
fn f(x: f64) -> f64 {
    Spring::new(x).0
}

fn main() {}
