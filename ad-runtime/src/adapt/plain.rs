//! The ways from a twin to plain code: checked, or cut on purpose.

use std::panic::Location;

use super::Settled;
use crate::companion::lose;
use crate::rules::Float;
use crate::structure::{Arena, Lower, Sink};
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
    note = "if that code is yours, put `#[differentiate]` on it, and do not mark its parameter `#[passive]`",
    note = "if it is not, call it from a function with `#[differentiate(custom_vjp = ..)]`",
    note = "or make the value a constant with `ad_runtime::detach(..)`, or with `#[passive]` on the parameter that it comes from"
)]
pub trait PlainValue {}

#[diagnostic::do_not_recommend]
impl PlainValue for MaybeActive {}

/// A bound that nothing meets. A companion has it once for each value that it would be sure to lose.
#[diagnostic::on_unimplemented(
    message = "this call would lose the derivative of a value that goes to code that takes plain floats",
    label = "the value is marked below",
    note = "if that code is yours, put `#[differentiate]` on it, and do not mark its parameter `#[passive]`",
    note = "if it is not, call it from a function with `#[differentiate(custom_vjp = ..)]`",
    note = "or make the value a constant with `ad_runtime::detach(..)`, or with `#[passive]` on the parameter that it comes from"
)]
pub trait Lossless {}

struct Constant(&'static Location<'static>);

impl<const M: u8> Sink<M> for Constant {
    #[inline]
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        if value.__is_active() {
            lose::<M>(value.__port(), self.0);
        }
        value.__value()
    }
}

/// The plain form of a twin that carries no derivative.
#[inline]
#[track_caller]
pub fn plain<const M: u8, A: PlainValue, S: Lower<M> + ?Sized>(twin: &S) -> S::Plain {
    twin.lower(&mut Constant(Location::caller()))
}

/// Takes values that are only compared.
pub struct Compared;

impl<const M: u8> Sink<M> for Compared {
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
        self.1.keep(self.0.lower(&mut Compared))
    }
}

impl<'a, const M: u8, S: Lower<M, Plain: 'static>> Detach<'a, M, &[S]> {
    #[inline]
    pub fn __cut(self) -> &'a [S::Plain] {
        self.1.keep(self.0.lower(&mut Compared)).as_slice()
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
        self.0.lower(&mut Compared)
    }
}

/// What a macro may yield that was given values to compare, with their derivatives cut.
#[diagnostic::on_unimplemented(
    message = "this macro is named like a comparison, but yields `{Self}`",
    note = "call it through another name, as with `use path::to_macro as other;`"
)]
pub trait Verdict {}

impl Verdict for bool {}
impl Verdict for () {}

#[inline(always)]
pub fn verdict<V: Verdict>(verdict: V) -> V {
    verdict
}

/// A field of a log event, which must be of a type that the logger knows.
pub struct Logged<'a, const M: u8, S: ?Sized>(pub &'a S);

impl<const M: u8, S: Settled + Lower<M> + ?Sized> Logged<'_, M, S> {
    pub fn __field(self) -> S::Plain {
        self.0.lower(&mut Shown)
    }
}

pub trait OtherLogged<'a, S: ?Sized> {
    fn __field(self) -> &'a S;
}

impl<'a, const M: u8, S: ?Sized> OtherLogged<'a, S> for Logged<'a, M, S> {
    fn __field(self) -> &'a S {
        self.0
    }
}
