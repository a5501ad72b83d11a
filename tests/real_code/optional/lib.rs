//! A `no_std` library that takes the dependency behind a feature, and hides its modules.
#![no_std]
#![forbid(missing_docs, unused_must_use, nonstandard_style)]

extern crate alloc;

mod shape;
mod square;

pub use shape::Shape;
pub use square::Square;

/// Another name for it.
pub type Tile = Square;

/// The traits.
pub mod prelude {
    pub use crate::Shape;
}

/// In this edition, `&` may end a default binding mode.
#[cfg_attr(feature = "ad", ad_runtime::differentiate)]
pub fn gains(weights: &[f64], changes: &[f64]) -> f64 {
    let pairs = weights.iter().zip(changes);
    let rising = pairs.filter(|(_, &change)| change > 0.0);
    rising.map(|(weight, change)| weight * change).sum()
}

/// The first two powers.
#[cfg_attr(feature = "ad", ad_runtime::differentiate(jacobian))]
pub fn powers(x: &[f64]) -> alloc::vec::Vec<f64> {
    alloc::vec![x[0], x[0] * x[0]]
}

#[test]
fn works_by_itself() {
    assert_eq!(Square { side: 3.0 }.cost(2.0, 1.0), 19.0);
}
