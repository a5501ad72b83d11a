//! Arithmetic whose operands the macro does not know to be floats.
//!
//! It writes both a statement's shape and a closure with the user's operators. If all operands are
//! floats the statement runs, and otherwise the closure.

use std::marker::PhantomData;

use crate::kernel::Shape;
use crate::rules::Float;
use crate::statement::{Exponent, Lent, Operand, Operands, Statement};
use crate::tape::Active;

/// A float by value, active or not.
pub trait Scalar<const M: u8, F> {
    fn into_active(self) -> Active<M, F>;
}

impl<const M: u8, F> Scalar<M, F> for Active<M, F> {
    #[inline(always)]
    fn into_active(self) -> Self {
        self
    }
}

impl<const M: u8, F: Float> Scalar<M, F> for F {
    #[inline(always)]
    fn into_active(self) -> Active<M, F> {
        Active::constant(self)
    }
}

#[inline(always)]
pub fn scalar<const M: u8, F, S: Scalar<M, F>>(value: S) -> Active<M, F> {
    value.into_active()
}

/// Makes sure that a place holds a float.
#[inline(always)]
pub fn float_place<const M: u8, F, S: Scalar<M, F>>(place: &mut S) -> &mut S {
    place
}

/// An operand by value.
pub struct Given<T>(pub T);

/// A tree of operands that are all floats.
pub trait Leaves<const M: u8, F> {
    type Operands: Operands<M, F>;
    /// Parameters with which the unused closure type-checks.
    type Mock;
    fn operands(self) -> Self::Operands;
}

/// A tree of operands of any types.
pub trait Unpack {
    type Owned;
    fn unpack(self) -> Self::Owned;
}

impl<const M: u8, F, T: Operand<M, F>> Leaves<M, F> for Given<T> {
    type Operands = T;
    type Mock = Active<M, F>;
    #[inline(always)]
    fn operands(self) -> T {
        self.0
    }
}

impl<T> Unpack for Given<T> {
    type Owned = T;
    #[inline(always)]
    fn unpack(self) -> T {
        self.0
    }
}

impl<const M: u8, F, T> Leaves<M, F> for Lent<'_, T>
where
    Self: Operands<M, F>,
{
    type Operands = Self;
    type Mock = Active<M, F>;
    #[inline(always)]
    fn operands(self) -> Self {
        self
    }
}

impl<T: Clone> Unpack for Lent<'_, T> {
    type Owned = T;
    #[inline(always)]
    fn unpack(self) -> T {
        self.0.clone()
    }
}

impl<const M: u8, F> Leaves<M, F> for Exponent {
    type Operands = Self;
    type Mock = i32;
    #[inline(always)]
    fn operands(self) -> Self {
        self
    }
}

impl Unpack for Exponent {
    type Owned = i32;
    #[inline(always)]
    fn unpack(self) -> i32 {
        self.0
    }
}

impl<const M: u8, F, L: Leaves<M, F>, R: Leaves<M, F>> Leaves<M, F> for (L, R) {
    type Operands = (L::Operands, R::Operands);
    type Mock = (L::Mock, R::Mock);
    #[inline(always)]
    fn operands(self) -> Self::Operands {
        (self.0.operands(), self.1.operands())
    }
}

impl<L: Unpack, R: Unpack> Unpack for (L, R) {
    type Owned = (L::Owned, R::Owned);
    #[inline(always)]
    fn unpack(self) -> Self::Owned {
        (self.0.unpack(), self.1.unpack())
    }
}

pub struct Fuse<const M: u8, F, S, const SLOTS: usize, L>(L, PhantomData<(F, S)>);

impl<const M: u8, F, S, const SLOTS: usize, L> Fuse<M, F, S, SLOTS, L> {
    #[inline(always)]
    pub fn new(leaves: L) -> Self {
        Self(leaves, PhantomData)
    }
}

impl<const M: u8, F: Float, S: Shape, const SLOTS: usize, L: Leaves<M, F>> Fuse<M, F, S, SLOTS, L> {
    #[inline(always)]
    pub fn __or_else<R>(
        self,
        _: impl FnOnce(L::Mock) -> R,
    ) -> Statement<M, F, S, SLOTS, L::Operands> {
        Statement::new(self.0.operands())
    }
}

pub trait OtherFuse<L> {
    fn __or_else<R>(self, operators: impl FnOnce(L::Owned) -> R) -> Evaluated<R>
    where
        L: Unpack;
}

impl<const M: u8, S, const SLOTS: usize, L> OtherFuse<L> for Fuse<M, f64, S, SLOTS, L> {
    #[inline(always)]
    fn __or_else<R>(self, operators: impl FnOnce(L::Owned) -> R) -> Evaluated<R>
    where
        L: Unpack,
    {
        Evaluated(operators(self.0.unpack()))
    }
}

/// The closure's result, with the methods of a [`Statement`].
pub struct Evaluated<R>(pub(super) R);

impl<R> Evaluated<R> {
    #[inline(always)]
    pub fn compute(self) -> R {
        self.0
    }

    #[inline(always)]
    pub fn observe(self) -> R {
        self.0
    }

    #[inline(always)]
    pub fn hold(self) -> Self {
        self
    }
}
