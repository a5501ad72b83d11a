//! The project's vocabulary, in a file of its own.

pub use nalgebra::{Rotation3, Vector3};

pub type Vec3 = Vector3<f64>;
pub type Mat3 = nalgebra::Matrix3<f64>;
