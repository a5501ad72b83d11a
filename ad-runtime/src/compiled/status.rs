//! Errors. Forward code returns the flat value of a `Result`, and beside it a *status* with the error.

use super::Uncompiled;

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

impl Uncompiled {
    #[must_use]
    pub fn is_ok(&self) -> bool {
        unreachable!()
    }

    pub fn unwrap(self) {}

    pub fn expect(self, _: &str) {}
}
