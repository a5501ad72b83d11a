//! The map from a plain type to its twin.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap, LinkedList, VecDeque};
use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use crate::tape::Active;

/// A type that annotated code can hold: `Twin` is the same type with active floats.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not annotated, so derivatives cannot flow through it",
    label = "not annotated with `#[differentiate]`",
    note = "put `#[differentiate]` on the type, or mark the parameter `#[passive]`"
)]
pub trait Traced<const M: u8> {
    type Twin: ?Sized;
}

impl<const M: u8> Traced<M> for f64 {
    type Twin = Active<M, f64>;
}

impl<const M: u8> Traced<M> for f32 {
    type Twin = Active<M, f32>;
}

impl<const M: u8, F> Traced<M> for Active<M, F> {
    type Twin = Self;
}

impl<'a, const M: u8, T: Traced<M, Twin: 'a> + ?Sized> Traced<M> for &'a T {
    type Twin = &'a T::Twin;
}

impl<'a, const M: u8, T: Traced<M, Twin: 'a> + ?Sized> Traced<M> for &'a mut T {
    type Twin = &'a mut T::Twin;
}

impl<const M: u8, T: Traced<M, Twin: Sized>> Traced<M> for [T] {
    type Twin = [T::Twin];
}

impl<const M: u8, T: Traced<M, Twin: Sized>, const N: usize> Traced<M> for [T; N] {
    type Twin = [T::Twin; N];
}

impl<const M: u8, T: Traced<M, Twin: Sized>, E> Traced<M> for Result<T, E> {
    type Twin = Result<T::Twin, E>;
}

impl<const M: u8, K, V: Traced<M, Twin: Sized>, S> Traced<M> for HashMap<K, V, S> {
    type Twin = HashMap<K, V::Twin, S>;
}

impl<const M: u8, K, V: Traced<M, Twin: Sized>> Traced<M> for BTreeMap<K, V> {
    type Twin = BTreeMap<K, V::Twin>;
}

macro_rules! containers {
    ($($container:ident)*) => {$(
        impl<const M: u8, T: Traced<M, Twin: Sized>> Traced<M> for $container<T> {
            type Twin = $container<T::Twin>;
        }
    )*};
}
containers!(Vec VecDeque LinkedList Option Range RangeFrom RangeInclusive RangeTo RangeToInclusive);

macro_rules! pointers {
    ($($pointer:ident)*) => {$(
        impl<const M: u8, T: Traced<M> + ?Sized> Traced<M> for $pointer<T> {
            type Twin = $pointer<T::Twin>;
        }
    )*};
}
pointers!(Box Rc Weak Arc Cell RefCell);

macro_rules! functions {
    ($(($($argument:ident)*))*) => {$(
        impl<const M: u8, R: Traced<M, Twin: Sized>, $($argument: Traced<M, Twin: Sized>),*>
            Traced<M> for fn($($argument),*) -> R
        {
            type Twin = fn($($argument::Twin),*) -> R::Twin;
        }
    )*};
}
functions!(() (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E F));
