//! The float methods that return floats.

use super::{binary, unary};
use crate::kernel::Node;
use crate::rules::{Float, op};
use crate::statement::{Exponent, Operand, Statement};
use crate::tape::Active;

macro_rules! methods {
    ($($method:ident $Op:ident),+; $($method2:ident $Op2:ident),+; $($method3:ident $Op3:ident),+) => {
        $(
            #[doc = concat!("As [`f64::", stringify!($method), "`].")]
            #[inline]
            #[must_use]
            pub fn $method(&self) -> Self {
                unary::<op::$Op, M, F>(self)
            }
        )+
        $(
            #[doc = concat!("As [`f64::", stringify!($method2), "`].")]
            #[inline]
            #[must_use]
            pub fn $method2(&self, other: impl Operand<M, F>) -> Self {
                binary::<op::$Op2, M, F>(self, other)
            }
        )+
        $(
            #[doc = concat!("As [`f64::", stringify!($method3), "`].")]
            #[inline]
            #[must_use]
            pub fn $method3(&self, second: impl Operand<M, F>, third: impl Operand<M, F>) -> Self {
                Statement::<M, F, Node<op::$Op3, 4, 1, 2, 3>, 5, _>::new((self, (second, third))).compute()
            }
        )+
    };
}

impl<const M: u8, F: Float> Active<M, F> {
    methods! {
        abs Abs, signum Signum, floor Floor, ceil Ceil, round Round, round_ties_even RoundTiesEven,
        trunc Trunc, fract Fract, recip Recip, sqrt Sqrt, cbrt Cbrt, exp Exp, exp2 Exp2,
        exp_m1 ExpM1, ln Ln, ln_1p Ln1p, log2 Log2, log10 Log10, sin Sin, cos Cos, tan Tan,
        asin Asin, acos Acos, atan Atan, sinh Sinh, cosh Cosh, tanh Tanh, asinh Asinh, acosh Acosh,
        atanh Atanh, to_degrees ToDegrees, to_radians ToRadians, next_up NextUp, next_down NextDown;

        powf Powf, log Log, hypot Hypot, atan2 Atan2, min Min, max Max, copysign Copysign,
        rem_euclid RemEuclid, div_euclid DivEuclid, midpoint Midpoint, abs_sub AbsSub;

        mul_add MulAdd, clamp Clamp
    }

    /// As [`f64::powi`].
    #[inline]
    #[must_use]
    pub fn powi(&self, n: i32) -> Self {
        binary::<op::Powi, M, F>(self, Exponent(n))
    }

    /// As [`f64::sin_cos`].
    #[inline]
    #[must_use]
    pub fn sin_cos(&self) -> (Self, Self) {
        (self.sin(), self.cos())
    }
}
