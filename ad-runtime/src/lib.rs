//! Algorithmic differentiation of ordinary `f64` code.

/// What generated code needs. Not part of the public interface.
#[doc(hidden)]
pub mod __private {}
