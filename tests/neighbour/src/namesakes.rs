//! Items whose names could be taken for others.
//!
//! A doctest that has the words of an item of this file is not that item:
//!
//! ```
//! macro_rules! gain {
//!     ($x:expr) => { 5.0 * $x };
//! }
//!
//! #[ad_runtime::differentiate]
//! fn loss(x: f64) -> f64 {
//!     0.5 * x
//! }
//!
//! #[ad_runtime::differentiate]
//! pub fn amplified(x: f64) -> f64 {
//!     gain!(loss(x))
//! }
//!
//! fn main() {
//!     assert_eq!(amplified_grad(2.0), (5.0, 2.5));
//! }
//! ```

use ad_runtime::differentiate;

macro_rules! gain {
    ($x:expr) => {
        2.0 * $x
    };
}

#[differentiate]
fn loss(x: f64) -> f64 {
    0.25 * x
}

/// Half of `x`.
#[differentiate]
#[must_use]
pub fn amplified(x: f64) -> f64 {
    gain!(loss(x))
}

/// Not the runtime's.
#[differentiate]
#[must_use]
pub fn detach(x: f64) -> f64 {
    3.0 * x
}

/// Has inherent methods and a trait's of the same names.
#[differentiate]
#[derive(Clone, Copy, Debug)]
pub struct Rod(pub f64);

#[differentiate]
impl Rod {
    /// Its length.
    #[must_use]
    pub fn size(self) -> f64 {
        self.0
    }

    /// Twice its length.
    #[must_use]
    pub fn weight(self) -> f64 {
        2.0 * self.0
    }
}

/// The namesakes.
#[differentiate]
pub trait Solid {
    /// Its volume.
    fn size(&self) -> f64;

    /// Five times its volume.
    fn weight(self) -> f64;
}

#[differentiate]
impl Solid for Rod {
    fn size(&self) -> f64 {
        self.0.powi(3)
    }

    fn weight(self) -> f64 {
        5.0 * Solid::size(&self)
    }
}
