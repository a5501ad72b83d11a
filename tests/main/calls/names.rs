//! A name leads to the function that rustc chooses.

use super::geometry::Vec3;
use ad_runtime::differentiate;

const SCALE: f64 = 2.0;

#[differentiate]
fn scaled(v: f64) -> f64 {
    SCALE * v
}

mod tripling {
    const SCALE: f64 = 3.0;

    #[ad_runtime::differentiate]
    pub fn scaled(v: f64) -> f64 {
        SCALE * v
    }

    #[ad_runtime::differentiate]
    fn shifted(v: f64) -> f64 {
        v + 100.0
    }

    #[ad_runtime::differentiate]
    pub fn both(v: f64) -> f64 {
        shifted(scaled(v))
    }
}

mod squaring {
    #[ad_runtime::differentiate]
    pub fn shifted(v: f64) -> f64 {
        v * v + 1.0
    }
}

#[differentiate]
fn inner_blocks(x: &[f64]) -> f64 {
    const SCALE: f64 = 7.0;
    let inner = {
        use tripling::scaled;
        scaled(x[0])
    };
    inner * scaled(x[1]) * SCALE
}

#[differentiate]
fn two_blocks(x: &[f64]) -> f64 {
    let declared = {
        fn scaled(v: f64) -> f64 {
            5.0 * v
        }
        scaled(x[0])
    };
    let imported = {
        use squaring::shifted as scaled;
        scaled(x[1])
    };
    declared * imported * scaled(x[2])
}

mod globbed {
    use super::squaring::*;
    use super::tripling::*;

    #[ad_runtime::differentiate]
    pub fn private_namesake(x: &[f64]) -> f64 {
        shifted(x[0]) * both(x[1])
    }
}
use globbed::private_namesake;

#[cfg(not(test))]
#[differentiate]
fn chosen(v: f64) -> f64 {
    v + 1.0
}
#[cfg(test)]
use squaring::shifted as chosen;

#[differentiate]
fn conditional(x: &[f64]) -> f64 {
    chosen(x[0]) * x[1]
}

mod weighing {
    use super::Vec3;

    #[ad_runtime::differentiate]
    pub trait Weigh {
        fn norm(self) -> [f64; 1];
    }

    #[ad_runtime::differentiate]
    impl Weigh for Vec3 {
        fn norm(self) -> [f64; 1] {
            [self.x * self.y]
        }
    }

    /// On a value, the trait's `self` comes before the inherent method's `&self`.
    #[ad_runtime::differentiate]
    pub fn trait_namesake(x: &[f64]) -> f64 {
        let vector = Vec3::at(x, 0);
        let seen = &vector;
        seen.norm() + vector.norm()[0]
    }
}
use weighing::trait_namesake;

mod sealed {
    #[ad_runtime::differentiate]
    #[derive(Clone, Copy)]
    pub struct Metres(f64);

    #[ad_runtime::differentiate]
    impl Metres {
        pub fn new(length: f64) -> Self {
            Self(length)
        }

        pub fn area(self, other: Self) -> f64 {
            self.0 * other.0
        }
    }
}

#[differentiate]
fn private_fields(x: &[f64]) -> f64 {
    let side = sealed::Metres::new(x[0] * x[1]);
    side.area(side) + sealed::Metres::new(x[2]).area(sealed::Metres::new(x[3]))
}

mod defaults {
    pub const STEP: f64 = 0.5;
    pub const GAIN: f64 = 3.0;
}

mod settings {
    #[allow(
        unused_imports,
        reason = "the macro's constant hides the only one that is used"
    )]
    pub use super::defaults::*;

    macro_rules! step {
        () => {
            pub const STEP: f64 = 7.0;
        };
    }
    step!();
}

mod tuned {
    use super::defaults::*;

    #[cfg(not(test))]
    const GAIN: f64 = 100.0;

    #[ad_runtime::differentiate]
    fn stepped(v: f64) -> f64 {
        v * super::settings::STEP
    }

    #[ad_runtime::differentiate]
    fn amplified(v: f64) -> f64 {
        v * GAIN * STEP
    }

    #[ad_runtime::differentiate]
    pub fn hidden_constants(x: &[f64]) -> f64 {
        stepped(x[0]) * amplified(x[1])
    }
}
use tuned::hidden_constants;

agrees!(
    hidden_constants,
    two_blocks,
    inner_blocks,
    private_namesake,
    conditional,
    trait_namesake,
    private_fields
);
