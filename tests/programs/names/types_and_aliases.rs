// Types, traits, variants and aliases that are imported from modules with namesakes.
use ad_runtime::{detach, differentiate};

pub const X: &[f64] = &[0.7, 1.3];

#[differentiate]
mod soft {
    pub type Real = f64;

    pub struct Spring(pub f64);

    pub enum Load {
        Fixed(f64),
        Growing { rate: f64 },
    }

    impl Spring {
        pub fn new(length: f64) -> Self {
            Self(0.5 * length)
        }
    }

    pub trait Energy {
        fn energy(&self) -> f64;
    }

    impl Energy for f64 {
        fn energy(&self) -> f64 {
            0.25 * self * self
        }
    }

    pub fn twice<T: std::ops::Mul<f64, Output = T>>(value: T) -> T {
        value * 2.0
    }
}

#[differentiate]
#[allow(dead_code)]
mod stiff {
    pub type Real = f32;

    pub struct Spring(pub f64);

    impl Spring {
        pub fn new(length: f64) -> Self {
            Self(8.0 * length)
        }
    }

    pub trait Energy {
        fn energy(&self) -> f64;
    }

    impl Energy for f64 {
        fn energy(&self) -> f64 {
            6.0 * self * self
        }
    }
}

use soft::Load::{self, *};
use soft::{Energy, Real, Spring, twice};

#[differentiate]
fn weight(load: Load) -> Real {
    match load {
        Fixed(weight) => weight,
        Growing { rate } => 1.5 * rate,
    }
}

#[differentiate]
fn stiffly(length: f64) -> f64 {
    use stiff::Spring;
    Spring::new(length).0
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let spring = Spring::new(x[0]);
    let rounded = x[1] as Real;
    let loads = weight(Fixed(x[0])) * weight(Growing { rate: x[1] });
    let still = detach(x[0] - x[0]);
    spring.0.energy() * Real::sin(rounded) + twice(loads) + stiffly(x[1]) + still
}
