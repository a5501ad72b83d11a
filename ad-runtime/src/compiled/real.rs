//! The numbers that compiled code is generic over: `f64` for gradients, and duals for `_hvp`.

use std::ops::AddAssign;

use super::{Adjoint, Flat};
use crate::rules::{Float, Number, Rule, op};

/// What stands for an `f64` that may depend on an input, and for the adjoint of either float type.
///
/// Forward code never runs twice, so in its tangents zero times anything is always zero. In reverse
/// code that is so only if `GUARDED`.
pub trait Real: Number + Flat<Adjoint = Self> + Adjoint + AddAssign {
    /// What stands for an `f32`.
    type Single: Flat<Adjoint = Self>;

    /// Stands for a value that a rule does not read.
    const UNREAD: Self;

    fn widen(single: Self::Single) -> Self;

    fn narrow(self) -> Self::Single;

    /// A product of forward code.
    #[must_use]
    fn times(self, constant: f64) -> Self;

    /// An operation in the precision of `F`. `varied` has a bit for each argument that is no constant.
    fn operate<Op: Rule, F: Float>(arguments: [Self; 3], varied: u8) -> Self;

    /// A constant. Its tangent is the zero that the optimiser can drop from a sum.
    #[inline(always)]
    fn lift(value: f64) -> Self {
        Self::new(value, -0.0)
    }

    /// A product of the chain rule.
    #[inline(always)]
    #[must_use]
    fn share<const GUARDED: bool>(self, partial: Self) -> Self {
        let product = self.quick_chain(partial);
        if GUARDED && product.has_nan() {
            std::hint::cold_path();
            return self.chain(partial);
        }
        product
    }

    /// The same for a partial derivative that is a constant.
    #[inline(always)]
    #[must_use]
    fn share_by<const GUARDED: bool>(self, partial: f64) -> Self {
        let product = self.scale(partial);
        if GUARDED && product.has_nan() {
            std::hint::cold_path();
            return self.chain(Self::of(partial));
        }
        product
    }

    /// The partial derivatives of an operation.
    #[inline(always)]
    fn partials<Op: Rule>(arguments: [Self; 3], result: Self) -> [Self; 3] {
        Op::partials(arguments, result)
    }

    /// Those of a division. The test for a tiny divisor is left to the guarded sweep, which an
    /// overflow brings about.
    #[inline(always)]
    fn quotient_partials<const GUARDED: bool>(arguments: [Self; 3], result: Self) -> [Self; 3] {
        if GUARDED {
            return op::Div::partials(arguments, result);
        }
        let (value, tangent) = (arguments[1].value().recip(), arguments[1].tangent());
        let inverse = Self::new(value, -(tangent * value) * value);
        [inverse, -result.quick_chain(inverse), Self::of(0.0)]
    }
}

pub type Single<N> = <N as Real>::Single;

/// Tells a form which [`Real`] to compute with.
pub use std::marker::PhantomData as Over;

impl Real for f64 {
    type Single = f32;

    const UNREAD: Self = Self::NAN;

    #[inline(always)]
    fn widen(single: f32) -> Self {
        single.into()
    }

    #[inline(always)]
    fn narrow(self) -> f32 {
        self as f32
    }

    #[inline(always)]
    fn times(self, constant: f64) -> Self {
        self * constant
    }

    #[inline(always)]
    fn operate<Op: Rule, F: Float>(arguments: [Self; 3], _: u8) -> Self {
        Op::value::<F>(arguments)
    }
}
