//! Dual numbers in compiled code. Each takes two words: the value, and then the tangent.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use super::real::padded;
use super::{Adjoint, Flat, Real};
use crate::rules::{self, ErasedRule, Float, Number, Rule};

/// A value and its tangent, in which zero times anything is zero only if `GUARDED`.
///
/// Forward code never runs twice, so it is guarded. The first sweep reads the same words unguarded.
#[derive(Clone, Copy)]
pub struct Dual<const GUARDED: bool>(f64, f64);

/// An `f32` and its tangent, which keeps double precision.
#[derive(Clone, Copy)]
pub struct SingleDual<const GUARDED: bool>(f32, f64);

impl<const GUARDED: bool> Dual<GUARDED> {
    /// The same number as the tape has it.
    #[inline(always)]
    fn exact(self) -> rules::Dual {
        self.convert()
    }
}

impl<const GUARDED: bool> Real for Dual<GUARDED> {
    type Single = SingleDual<GUARDED>;

    const UNREAD: Self = Self(f64::NAN, f64::NAN);

    #[inline(always)]
    fn widen(SingleDual(value, tangent): Self::Single) -> Self {
        Self(value.into(), tangent)
    }

    #[inline(always)]
    fn narrow(self) -> Self::Single {
        SingleDual(self.0 as f32, self.1)
    }

    #[inline(always)]
    fn times(self, constant: f64) -> Self {
        let mut product = self.scale(constant);
        if GUARDED && product.1.is_nan() {
            std::hint::cold_path();
            // For a literal this is known, and the test above goes too.
            if !constant.is_normal() {
                product.1 = self.1.chain(constant);
            }
        }
        product
    }

    #[inline(always)]
    fn operate<Op: Rule, F: Float>(arguments: &[Self], varied: u8) -> Self {
        let [a, b, c] = padded(arguments);
        let point = [a.0, b.0, c.0];
        let value = Op::value::<F>(point);
        let term = |bit: u8, term: f64| if varied & bit == 0 { -0.0 } else { term };
        let sum = |a: f64, b: f64, c: f64| term(1, a) + term(2, b) + term(4, c);
        let [by_a, by_b, by_c] = Op::quick_partials(point, value);
        let mut tangent = sum(by_a * a.1, by_b * b.1, by_c * c.1);
        if GUARDED && rules::is_spoilt(tangent, Op::MAY_OVERFLOW) {
            std::hint::cold_path();
            let [by_a, by_b, by_c] = Op::partials(point, value);
            tangent = sum(by_a.chain(a.1), by_b.chain(b.1), by_c.chain(c.1));
        }
        Self(value, tangent)
    }
}

impl<const GUARDED: bool> Number for Dual<GUARDED> {
    const WIDTH: usize = 2;
    const ZERO: Self = Self(0.0, 0.0);
    const ONE: Self = Self(1.0, 0.0);
    const EMPTY_SUM: Self = Self(-0.0, -0.0);

    #[inline(always)]
    fn new(value: f64, tangent: f64) -> Self {
        Self(value, tangent)
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self.0
    }

    #[inline(always)]
    fn tangent(self) -> f64 {
        self.1
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.exact().is_zero()
    }

    #[inline(always)]
    fn has_nan(self) -> bool {
        self.exact().has_nan()
    }

    #[inline(always)]
    fn chain(self, other: Self) -> Self {
        self.exact().chain(other.exact()).convert()
    }

    #[inline(always)]
    fn quick_chain(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 * other.0 + self.0 * other.1)
    }

    #[inline(always)]
    fn scale(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }

    #[inline(always)]
    fn with<Op: Rule>(self, other: Self) -> Self {
        self.exact().with::<Op>(other.exact()).convert()
    }

    #[inline]
    fn partials_of(rule: &ErasedRule, arguments: [Self; 3], result: Self) -> [Self; 3] {
        Number::partials_of(rule, arguments.map(Self::exact), result.exact()).map(Number::convert)
    }
}

impl<const GUARDED: bool> Add for Dual<GUARDED> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<const GUARDED: bool> AddAssign for Dual<GUARDED> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const GUARDED: bool> Sub for Dual<GUARDED> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl<const GUARDED: bool> Neg for Dual<GUARDED> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl<const GUARDED: bool> Mul for Dual<GUARDED> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let mut product = self.quick_chain(other);
        if GUARDED && product.1.is_nan() {
            std::hint::cold_path();
            product.1 = (self.exact() * other.exact()).tangent();
        }
        product
    }
}

impl<const GUARDED: bool> Div for Dual<GUARDED> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        if GUARDED {
            return (self.exact() / other.exact()).convert();
        }
        // The inverse is mostly at hand already.
        let value = self.0 / other.0;
        Self(value, (self.1 - value * other.1) * other.0.recip())
    }
}

impl<const GUARDED: bool> Adjoint for Dual<GUARDED> {
    const ZERO: Self = Self::EMPTY_SUM;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn all(number: f64) -> Self {
        Self(number, number)
    }
}

macro_rules! flat {
    ($($T:ident)+) => {$(
        impl<const GUARDED: bool> Flat for $T<GUARDED> {
            const WORDS: usize = 2;
            const FLOATS: usize = 1;
            const ZERO: Self = Self(0.0, 0.0);
            type Adjoint = Dual<GUARDED>;

            #[inline(always)]
            fn read(words: &[u64]) -> Self {
                Self(Flat::read(words), Flat::read(&words[1..]))
            }

            #[inline(always)]
            fn write(self, words: &mut [u64]) {
                (self.0, self.1).write(words);
            }

            #[inline(always)]
            fn adjoint(adjoints: &[f64]) -> Self::Adjoint {
                Dual(adjoints[0], adjoints[1])
            }

            #[inline(always)]
            fn add_adjoint(adjoint: Self::Adjoint, adjoints: &mut [f64]) {
                Dual(adjoints[0], adjoints[1]) = Self::adjoint(adjoints) + adjoint;
            }
        }
    )+};
}

flat!(Dual SingleDual);
