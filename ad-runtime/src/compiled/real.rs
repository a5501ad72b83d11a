//! The numbers that compiled code is generic over: `f64` for gradients, and duals for `_hvp`.

use std::ops::AddAssign;

use super::{Adjoint, Flat};
use crate::rules::{Float, Number, Rule};

/// What stands for an `f64` that may depend on an input, and for the adjoint of either float type.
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
    fn operate<Op: Rule, F: Float>(arguments: &[Self], varied: u8) -> Self;

    /// A constant. Its tangent is the zero that the optimiser can drop from a sum.
    #[inline(always)]
    fn lift(value: f64) -> Self {
        Self::new(value, -0.0)
    }

    /// A product of the chain rule. Only if `GUARDED` is zero times anything zero.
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

    /// The partial derivatives of an operation. An overflow brings about the guarded sweep.
    #[inline(always)]
    fn partials<Op: Rule, const GUARDED: bool>(arguments: &[Self], result: Self) -> [Self; 3] {
        let arguments = padded(arguments);
        if GUARDED {
            Op::partials(arguments, result)
        } else {
            Op::quick_partials(arguments, result)
        }
    }
}

/// The three arguments that every rule takes.
#[inline(always)]
pub(super) fn padded<N: Real>(arguments: &[N]) -> [N; 3] {
    match *arguments {
        [a] => [a, N::UNREAD, N::UNREAD],
        [a, b] => [a, b, N::UNREAD],
        [a, b, c] => [a, b, c],
        _ => unreachable!("a rule has one to three arguments"),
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
    fn operate<Op: Rule, F: Float>(arguments: &[Self], _: u8) -> Self {
        Op::value::<F>(padded(arguments))
    }
}
