//! Support for other crates, each behind the Cargo feature of its name.

#[cfg(feature = "approx")]
mod approx;
#[cfg(feature = "argmin")]
pub mod argmin;
#[cfg(feature = "num-complex")]
pub mod arrays;
#[cfg(feature = "serde")]
mod serde;
#[cfg(any(feature = "arrayvec", feature = "smallvec"))]
pub mod vectors;
