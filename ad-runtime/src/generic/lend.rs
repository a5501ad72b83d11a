//! Between values made of active scalars and the same values made of `Copy` numbers.

use super::Var;
use super::carrier::{Carrier, Primitive};
use super::constants::Fillable;
use crate::structure::Arena;
use crate::tape::Active;

/// A twin that can be given to generic code.
pub trait Lend {
    /// Its owned form, over the `Copy` number.
    type __Lent: 'static;
    fn __lend(&self) -> Self::__Lent;
    /// Takes over what generic code wrote to the lent form.
    fn __restore(&mut self, lent: &Self::__Lent);
}

impl<const M: u8, F: Primitive> Lend for Active<M, F> {
    type __Lent = Var<Self>;

    #[inline]
    fn __lend(&self) -> Var<Self> {
        Var::new(self.clone())
    }

    #[inline]
    fn __restore(&mut self, lent: &Var<Self>) {
        *self = lent.owner();
    }
}

/// What generic code may hand back: numbers, and the plain data around them.
pub trait Reclaim {
    type Twin;
    fn reclaim(&self) -> Self::Twin;
}

impl<A: Carrier> Reclaim for Var<A> {
    type Twin = A;

    #[inline]
    fn reclaim(&self) -> A {
        self.owner()
    }
}

macro_rules! unchanged {
    ($($plain:ty)+) => {$(
        impl Reclaim for $plain {
            type Twin = Self;

            #[inline]
            fn reclaim(&self) -> Self {
                Clone::clone(self)
            }
        }
    )+};
}

unchanged!(f32 f64);

macro_rules! floatless {
    ($($plain:ty)+) => {$(
        unchanged!($plain);

        impl Fillable for $plain {}

        impl Lend for $plain {
            type __Lent = Self;

            #[inline]
            fn __lend(&self) -> Self {
                Clone::clone(self)
            }

            #[inline]
            fn __restore(&mut self, lent: &Self) {
                self.clone_from(lent);
            }
        }
    )+};
}

floatless!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize bool char String);

/// A twin that can be built anew from its lent form.
pub trait Refill: Lend<__Lent: Reclaim<Twin = Self>> + Sized {}

impl<T: Lend<__Lent: Reclaim<Twin = T>>> Refill for T {}

impl<T: Lend> Lend for [T] {
    type __Lent = Vec<T::__Lent>;

    #[inline]
    fn __lend(&self) -> Self::__Lent {
        self.iter().map(T::__lend).collect()
    }

    #[inline]
    fn __restore(&mut self, lent: &Self::__Lent) {
        for (item, lent) in self.iter_mut().zip(lent) {
            item.__restore(lent);
        }
    }
}

impl<T: Reclaim> Reclaim for [T] {
    type Twin = Vec<T::Twin>;

    #[inline]
    fn reclaim(&self) -> Self::Twin {
        self.iter().map(T::reclaim).collect()
    }
}

/// `[parameters] [further generics] type => lent form, reclaimed form: |value| rebuilt with `each!`
macro_rules! containers {
    ($([$($T:ident)+] [$($generics:tt)*] $container:ty => $lent:ty, $twin:ty: |$value:ident, $each:ident| $body:expr;)+) => {$(
        impl<$($T: Refill,)+ $($generics)*> Lend for $container {
            type __Lent = $lent;

            #[inline]
            fn __lend(&self) -> $lent {
                use lend_part as $each;
                let $value = self;
                $body
            }

            #[inline]
            fn __restore(&mut self, lent: &$lent) {
                *self = lent.reclaim();
            }
        }

        impl<$($T: Reclaim,)+ $($generics)*> Reclaim for $container {
            type Twin = $twin;

            #[inline]
            fn reclaim(&self) -> $twin {
                use reclaim_part as $each;
                let $value = self;
                $body
            }
        }
    )+};
}

#[inline]
fn lend_part<T: Lend>(part: &T) -> T::__Lent {
    part.__lend()
}

#[inline]
fn reclaim_part<T: Reclaim>(part: &T) -> T::Twin {
    part.reclaim()
}

containers! {
    [T] [] Vec<T> => Vec<T::__Lent>, Vec<T::Twin>: |items, each| items.iter().map(each).collect();
    [T] [const N: usize] [T; N] => [T::__Lent; N], [T::Twin; N]: |items, each| items.each_ref().map(each);
    [T] [] Option<T> => Option<T::__Lent>, Option<T::Twin>: |option, each| option.as_ref().map(each);
    [T U] [] (T, U) => (T::__Lent, U::__Lent), (T::Twin, U::Twin): |pair, each| (each(&pair.0), each(&pair.1));
    [T U V] [] (T, U, V) => (T::__Lent, U::__Lent, V::__Lent), (T::Twin, U::Twin, V::Twin):
        |all, each| (each(&all.0), each(&all.1), each(&all.2));
    [T U V W] [] (T, U, V, W) => (T::__Lent, U::__Lent, V::__Lent, W::__Lent), (T::Twin, U::Twin, V::Twin, W::Twin):
        |all, each| (each(&all.0), each(&all.1), each(&all.2), each(&all.3));
}

/// A lent form, certain to hold a number.
pub trait Lent: Reclaim {}

impl<A: Carrier> Lent for Var<A> {}
impl<T: Lent> Lent for [T] {}
impl<T: Lent> Lent for Vec<T> {}
impl<T: Lent, const N: usize> Lent for [T; N] {}
impl<T: Lent> Lent for Option<T> {}
impl<T: Lent, U: Reclaim> Lent for (T, U) {}
impl<T: Lent, U: Reclaim, V: Reclaim> Lent for (T, U, V) {}
impl<T: Lent, U: Reclaim, V: Reclaim, W: Reclaim> Lent for (T, U, V, W) {}

/// A lent form that generic code lets a closure change.
pub trait Refund: Lent {
    fn refund(&mut self, twin: &Self::Twin);
}

impl<T: Lent<Twin: Lend<__Lent = T>>> Refund for T {
    #[inline]
    fn refund(&mut self, twin: &T::Twin) {
        *self = twin.__lend();
    }
}

impl<T: Refund> Refund for [T] {
    #[inline]
    fn refund(&mut self, twin: &Self::Twin) {
        for (item, twin) in self.iter_mut().zip(twin) {
            item.refund(twin);
        }
    }
}

/// A borrow that generic code hands back, which then points into the arena.
pub trait ReclaimBorrow<'a> {
    type Twin;
    fn reclaim_borrow(self, arena: &'a Arena) -> Self::Twin;
}

macro_rules! borrows {
    ($a:lifetime: $([$($generics:tt)*] $borrow:ty => $twin:ty;)+) => {$(
        impl<$a, $($generics)*> ReclaimBorrow<$a> for &$borrow {
            type Twin = &$a $twin;

            #[inline]
            fn reclaim_borrow(self, arena: &$a Arena) -> Self::Twin {
                arena.keep::<<$borrow as Reclaim>::Twin>(self.reclaim())
            }
        }
    )+};
}

borrows! { 'a:
    [A: Carrier] Var<A> => A;
    [T: Lent<Twin: 'static>] [T] => [T::Twin];
    [T: Lent<Twin: 'static>] Vec<T> => Vec<T::Twin>;
    [T: Lent<Twin: 'static>, const N: usize] [T; N] => [T::Twin; N];
}

impl<'a, T: ReclaimBorrow<'a>> ReclaimBorrow<'a> for Option<T> {
    type Twin = Option<T::Twin>;

    #[inline]
    fn reclaim_borrow(self, arena: &'a Arena) -> Self::Twin {
        self.map(|borrow| borrow.reclaim_borrow(arena))
    }
}
