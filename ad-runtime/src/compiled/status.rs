//! Errors. Forward code returns the flat value of a `Result`, and beside it a *status* with the error.

use std::marker::PhantomData;

use super::{Exit, Holds, Layout, Uncompiled};

/// A `Result`, under whatever alias.
pub trait Fallible {
    type Value;
    type Status;
}

impl<T, E> Fallible for Result<T, E> {
    type Value = T;
    type Status = Result<(), E>;
}

pub trait Status<F> {
    /// The error, converted as `?` does.
    fn pass_on(self) -> Result<(), F>;
}

impl<T, E, F: From<E>> Status<F> for Result<T, E> {
    #[inline]
    fn pass_on(self) -> Result<(), F> {
        self?;
        Ok(())
    }
}

impl<F> Status<F> for Uncompiled {
    fn pass_on(self) -> Result<(), F> {
        unreachable!()
    }
}

/// Asks whether a `T` can be made of the flat value `F` and the status `S`. Where it cannot, the
/// members of [`ReturnsNot`] are found.
pub struct Returns<T, F, S>(PhantomData<(T, F, S)>);

impl<T, F, S> Returns<T, F, S> {
    pub const NEW: Self = Self(PhantomData);
}

impl<T: Layout<Flat = F>, F> Returns<T, F, ()> {
    pub const HOLDS: bool = !T::HOLDS.any(Holds::PLAIN);

    #[inline(always)]
    pub fn load(self, (): (), exit: &mut Exit<'_>) -> T {
        T::load(exit)
    }
}

impl<T: Layout<Flat = F>, F, E> Returns<Result<T, E>, F, Result<(), E>> {
    pub const HOLDS: bool = !T::HOLDS.any(Holds::PLAIN);

    /// # Errors
    /// That of the status.
    #[inline(always)]
    pub fn load(self, status: Result<(), E>, exit: &mut Exit<'_>) -> Result<T, E> {
        status.inspect_err(|_| exit.skip::<T>())?;
        Ok(T::load(exit))
    }
}

pub trait ReturnsNot<T, S>: Sized {
    const HOLDS: bool = false;

    fn load(self, _: S, _: &mut Exit<'_>) -> T {
        unreachable!()
    }
}

impl<T, F, S> ReturnsNot<T, S> for Returns<T, F, S> {}

impl Uncompiled {
    #[must_use]
    pub fn is_ok(&self) -> bool {
        unreachable!()
    }

    pub fn unwrap(self) {}

    pub fn expect(self, _: &str) {}
}
