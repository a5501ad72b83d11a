//! The active scalar as a trait, so that a type parameter can stand for it.

use std::fmt::{Debug, Display, LowerExp, UpperExp};
use std::num::FpCategory;

use num_traits::{FloatConst, FromPrimitive};

use super::Var;
use super::lend::Lend;
use crate::kernel::Node;
use crate::mode;
use crate::rules::{Float, Rule, op};
use crate::statement::{Exponent, Statement};
use crate::tape::{Active, Place, doubt};

/// `f64` or `f32`, with their numeric traits.
pub trait Primitive: Float + num_traits::Float + FloatConst + FromPrimitive {}

impl<F: Float + num_traits::Float + FloatConst + FromPrimitive> Primitive for F {}

/// Keeps other crates from making an owner out of a bare link.
pub struct Permit(pub(super) ());

/// An active scalar of some mode and float type.
///
/// Its members are visible on the type parameters of twins, hence their names.
pub trait Carrier:
    Clone + PartialOrd + Debug + Display + LowerExp + UpperExp + Lend<__Lent = Var<Self>> + 'static
{
    type __Plain: Primitive;
    /// Whether a link must be freed.
    const __COUNTED: bool;

    fn __constant(value: Self::__Plain) -> Self;
    /// The value and the link, which is zero if there is no derivative.
    fn __parts(&self) -> (Self::__Plain, u64);
    /// An owner of `link` that the manager has not been told of.
    fn __adopt(value: Self::__Plain, link: u64, _: Permit) -> Self;
    /// The value, for a caller that uses only its integer part.
    fn __for_integer(&self) -> Self::__Plain;
    /// Whether the end of the recording will tell if taking its plain value loses a derivative.
    fn __may_be_constant(&self, at: Place) -> bool;

    fn __unary<Op: Rule>(&self) -> Self;
    fn __binary<Op: Rule>(&self, right: &Self) -> Self;
    fn __ternary<Op: Rule>(&self, second: &Self, third: &Self) -> Self;
    fn __powi(&self, exponent: i32) -> Self;
    fn __accumulate(&mut self, term: &Self);

    fn is_nan(&self) -> bool;
    fn is_infinite(&self) -> bool;
    fn is_finite(&self) -> bool;
    fn is_normal(&self) -> bool;
    fn is_subnormal(&self) -> bool;
    fn is_sign_positive(&self) -> bool;
    fn is_sign_negative(&self) -> bool;
    fn classify(&self) -> FpCategory;
}

macro_rules! questions {
    ($($method:ident -> $Answer:ty),+) => {$(
        #[inline]
        fn $method(&self) -> $Answer {
            Active::$method(self)
        }
    )+};
}

impl<const M: u8, F: Primitive> Carrier for Active<M, F> {
    type __Plain = F;
    const __COUNTED: bool = !mode::is_forward(M) && !mode::is_linear(M);

    fn __may_be_constant(&self, at: Place) -> bool {
        doubt::<M>(self.__port(), at)
    }

    #[inline(always)]
    fn __constant(value: F) -> Self {
        Self::constant(value)
    }

    #[inline(always)]
    fn __parts(&self) -> (F, u64) {
        (self.__value(), self.__port().link)
    }

    #[inline(always)]
    fn __adopt(value: F, link: u64, _: Permit) -> Self {
        Self::adopt(value, link)
    }

    #[inline]
    fn __for_integer(&self) -> F {
        // Called for their guards: no integer type is wider, and NaN converts to none.
        let _ = (self.__to_int::<i128>(), Active::is_nan(self));
        self.__value()
    }

    #[inline]
    fn __unary<Op: Rule>(&self) -> Self {
        Statement::<M, F, Node<Op, 2, 1>, 3, _>::new(self).compute()
    }

    #[inline]
    fn __binary<Op: Rule>(&self, right: &Self) -> Self {
        Statement::<M, F, Node<Op, 3, 1, 2>, 4, _>::new((self, right)).compute()
    }

    #[inline]
    fn __ternary<Op: Rule>(&self, second: &Self, third: &Self) -> Self {
        Statement::<M, F, Node<Op, 4, 1, 2, 3>, 5, _>::new((self, (second, third))).compute()
    }

    #[inline]
    fn __powi(&self, exponent: i32) -> Self {
        Statement::<M, F, Node<op::Powi, 3, 1, 2>, 4, _>::new((self, Exponent(exponent))).compute()
    }

    #[inline]
    fn __accumulate(&mut self, term: &Self) {
        *self += term;
    }

    questions! {
        is_nan -> bool, is_infinite -> bool, is_finite -> bool, is_normal -> bool,
        is_subnormal -> bool, is_sign_positive -> bool, is_sign_negative -> bool,
        classify -> FpCategory
    }
}

/// Calls `$each!` with the constants of `num_traits::Float`, and then its methods that return one
/// float, by their number of operands and with their rules.
macro_rules! float_members {
    ($each:ident) => {
        $each! {
            nan, infinity, neg_infinity, neg_zero, min_value, min_positive_value, epsilon, max_value;

            abs Abs, signum Signum, floor Floor, ceil Ceil, round Round, trunc Trunc, fract Fract,
            recip Recip, sqrt Sqrt, cbrt Cbrt, exp Exp, exp2 Exp2, exp_m1 ExpM1, ln Ln, ln_1p Ln1p,
            log2 Log2, log10 Log10, sin Sin, cos Cos, tan Tan, asin Asin, acos Acos, atan Atan,
            sinh Sinh, cosh Cosh, tanh Tanh, asinh Asinh, acosh Acosh, atanh Atanh,
            to_degrees ToDegrees, to_radians ToRadians;

            powf Powf, log Log, hypot Hypot, atan2 Atan2, min Min, max Max, copysign Copysign,
            abs_sub AbsSub;

            mul_add MulAdd, clamp Clamp
        }
    };
}
pub(super) use float_members;

/// Calls `$each!` with the methods of `num_traits::ToPrimitive` that return integers.
macro_rules! integer_conversions {
    ($each:ident) => {
        $each! {
            to_i8 i8, to_i16 i16, to_i32 i32, to_i64 i64, to_i128 i128, to_isize isize,
            to_u8 u8, to_u16 u16, to_u32 u32, to_u64 u64, to_u128 u128, to_usize usize
        }
    };
}
pub(super) use integer_conversions;
