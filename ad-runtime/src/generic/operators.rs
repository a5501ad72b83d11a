//! Operators, sums and products of the `Copy` number.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::iter::{Product, Sum};
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

use super::Var;
use super::carrier::{Carrier, Primitive};
use crate::rules::{Float, op};
use crate::tape::Active;

macro_rules! operator {
    ($Op:ident $method:ident $Assign:ident $assign:ident) => {
        operator!(@left $Op $method $Assign $assign, [A: Carrier] Var<A>, |right| right);
        operator!(@left $Op $method $Assign $assign, [A: Carrier] &Var<A>, |right| *right);
        operator!(@left $Op $method $Assign $assign, [A: Carrier<__Plain = f64>] f64, |right| Var::constant(right));

        impl<A: Carrier<__Plain = f64>> $Op<Var<A>> for f64 {
            type Output = Var<A>;

            #[inline]
            fn $method(self, right: Var<A>) -> Var<A> {
                Var::constant(self).binary::<op::$Op>(right)
            }
        }
    };
    (@left $Op:ident $method:ident $Assign:ident $assign:ident, [$($generics:tt)*] $Right:ty, |$right:ident| $operand:expr) => {
        impl<$($generics)*> $Op<$Right> for Var<A> {
            type Output = Self;

            #[inline]
            fn $method(self, $right: $Right) -> Self {
                self.binary::<op::$Op>($operand)
            }
        }

        impl<$($generics)*> $Op<$Right> for &Var<A> {
            type Output = Var<A>;

            #[inline]
            fn $method(self, $right: $Right) -> Var<A> {
                self.binary::<op::$Op>($operand)
            }
        }

        impl<$($generics)*> $Assign<$Right> for Var<A> {
            #[inline]
            fn $assign(&mut self, $right: $Right) {
                *self = self.binary::<op::$Op>($operand);
            }
        }
    };
}

operator!(Add add AddAssign add_assign);
operator!(Sub sub SubAssign sub_assign);
operator!(Mul mul MulAssign mul_assign);
operator!(Div div DivAssign div_assign);
operator!(Rem rem RemAssign rem_assign);

impl<A: Carrier> Neg for Var<A> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self.unary::<op::Neg>()
    }
}

impl<A: Carrier> Neg for &Var<A> {
    type Output = Var<A>;

    #[inline]
    fn neg(self) -> Var<A> {
        -*self
    }
}

impl<A: Carrier<__Plain = f64>> PartialEq<f64> for Var<A> {
    #[inline]
    fn eq(&self, other: &f64) -> bool {
        *self == Self::constant(*other)
    }
}

impl<A: Carrier<__Plain = f64>> PartialOrd<f64> for Var<A> {
    #[inline]
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        self.partial_cmp(&Self::constant(*other))
    }
}

macro_rules! reductions {
    ($($Item:ty),+) => {$(
        impl<'a, A: Carrier> Sum<$Item> for Var<A> {
            #[inline]
            fn sum<I: Iterator<Item = $Item>>(items: I) -> Self {
                // The standard library's sum starts from negative zero too.
                let mut total = A::__constant(Float::narrow(-0.0));
                items.for_each(|item| total.__accumulate(&Borrow::<Self>::borrow(&item).view()));
                Self::new(total)
            }
        }

        impl<'a, A: Carrier> Product<$Item> for Var<A> {
            #[inline]
            fn product<I: Iterator<Item = $Item>>(items: I) -> Self {
                items.fold(Self::constant(Float::narrow(1.0)), |total, item| total * item)
            }
        }
    )+};
}

reductions!(Var<A>, &'a Var<A>);

/// A twin's `sum()` or `product()` takes its type from the generic code that it is handed to.
macro_rules! reductions_of_twins {
    ($($Trait:ident $method:ident $Item:ty),+) => {$(
        #[doc(hidden)]
        impl<'a, const M: u8, F: Primitive> $Trait<$Item> for Var<Active<M, F>> {
            #[inline]
            fn $method<I: Iterator<Item = $Item>>(items: I) -> Self {
                Self::new(items.$method())
            }
        }
    )+};
}

reductions_of_twins! {
    Sum sum Active<M, F>, Sum sum &'a Active<M, F>,
    Product product Active<M, F>, Product product &'a Active<M, F>
}
