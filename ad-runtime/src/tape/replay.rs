//! Runs a primal tape forwards: at new inputs, or along a new direction.

use super::failure::Failure;
use super::recorder::{EventKind, Recorder};
use super::{last_stats, primal, stats};
use crate::memory::try_resize;
use crate::mode;
use crate::rules::{Dual, Number};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{fmt, mem};

/// Why a recording cannot be moved to new inputs: the function would take another path there, or
/// it called opaque code. Record it again instead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReplayError {
    reason: String,
}

impl ReplayError {
    #[doc(hidden)]
    #[must_use]
    pub fn __new(reason: String) -> Self {
        Self { reason }
    }
}

impl fmt::Display for ReplayError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the recording does not hold at these inputs: {}",
            self.reason
        )
    }
}

impl std::error::Error for ReplayError {}

impl Recorder {
    pub(super) fn replay(&mut self, inputs: &[f64]) -> Result<(), ReplayError> {
        assert!(
            self.replayable,
            "only a replayable primal tape can be replayed"
        );
        assert_eq!(inputs.len(), self.inputs, "one value is needed per input");
        self.prepare_forward();
        let stats = last_stats();
        let mut passed = 0;
        let all = usize::MAX;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            self.advance(inputs.iter().copied(), all, &mut passed)
        }));
        if matches!(outcome, Ok(Ok(()))) {
            mem::swap(&mut self.values, &mut self.scratch);
            self.input_values.copy_from_slice(inputs);
            for (value, &index) in self.output_values.iter_mut().zip(&self.outputs) {
                if index != 0 {
                    *value = self.values[index as usize];
                }
            }
        } else {
            // The attempt has changed overwritten values and external statements up to where it
            // stopped. Running that part at the old inputs changes them back.
            let old = self.input_values.clone();
            if let Err(error) = self.advance(old.into_iter(), passed, &mut 0) {
                panic!(
                    "opaque code could not return to its old inputs: {}",
                    error.reason
                );
            }
        }
        stats::set_last_stats(stats);
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    pub(super) fn set_direction(&mut self, direction: &[f64]) {
        assert!(
            self.mode == mode::SECOND_ORDER,
            "only a second-order tape has a direction"
        );
        assert_eq!(
            direction.len(),
            self.inputs,
            "one tangent is needed per input"
        );
        self.prepare_forward();
        let stats = last_stats();
        let values = self.input_values.clone();
        let inputs = values
            .into_iter()
            .zip(direction)
            .map(|(value, &tangent)| Dual::new(value, tangent));
        self.advance(inputs, usize::MAX, &mut 0)
            .expect("a tangent pass meets no guards");
        mem::swap(&mut self.values, &mut self.scratch);
        stats::set_last_stats(stats);
    }

    fn prepare_forward(&mut self) {
        let len = (self.indices.highest() as usize + 1) * self.width();
        let found = if self.ends.len() == self.statements {
            Ok(())
        } else {
            primal::find_ends(self)
        };
        if found.is_err() || try_resize(&mut self.scratch, len, 0.0).is_err() {
            self.raise(Failure::Memory);
        }
    }

    /// Runs the tape on `scratch` until just before the event `stop`, counting the events `passed`.
    fn advance<T: Number>(
        &mut self,
        inputs: impl Iterator<Item = T>,
        stop: usize,
        passed: &mut usize,
    ) -> Result<(), ReplayError> {
        assert!(T::WIDTH == self.width() && self.ends.len() == self.statements);
        assert!(self.scratch.len() / T::WIDTH > self.indices.highest() as usize);
        let values = &mut self.scratch[..];
        for (index, input) in (1..).zip(inputs) {
            primal::replace(values, index, input);
        }
        let mut next_linear = mode::is_linear(self.mode).then_some(self.inputs as u32 + 1);
        let mut ends = &self.ends[..];
        loop {
            let event = self.events.get_mut(*passed);
            let run;
            (run, ends) = match &event {
                Some(event) => {
                    ends.split_at(ends.iter().take_while(|&&end| end <= event.offset).count())
                }
                None => (ends, &[][..]),
            };
            // SAFETY: `find_ends` accepts only a primal tape, and the assertions cover the rest.
            unsafe { primal::advance::<T>(&mut self.stream, run, next_linear, values) };
            let taken = match event.map(|event| &mut event.kind) {
                Some(_) if *passed == stop => return Ok(()),
                None => return Ok(()),
                Some(EventKind::Guard(guard)) => guard.check(values).map(|()| 0)?,
                Some(EventKind::Doubt(_)) => 0,
                Some(EventKind::Call(call)) => {
                    call.advance::<T>(values).map(|()| call.outputs.len())?
                }
            };
            next_linear = next_linear.map(|next| next + (run.len() + taken) as u32);
            *passed += 1;
        }
    }
}
