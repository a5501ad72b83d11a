// The attribute is on a `pub use` whose list also names a constant.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.9];

mod shapes {
    mod inner {
        pub const SIDES: f64 = 4.0;

        #[ad_runtime::differentiate]
        pub trait Squared {
            fn squared(&self) -> f64;
        }

        #[ad_runtime::differentiate]
        impl Squared for f64 {
            fn squared(&self) -> f64 {
                self * self
            }
        }
    }
    #[ad_runtime::differentiate]
    pub use inner::{SIDES, Squared};
}

use shapes::{SIDES, Squared};

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    SIDES * (x[0] * x[1]).squared()
}
