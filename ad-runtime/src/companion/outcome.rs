//! What a twin returns to a companion with several outputs.

use crate::structure::{Floats, Lower, One, Sink, assert_same_shape, for_each_float, refill};

/// A twin's result, whose error is plain already and need not be `Clone`.
pub struct Fallible<T, E>(pub Result<T, E>);

#[diagnostic::on_unimplemented(
    message = "the result cannot be an output of a derivative",
    label = "not annotated, or has no owned form",
    note = "return its floats in an array, a `Vec`, a tuple or an annotated type"
)]
pub trait Outcome<const M: u8> {
    type Plain;

    fn has_failed(&self) -> bool;

    fn leave(self, sink: &mut impl Sink<M>) -> Self::Plain;
}

impl<const M: u8, O: Lower<M>> Outcome<M> for O {
    type Plain = O::Plain;

    #[inline]
    fn has_failed(&self) -> bool {
        false
    }

    #[inline]
    fn leave(self, sink: &mut impl Sink<M>) -> O::Plain {
        self.lower(sink)
    }
}

impl<const M: u8, T: Lower<M>, E> Outcome<M> for Fallible<T, E> {
    type Plain = Result<T::Plain, E>;

    #[inline]
    fn has_failed(&self) -> bool {
        self.0.is_err()
    }

    #[inline]
    fn leave(self, sink: &mut impl Sink<M>) -> Self::Plain {
        self.0.map(|value| value.lower(sink))
    }
}

/// An outcome whose plain form can serve as a seed.
pub trait Seeded<const M: u8>: Outcome<M> {
    /// Appends the floats of `seed`, which must be shaped like `value`.
    #[track_caller]
    fn flatten(value: &Self::Plain, seed: &Self::Plain, floats: &mut Vec<f64>);

    fn refill(value: &mut Self::Plain, floats: &[f64]);
}

#[track_caller]
pub(crate) fn flatten<P: Floats>(value: &P, seed: &P, floats: &mut Vec<f64>) {
    assert_same_shape(("the seed", seed), ("the result", &One(value)));
    for_each_float(seed, |float| floats.push(float));
}

impl<const M: u8, P: Floats<Owned = P>, O: Lower<M, Plain = P>> Seeded<M> for O {
    fn flatten(value: &P, seed: &P, floats: &mut Vec<f64>) {
        flatten(value, seed, floats);
    }

    fn refill(value: &mut P, floats: &[f64]) {
        *value = refill(value, floats.iter().copied());
    }
}

impl<const M: u8, P: Floats<Owned = P>, T: Lower<M, Plain = P>, E> Seeded<M> for Fallible<T, E> {
    /// A caller cannot know beforehand that the function fails, so then any seed will do.
    fn flatten(value: &Result<P, E>, seed: &Result<P, E>, floats: &mut Vec<f64>) {
        match (value, seed) {
            (Ok(value), Ok(seed)) => flatten(value, seed, floats),
            (Ok(_), Err(_)) => {
                panic!("the seed has the shape `Err`, but the result has the shape `Ok`")
            }
            (Err(_), _) => {}
        }
    }

    fn refill(value: &mut Result<P, E>, floats: &[f64]) {
        if let Ok(value) = value {
            *value = refill(value, floats.iter().copied());
        }
    }
}
