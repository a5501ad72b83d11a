//! Converts a value to the type that its place expects, twin or plain.
//!
//! ```text
//! match Fit::new(value, arena) {
//!     fit if false => fit.target(),
//!     fit => fit.deep().plan().run(fit),
//! }
//! ```
//!
//! The first arm never runs. It takes the expected type of the whole `match`, so that the probe
//! in the second sees both types. Where nothing is expected, the value becomes a twin.

use std::marker::PhantomData;
use std::ops::{Range, RangeInclusive};

use super::items::LiftedItems;
use super::plain::{Certainty, PlainValue, plain};
use super::{Scalar, Settled, TwinOf, constant, probe};
use crate::rules::Float;
use crate::structure::{Arena, Constants, Floats, Lift, Lower, Yes};
use crate::tape::Active;

/// A value `S` on its way to a place of type `T`. `A` says whether it is certain to be active.
pub struct Fit<'a, const M: u8, A, S, T> {
    value: S,
    arena: &'a Arena,
    types: PhantomData<fn() -> (A, T)>,
}

probe! {
    /// Chooses the conversion from `A` to `B`.
    Choose: 12 => 0 13 => 14 14 => 3 0 => 1 1 => 2 2 => 13 3 => 4 4 => 15 15 => 5 5 => 6 6 => 7 7 => 8 8 => 9 9 => 10 10 => 11
}

/// Where the probe starts for a value whose type is known.
pub type Deep<const M: u8, S, T> = Choose<13, M, S, T>;

impl<'a, const M: u8, A, S, T> Fit<'a, M, A, S, T> {
    #[inline(always)]
    pub fn new(value: S, arena: &'a Arena) -> Self {
        Self {
            value,
            arena,
            types: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn into_parts(self) -> (S, &'a Arena) {
        (self.value, self.arena)
    }

    pub fn target(&self) -> T {
        unreachable!("only there to be given a type")
    }

    /// For the result of a call, which may take its type from what is expected of it.
    #[inline(always)]
    pub fn chosen(&self) -> Choose<12, M, S, T> {
        Choose::NEW
    }

    /// For a value whose type may be partly unknown yet, and is most likely a twin already.
    #[inline(always)]
    pub fn shallow(&self) -> Choose<0, M, S, T> {
        Choose::NEW
    }

    #[inline(always)]
    pub fn deep(&self) -> Deep<M, S, T> {
        Choose::NEW
    }
}

macro_rules! cases {
    ($($step:literal [$($generics:tt)*] $from:ty, $to:ty => $plan:ty;)*) => {$(
        impl<$($generics)*, const M: u8> Choose<$step, M, $from, $to> {
            #[inline(always)]
            pub fn plan(&self) -> $plan {
                Default::default()
            }
        }
    )*};
}

cases! {
    12 [F] Active<M, F>, Active<M, F> => Keep<Active<M, F>>;
    0 [F: Float, S: Scalar<M, F>] S, Active<M, F> => ToScalar;
    1 [T] T, T => Keep<T>;
    2 [T: Settled + 'static] T, &T => Lend;
    13 [V: Settled, E: for<'a> Lift<'a, M, Lifted = F>, F: TwinOf<E>] Result<V, E>, Result<V, F> => ToTwinError;
    14 ['a, V: Lift<'a, M, Lifted = W>, W, E: for<'b> Lift<'b, M, Lifted = F>, F: TwinOf<E>]
        Result<V, E>, Result<W, F> => ToTwinResult;
    3 [S: Settled, T: Settled] S, T => Keep<S>;
    4 ['a, S: Raise<'a, M>, T: Settled] S, T => ToRaised;
    15 [S: Floats<Holds = Yes> + ?Sized, T: Settled] &&S, T => ToLiftedTarget;
    5 ['a, S: Lift<'a, M>, T: Settled] S, T => ToLifted;
    6 [S: Iterator<Item: Floats<Holds = Yes>>, T: Settled] S, T => ToItems;
    7 [T] T, T => Keep<T>;
    8 [S: Settled + ?Sized, T: Floats<Holds = Yes> + ?Sized] &mut S, &mut T => Refuse;
    8 [F: Float] *const Active<M, F>, *const F => Refuse;
    8 [F: Float] *mut Active<M, F>, *mut F => Refuse;
    9 [S: Settled + Lower<M> + ?Sized, T: Floats<Holds = Yes>] &S, T => ToPlainRef;
    10 [S: Settled + Lower<M>, T: Floats<Holds = Yes>] S, T => ToPlain;
    11 [S, T] S, T => Keep<S>;
}

/// Leaves it to coercion, or to rustc's own error. It names the type, which rustc would otherwise
/// take from the expected one.
pub struct Keep<S>(PhantomData<fn() -> S>);
#[derive(Default)]
pub struct ToScalar;
#[derive(Default)]
pub struct ToRaised;
#[derive(Default)]
pub struct ToLifted;
/// An arena cannot keep a borrow, so the outer one goes, as it would by coercion.
#[derive(Default)]
pub struct ToLiftedTarget;
#[derive(Default)]
pub struct ToItems;
#[derive(Default)]
pub struct ToPlain;
#[derive(Default)]
pub struct ToPlainRef;
/// Plain code could write through this, or keep it.
#[derive(Default)]
pub struct Refuse;
/// The twin of a `Copy` type borrows where the original takes `self`.
#[derive(Default)]
pub struct Lend;

impl<S> Default for Keep<S> {
    #[inline(always)]
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<S> Keep<S> {
    #[inline(always)]
    pub fn run<const M: u8, A, T>(self, fit: Fit<'_, M, A, S, T>) -> S {
        fit.value
    }
}

impl ToScalar {
    #[inline(always)]
    pub fn run<const M: u8, A, S: Scalar<M, F>, F>(
        self,
        fit: Fit<'_, M, A, S, Active<M, F>>,
    ) -> Active<M, F> {
        fit.value.into_active()
    }
}

impl ToRaised {
    #[inline]
    pub fn run<'a, const M: u8, A, S: Raise<'a, M>, T>(
        self,
        fit: Fit<'a, M, A, S, T>,
    ) -> S::Raised {
        fit.value.raise(fit.arena)
    }
}

impl ToLifted {
    #[inline]
    pub fn run<'a, const M: u8, A, S: Lift<'a, M>, T>(self, fit: Fit<'a, M, A, S, T>) -> S::Lifted {
        fit.value.lift(&mut Constants, fit.arena)
    }
}

impl ToLiftedTarget {
    #[inline]
    pub fn run<'a, const M: u8, A, S: Lift<'a, M>, T>(
        self,
        fit: Fit<'a, M, A, &S, T>,
    ) -> S::Lifted {
        S::lift(fit.value, &mut Constants, fit.arena)
    }
}

/// The conversions of `Result` itself leave the error alone, which need not be annotated.
#[derive(Default)]
pub struct ToTwinError;
#[derive(Default)]
pub struct ToTwinResult;

impl ToTwinError {
    #[inline]
    pub fn run<const M: u8, A, V, E: for<'a> Lift<'a, M, Lifted = F>, F>(
        self,
        fit: Fit<'_, M, A, Result<V, E>, Result<V, F>>,
    ) -> Result<V, F> {
        fit.value.map_err(|error| constant::<M, E, F>(&error))
    }
}

impl ToTwinResult {
    #[inline]
    pub fn run<'a, const M: u8, A, V: Lift<'a, M>, W, E: for<'b> Lift<'b, M, Lifted = F>, F>(
        self,
        fit: Fit<'a, M, A, Result<V, E>, Result<W, F>>,
    ) -> Result<V::Lifted, F> {
        let lifted = fit.value.map(|value| value.lift(&mut Constants, fit.arena));
        lifted.map_err(|error| constant::<M, E, F>(&error))
    }
}

impl ToItems {
    #[inline]
    pub fn run<'a, const M: u8, A, S, T>(self, fit: Fit<'a, M, A, S, T>) -> LiftedItems<'a, M, S> {
        LiftedItems::new(fit.value, fit.arena)
    }
}

impl ToPlain {
    #[inline]
    #[track_caller]
    pub fn run<const M: u8, A: PlainValue, S: Lower<M>, T>(
        self,
        fit: Fit<'_, M, A, S, T>,
    ) -> S::Plain {
        plain::<M, A, S>(&fit.value)
    }
}

impl ToPlainRef {
    #[inline]
    #[track_caller]
    pub fn run<'a, const M: u8, A: PlainValue, S: Lower<M, Plain: 'static> + ?Sized, T>(
        self,
        fit: Fit<'a, M, A, &S, T>,
    ) -> &'a S::Plain {
        fit.arena.keep(plain::<M, A, S>(fit.value))
    }
}

impl Refuse {
    pub fn run<const M: u8, A: Certainty<Borrowed: PlainValue>, S, T>(
        self,
        fit: Fit<'_, M, A, S, T>,
    ) -> T {
        fit.target()
    }
}

impl Lend {
    #[inline]
    pub fn run<'a, const M: u8, A, S: 'static, T>(self, fit: Fit<'a, M, A, S, T>) -> &'a S {
        fit.arena.keep(fit.value)
    }
}

/// [`Lift`] for the shapes that literals have. It is generic over the float, so the result has a
/// type while the literal's own is still open.
pub trait Raise<'a, const M: u8> {
    type Raised;
    fn raise(&self, arena: &'a Arena) -> Self::Raised;
}

impl<const M: u8, F: Float> Raise<'_, M> for F {
    type Raised = Active<M, F>;
    #[inline(always)]
    fn raise(&self, _: &Arena) -> Self::Raised {
        Active::constant(*self)
    }
}

macro_rules! raise {
    ($a:lifetime $M:ident: $([$($generics:tt)*] $plain:ty => $twin:ty: |$value:ident, $arena:ident| $body:expr;)*) => {$(
        impl<$a, const $M: u8, $($generics)*> Raise<$a, $M> for $plain {
            type Raised = $twin;
            #[inline]
            fn raise(&self, $arena: &$a Arena) -> $twin {
                let $value = self;
                $body
            }
        }
    )*};
}

raise! { 'a M:
    [T: Raise<'a, M>, const N: usize] [T; N] => [T::Raised; N]:
        |items, arena| items.each_ref().map(|item| T::raise(item, arena));
    [T: Raise<'a, M>] Vec<T> => Vec<T::Raised>:
        |items, arena| items.iter().map(|item| T::raise(item, arena)).collect();
    [T: Raise<'a, M>] Range<T> => Range<T::Raised>:
        |range, arena| range.start.raise(arena)..range.end.raise(arena);
    [T: Raise<'a, M>] RangeInclusive<T> => RangeInclusive<T::Raised>:
        |range, arena| T::raise(range.start(), arena)..=T::raise(range.end(), arena);
    [A: Raise<'a, M>, B: Raise<'a, M>] (A, B) => (A::Raised, B::Raised):
        |pair, arena| (pair.0.raise(arena), pair.1.raise(arena));
    [A: Raise<'a, M>, B: Raise<'a, M>, C: Raise<'a, M>] (A, B, C) => (A::Raised, B::Raised, C::Raised):
        |triple, arena| (triple.0.raise(arena), triple.1.raise(arena), triple.2.raise(arena));
    [T: Raise<'a, M>] Option<T> => Option<T::Raised>:
        |option, arena| option.as_ref().map(|value| T::raise(value, arena));
    [T: Raise<'a, M, Raised: 'static>, const N: usize] &[T; N] => &'a [T::Raised; N]:
        |items, arena| arena.keep(<[T; N]>::raise(items, arena));
    [T: Raise<'a, M, Raised: 'static>] &Vec<T> => &'a Vec<T::Raised>:
        |items, arena| arena.keep(<Vec<T>>::raise(items, arena));
}
