//! The numbers that derivative rules are written over.

use super::{ErasedRule, Rule};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// `f64` for first derivatives, or `Dual` for their tangents as well.
pub trait Number:
    Copy
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// How many `f64` it is made of.
    const WIDTH: usize;
    /// Positive zero.
    const ZERO: Self;
    /// One.
    const ONE: Self;
    /// Negative zero: the only start of a sum that the optimiser may drop.
    const EMPTY_SUM: Self;

    /// From both parts; `f64` ignores the tangent.
    fn new(value: f64, tangent: f64) -> Self;
    /// The value part.
    fn value(self) -> f64;
    /// The tangent part, zero for `f64`.
    fn tangent(self) -> f64;
    /// Whether every part is zero.
    fn is_zero(self) -> bool;
    /// Whether any part is NaN.
    fn has_nan(self) -> bool;
    /// The product of the chain rule, in which zero times anything is zero.
    fn chain(self, other: Self) -> Self;
    /// The product with no regard for zero times infinity.
    fn quick_chain(self, other: Self) -> Self;
    /// Every part times `factor`.
    fn scale(self, factor: f64) -> Self;
    /// Applies an operation of two arguments, in double precision.
    fn with<Op: Rule>(self, other: Self) -> Self;
    /// The partial derivatives of `rule` over this type.
    fn partials_of(rule: &ErasedRule, arguments: [Self; 3], result: Self) -> [Self; 3];

    /// A constant.
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    /// The same parts in another number type.
    #[inline(always)]
    fn convert<T: Number>(self) -> T {
        T::new(self.value(), self.tangent())
    }

    /// Applies an operation of one argument, in double precision.
    #[inline(always)]
    fn apply<Op: Rule>(self) -> Self {
        self.with::<Op>(Self::ZERO)
    }
}

impl Number for f64 {
    const WIDTH: usize = 1;
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const EMPTY_SUM: Self = -0.0;

    #[inline(always)]
    fn new(value: f64, _: f64) -> Self {
        value
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn tangent(self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self == 0.0
    }

    #[inline(always)]
    fn has_nan(self) -> bool {
        self.is_nan()
    }

    #[inline(always)]
    fn chain(self, other: Self) -> Self {
        if self == 0.0 || other == 0.0 {
            0.0
        } else {
            self * other
        }
    }

    #[inline(always)]
    fn quick_chain(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn scale(self, factor: f64) -> Self {
        self * factor
    }

    #[inline(always)]
    fn with<Op: Rule>(self, other: Self) -> Self {
        Op::value::<f64>([self, other, 0.0])
    }

    #[inline]
    fn partials_of(rule: &ErasedRule, arguments: [Self; 3], result: Self) -> [Self; 3] {
        (rule.partials)(arguments, result)
    }
}

/// A value and its derivative along one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Dual {
    value: f64,
    tangent: f64,
}

impl Number for Dual {
    const WIDTH: usize = 2;
    const ZERO: Self = Self {
        value: 0.0,
        tangent: 0.0,
    };
    const ONE: Self = Self {
        value: 1.0,
        tangent: 0.0,
    };
    const EMPTY_SUM: Self = Self {
        value: -0.0,
        tangent: -0.0,
    };

    #[inline(always)]
    fn new(value: f64, tangent: f64) -> Self {
        Self { value, tangent }
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn tangent(self) -> f64 {
        self.tangent
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.value == 0.0 && self.tangent == 0.0
    }

    #[inline(always)]
    fn has_nan(self) -> bool {
        self.value.is_nan() | self.tangent.is_nan()
    }

    #[inline(always)]
    fn chain(self, other: Self) -> Self {
        Self::new(self.value.chain(other.value), (self * other).tangent)
    }

    #[inline(always)]
    fn quick_chain(self, other: Self) -> Self {
        let tangent = self.tangent * other.value + self.value * other.tangent;
        Self::new(self.value * other.value, tangent)
    }

    #[inline(always)]
    fn scale(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.tangent * factor)
    }

    #[inline(always)]
    fn with<Op: Rule>(self, other: Self) -> Self {
        let arguments = [self.value, other.value, 0.0];
        let value = Op::value::<f64>(arguments);
        let [first, second, _] = Op::partials(arguments, value);
        Self::new(
            value,
            first.chain(self.tangent) + second.chain(other.tangent),
        )
    }

    #[inline]
    fn partials_of(rule: &ErasedRule, arguments: [Self; 3], result: Self) -> [Self; 3] {
        (rule.dual_partials)(arguments, result)
    }
}

impl Add for Dual {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.tangent + other.tangent)
    }
}

impl Sub for Dual {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.value - other.value, self.tangent - other.tangent)
    }
}

impl Mul for Dual {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let tangent = self.tangent.chain(other.value) + self.value.chain(other.tangent);
        Self::new(self.value * other.value, tangent)
    }
}

impl Div for Dual {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        let excess = self.tangent - value.chain(other.tangent);
        let tangent = if excess == 0.0 {
            0.0
        } else {
            excess / other.value
        };
        Self::new(value, tangent)
    }
}

impl Neg for Dual {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.value, -self.tangent)
    }
}
