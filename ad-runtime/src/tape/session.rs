//! The start and the end of a recording.

use super::failure::Failure;
use super::recorder::Recorder;
use super::{Active, Loss, Tape, current, pool, records_guards, stats};
use crate::index::{Held, Manager, ManagerOf};
use crate::mode;
use crate::rules::{Dual, Float, Number};
use std::mem;

/// A recording in progress, in any mode but `FORWARD`.
///
/// It suspends an outer recording of its mode until it is finished or dropped.
pub struct Session<const M: u8> {
    /// What was current before; `None` once finished.
    outer: Option<Box<Recorder>>,
    tag: u32,
    held: Held,
}

impl<const M: u8> Session<M> {
    /// Starts recording.
    #[must_use]
    pub fn begin() -> Self {
        Self::start(false)
    }

    /// Starts recording, with guards for replay if the tape is primal.
    #[must_use]
    pub fn begin_replayable() -> Self {
        Self::start(true)
    }

    /// Whether the current recording of this mode records guards.
    #[must_use]
    pub fn is_replayable() -> bool {
        records_guards::<M>()
    }

    fn start(replayable: bool) -> Self {
        assert!(usize::from(M) < mode::TAPED, "mode {M} has no tape");
        let mut recorder = pool::take();
        recorder.reset(M, replayable);
        let tag = recorder.indices.tag();
        current::with::<M, _>(|current| mem::swap(current, &mut recorder));
        Self {
            outer: Some(recorder),
            tag,
            held: Held::default(),
        }
    }

    /// The next input. Inputs come before the first statement, and need not be held.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn input<F: Float>(&mut self, value: F) -> Active<M, F> {
        self.input_along(value, 0.0)
    }

    /// The next input with its part of the direction, which only `SECOND_ORDER` uses.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn input_along<F: Float>(&mut self, value: F, tangent: f64) -> Active<M, F> {
        let link = current::try_with::<M, _>(
            #[inline(always)]
            |recorder| {
                self.check_turn(recorder)?;
                if recorder.indices.highest() as usize != recorder.inputs || recorder.size() != 0 {
                    return Err(Failure::Order);
                }
                let index = ManagerOf::<M>::assign_unused(&mut recorder.indices)?;
                recorder.inputs += 1;
                if M == mode::SECOND_ORDER {
                    recorder.replace_value(index, Dual::new(value.widen(), tangent))?;
                } else if mode::is_primal(M) {
                    recorder.replace_value(index, value.widen())?;
                }
                if M == mode::SECOND_ORDER || (mode::is_primal(M) && recorder.replayable) {
                    push(&mut recorder.input_values, value.widen())?;
                }
                Ok(recorder.indices.link_to(index))
            },
        );
        Active::adopt(value, link)
    }

    /// How many inputs it has taken.
    #[inline]
    pub(crate) fn input_count(&self) -> usize {
        current::with::<M, _>(|recorder| recorder.inputs)
    }

    /// Promises that the inputs after the first `skipped` outlive the recording, so that it is a
    /// fault if one of their indices is free at its end.
    #[inline]
    pub(crate) fn hold_inputs(&mut self, skipped: usize) {
        self.held.add(skipped as u32, self.input_count() as u32);
    }

    /// The next output. Outputs come after the last statement; they may alias or be passive.
    #[inline]
    pub fn output<F: Float>(&mut self, value: &Active<M, F>) -> F {
        let port = value.__port();
        current::try_with::<M, _>(|recorder| {
            self.check_turn(recorder)?;
            let index = recorder.index_of(port)?;
            push(&mut recorder.outputs, index)?;
            push(&mut recorder.output_values, port.value)
        });
        value.__value()
    }

    /// Which of the values that went to plain code under a [`doubt`](super::doubt) had a derivative.
    #[inline]
    pub(crate) fn losses(&mut self) -> Vec<Loss> {
        /// Is back in place when it is dropped.
        struct Aside<const M: u8>(Recorder);

        impl<const M: u8> Drop for Aside<M> {
            fn drop(&mut self) {
                current::with::<M, _>(|current| mem::swap(current, &mut self.0));
            }
        }

        if M != mode::MIXED || !current::with::<M, _>(|recorder| recorder.has_doubts) {
            return Vec::new();
        }
        // Judging runs external statements, so the recorder cannot be on loan.
        let idle = |current: &mut Recorder| mem::replace(current, Recorder::idle());
        Aside::<M>(current::with::<M, _>(idle)).0.judge_doubts()
    }

    /// Ends the recording, sets [`last_stats`](crate::last_stats) and resumes the outer recording.
    ///
    /// # Panics
    /// If the recording has failed, even though that panic was caught, or has freed an index twice.
    pub fn finish(&mut self) -> Tape {
        assert!(self.outer.is_some(), "a recording was finished twice");
        if let Some(Loss { place, .. }) = self.losses().first() {
            panic!("the value at {place} depends on an input, and its derivative would be lost");
        }
        current::try_with::<M, _>(|recorder| {
            self.check_turn(recorder)?;
            let highest = recorder.indices.highest();
            if mode::is_primal(M)
                && recorder.values.len() < (highest as usize + 1) * recorder.width()
            {
                recorder.grow_values(highest)?;
            }
            match recorder.failure {
                None if recorder.indices.is_balanced(&self.held) => Ok(()),
                failure => Err(failure.unwrap_or(Failure::Unbalanced)),
            }
        });
        let recorder = self.resume_outer().expect("checked above");
        stats::set_last_stats(recorder.stats());
        Tape::new(recorder)
    }

    #[inline(always)]
    fn check_turn(&self, current: &Recorder) -> Result<(), Failure> {
        if current.indices.tag() == self.tag {
            Ok(())
        } else {
            Err(Failure::Order)
        }
    }

    fn resume_outer(&mut self) -> Option<Box<Recorder>> {
        let mut recorder = self.outer.take()?;
        current::with::<M, _>(|current| mem::swap(current, &mut recorder));
        Some(recorder)
    }
}

impl<const M: u8> Drop for Session<M> {
    fn drop(&mut self) {
        if let Some(recorder) = self.resume_outer() {
            pool::give_back(recorder);
        }
    }
}

#[inline]
fn push<T>(vector: &mut Vec<T>, value: T) -> Result<(), Failure> {
    vector.try_reserve(1).map_err(|_| Failure::Memory)?;
    vector.push(value);
    Ok(())
}
