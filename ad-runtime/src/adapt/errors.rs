//! Errors: on their way up through `?`, and out of a companion.

use std::cell::Cell;
use std::error::Error;
use std::marker::PhantomData;

use super::{MaybeActive, Settled, plain, probe};
use crate::companion::Fallible;
use crate::structure::{Arena, Constants, Lift, Lower, Values};

/// The operand `S` of `?`, in a function that returns `R`. It is probed as a [`Fit`](super::Fit) is.
pub struct Attempt<const M: u8, S, R>(S, PhantomData<fn() -> R>);

probe! {
    /// Chooses how the error in `A` becomes that in `B`.
    Choose: 0 => 1 1 => 2 2 => 3 3 => 4 4 => 5
}

impl<const M: u8, S, R> Attempt<M, S, R> {
    #[inline(always)]
    pub fn new(value: S) -> Self {
        Self(value, PhantomData)
    }

    pub fn target(&self) -> R {
        unreachable!("only there to be given a type")
    }

    #[inline(always)]
    pub fn probe(&self) -> Choose<0, M, S, R> {
        Choose::NEW
    }
}

pub struct AsItIs<S>(PhantomData<fn() -> S>);

impl<S> AsItIs<S> {
    #[inline(always)]
    pub fn run<const M: u8, R>(self, attempt: Attempt<M, S, R>) -> S {
        attempt.0
    }
}

impl<const M: u8, T, E, U, F: From<E>> Choose<0, M, Result<T, E>, Result<U, F>> {
    #[inline(always)]
    pub fn plan(&self) -> AsItIs<Result<T, E>> {
        AsItIs(PhantomData)
    }
}

impl<const M: u8, S, R> Choose<5, M, S, R> {
    #[inline(always)]
    pub fn plan(&self) -> AsItIs<S> {
        AsItIs(PhantomData)
    }
}

/// The conversion that the original uses exists between plain types, or between twins.
macro_rules! conversions {
    ($M:ident $E:ident $F:ident: $($step:literal $plan:ident [$($generics:tt)*] |$error:ident| $body:expr;)*) => {$(
        pub struct $plan;

        impl<const $M: u8, T, U, $($generics)*> Choose<$step, $M, Result<T, $E>, Result<U, $F>> {
            #[inline(always)]
            pub fn plan(&self) -> $plan {
                $plan
            }
        }

        impl $plan {
            #[inline]
            #[track_caller]
            pub fn run<const $M: u8, T, U, $($generics)*>(
                self,
                attempt: Attempt<$M, Result<T, $E>, Result<U, $F>>,
            ) -> Result<T, $F> {
                match attempt.0 {
                    Ok(value) => Ok(value),
                    Err($error) => Err($body),
                }
            }
        }
    )*};
}

conversions! { M E F:
    1 LiftThenConvert [E: for<'a> Lift<'a, M, Lifted = L>, L, F: From<L>]
        |error| constant::<M, E, L>(&error).into();
    2 ConvertThenLift [E, F: Lower<M, Plain = P>, P: From<E> + for<'a> Lift<'a, M, Lifted = F>]
        |error| constant::<M, P, F>(&error.into());
    3 LowerThenConvert [E: Lower<M>, F: From<E::Plain>]
        |error| plain::<M, MaybeActive, E>(&error).into();
    4 ThroughPlain [E: Lower<M>, F: Lower<M, Plain = P>, P: From<E::Plain> + for<'a> Lift<'a, M, Lifted = F>]
        |error| constant::<M, P, F>(&plain::<M, MaybeActive, E>(&error).into());
}

/// The twin of a constant that borrows nothing.
#[inline]
pub fn constant<const M: u8, P: for<'a> Lift<'a, M, Lifted = T>, T>(plain: &P) -> T {
    plain.lift(&mut Constants, &Arena::new())
}

/// A twin's result, whose error leaves the recording without a derivative.
pub struct Leaving<const M: u8, O>(pub O);

probe! {
    /// Chooses the plain form of the error in `A`.
    Leave: 0 => 1 1 => 2 2 => 3 3 => 4
}

impl<const M: u8, O> Leaving<M, O> {
    #[inline(always)]
    pub fn probe(&self) -> Leave<0, M, O, ()> {
        Leave::NEW
    }
}

macro_rules! departures {
    ($M:ident: $($step:literal [$($generics:tt)*] $from:ty => $to:ty: |$error:ident| $body:expr;)*) => {$(
        impl<const $M: u8, T, $($generics)*> Leave<$step, $M, Result<T, $from>, ()> {
            #[inline]
            pub fn leave(&self, output: Leaving<$M, Result<T, $from>>) -> Fallible<T, $to> {
                Fallible(output.0.map_err(|$error| $body))
            }
        }
    )*};
}

departures! { M:
    0 [E: Settled + Lower<M>] E => E::Plain: |error| error.lower(&mut Values);
    1 [] Box<dyn Error> => Box<dyn Error>: |error| original_of(&*error).unwrap_or(error);
    2 [E] E => E: |error| error;
}

impl<const M: u8, O> Leave<3, M, O, ()> {
    #[inline(always)]
    pub fn leave(&self, output: Leaving<M, O>) -> O {
        output.0
    }
}

thread_local! {
    /// Set while [`original_of`] waits for an answer.
    static ORIGINAL: Cell<Option<Option<Box<dyn Error>>>> = const { Cell::new(None) };
}

/// The plain form of a boxed twin, so that the caller can downcast it. `description` is the one
/// method of `Error` that nobody else calls, so a twin answers there.
#[cold]
fn original_of(error: &dyn Error) -> Option<Box<dyn Error>> {
    ORIGINAL.set(Some(None));
    #[allow(deprecated)]
    let _ = error.description();
    ORIGINAL.take().flatten()
}

/// The `description` of a twin that is an error.
pub fn describe<const M: u8>(twin: &impl Lower<M, Plain: Error + 'static>) -> &'static str {
    if ORIGINAL.take().is_some() {
        ORIGINAL.set(Some(Some(Box::new(twin.lower(&mut Values)))));
    }
    "description() is deprecated; use Display"
}

/// What `_jvp` returns in place of the derivative of a function that has failed with an `E`.
pub struct Echo<const M: u8, O>(PhantomData<O>);

probe! {
    /// Chooses a second `Result<A, B>` to go with an error.
    Repeat: 0 => 1 1 => 2 2 => 3 3 => 4
}

impl<const M: u8, T: Lower<M>, E> Echo<M, Fallible<T, E>> {
    pub fn probe(&self) -> Repeat<0, M, T::Plain, E> {
        Repeat::NEW
    }
}

impl<const M: u8, O> Echo<M, O> {
    pub fn of(_: &O) -> Self {
        Self(PhantomData)
    }
}

macro_rules! echoes {
    ($($step:literal [$($generics:tt)*] |$error:pat_param| $body:expr;)*) => {$(
        impl<const M: u8, $($generics)*> Repeat<$step, M, T, E> {
            pub fn again(&self) -> fn(&E) -> Result<T, E> {
                |$error| $body
            }
        }
    )*};
}

echoes! {
    0 [T, E: Clone] |error| Err(error.clone());
    1 [T, E: std::fmt::Display + From<std::io::Error>] |error| Err(std::io::Error::other(error.to_string()).into());
    2 [T: Default, E] |_| Ok(T::default());
    3 [T, E] |_| panic!(
        "the function failed, and `_jvp` has nothing to return as its derivative: give the error \
         `Clone`, or the value `Default`"
    );
}
