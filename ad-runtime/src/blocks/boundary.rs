//! How values enter and leave a block.

use std::any::Any;

use crate::companion::{Outputs, Watch, derivative_lost, lose};
use crate::mode::{FORWARD, SECOND_ORDER};
use crate::rules::Float;
use crate::structure::{Arena, Floats, Lift, Lower, Sink, Source, count_floats};
use crate::tape::{Active, Loss, Place, Port, Session, Tape, doubt_inputs};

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

    /// Hands on the losses of a run whose selected inputs are the ports from `start` on.
    pub fn lose<const M: u8>(&self, start: usize, losses: Selections) {
        for (position, place) in losses {
            lose::<M>(self.0[start + position], place);
        }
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
pub(super) struct Nested<const M: u8> {
    session: Session<M>,
    watch: Option<Watch>,
    /// The position of the first input that [`Self::some_inputs`] has selected.
    selected: usize,
}

/// Selected inputs that plain code was given, and where. Each may yet stand for a constant.
pub(super) type Selections = Vec<(usize, Place)>;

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
        Self {
            watch: Some(Watch::begin()),
            ..Self::begin_first()
        }
    }

    /// For the run that gives the caller its values. The caller hears of a lost derivative, which
    /// is no fault if it then fails.
    pub fn begin_first() -> Self {
        Self {
            session: Session::begin(),
            watch: None,
            selected: usize::MAX,
        }
    }

    /// Makes every float an input.
    pub fn inputs<P: Stored<M>>(&mut self, plain: &P) -> P::Twin {
        plain.twin(&mut Selected(&mut self.session, std::iter::repeat(true)))
    }

    /// Makes the floats marked `active` the last inputs, and the others constants.
    pub fn some_inputs<P: Stored<M>>(&mut self, plain: &P, active: &[bool]) -> P::Twin {
        self.selected = self.session.input_count();
        doubt_inputs::<M>();
        plain.twin(&mut Selected(&mut self.session, active.iter().copied()))
    }

    /// An index that was freed twice shows only if no twin is left, so this takes the last.
    pub fn finish<O: Lower<M>>(mut self, output: O) -> (O::Plain, Tape, Selections) {
        let mut selections = Vec::new();
        for Loss { place, input } in self.session.losses() {
            match input.and_then(|input| input.checked_sub(self.selected)) {
                Some(position) => selections.push((position, place)),
                None => derivative_lost(place),
            }
        }
        if let Some(watch) = &self.watch {
            watch.end(false);
        }
        let plain = output.lower(&mut Outputs(&mut self.session));
        drop(output);
        (plain, self.session.finish(), selections)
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
