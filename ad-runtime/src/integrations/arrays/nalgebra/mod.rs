//! nalgebra: the active scalar as a `RealField`, conversions, and repairs where nalgebra's own
//! code would lose a derivative.

mod conversions;
mod eigen;
mod field;
mod matrices;
mod rotations;
pub(crate) mod shortcuts;
pub(crate) mod thresholds;

pub use rotations::{
    FromAxisAngle, FromRotationVector, RigidMotion, RotationBetween, ScaledMotion,
};

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, Matrix, OMatrix, Point, Quaternion, RealField, Storage};

use super::container::scalar_on_left;
use crate::rules::Float;
use crate::tape::Active;

/// `f64` or `f32`, with what nalgebra asks of them.
pub trait Real: Float + RealField {}

impl Real for f64 {}
impl Real for f32 {}

/// A value with replacements for some of its methods.
pub struct Mended<T>(T);

impl<T> std::ops::Deref for Mended<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

fn number<const M: u8, F: Float>(value: f64) -> Active<M, F> {
    Active::constant(F::narrow(value))
}

scalar_on_left! { Mul mul:
    [R: Dim, C: Dim, S: Storage<Self, R, C>] Matrix<Active<M, F>, R, C, S> => OMatrix<Self, R, C>
        where [DefaultAllocator: Allocator<R, C>]: |scalar, matrix| scalar * &matrix;
    [R: Dim, C: Dim, S: Storage<Self, R, C>] &Matrix<Active<M, F>, R, C, S> => OMatrix<Self, R, C>
        where [DefaultAllocator: Allocator<R, C>]: |scalar, matrix| matrix.map(|entry| entry * &scalar);
    [const D: usize] Point<Active<M, F>, D> => Point<Self, D>: |scalar, point| scalar * &point;
    [const D: usize] &Point<Active<M, F>, D> => Point<Self, D>:
        |scalar, point| point.map(|entry| entry * &scalar);
    [] Quaternion<Active<M, F>> => Quaternion<Self>: |scalar, quaternion| scalar * &quaternion;
    [] &Quaternion<Active<M, F>> => Quaternion<Self>:
        |scalar, quaternion| Quaternion::from_vector(scalar * &quaternion.coords);
}
