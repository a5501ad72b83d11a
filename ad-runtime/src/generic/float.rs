//! The traits of `num-traits` for the `Copy` number.

use std::num::FpCategory;

use num_traits::{
    Bounded, Float, FloatConst, FromPrimitive, Inv, MulAdd, Num, NumCast, One, Pow, Signed,
    ToPrimitive, Zero,
};

use super::Var;
use super::carrier::{Carrier, float_members, integer_conversions};
use crate::rules::op;

/// Functions that give a constant, as the plain type's functions of the same names do.
macro_rules! constants {
    ($Trait:ident: $($name:ident),+) => {$(
        #[inline]
        fn $name() -> Self {
            Self::constant($Trait::$name())
        }
    )+};
}

macro_rules! members {
    ($($constant:ident),+; $($method:ident $Op:ident),+; $($method2:ident $Op2:ident),+; $($method3:ident $Op3:ident),+) => {
        constants!(Float: $($constant),+);
        $(
            #[inline]
            fn $method(self) -> Self {
                self.unary::<op::$Op>()
            }
        )+
        $(
            #[inline]
            fn $method2(self, other: Self) -> Self {
                self.binary::<op::$Op2>(other)
            }
        )+
        $(
            #[inline]
            fn $method3(self, second: Self, third: Self) -> Self {
                Self::new(self.view().__ternary::<op::$Op3>(&second.view(), &third.view()))
            }
        )+
    };
}

macro_rules! questions {
    ($($method:ident -> $Answer:ty),+) => {$(
        #[inline]
        fn $method(self) -> $Answer {
            A::$method(&self.view())
        }
    )+};
}

impl<A: Carrier> Float for Var<A> {
    float_members!(members);

    questions! {
        is_nan -> bool, is_infinite -> bool, is_finite -> bool, is_normal -> bool,
        is_subnormal -> bool, is_sign_positive -> bool, is_sign_negative -> bool,
        classify -> FpCategory
    }

    #[inline]
    fn powi(self, exponent: i32) -> Self {
        Self::new(self.view().__powi(exponent))
    }

    #[inline]
    fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }

    #[track_caller]
    fn integer_decode(self) -> (u64, i16, i8) {
        self.plain("integer_decode").integer_decode()
    }
}

#[allow(non_snake_case)]
impl<A: Carrier> FloatConst for Var<A> {
    constants! {
        FloatConst: E, FRAC_1_PI, FRAC_1_SQRT_2, FRAC_2_PI, FRAC_2_SQRT_PI, FRAC_PI_2, FRAC_PI_3,
        FRAC_PI_4, FRAC_PI_6, FRAC_PI_8, LN_10, LN_2, LOG10_E, LOG2_E, PI, SQRT_2, TAU, LOG10_2,
        LOG2_10
    }
}

impl<A: Carrier> Bounded for Var<A> {
    constants!(Float: min_value, max_value);
}

impl<A: Carrier> One for Var<A> {
    constants!(One: one);
}

impl<A: Carrier> Zero for Var<A> {
    constants!(Zero: zero);

    #[inline]
    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl<A: Carrier> Num for Var<A> {
    type FromStrRadixErr = <A::__Plain as Num>::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        Num::from_str_radix(text, radix).map(Self::constant)
    }
}

impl<A: Carrier> Signed for Var<A> {
    #[inline]
    fn abs(&self) -> Self {
        Float::abs(*self)
    }

    #[inline]
    fn abs_sub(&self, other: &Self) -> Self {
        Float::abs_sub(*self, *other)
    }

    #[inline]
    fn signum(&self) -> Self {
        Float::signum(*self)
    }

    #[inline]
    fn is_positive(&self) -> bool {
        self.is_sign_positive()
    }

    #[inline]
    fn is_negative(&self) -> bool {
        self.is_sign_negative()
    }
}

impl<A: Carrier> Inv for Var<A> {
    type Output = Self;

    #[inline]
    fn inv(self) -> Self {
        self.recip()
    }
}

impl<A: Carrier> MulAdd for Var<A> {
    type Output = Self;

    #[inline]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Float::mul_add(self, factor, term)
    }
}

impl<A: Carrier> Pow<Self> for Var<A> {
    type Output = Self;

    #[inline]
    fn pow(self, exponent: Self) -> Self {
        self.powf(exponent)
    }
}

impl<A: Carrier> Pow<i32> for Var<A> {
    type Output = Self;

    #[inline]
    fn pow(self, exponent: i32) -> Self {
        self.powi(exponent)
    }
}

macro_rules! to_integers {
    ($($method:ident $integer:ty),+) => {$(
        #[inline]
        fn $method(&self) -> Option<$integer> {
            self.view().__for_integer().$method()
        }
    )+};
}

/// The conversions to floats panic unless it is a constant.
impl<A: Carrier> ToPrimitive for Var<A> {
    integer_conversions!(to_integers);

    #[inline]
    #[track_caller]
    fn to_f32(&self) -> Option<f32> {
        self.plain("to_f32").to_f32()
    }

    #[inline]
    #[track_caller]
    fn to_f64(&self) -> Option<f64> {
        self.plain("to_f64").to_f64()
    }
}

impl<A: Carrier> NumCast for Var<A> {
    #[inline]
    fn from<N: ToPrimitive>(number: N) -> Option<Self> {
        NumCast::from(number).map(Self::constant)
    }
}

macro_rules! from_primitives {
    ($($method:ident $source:ty),+) => {$(
        #[inline]
        fn $method(value: $source) -> Option<Self> {
            FromPrimitive::$method(value).map(Self::constant)
        }
    )+};
}

impl<A: Carrier> FromPrimitive for Var<A> {
    from_primitives!(from_i64 i64, from_u64 u64, from_i128 i128, from_u128 u128, from_f32 f32, from_f64 f64);
}
