//! Lets code that was written for `f64` run on the generator's duals.

use crate::dual::Dual;
use crate::tree::{Binary, Unary};
use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

macro_rules! operators {
    ($($name:ident $method:ident $assigning:ident $assign:ident),+) => {$(
        impl $name for Dual {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$name, other)
            }
        }

        impl $assigning for Dual {
            fn $assign(&mut self, other: Self) {
                *self = self.binary(Binary::$name, other);
            }
        }
    )+};
}

operators!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign, Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl Neg for Dual {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}

impl Sum for Dual {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::constant(-0.0), Self::add)
    }
}

impl PartialEq for Dual {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl PartialOrd for Dual {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.value.partial_cmp(&other.value)
    }
}

#[allow(dead_code, reason = "a few programs may not use them all")]
impl Dual {
    pub fn abs(self) -> Self {
        self.unary(Unary::Abs)
    }

    pub fn sin(self) -> Self {
        self.unary(Unary::Sin)
    }

    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }

    pub fn powi(self, power: i32) -> Self {
        assert_eq!(power, 2);
        self.unary(Unary::Square)
    }

    pub fn max(self, other: Self) -> Self {
        self.binary(Binary::Max, other)
    }
}
