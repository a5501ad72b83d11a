//! The twin of a type that may or may not be annotated.
//!
//! A constant can ask whether a concrete type implements a trait, since an inherent constant wins
//! over a trait's. The answer then selects an impl.

use std::marker::PhantomData;

use crate::structure::Traced;

/// A generic annotated type: `Twin` has the same type arguments, which are twins already.
pub trait Shell<const M: u8> {
    type Twin;
}

pub struct Ask<T: ?Sized>(PhantomData<T>);

impl<T: Traced<0> + ?Sized> Ask<T> {
    pub const __TRACED: bool = true;
}

impl<T: Shell<0>> Ask<T> {
    pub const __SHELL: bool = true;
}

pub trait Unknown {
    const __TRACED: bool = false;
    const __SHELL: bool = false;
}

impl<T: ?Sized> Unknown for Ask<T> {}

/// [`Traced`] if the type has it, and otherwise the type itself.
pub trait Pick<const TRACED: bool, const M: u8> {
    type Twin: ?Sized;
}

impl<const M: u8, T: Traced<M> + ?Sized> Pick<true, M> for T {
    type Twin = T::Twin;
}

impl<const M: u8, T: ?Sized> Pick<false, M> for T {
    type Twin = T;
}

/// [`Shell`] if the type has it, and otherwise the type itself.
pub trait Wrap<const SHELL: bool, const M: u8> {
    type Twin: ?Sized;
}

impl<const M: u8, T: Shell<M>> Wrap<true, M> for T {
    type Twin = T::Twin;
}

impl<const M: u8, T: ?Sized> Wrap<false, M> for T {
    type Twin = T;
}
