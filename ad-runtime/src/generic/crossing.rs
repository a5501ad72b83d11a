//! A call from a twin to a function that has none and may be generic over its number.
//!
//! Each traced argument is lent, whatever the parameter's type, and then fitted to that type as in
//! any call: a parameter that takes plain floats still refuses a derivative.
//! [`__ad_lending`](crate::__ad_lending) writes this.

use std::iter::Map;
use std::marker::PhantomData;
use std::ops::Deref;

use super::lend::{Lend, Reclaim, ReclaimBorrow, Refund};
use crate::structure::Arena;

const OUT: u8 = 0;
const BACK: u8 = 1;

/// A value on its way to generic code or from it.
pub struct Crossing<const WAY: u8, S>(S);

/// What a twin passes to generic code, or returns to it from a closure.
#[inline(always)]
pub fn passed<S>(value: S) -> Crossing<OUT, S> {
    Crossing(value)
}

/// What generic code returns, or passes to a closure.
#[inline(always)]
pub fn returned<S>(value: S) -> Crossing<BACK, S> {
    Crossing(value)
}

impl<const WAY: u8, S> Crossing<WAY, S> {
    #[inline(always)]
    pub fn probe(&self) -> Case<0, WAY, S> {
        Case(PhantomData)
    }
}

/// A probe for the conversion of `S`: each step dereferences to the next.
pub struct Case<const STEP: u8, const WAY: u8, S>(PhantomData<fn() -> S>);

macro_rules! steps {
    ($($step:literal => $next:literal)+) => {$(
        impl<const WAY: u8, S> Deref for Case<$step, WAY, S> {
            type Target = Case<$next, WAY, S>;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                &Case(PhantomData)
            }
        }
    )+};
}

steps!(0 => 1 1 => 2 2 => 3 3 => 4 4 => 5 5 => 6 6 => 7);

type LentItems<S, T> = Map<S, fn(T) -> <T as Lend>::__Lent>;

macro_rules! cases {
    ($a:lifetime: $($step:literal $way:ident [$($generics:tt)*] $from:ty => $to:ty: |$value:ident, $arena:pat_param| $body:expr;)+) => {$(
        impl<$a, $($generics)*> Case<$step, $way, $from> {
            #[inline(always)]
            pub fn cross(&self, Crossing($value): Crossing<$way, $from>, $arena: &$a Arena) -> $to {
                $body
            }
        }
    )+};
}

cases! { 'a:
    0 OUT [S: Lend] S => Crossed<S::__Lent>: |twin, _| Crossed(twin.__lend());
    1 OUT ['s, S: Lend + ?Sized] &'s S => Crossed<&'a S::__Lent>:
        |twin, arena| Crossed(arena.keep(twin.__lend()));
    2 OUT ['s, 't, S: Lend + ?Sized] &'s &'t S => Crossed<&'a S::__Lent>:
        |twin, arena| Crossed(arena.keep(S::__lend(twin)));
    // The second bound lets the parameter tell the item type of a vector that is still empty.
    3 OUT ['s, T: Lend<__Lent = L>, L: Reclaim<Twin = T> + 'static] &'s mut Vec<T> => Exclusive<'s, Vec<T>, Vec<L>>:
        |place, _| Exclusive { copy: place.__lend(), place, put_back: Vec::__restore };
    4 OUT ['s, S: Lend + ?Sized] &'s mut S => Exclusive<'s, S, S::__Lent>:
        |place, _| Exclusive { copy: place.__lend(), place, put_back: S::__restore };
    5 OUT [T: Lend, S: Iterator<Item = T>] S => Crossed<LentItems<S, T>>:
        |items, _| Crossed(items.map(|item| item.__lend()));
    6 OUT ['s, T: Lend + 's, S: Iterator<Item = &'s T>] S => Crossed<std::slice::Iter<'a, T::__Lent>>:
        |items, arena| Crossed(arena.keep(items.map(T::__lend).collect::<Vec<_>>()).iter());

    0 BACK [S: Reclaim] S => Crossed<S::Twin>: |lent, _| Crossed(lent.reclaim());
    1 BACK [S: ReclaimBorrow<'a>] S => Crossed<S::Twin>:
        |lent, arena| Crossed(lent.reclaim_borrow(arena));
    2 BACK [S: Reclaim, E] Result<S, E> => Crossed<Result<S::Twin, E>>:
        |result, _| Crossed(result.map(|lent| lent.reclaim()));
    3 BACK ['s, S: Refund + ?Sized] &'s mut S => Exclusive<'s, S, S::Twin>:
        |place, _| Exclusive { copy: place.reclaim(), place, put_back: S::refund };

    7 WAY [const WAY: u8, S] S => Crossed<S>: |value, _| {
        // It may hold a matrix of active scalars, from which the callee may remove rows.
        #[cfg(feature = "nalgebra")]
        if WAY == OUT {
            crate::tape::spare_in_every_mode(true);
            super::loan::hold(0, |_| crate::tape::spare_in_every_mode(false));
        }
        Crossed(value)
    };
}

/// A converted value.
pub struct Crossed<T>(T);

impl<T> Crossed<T> {
    #[inline(always)]
    pub fn get(self) -> T {
        self.0
    }
}

/// A converted `&mut`, whose changes reach `place` when it is dropped.
pub struct Exclusive<'s, S: ?Sized, C> {
    place: &'s mut S,
    copy: C,
    put_back: fn(&mut S, &C),
}

impl<S: ?Sized, C> Exclusive<'_, S, C> {
    #[inline(always)]
    pub fn get(&mut self) -> &mut C {
        &mut self.copy
    }
}

impl<S: ?Sized, C> Drop for Exclusive<'_, S, C> {
    #[inline]
    fn drop(&mut self) {
        (self.put_back)(self.place, &self.copy);
    }
}

macro_rules! applications {
    ($($name:ident($($argument:ident: $A:ident),*))+) => {$(
        /// Calls a closure, and gives its parameters their types before its body is checked.
        #[inline(always)]
        pub fn $name<R, $($A),*>($($argument: $A,)* closure: impl FnOnce($($A),*) -> R) -> R {
            closure($($argument),*)
        }
    )+};
}

applications! {
    apply0()
    apply1(a: A)
    apply2(a: A, b: B)
    apply3(a: A, b: B, c: C)
    apply4(a: A, b: B, c: C, d: D)
}

/// Writes the call. Each argument has a rule, with the variable that holds it once it is lent and
/// the code that fits that variable to the parameter.
///
/// The arm of the `match` ends the temporaries of `&mut` arguments before the loan.
#[doc(hidden)]
#[macro_export]
macro_rules! __ad_lending {
    ([$($function:tt)*] $arena:ident = $outer:tt [$($rule:tt)*] ($($argument:expr),*)) => {
        match ($crate::__private::generic::Loan::open(), $outer) {
            (_loan, $arena) => $crate::__ad_lending!(@cross returned $arena
                $($function)*($($crate::__ad_lending!(@argument $rule $arena $argument)),*)
            ),
        }
    };
    (@argument [written] $arena:ident $argument:expr) => { $argument };
    (@argument [instead $constant:expr] $arena:ident $argument:expr) => { $constant };
    (@argument [lent $lent:ident $fitted:expr] $arena:ident $argument:expr) => {
        match $crate::__ad_lending!(@cross passed $arena $argument) {
            $lent => $fitted,
        }
    };
    (@argument [closure $apply:ident ($($parameter:ident)*) $result:tt] $arena:ident $closure:expr) => {
        |$($parameter),*| match &$crate::__private::Arena::new() {
            $arena => $crate::__ad_lending!(@argument $result $arena $crate::__private::generic::$apply(
                $($crate::__ad_lending!(@cross returned $arena $parameter),)*
                $closure,
            )),
        }
    };
    (@cross $way:ident $arena:ident $value:expr) => {
        (match $crate::__private::generic::$way($value) {
            crossing => crossing.probe().cross(crossing, $arena),
        })
        .get()
    };
}
