// A struct comes through a glob, and a sibling under another glob imports it privately.
use ad_runtime::differentiate;

mod units {
    pub use self::area::*;
    pub use self::length::*;

    mod area {
        use super::length::Metres;

        pub const SIDE: Metres = Metres(4.0);
    }

    mod length {
        #[ad_runtime::differentiate]
        pub struct Metres(pub f64);

        #[ad_runtime::differentiate]
        impl Metres {
            pub fn doubled(half: f64) -> Self {
                Self(2.0 * half)
            }
        }
    }
}

use self::units::*;

#[differentiate]
fn strip(half: f64) -> f64 {
    let Metres(width) = Metres::doubled(half);
    width * SIDE.0
}

#[test]
fn holds() {
    assert_eq!(strip(1.5), 12.0);
    assert_eq!(strip_grad(1.5), (12.0, 8.0));
}
