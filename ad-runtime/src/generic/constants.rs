//! Fits a plain argument to a parameter that takes the `Copy` number, or may.

use std::marker::PhantomData;
use std::ops::Deref;

use super::Var;
use super::carrier::Carrier;
use super::lend::Lend;
use crate::adapt::{Deep, Fit, Raise};
use crate::structure::{Constants, Lift};

/// The parameter types that the `Copy` number can fill. An inference variable passes for one.
pub trait Fillable {}

macro_rules! fillable {
    ($([$($generics:tt)*] $ty:ty,)+) => {$(
        impl<$($generics)*> Fillable for $ty {}
    )+};
}

fillable! {
    [A: Carrier] Var<A>,
    [T: Fillable + ?Sized] &T,
    [T: Fillable] [T],
    [T: Fillable] Vec<T>,
    [T: Fillable, const N: usize] [T; N],
    [T: Fillable] Option<T>,
    [T: Fillable, U: Fillable] (T, U),
    [T: Fillable, U: Fillable, V: Fillable] (T, U, V),
    [T: Fillable, U: Fillable, V: Fillable, W: Fillable] (T, U, V, W),
}

/// The steps that come before those of [`Fit::deep`].
pub struct Fill<const STEP: u8, const M: u8, S, T>(PhantomData<fn() -> (S, T)>);

impl<const M: u8, A, S, T> Fit<'_, M, A, S, T> {
    #[inline(always)]
    pub fn lending(&self) -> Fill<0, M, S, T> {
        Fill(PhantomData)
    }
}

macro_rules! steps {
    ($($step:literal => $next:literal)+) => {$(
        impl<const M: u8, S, T> Deref for Fill<$step, M, S, T> {
            type Target = Fill<$next, M, S, T>;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                &Fill(PhantomData)
            }
        }
    )+};
}

steps!(0 => 1 1 => 2 2 => 3);

impl<const M: u8, S, T> Deref for Fill<3, M, S, T> {
    type Target = Deep<M, S, T>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &Deep::NEW
    }
}

macro_rules! cases {
    ($a:lifetime $M:ident: $($step:literal $Plan:ident [$($generics:tt)*] $from:ty => $to:ty: |$value:ident, $arena:ident| $body:expr;)+) => {$(
        pub struct $Plan;

        impl<$a, const $M: u8, T: Fillable, $($generics)*> Fill<$step, $M, $from, T> {
            #[inline(always)]
            pub fn plan(&self) -> $Plan {
                $Plan
            }
        }

        impl $Plan {
            #[inline]
            pub fn run<$a, const $M: u8, A, T, $($generics)*>(self, fit: Fit<$a, $M, A, $from, T>) -> $to {
                let ($value, $arena) = fit.into_parts();
                $body
            }
        }
    )+};
}

cases! { 'a M:
    0 Raised [S: Raise<'a, M, Raised: Lend>] S => <S::Raised as Lend>::__Lent:
        |value, arena| value.raise(arena).__lend();
    1 RaisedRef [S: Raise<'a, M, Raised: Lend>] &S => &'a <S::Raised as Lend>::__Lent:
        |value, arena| arena.keep(S::raise(value, arena).__lend());
    2 Lifted [S: Lift<'a, M, Lifted: Lend>] S => <S::Lifted as Lend>::__Lent:
        |value, arena| value.lift(&mut Constants, arena).__lend();
    3 LiftedRef [S: Lift<'a, M, Lifted: Lend> + ?Sized] &S => &'a <S::Lifted as Lend>::__Lent:
        |value, arena| arena.keep(S::lift(value, &mut Constants, arena).__lend());
}
