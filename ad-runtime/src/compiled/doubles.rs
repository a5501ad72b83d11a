//! The members of [`Real`] for `f64`, for forward code that stands among the user's own.

use super::Real;
use crate::rules::{self, Number, Rule};

/// With the traits in scope, their methods might come before a user's.
pub struct Doubles;

macro_rules! forward {
    ($($name:ident [$($generics:tt)*] [$($given:tt)*] ($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        #[must_use]
        pub fn $name<$($generics)*>($($argument: $type),*) -> $result {
            f64::$name::<$($given)*>($($argument),*)
        }
    )*};
}

impl Doubles {
    pub const WIDTH: usize = <f64 as Number>::WIDTH;
    pub const ONE: f64 = <f64 as Number>::ONE;
    pub const EMPTY_SUM: f64 = <f64 as Number>::EMPTY_SUM;
    pub const UNREAD: f64 = <f64 as Real>::UNREAD;

    forward! {
        lift [] [] (value: f64) -> f64;
        value [] [] (number: f64) -> f64;
        widen [] [] (single: f32) -> f64;
        narrow [] [] (number: f64) -> f32;
        times [] [] (number: f64, constant: f64) -> f64;
        operate [Op: Rule, F: rules::Float] [Op, F] (arguments: [f64; 3], varied: u8) -> f64;
        share [const GUARDED: bool] [GUARDED] (adjoint: f64, partial: f64) -> f64;
        share_by [const GUARDED: bool] [GUARDED] (adjoint: f64, partial: f64) -> f64;
        partials [Op: Rule] [Op] (arguments: [f64; 3], result: f64) -> [f64; 3];
        quotient_partials [const GUARDED: bool] [GUARDED] (arguments: [f64; 3], result: f64) -> [f64; 3];
    }
}
