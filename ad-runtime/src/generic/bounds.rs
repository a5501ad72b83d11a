//! The twins of those traits of `num-traits` that ask for `Copy` or hand out plain floats.

use std::ops::{Deref, Neg};

use num_traits::{Bounded, FloatConst, Num};

use super::carrier::{Carrier, Primitive, float_members, integer_conversions};
use super::var::derivative_lost;
use crate::adapt::Settled;
use crate::rules::op;
use crate::tape::Active;

macro_rules! members {
    ($($constant:ident),+; $($method:ident $Op:ident),+; $($method2:ident $Op2:ident),+; $($method3:ident $Op3:ident),+) => {
        $(
            #[inline]
            fn $constant() -> Self {
                Self::__constant(num_traits::Float::$constant())
            }
        )+
        $(
            #[inline]
            fn $method(self) -> Self {
                self.__unary::<op::$Op>()
            }
        )+
        $(
            #[inline]
            fn $method2(self, other: Self) -> Self {
                self.__binary::<op::$Op2>(&other)
            }
        )+
        $(
            #[inline]
            fn $method3(self, second: Self, third: Self) -> Self {
                self.__ternary::<op::$Op3>(&second, &third)
            }
        )+
    };
}

/// The twin of `Float`, `FloatCore` and `Real`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the float type of annotated generic code",
    note = "call the function with `f64` or `f32`, or mark the parameters of this type `#[passive]`"
)]
pub trait Float<const M: u8>: Carrier + Num + NumCast<M> + Neg<Output = Self> + Settled {
    float_members!(members);

    #[inline]
    fn powi(self, exponent: i32) -> Self {
        self.__powi(exponent)
    }

    #[inline]
    fn sin_cos(&self) -> (Self, Self) {
        (self.__unary::<op::Sin>(), self.__unary::<op::Cos>())
    }
}

impl<const M: u8, F: Primitive> Float<M> for Active<M, F> {}

macro_rules! borrowed_members {
    ($($constant:ident),+; $($method:ident $Op:ident),+; $($method2:ident $Op2:ident),+; $($method3:ident $Op3:ident),+) => {
        $(
            #[inline]
            fn $method(self) -> A {
                self.__unary::<op::$Op>()
            }
        )+
        $(
            #[inline]
            fn $method2(self, other: A) -> A {
                self.__binary::<op::$Op2>(&other)
            }
        )+
        $(
            #[inline]
            fn $method3(self, second: A, third: A) -> A {
                self.__ternary::<op::$Op3>(&second, &third)
            }
        )+
    };
}

/// The methods of [`Float`] on a reference, through which the original copies its receiver.
pub trait BorrowedFloat<A: Carrier>: Deref<Target = A> + Sized {
    float_members!(borrowed_members);

    #[inline]
    fn powi(self, exponent: i32) -> A {
        self.__powi(exponent)
    }
}

impl<A: Carrier> BorrowedFloat<A> for &A {}
impl<A: Carrier> BorrowedFloat<A> for &mut A {}

macro_rules! declare_integers {
    ($($method:ident $integer:ty),+) => {$(
        fn $method(&self) -> Option<$integer>;
    )+};
}

/// The twin of `ToPrimitive`. A conversion to a float keeps the derivative.
pub trait ToPrimitive<const M: u8> {
    integer_conversions!(declare_integers);
    fn to_f32(&self) -> Option<Active<M, f32>>;
    fn to_f64(&self) -> Option<Active<M, f64>>;
}

macro_rules! plain_integers {
    ($($method:ident $integer:ty),+) => {$(
        #[inline]
        fn $method(&self) -> Option<$integer> {
            num_traits::ToPrimitive::$method(self)
        }
    )+};
}

impl<const M: u8, N: num_traits::ToPrimitive> ToPrimitive<M> for N {
    integer_conversions!(plain_integers);

    #[inline]
    fn to_f32(&self) -> Option<Active<M, f32>> {
        num_traits::ToPrimitive::to_f32(self).map(Active::constant)
    }

    #[inline]
    fn to_f64(&self) -> Option<Active<M, f64>> {
        num_traits::ToPrimitive::to_f64(self).map(Active::constant)
    }
}

macro_rules! active_integers {
    ($($method:ident $integer:ty),+) => {$(
        #[inline]
        fn $method(&self) -> Option<$integer> {
            num_traits::ToPrimitive::$method(&self.__for_integer())
        }
    )+};
}

impl<const M: u8, F: Primitive> ToPrimitive<M> for Active<M, F> {
    integer_conversions!(active_integers);

    #[inline]
    fn to_f32(&self) -> Option<Active<M, f32>> {
        Some(self.__cast())
    }

    #[inline]
    fn to_f64(&self) -> Option<Active<M, f64>> {
        Some(self.__cast())
    }
}

macro_rules! inherent {
    ($($method:ident $target:ty),+) => {$(
        #[inline]
        pub fn $method(&self) -> Option<$target> {
            ToPrimitive::<M>::$method(self)
        }
    )+};
}

/// For code that is not generic, and has only the original trait in scope.
impl<const M: u8, F: Primitive> Active<M, F> {
    integer_conversions!(inherent);
    inherent!(to_f32 Active<M, f32>, to_f64 Active<M, f64>);
}

/// The twin of `NumCast`.
pub trait NumCast<const M: u8>: ToPrimitive<M> + Sized {
    fn from<N: ToPrimitive<M>>(number: N) -> Option<Self>;
}

impl<const M: u8, F: Primitive> NumCast<M> for Active<M, F> {
    #[inline]
    fn from<N: ToPrimitive<M>>(number: N) -> Option<Self> {
        // Through `f64`, a large integer would be rounded twice.
        if F::SINGLE {
            number.to_f32().map(Active::retyped)
        } else {
            number.to_f64().map(Active::retyped)
        }
    }
}

impl<const M: u8, P: num_traits::NumCast> NumCast<M> for P {
    #[inline]
    fn from<N: ToPrimitive<M>>(number: N) -> Option<Self> {
        num_traits::NumCast::from(Lowered::<M, N>(number))
    }
}

/// A number as plain code may see it: any integer, but only a float without a derivative.
struct Lowered<const M: u8, N>(N);

macro_rules! lowered_integers {
    ($($method:ident $integer:ty),+) => {$(
        #[inline]
        fn $method(&self) -> Option<$integer> {
            self.0.$method()
        }
    )+};
}

impl<const M: u8, N: ToPrimitive<M>> num_traits::ToPrimitive for Lowered<M, N> {
    integer_conversions!(lowered_integers);

    fn to_f64(&self) -> Option<f64> {
        let number = self.0.to_f64()?;
        if number.__is_active() && !number.__may_be_constant(std::panic::Location::caller()) {
            derivative_lost("NumCast::from");
        }
        Some(number.__value())
    }
}

macro_rules! constants {
    ($Trait:path: $($name:ident),+) => {$(
        #[inline]
        fn $name() -> Self {
            Self::constant(<F as $Trait>::$name())
        }
    )+};
}

#[allow(non_snake_case)]
impl<const M: u8, F: Primitive> FloatConst for Active<M, F> {
    constants! {
        FloatConst: E, FRAC_1_PI, FRAC_1_SQRT_2, FRAC_2_PI, FRAC_2_SQRT_PI, FRAC_PI_2, FRAC_PI_3,
        FRAC_PI_4, FRAC_PI_6, FRAC_PI_8, LN_10, LN_2, LOG10_E, LOG2_E, PI, SQRT_2, TAU, LOG10_2,
        LOG2_10
    }
}

impl<const M: u8, F: Primitive> Bounded for Active<M, F> {
    constants!(num_traits::Float: min_value, max_value);
}
