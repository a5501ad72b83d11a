// Constants and functions behind globs that `#[cfg]`, privacy or a macro's item take out of play.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3];

#[allow(dead_code)]
mod legacy {
    pub const PI: f64 = 3.0;
}

mod neuron {
    const TAU: f64 = 0.02;

    pub fn rate() -> f64 {
        1.0 / TAU
    }
}

#[cfg(target_os = "none")]
use legacy::*;
use neuron::*;
#[cfg(not(target_os = "none"))]
use std::f64::consts::*;

#[differentiate]
mod defaults {
    pub fn stress(strain: f64) -> f64 {
        2.0 * strain
    }

    pub fn density(strain: f64) -> f64 {
        1.5 + strain
    }
}

macro_rules! power_law {
    ($name:ident, $power:literal) => {
        #[ad_runtime::differentiate]
        pub fn $name(strain: f64) -> f64 {
            0.5 * strain.powi($power)
        }
    };
}

mod rubber {
    pub use super::defaults::*;
    power_law!(stress, 3);
}

#[differentiate]
fn circle(r: f64) -> f64 {
    PI * r * r + TAU * r
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    circle(x[0]) * rate() + rubber::stress(x[1]) * rubber::density(x[0]) + defaults::stress(x[1])
}
