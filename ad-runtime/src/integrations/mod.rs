//! Support for other crates, each behind the Cargo feature of its name.

#[cfg(feature = "num-complex")]
pub mod arrays;
