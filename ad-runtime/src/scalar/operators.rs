//! Arithmetic operators, sums and products.

use super::{binary, unary};
use crate::rules::{Float, Rule, op};
use crate::statement::{Itself, Operands, Plain, Statement};
use crate::tape::Active;
use std::iter::{Product, Sum};
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

#[cfg_attr(not(debug_assertions), inline(always))]
fn update<Op: Rule, const M: u8, F: Float>(
    target: &mut Active<M, F>,
    operand: impl Operands<M, F>,
) {
    Statement::<M, F, Itself, 4, _>::new(operand).update::<Op>(target);
}

/// Calls `$each!` with each type that may stand to the right of an active value, and its operand.
macro_rules! for_each_right {
    ($each:ident!($($rest:tt)*)) => {
        $each!($($rest)*, Active<M, F>, |right| right);
        $each!($($rest)*, &'a Active<M, F>, |right| right);
        $each!($($rest)*, F, |right| Plain(right));
        $each!($($rest)*, &'a F, |right| Plain(*right));
    };
}

macro_rules! active_left {
    ($Op:ident $method:ident $Assign:ident $assign:ident, $Right:ty, |$right:ident| $operand:expr) => {
        active_left!(@one $Op $method, Active<M, F>, $Right, |$right| $operand);
        active_left!(@one $Op $method, &Active<M, F>, $Right, |$right| $operand);

        impl<'a, const M: u8, F: Float> $Assign<$Right> for Active<M, F> {
            #[inline]
            #[cfg_attr(feature = "nalgebra", track_caller)]
            fn $assign(&mut self, $right: $Right) {
                update::<op::$Op, M, F>(self, $operand);
                #[cfg(feature = "nalgebra")]
                if const { matches!(stringify!($Op).as_bytes(), b"Mul") }
                    && self.raw_port().value() == 0.0
                {
                    use crate::integrations::arrays::nalgebra::shortcuts::refuse_zero_product;
                    refuse_zero_product(std::panic::Location::caller());
                }
            }
        }
    };
    (@one $Op:ident $method:ident, $Left:ty, $Right:ty, |$right:ident| $operand:expr) => {
        impl<'a, const M: u8, F: Float> $Op<$Right> for $Left {
            type Output = Active<M, F>;

            #[inline]
            fn $method(self, $right: $Right) -> Active<M, F> {
                binary::<op::$Op, M, F>(self, $operand)
            }
        }
    };
}

macro_rules! plain_left {
    ($Op:ident $method:ident, $($F:ty),+) => {$(
        plain_left!(@one $Op $method, $F, $F, Active<M, $F>);
        plain_left!(@one $Op $method, $F, $F, &Active<M, $F>);
        plain_left!(@one $Op $method, $F, &$F, Active<M, $F>);
        plain_left!(@one $Op $method, $F, &$F, &Active<M, $F>);
    )+};
    (@one $Op:ident $method:ident, $F:ty, $Left:ty, $Right:ty) => {
        impl<const M: u8> $Op<$Right> for $Left {
            type Output = Active<M, $F>;

            #[inline]
            fn $method(self, right: $Right) -> Active<M, $F> {
                binary::<op::$Op, M, $F>(self, right)
            }
        }
    };
}

macro_rules! operators {
    ($($Op:ident $method:ident $Assign:ident $assign:ident),+) => {$(
        for_each_right!(active_left!($Op $method $Assign $assign));
        plain_left!($Op $method, f64, f32);
    )+};
}

operators!(
    Add add AddAssign add_assign,
    Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign,
    Rem rem RemAssign rem_assign
);

impl<const M: u8, F: Float> Neg for Active<M, F> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        unary::<op::Neg, M, F>(self)
    }
}

impl<const M: u8, F: Float> Neg for &Active<M, F> {
    type Output = Active<M, F>;

    #[inline]
    fn neg(self) -> Active<M, F> {
        unary::<op::Neg, M, F>(self)
    }
}

macro_rules! reduction {
    ($Trait:ident $method:ident $Op:ident $start:literal, $Item:ty, |$item:ident| $operand:expr) => {
        impl<'a, const M: u8, F: Float> $Trait<$Item> for Active<M, F> {
            #[inline]
            fn $method<I: Iterator<Item = $Item>>(items: I) -> Self {
                items.fold(Self::constant(F::narrow($start)), |mut total, $item| {
                    update::<op::$Op, M, F>(&mut total, $operand);
                    total
                })
            }
        }
    };
}

// The standard library's sum starts from negative zero too.
for_each_right!(reduction!(Sum sum Add -0.0));
for_each_right!(reduction!(Product product Mul 1.0));
