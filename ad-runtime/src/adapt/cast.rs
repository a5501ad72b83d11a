//! The `as` operator.

use std::marker::PhantomData;

use num_traits::AsPrimitive;

use crate::rules::Float;
use crate::scalar::Integer;
use crate::tape::Active;

/// A value that is about to be cast to an integer. It may be an enum, so `as` has the last word.
pub struct Integral<S>(pub S);

impl<const M: u8, F: Float> Integral<Active<M, F>> {
    #[inline(always)]
    pub fn __for_cast<I: Integer>(self) -> I {
        self.0.__to_int()
    }
}

pub trait OtherIntegral<S> {
    fn __for_cast<I>(self) -> S;
}

impl<S> OtherIntegral<S> for Integral<S> {
    #[inline(always)]
    fn __for_cast<I>(self) -> S {
        self.0
    }
}

/// The target of a cast.
pub trait Number<const M: u8>: Copy + 'static {
    type Twin;
    fn from_plain(value: Self) -> Self::Twin;
    fn from_active<F: Float>(value: Active<M, F>) -> Self::Twin;
}

/// The twin of `self as T`, for a `T` that is a float or an alias of some number.
pub trait CastTo<const M: u8, T: Number<M>> {
    fn cast_to(self) -> T::Twin;
}

impl<const M: u8, F: Float, T: Number<M>> CastTo<M, T> for Active<M, F> {
    #[inline(always)]
    fn cast_to(self) -> T::Twin {
        T::from_active(self)
    }
}

macro_rules! numbers {
    ($($number:ty)* => $twin:ty: |$value:ident| $from_plain:expr, $from_active:expr) => {$(
        impl<const M: u8> Number<M> for $number {
            type Twin = $twin;

            #[inline(always)]
            fn from_plain($value: Self) -> $twin {
                $from_plain
            }

            #[inline(always)]
            fn from_active<F: Float>($value: Active<M, F>) -> $twin {
                $from_active
            }
        }

        impl<const M: u8, T: Number<M>> CastTo<M, T> for $number
        where
            Self: AsPrimitive<T>,
        {
            #[inline(always)]
            fn cast_to(self) -> T::Twin {
                T::from_plain(self.as_())
            }
        }
    )*};
}

numbers!(f32 f64 => Active<M, Self>: |value| Active::constant(value), value.__cast());
numbers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize => Self: |value| value, value.__to_int());

/// The type `T` that is expected of `value as _`. It is probed as a [`Fit`](super::Fit) is.
pub struct Inferred<const M: u8, T>(PhantomData<fn() -> T>);

impl<const M: u8, T> Inferred<M, T> {
    pub const NEW: Self = Self(PhantomData);

    pub fn target(&self) -> T {
        unreachable!("only there to be given a type")
    }
}

impl<const M: u8, F: Float> Inferred<M, Active<M, F>> {
    #[inline(always)]
    pub fn __settle(self, value: F) -> Active<M, F> {
        Active::constant(value)
    }
}

pub trait OtherInferred<T>: Sized {
    #[inline(always)]
    fn __settle(self, value: T) -> T {
        value
    }
}

impl<const M: u8, T> OtherInferred<T> for Inferred<M, T> {}

/// The twin of `value as _` for a float that may be active.
pub trait CastFrom<const M: u8> {
    fn cast_from<F: Float>(value: Active<M, F>) -> Self;
}

impl<const M: u8, G: Float> CastFrom<M> for Active<M, G> {
    #[inline(always)]
    fn cast_from<F: Float>(value: Active<M, F>) -> Self {
        value.__cast()
    }
}

impl<const M: u8, I: Integer> CastFrom<M> for I {
    #[inline(always)]
    fn cast_from<F: Float>(value: Active<M, F>) -> Self {
        value.__to_int()
    }
}
