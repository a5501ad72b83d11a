//! The traits of `num-traits` that do not ask for `Copy`.

use crate::rules::Float;
use crate::tape::Active;
use num_traits::{FromPrimitive, Inv, Num, One, Pow, Signed, Zero};

impl<const M: u8, F: Float> Zero for Active<M, F> {
    #[inline]
    fn zero() -> Self {
        Self::constant(F::narrow(0.0))
    }

    #[inline]
    #[cfg_attr(feature = "nalgebra", track_caller)]
    fn is_zero(&self) -> bool {
        let is_zero = *self == F::narrow(0.0);
        #[cfg(feature = "nalgebra")]
        if is_zero {
            use crate::integrations::arrays::nalgebra::shortcuts;
            let caller = std::panic::Location::caller();
            shortcuts::refuse_zero_pivot(caller);
            return !self.__is_active() || shortcuts::is_zero_for(caller);
        }
        is_zero
    }
}

impl<const M: u8, F: Float> One for Active<M, F> {
    #[inline]
    fn one() -> Self {
        Self::constant(F::narrow(1.0))
    }
}

impl<const M: u8, F: Float + Num> Num for Active<M, F> {
    type FromStrRadixErr = F::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        F::from_str_radix(text, radix).map(Self::constant)
    }
}

impl<const M: u8, F: Float + Num> Signed for Active<M, F> {
    #[inline]
    fn abs(&self) -> Self {
        Active::abs(self)
    }

    #[inline]
    fn abs_sub(&self, other: &Self) -> Self {
        Active::abs_sub(self, other)
    }

    #[inline]
    fn signum(&self) -> Self {
        Active::signum(self)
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

macro_rules! from_primitives {
    ($($method:ident $source:ty),+) => {$(
        #[inline]
        fn $method(value: $source) -> Option<Self> {
            F::$method(value).map(Self::constant)
        }
    )+};
}

impl<const M: u8, F: Float + FromPrimitive> FromPrimitive for Active<M, F> {
    from_primitives!(from_i64 i64, from_u64 u64, from_i128 i128, from_u128 u128, from_f32 f32, from_f64 f64);
}

macro_rules! powers {
    ($($Base:ty),+) => {$(
        powers!(@one $Base, Active<M, F>, |base, exponent| Active::powf(&base, exponent));
        powers!(@one $Base, &Active<M, F>, |base, exponent| Active::powf(&base, exponent));
        powers!(@one $Base, i32, |base, exponent| Active::powi(&base, exponent));
    )+};
    (@one $Base:ty, $Exponent:ty, |$base:ident, $exponent:ident| $power:expr) => {
        impl<const M: u8, F: Float> Pow<$Exponent> for $Base {
            type Output = Active<M, F>;

            #[inline]
            #[allow(clippy::needless_borrow, reason = "one body serves values and references")]
            fn pow(self, $exponent: $Exponent) -> Active<M, F> {
                let $base = self;
                $power
            }
        }
    };
}

powers!(Active<M, F>, &Active<M, F>);

impl<const M: u8, F: Float> Inv for Active<M, F> {
    type Output = Self;

    #[inline]
    fn inv(self) -> Self {
        self.recip()
    }
}
