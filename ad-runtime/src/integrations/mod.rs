//! Support for other crates, each behind the Cargo feature of its name.

#[cfg(feature = "argmin")]
pub mod argmin;
#[cfg(feature = "num-complex")]
pub mod arrays;
