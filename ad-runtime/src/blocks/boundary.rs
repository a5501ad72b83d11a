//! How values enter and leave a block.

use std::any::Any;

use crate::companion::{Outputs, Watch};
use crate::mode::{FORWARD, SECOND_ORDER};
use crate::rules::Float;
use crate::structure::{Arena, Floats, Lift, Lower, Sink, Source, count_floats};
use crate::tape::{Active, Port, Session, Tape};

/// Whether a block that only saves tape should run as ordinary annotated code. Forward mode has no
/// tape to save, and second derivatives and replay need the statements themselves.
#[inline]
pub fn runs_inline<const M: u8>() -> bool {
    if const { M == FORWARD || M == SECOND_ORDER } {
        true
    } else {
        Session::<M>::is_replayable()
    }
}

/// A plain value whose twin borrows nothing.
pub trait Stored<const M: u8>: Floats {
    type Twin;
    fn twin(&self, source: &mut impl Source<M>) -> Self::Twin;
}

impl<const M: u8, T, P: Floats + for<'a> Lift<'a, M, Lifted = T>> Stored<M> for P {
    type Twin = T;
    #[inline]
    fn twin(&self, source: &mut impl Source<M>) -> T {
        self.lift(source, &Arena::new())
    }
}

/// The target of a `&mut` parameter, given its new value in owned form.
pub trait PutBack<Owned> {
    fn put_back(&mut self, value: Owned);
}

impl<T> PutBack<T> for T {
    fn put_back(&mut self, value: T) {
        *self = value;
    }
}

impl<T> PutBack<Vec<T>> for [T] {
    fn put_back(&mut self, mut value: Vec<T>) {
        self.swap_with_slice(&mut value);
    }
}

pub fn put_back<T: PutBack<Owned> + ?Sized, Owned>(target: &mut T, value: Owned) {
    target.put_back(value);
}

/// The floats that enter a block. They are valid while the twins that they came from live.
#[derive(Default)]
pub(super) struct Ports(pub Vec<Port>);

impl<const M: u8> Sink<M> for Ports {
    #[inline]
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        self.0.push(value.__port());
        value.__value()
    }
}

impl Ports {
    pub fn any_active(&self) -> bool {
        self.0.iter().any(|port| port.is_active())
    }

    /// Drops the passive ports from position `start` on, and tells which of those were active.
    pub fn keep_active_from(&mut self, start: usize) -> Vec<bool> {
        let tail = self.0.split_off(start);
        self.0.extend(tail.iter().filter(|port| port.is_active()));
        tail.iter().map(|port| port.is_active()).collect()
    }
}

/// Ties a replay to the present values, for a block whose failure steers its caller.
pub(super) struct Pinned;

impl<const M: u8> Sink<M> for Pinned {
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        value.__detach()
    }
}

/// Lowers what a closure computed from constants. Anything active in it was captured.
pub(super) struct Uncaptured(pub &'static str);

impl<const M: u8> Sink<M> for Uncaptured {
    #[inline]
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        assert!(
            !value.__is_active(),
            "the closure given to `{}` captures a value that depends on the inputs: \
             pass it in `params`, or `detach` it",
            self.0
        );
        value.__value()
    }
}

/// Hands out the results of an external statement.
pub(super) struct Results<const M: u8>(std::vec::IntoIter<Active<M>>);

impl<const M: u8> Results<M> {
    /// The twin of `plain` that has these floats.
    pub fn shaped_like<P: Stored<M>>(plain: &P, results: Vec<Active<M>>) -> P::Twin {
        plain.twin(&mut Self(results.into_iter()))
    }
}

impl<const M: u8> Source<M> for Results<M> {
    #[inline]
    fn next<F: Float>(&mut self, _: F) -> Active<M, F> {
        // An `f64` moves, since a cast may cost a statement.
        let mut result = self.0.next();
        (&mut result as &mut dyn Any)
            .downcast_mut()
            .and_then(Option::take)
            .unwrap_or_else(|| result.expect("a result for each float").__cast())
    }
}

/// A recording inside a block, which starts from plain values.
pub(super) struct Nested<const M: u8>(Session<M>, Option<Watch>);

struct Selected<'a, const M: u8, I>(&'a mut Session<M>, I);

impl<const M: u8, I: Iterator<Item = bool>> Source<M> for Selected<'_, M, I> {
    #[inline]
    fn next<F: Float>(&mut self, value: F) -> Active<M, F> {
        if self.1.next() == Some(true) {
            self.0.input(value)
        } else {
            Active::constant(value)
        }
    }
}

impl<const M: u8> Nested<M> {
    pub fn begin() -> Self {
        Self(Session::begin(), Some(Watch::begin()))
    }

    /// For the run that gives the caller its values. The caller hears of a lost derivative, which
    /// is no fault if it then fails.
    pub fn begin_first() -> Self {
        Self(Session::begin(), None)
    }

    /// Makes every float an input.
    pub fn inputs<P: Stored<M>>(&mut self, plain: &P) -> P::Twin {
        plain.twin(&mut Selected(&mut self.0, std::iter::repeat(true)))
    }

    /// Makes the floats marked `active` inputs, and the others constants.
    pub fn some_inputs<P: Stored<M>>(&mut self, plain: &P, active: &[bool]) -> P::Twin {
        plain.twin(&mut Selected(&mut self.0, active.iter().copied()))
    }

    /// An index that was freed twice shows only if no twin is left, so this takes the last.
    pub fn finish<O: Lower<M>>(mut self, output: O) -> (O::Plain, Tape) {
        if let Some(watch) = &self.1 {
            watch.end(false);
        }
        let plain = output.lower(&mut Outputs(&mut self.0));
        drop(output);
        (plain, self.0.finish())
    }
}

pub(super) fn assert_reproduced(reproduced: bool, name: &str) {
    assert!(
        reproduced,
        "`{name}` gave different values or derivatives when it ran again: it must depend on its \
         arguments alone, so draw random numbers and read shared state outside it, or give it a \
         seed"
    );
}

/// The memory that the floats of a stored value take.
pub(super) fn float_bytes(value: &impl Floats) -> usize {
    count_floats(value) * size_of::<f64>()
}

/// A product in the chain rule, where zero times anything is zero.
#[inline]
pub(super) fn chain(left: f64, right: f64) -> f64 {
    if left == 0.0 || right == 0.0 {
        0.0
    } else {
        left * right
    }
}

pub(super) fn all_zero(floats: &[f64]) -> bool {
    floats.iter().all(|&float| float == 0.0)
}
