//! The ways from a twin to plain code: checked, or cut on purpose.

use std::panic::Location;

use super::Settled;
use crate::rules::Float;
use crate::structure::{Arena, Lower, Sink, Values};
use crate::tape::Active;

/// The macro has seen this value computed from an active parameter.
pub struct ActiveValue;

/// Only run time can tell whether this value carries a derivative.
pub struct MaybeActive;

pub trait Certainty {
    /// What to assume when plain code wants to write to the value.
    type Borrowed;
}

impl Certainty for ActiveValue {
    type Borrowed = ActiveValue;
}

impl Certainty for MaybeActive {
    type Borrowed = ActiveValue;
}

#[diagnostic::on_unimplemented(
    message = "this value depends on an input, and its derivative would be lost here",
    label = "goes to code that takes plain floats",
    note = "put `#[differentiate]` on the function or type that takes it, and do not mark its parameter `#[passive]`",
    note = "or give that code a derivative with `#[differentiate(custom_vjp = ..)]`",
    note = "or make the value a constant with `ad_runtime::detach(..)`, or with `#[passive]` on the parameter that it comes from"
)]
pub trait PlainValue {}

#[diagnostic::do_not_recommend]
impl PlainValue for MaybeActive {}

struct Constant(&'static Location<'static>);

impl<const M: u8> Sink<M> for Constant {
    #[inline]
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        if value.__is_active() {
            derivative_lost(self.0);
        }
        value.__value()
    }
}

#[cold]
fn derivative_lost(at: &Location) -> ! {
    panic!(
        "the value at {at} depends on an input, and its derivative would be lost in code that takes \
         plain floats: put `#[differentiate]` on that code, give it a `custom_vjp`, or `detach` the value"
    )
}

/// The plain form of a twin that carries no derivative.
#[inline]
#[track_caller]
pub fn plain<const M: u8, A: PlainValue, S: Lower<M> + ?Sized>(twin: &S) -> S::Plain {
    twin.lower(&mut Constant(Location::caller()))
}

struct Cut;

impl<const M: u8> Sink<M> for Cut {
    #[inline]
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        value.__detach()
    }
}

/// Takes the values that are about to be formatted.
pub struct Shown;

impl<const M: u8> Sink<M> for Shown {
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        value.shown()
    }
}

/// The twin of `detach`, whose result is plain.
pub struct Detach<'a, const M: u8, S>(pub S, pub &'a Arena);

impl<'a, const M: u8, S: Lower<M, Plain: 'static>> Detach<'a, M, &S> {
    #[inline]
    pub fn __cut(self) -> &'a S::Plain {
        self.1.keep(self.0.lower(&mut Cut))
    }
}

impl<'a, const M: u8, S: Lower<M, Plain: 'static>> Detach<'a, M, &[S]> {
    #[inline]
    pub fn __cut(self) -> &'a [S::Plain] {
        self.1.keep(self.0.lower(&mut Cut)).as_slice()
    }
}

pub trait OtherDetach {
    type Plain;
    fn __cut(self) -> Self::Plain;
}

impl<const M: u8, S: Lower<M>> OtherDetach for Detach<'_, M, S> {
    type Plain = S::Plain;

    #[inline]
    fn __cut(self) -> S::Plain {
        self.0.lower(&mut Cut)
    }
}

/// A twin's result, whose error leaves the recording without a derivative.
pub struct Leaving<const M: u8, O>(pub O);

impl<const M: u8, T, E: Settled + Lower<M>> Leaving<M, Result<T, E>> {
    #[inline]
    pub fn __leave(self) -> Result<T, E::Plain> {
        self.0.map_err(|error| error.lower(&mut Values))
    }
}

pub trait OtherLeaving<O> {
    fn __leave(self) -> O;
}

impl<const M: u8, O> OtherLeaving<O> for Leaving<M, O> {
    #[inline(always)]
    fn __leave(self) -> O {
        self.0
    }
}
