//! Casts, conversions, parsing and printing.

use super::unary;
use crate::mode;
use crate::rules::{Float, op};
use crate::tape::{Active, Port, Probe, guard};
use std::str::FromStr;

mod sealed {
    pub trait Sealed {}
}

/// A primitive integer type.
pub trait Integer: sealed::Sealed + Copy {
    /// `value as Self`
    fn truncate(value: f64) -> Self;

    /// `self as f64`, which tells apart any two results of `truncate`.
    fn approximate(self) -> f64;
}

macro_rules! integers {
    ($($integer:ty)+) => {$(
        impl sealed::Sealed for $integer {}

        impl Integer for $integer {
            #[inline(always)]
            fn truncate(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn approximate(self) -> f64 {
                self as f64
            }
        }
    )+};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<const M: u8, F: Float> Active<M, F> {
    /// The value with its derivative cut. A replay must meet the same value here.
    #[inline]
    pub fn __detach(&self) -> F {
        self.guard(&Probe {
            name: "`detach`",
            answer: |value, _| value.to_bits(),
        });
        self.__value()
    }

    /// `as` to an integer type. A replay must meet the same integer here.
    #[inline]
    pub fn __to_int<I: Integer>(&self) -> I {
        self.guard(
            const {
                &Probe {
                    name: "a cast to an integer",
                    answer: |value, _| I::truncate(value).approximate().to_bits(),
                }
            },
        );
        I::truncate(self.__value().widen())
    }

    /// `as` to a float type, with derivative one.
    #[inline]
    pub fn __cast<G: Float>(&self) -> Active<M, G> {
        let cast = self.clone().retyped();
        // A primal tape holds the value too, so it must see the rounding.
        if const { mode::is_primal(M) && G::SINGLE && !F::SINGLE } {
            unary::<op::Identity, M, G>(cast)
        } else {
            cast
        }
    }

    #[inline(always)]
    pub(super) fn guard(&self, probe: &'static Probe) {
        guard::<M>(probe, self.raw_port(), Port::constant(0.0));
    }
}

impl<const M: u8, F: Float> Default for Active<M, F> {
    #[inline]
    fn default() -> Self {
        Self::constant(F::default())
    }
}

impl<const M: u8, F: Float> From<F> for Active<M, F> {
    #[inline]
    fn from(value: F) -> Self {
        Self::constant(value)
    }
}

impl<const M: u8> From<Active<M, f32>> for Active<M, f64> {
    #[inline]
    fn from(value: Active<M, f32>) -> Self {
        value.retyped()
    }
}

macro_rules! lossless {
    ($F:ty: $($source:ty)+) => {$(
        impl<const M: u8> From<$source> for Active<M, $F> {
            #[inline]
            fn from(value: $source) -> Self {
                Self::constant(value.into())
            }
        }
    )+};
}

lossless!(f64: bool i8 i16 i32 u8 u16 u32 f32);
lossless!(f32: bool i8 i16 u8 u16);

impl<const M: u8, F: Float + FromStr> FromStr for Active<M, F> {
    type Err = F::Err;

    fn from_str(text: &str) -> Result<Self, F::Err> {
        text.parse().map(Self::constant)
    }
}
