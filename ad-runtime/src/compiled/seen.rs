//! What a compiled loop asks about the variables of the twin around it.

use std::any::TypeId;
use std::marker::PhantomData;

use super::{Entry, Exit, Holds, Layout};

/// Stands for the type of a value. Where that has no layout, the members of [`SeenNot`] are found.
pub struct Seen<T>(PhantomData<fn() -> T>);

impl<T> Copy for Seen<T> {}

impl<T> Clone for Seen<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Seen<T> {
    pub const NEW: Self = Self(PhantomData);

    #[inline(always)]
    pub fn of(_: &T) -> Self {
        Self::NEW
    }

    #[inline(always)]
    pub fn tie(self, value: T) -> T {
        value
    }
}

impl<T: Layout> Seen<T> {
    /// Whether its flat form is `F`, and none of its floats is `unwanted`. As a bound, `F` would
    /// have a say in the type of a literal.
    #[inline(always)]
    #[must_use]
    pub fn is<F: 'static>(self, unwanted: Holds) -> bool {
        TypeId::of::<T::Flat>() == TypeId::of::<F>() && !T::HOLDS.any(unwanted)
    }

    #[inline(always)]
    pub fn store(self, value: &T, entry: &mut Entry<'_>) {
        value.store(entry);
    }

    #[inline(always)]
    pub fn load(self, exit: &mut Exit<'_>) -> T {
        T::load(exit)
    }

    #[inline(always)]
    pub fn update(self, value: &mut T, exit: &mut Exit<'_>) {
        value.update(exit);
    }
}

pub trait SeenNot<T>: Sized {
    fn is<F>(&self, _: Holds) -> bool {
        false
    }

    fn store(&self, _: &T, _: &mut Entry<'_>) {
        unreachable!()
    }

    fn load(&self, _: &mut Exit<'_>) -> T {
        unreachable!()
    }

    fn update(&self, _: &mut T, _: &mut Exit<'_>) {
        unreachable!()
    }
}

impl<T> SeenNot<T> for Seen<T> {}
