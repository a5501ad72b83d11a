//! The return types that have a gradient: a float, perhaps inside `Option` or `Result`.

use super::{Fallible, Matrix};
use crate::rules::Float;
use crate::tape::Active;

/// What `_grad` returns for a function that returns `O`.
pub type GradOf<O, I> = <O as ScalarOutput>::With<(<O as ScalarOutput>::Float, I)>;
/// What `_hessian` returns.
pub type HessianOf<O, I> = <O as ScalarOutput>::With<(<O as ScalarOutput>::Float, I, Matrix)>;
/// What `_hvp` returns.
pub type HvpOf<O, I> = <O as ScalarOutput>::With<(<O as ScalarOutput>::Float, I, I)>;

/// A plain return type with one float in it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a single float, so it has no gradient or Hessian",
    note = "use `vjp` or `jacobian` for a function with several outputs"
)]
pub trait ScalarOutput {
    type Float: Float;
    /// The same wrapping around a `T`.
    type With<T>;
}

impl ScalarOutput for f64 {
    type Float = f64;
    type With<T> = T;
}

impl ScalarOutput for f32 {
    type Float = f32;
    type With<T> = T;
}

impl<O: ScalarOutput> ScalarOutput for Option<O> {
    type Float = O::Float;
    type With<T> = Option<O::With<T>>;
}

impl<O: ScalarOutput, E> ScalarOutput for Result<O, E> {
    type Float = O::Float;
    type With<T> = Result<O::With<T>, E>;
}

/// The twin of a [`ScalarOutput`].
#[diagnostic::on_unimplemented(
    message = "the result is not a single float, so it has no gradient or Hessian",
    note = "use `vjp` or `jacobian` for a function with several outputs"
)]
pub trait ScalarTwin<const M: u8> {
    type Float: Float;
    type With<T>;

    #[inline]
    fn has_failed(&self) -> bool {
        false
    }

    fn map_float<T>(self, map: impl FnOnce(Active<M, Self::Float>) -> T) -> Self::With<T>;
}

impl<const M: u8, F: Float> ScalarTwin<M> for Active<M, F> {
    type Float = F;
    type With<T> = T;
    #[inline]
    fn map_float<T>(self, map: impl FnOnce(Self) -> T) -> T {
        map(self)
    }
}

impl<const M: u8, O: ScalarTwin<M>> ScalarTwin<M> for Option<O> {
    type Float = O::Float;
    type With<T> = Option<O::With<T>>;

    #[inline]
    fn has_failed(&self) -> bool {
        self.as_ref().is_none_or(O::has_failed)
    }
    #[inline]
    fn map_float<T>(self, map: impl FnOnce(Active<M, O::Float>) -> T) -> Self::With<T> {
        self.map(|output| output.map_float(map))
    }
}

impl<const M: u8, O: ScalarTwin<M>, E> ScalarTwin<M> for Fallible<O, E> {
    type Float = O::Float;
    type With<T> = Result<O::With<T>, E>;

    #[inline]
    fn has_failed(&self) -> bool {
        self.0.as_ref().map_or(true, O::has_failed)
    }

    #[inline]
    fn map_float<T>(self, map: impl FnOnce(Active<M, O::Float>) -> T) -> Self::With<T> {
        self.0.map(|output| output.map_float(map))
    }
}
