//! Values and derivatives of the elementary operations.

mod float;

pub use float::Float;
