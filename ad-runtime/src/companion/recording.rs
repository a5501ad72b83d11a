//! The result of `_record`.

use std::fmt;
use std::marker::PhantomData;

use super::Seeded;
use crate::structure::{Floats, One, compare_shapes, flatten, refill, same_passive_parts};
use crate::tape::{ReplayError, Tape, TapeStats};

/// Marks a [`Recording`] whose tape stores partial derivatives, the default.
#[derive(Debug)]
#[non_exhaustive]
pub struct JacobianTape;

/// Marks a [`Recording`] made with `tape = "primal"`, which stores values and can be replayed.
#[derive(Debug)]
#[non_exhaustive]
pub struct PrimalTape;

/// One call of a function on a tape of its own, to be swept any number of times.
///
/// `I` is the owned form of the active parameters, and `O` the return type.
///
/// ```
/// #[ad_runtime::differentiate(record)]
/// fn both(a: f64, b: f64) -> [f64; 2] {
///     [a * b, a + b]
/// }
///
/// let mut recording = both_record(2.0, 5.0);
/// assert_eq!(recording.value(), &[10.0, 7.0]);
/// assert_eq!(recording.vjp(&[1.0, 0.0]), (5.0, 2.0));
/// assert_eq!(
///     recording.vjp_batch(&[[1.0, 0.0], [0.0, 1.0]]),
///     [(5.0, 2.0), (1.0, 1.0)]
/// );
/// assert_eq!(recording.stats().inputs, 2);
/// assert!(recording.to_dot().starts_with("digraph"));
/// ```
#[must_use]
pub struct Recording<I, O, T = JacobianTape> {
    tape: Tape,
    /// The inputs as first recorded, for their shape and their parts without floats.
    template: I,
    value: O,
    /// The floats of the latest seed, kept for their allocation.
    seed: Vec<f64>,
    /// Those of [`Seeded`].
    flatten_seed: fn(&O, &O, &mut Vec<f64>),
    refill_value: fn(&mut O, &[f64]),
    kind: PhantomData<T>,
}

impl<I, O, T> Recording<I, O, T> {
    pub(super) fn new<const M: u8, S: Seeded<M, Plain = O>>(
        tape: Tape,
        template: I,
        value: O,
    ) -> Self {
        Self {
            tape,
            template,
            value,
            seed: Vec::new(),
            flatten_seed: S::flatten,
            refill_value: S::refill,
            kind: PhantomData,
        }
    }

    /// What the function returned, or would return at the inputs of the last successful replay.
    pub fn value(&self) -> &O {
        &self.value
    }

    /// The size of the tape.
    #[must_use]
    pub fn stats(&self) -> TapeStats {
        self.tape.stats()
    }

    /// Draws the tape with its indices, in Graphviz's DOT language. Meant for small tapes.
    #[must_use]
    pub fn to_dot(&self) -> String {
        self.tape.to_dot()
    }
}

impl<I: Floats<Owned = I>, O, T> Recording<I, O, T> {
    /// The gradient of the outputs weighted by `seed`: one reverse sweep.
    ///
    /// # Panics
    ///
    /// If `seed` is not shaped like [`value`](Self::value).
    #[must_use]
    #[track_caller]
    pub fn vjp(&mut self, seed: &O) -> I {
        self.take_seed(seed);
        let adjoints = self.tape.sweep(&self.seed);
        refill(&self.template, adjoints.iter().copied())
    }

    /// [`vjp`](Self::vjp) for `D` seeds, in one vector-mode sweep.
    ///
    /// # Panics
    ///
    /// If a seed is not shaped like [`value`](Self::value).
    #[must_use]
    #[track_caller]
    pub fn vjp_batch<const D: usize>(&mut self, seeds: &[O; D]) -> [I; D] {
        let mut lanes = vec![[0.0; D]; self.tape.outputs().len()];
        for (lane, seed) in seeds.iter().enumerate() {
            self.take_seed(seed);
            lanes
                .iter_mut()
                .zip(&self.seed)
                .for_each(|(lanes, float)| lanes[lane] = *float);
        }
        let adjoints = self.tape.sweep_batch(&lanes);
        std::array::from_fn(|lane| refill(&self.template, adjoints.iter().map(|all| all[lane])))
    }

    fn take_seed(&mut self, seed: &O) {
        self.seed.clear();
        (self.flatten_seed)(&self.value, seed, &mut self.seed);
    }
}

impl<I: Floats, O> Recording<I, O, PrimalTape> {
    /// Moves the recording to new inputs without calling the function, and returns its new value.
    ///
    /// # Errors
    ///
    /// If the function might do something else at these inputs: their shape or their parts
    /// without floats differ, or a comparison, an integer cast or a detached value would. The
    /// recording then stays at its old inputs.
    ///
    /// ```
    /// #[ad_runtime::differentiate(tape = "primal", record)]
    /// fn ramp(x: f64) -> f64 {
    ///     if x > 0.0 { x * x } else { 0.0 }
    /// }
    ///
    /// let mut recording = ramp_record(2.0);
    /// assert_eq!(recording.replay(&3.0), Ok(&9.0));
    /// assert!(recording.replay(&-1.0).is_err());
    /// assert_eq!(recording.vjp(&1.0), 6.0);
    /// ```
    pub fn replay(&mut self, inputs: &I) -> Result<&O, ReplayError> {
        if !same_passive_parts(inputs, &self.template) {
            let recorded = ("the recorded input", &One(&self.template));
            let reason = compare_shapes(("the new input", inputs), recorded).err();
            return Err(ReplayError::__new(reason.unwrap_or_else(|| {
                "the new input differs from the recorded one in a part that is not a float".into()
            })));
        }
        self.tape.replay(&flatten(inputs))?;
        (self.refill_value)(&mut self.value, self.tape.outputs());
        Ok(&self.value)
    }
}

impl<I, O: fmt::Debug, T> fmt::Debug for Recording<I, O, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording")
            .field("value", &self.value)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
