//! The traits that nalgebra asks of a real number.

use std::panic::Location;

use nalgebra::{ComplexField, Field, RealField, SimdValue};
use simba::scalar::SubsetOf;

use super::shortcuts::{is_excused, refuse_deflation};
use super::{Real, number};
use crate::rules::Float;
use crate::tape::Active;

impl<const M: u8, F: Real> SimdValue for Active<M, F> {
    const LANES: usize = 1;
    type Element = Self;
    type SimdBool = bool;

    fn splat(value: Self) -> Self {
        value
    }

    fn extract(&self, _: usize) -> Self {
        self.clone()
    }

    // The trait declares these two unsafe; with one lane they have nothing to rely on.
    unsafe fn extract_unchecked(&self, _: usize) -> Self {
        self.clone()
    }

    unsafe fn replace_unchecked(&mut self, _: usize, value: Self) {
        *self = value;
    }

    fn replace(&mut self, _: usize, value: Self) {
        *self = value;
    }

    fn select(self, condition: bool, other: Self) -> Self {
        if condition { self } else { other }
    }
}

impl<const M: u8, F: Real> Field for Active<M, F> {}

impl<const M: u8, F: Float, G: Float> SubsetOf<Active<M, G>> for Active<M, F> {
    fn to_superset(&self) -> Active<M, G> {
        self.__cast()
    }

    fn from_superset_unchecked(element: &Active<M, G>) -> Self {
        element.__cast()
    }

    fn is_in_subset(_: &Active<M, G>) -> bool {
        true
    }
}

macro_rules! plain_subsets {
    ($($plain:ty)*) => {$(
        impl<const M: u8, F: Float> SubsetOf<Active<M, F>> for $plain {
            fn to_superset(&self) -> Active<M, F> {
                number(self.widen())
            }

            fn from_superset_unchecked(element: &Active<M, F>) -> Self {
                assert!(
                    !element.__is_active() || is_excused(),
                    "nalgebra converts a value that depends on an input to a plain float, and its \
                     derivative would be lost; `detach` the value"
                );
                Self::narrow(element.__detach().widen())
            }

            fn is_in_subset(_: &Active<M, F>) -> bool {
                true
            }
        }
    )*};
}

plain_subsets!(f64 f32);

/// `method(arguments) = inherent method`
macro_rules! forward {
    ($($method:ident($($argument:ident),*) $(= $inherent:ident)?)*) => {$(
        #[inline]
        fn $method(self $(, $argument: Self)*) -> Self {
            forward!(@name $($inherent)? $method)(&self $(, $argument)*)
        }
    )*};
    (@name $name:ident $($unused:ident)?) => { Self::$name };
}

impl<const M: u8, F: Real> ComplexField for Active<M, F> {
    type RealField = Self;

    forward! {
        floor() ceil() round() trunc() fract() abs() signum() recip() sqrt() cbrt() exp() exp2()
        exp_m1() ln() ln_1p() log2() log10() sin() cos() tan() asin() acos() atan() sinh() cosh()
        tanh() asinh() acosh() atanh() log(base) hypot(other) powf(power) mul_add(factor, addend)
        modulus() = abs powc(power) = powf
    }

    fn from_real(re: Self) -> Self {
        re
    }

    fn real(self) -> Self {
        self
    }

    fn imaginary(self) -> Self {
        number(0.0)
    }

    fn conjugate(self) -> Self {
        self
    }

    fn modulus_squared(self) -> Self {
        &self * &self
    }

    /// Every test for convergence starts here.
    #[track_caller]
    fn norm1(self) -> Self {
        if self.__is_active() {
            refuse_deflation(Location::caller());
        }
        Self::abs(&self)
    }

    fn argument(self) -> Self {
        if self >= F::zero() {
            number(0.0)
        } else {
            Self::pi()
        }
    }

    /// Unlike `abs`, the modulus keeps a slope at zero that agrees with the sign.
    fn to_exp(self) -> (Self, Self) {
        if self >= F::zero() {
            (self, number(1.0))
        } else {
            (-self, number(-1.0))
        }
    }

    fn scale(self, factor: Self) -> Self {
        self * factor
    }

    fn unscale(self, factor: Self) -> Self {
        self / factor
    }

    fn sin_cos(self) -> (Self, Self) {
        Self::sin_cos(&self)
    }

    fn sinc(self) -> Self {
        if self == F::zero() {
            return number(1.0) - &self * &self / number(6.0);
        }
        Self::sin(&self) / self
    }

    fn sinhc(self) -> Self {
        if self == F::zero() {
            return number(1.0) + &self * &self / number(6.0);
        }
        Self::sinh(&self) / self
    }

    fn powi(self, power: i32) -> Self {
        Self::powi(&self, power)
    }

    fn is_finite(&self) -> bool {
        Self::is_finite(self)
    }

    fn try_sqrt(self) -> Option<Self> {
        (self >= F::zero()).then(|| Self::sqrt(&self))
    }
}

macro_rules! constants {
    ($($name:ident)*) => {$(
        fn $name() -> Self {
            Self::constant(F::$name())
        }
    )*};
}

impl<const M: u8, F: Real> RealField for Active<M, F> {
    forward!(copysign(sign) max(other) min(other) atan2(other));

    constants! {
        pi two_pi frac_pi_2 frac_pi_3 frac_pi_4 frac_pi_6 frac_pi_8 frac_1_pi frac_2_pi
        frac_2_sqrt_pi e log2_e log10_e ln_2 ln_10
    }

    fn clamp(self, min: Self, max: Self) -> Self {
        Self::clamp(&self, min, max)
    }

    fn is_sign_positive(&self) -> bool {
        Self::is_sign_positive(self)
    }

    fn is_sign_negative(&self) -> bool {
        Self::is_sign_negative(self)
    }

    fn min_value() -> Option<Self> {
        F::min_value().map(Self::constant)
    }

    fn max_value() -> Option<Self> {
        F::max_value().map(Self::constant)
    }
}
