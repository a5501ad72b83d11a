//! The twin of a type that may or may not be annotated.
//!
//! A constant can ask whether a concrete type implements a trait, since an inherent constant wins
//! over a trait's. The answer then selects an impl.

use std::marker::PhantomData;

use crate::structure::Traced;

/// A generic annotated type: `Twin` has the same type arguments, which are twins already.
pub trait Shell<const M: u8> {
    type Twin: ?Sized;
}

pub struct Ask<T: ?Sized>(PhantomData<T>);

impl<T: Traced<0> + ?Sized> Ask<T> {
    pub const __TRACED: bool = true;
}

impl<T: Shell<0> + ?Sized> Ask<T> {
    pub const __SHELL: bool = true;
}

impl<T, E: Traced<0>> Ask<Result<T, E>> {
    pub const __ERROR: bool = true;
}

pub trait Unknown {
    const __ERROR: bool = false;
    const __TRACED: bool = false;
    const __SHELL: bool = false;
}

impl<T: ?Sized> Unknown for Ask<T> {}

const ITSELF: u8 = 0;
const MAPPED: u8 = 1;
/// An alias may hide a `Result` whose error is annotated.
const ERROR: u8 = 2;
const MAPPED_AND_ERROR: u8 = MAPPED + ERROR;

/// The number of the impl of [`Pick`] or [`Wrap`] that these answers select.
pub const fn case(is_mapped: bool, has_traced_error: bool) -> u8 {
    is_mapped as u8 * MAPPED + has_traced_error as u8 * ERROR
}

/// [`Traced`] if the type has it, and otherwise the type itself.
pub trait Pick<const CASE: u8, const M: u8> {
    type Twin: ?Sized;
}

/// [`Shell`] if the type has it, and otherwise the type itself.
pub trait Wrap<const CASE: u8, const M: u8> {
    type Twin: ?Sized;
}

macro_rules! twins {
    ($M:ident: $($Trait:ident $case:ident [$($generics:tt)*] $plain:ty => $twin:ty;)*) => {$(
        impl<const $M: u8, $($generics)*> $Trait<$case, $M> for $plain {
            type Twin = $twin;
        }
    )*};
}

twins! { M:
    Pick ITSELF [T: ?Sized] T => T;
    Pick MAPPED [T: Traced<M> + ?Sized] T => T::Twin;
    Pick ERROR [T, E: Traced<M, Twin: Sized>] Result<T, E> => Result<T, E::Twin>;
    Pick MAPPED_AND_ERROR [T: Traced<M, Twin: Sized>, E: Traced<M, Twin: Sized>]
        Result<T, E> => Result<T::Twin, E::Twin>;
    Wrap ITSELF [T: ?Sized] T => T;
    Wrap MAPPED [T: Shell<M> + ?Sized] T => T::Twin;
    Wrap ERROR [T, E: Traced<M, Twin: Sized>] Result<T, E> => Result<T, E::Twin>;
}
