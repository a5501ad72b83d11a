//! The order of a reverse sweep: runs of statements, and the external statements between them.

use super::external::Call;
use super::failure::Failure;
use super::jacobian::{self, Argument};
use super::recorder::{EventKind, Recorder};
use super::{lanes, last_stats, primal, stats};
use crate::kernel::Plan;
use crate::memory::{Cursor, Stream};
use crate::mode;
use crate::rules::Dual;
use std::ops::Range;

/// Takes a tape's statements with their partial derivatives, everything from the last to the first.
pub(super) trait Visitor {
    /// What it keeps of a statement for its arguments.
    type Head;

    /// If it `clears`, the result's adjoint is zero once read. Only a primal tape knows the `plan`.
    fn statement(&mut self, result: u32, clears: bool, plan: Option<&'static Plan>) -> Self::Head;

    /// On a primal tape, a passive variable comes with index zero.
    fn argument(&mut self, head: &Self::Head, argument: Argument);
}

/// Where a backward walk over a finished tape has got to.
#[derive(Clone, Copy)]
pub(super) struct End {
    offset: usize,
    highest_there: u32,
    highest: u32,
    mode: u8,
}

impl End {
    /// For a manager that reuses indices.
    pub(super) fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }
    /// The place just before `call`, which is at `offset`.
    pub(super) fn before(self, offset: usize, call: &Call) -> Self {
        Self {
            offset,
            highest_there: call.highest_before,
            ..self
        }
    }
}

/// Whole statements of a finished tape, with no external statement among them.
pub(super) struct Segment<'a> {
    stream: &'a Stream,
    range: Range<usize>,
    pub(super) mode: u8,
    /// The highest index of the whole tape.
    pub(super) highest: u32,
    /// The highest index when the segment ended: under the linear manager, its last result.
    pub(super) highest_at_end: u32,
    /// Primal tapes only: what each index held when the segment ended.
    pub(super) values: &'a mut [f64],
}

impl<'a> Segment<'a> {
    /// The statements from `start`, which is zero or an event's offset, to `end`.
    pub(super) fn new(stream: &'a Stream, start: usize, end: End, values: &'a mut [f64]) -> Self {
        let End {
            offset,
            highest_there,
            highest,
            mode,
        } = end;
        Self {
            stream,
            range: start..offset,
            mode,
            highest,
            highest_at_end: highest_there,
            values,
        }
    }

    #[inline]
    pub(super) fn bounds(&self) -> (Cursor, Cursor) {
        (
            self.stream.at(self.range.start),
            self.stream.at(self.range.end),
        )
    }

    /// Visits the statements from the last to the first.
    #[inline(always)]
    pub(super) fn unwind(&mut self, visitor: &mut impl Visitor) {
        match self.mode {
            mode::JACOBIAN_MULTI_USE | mode::JACOBIAN_REUSE | mode::MIXED => {
                jacobian::unwind::<false>(self, visitor);
            }
            mode::JACOBIAN_LINEAR => jacobian::unwind::<true>(self, visitor),
            mode::PRIMAL_LINEAR => primal::unwind::<f64, true>(self, visitor),
            mode::SECOND_ORDER => primal::unwind::<Dual, false>(self, visitor),
            _ => primal::unwind::<f64, false>(self, visitor),
        }
    }
}

/// What a backward walk meets.
pub(super) enum Part<'a> {
    Statements(Segment<'a>),
    Call(&'a mut Call),
}

impl Recorder {
    pub(super) fn end(&self) -> End {
        let highest = self.indices.highest();
        End {
            offset: self.stream.len(),
            highest_there: highest,
            highest,
            mode: self.mode,
        }
    }

    /// Visits the parts of a finished tape from the last to the first.
    pub(super) fn walk_back(&mut self, visit: &mut dyn FnMut(Part<'_>)) {
        let (mode, highest, width) = (self.mode, self.indices.highest(), self.width());
        let mut end = self.end();
        // Undoing writes on a copy keeps the tape good for another sweep, even after a panic.
        let values = if mode::is_primal(mode) && !mode::is_linear(mode) {
            let len = (highest as usize + 1) * width;
            self.scratch.clear();
            if self.scratch.try_reserve(len).is_err() {
                self.raise(Failure::Memory);
            }
            self.scratch.extend_from_slice(&self.values[..len]);
            &mut self.scratch
        } else {
            &mut self.values
        };
        // There may be as many guards as statements, and they do not concern a sweep.
        let events = if self.external.0 == 0 {
            &mut []
        } else {
            &mut self.events[..]
        };
        for event in events.iter_mut().rev() {
            if let EventKind::Call(call) = &mut event.kind {
                visit(Part::Statements(Segment::new(
                    &self.stream,
                    event.offset,
                    end,
                    values,
                )));
                end = end.before(event.offset, call);
                call.undo(values, width);
                let stats = last_stats();
                visit(Part::Call(call));
                stats::set_last_stats(stats);
            }
        }
        visit(Part::Statements(Segment::new(&self.stream, 0, end, values)));
    }

    /// Seeds the outputs, lets `step` take each part in turn, and returns the inputs' adjoints.
    fn reverse<const D: usize>(
        &mut self,
        seeds: &[[f64; D]],
        mut step: impl FnMut(Part<'_>, &mut [[f64; D]]),
    ) -> &[[f64; D]] {
        assert_eq!(
            seeds.len(),
            self.outputs.len(),
            "one seed is needed per output"
        );
        let mut memory = std::mem::take(&mut self.adjoints);
        let count = self.indices.highest() as usize + 1;
        let Ok(adjoints) = lanes::zeroed::<D>(&mut memory, count) else {
            self.raise(Failure::Memory);
        };
        for (&index, seed) in self.outputs.iter().zip(seeds) {
            for (adjoint, seed) in adjoints[index as usize].iter_mut().zip(seed) {
                *adjoint += seed;
            }
        }
        self.walk_back(&mut |part| step(part, adjoints));
        self.adjoints = memory;
        self.input_adjoints()
    }

    fn input_adjoints<const D: usize>(&mut self) -> &[[f64; D]] {
        &lanes::grouped(&mut self.adjoints, self.inputs + 1)[1..]
    }

    pub(super) fn sweep(&mut self, seeds: &[f64]) -> &[f64] {
        let seeds = seeds.as_chunks::<1>().0;
        if mode::is_jacobian(self.mode) {
            return self.sweep_batch(seeds).as_flattened();
        }
        self.check_first_order();
        self.reverse(seeds, |part, adjoints| match part {
            Part::Call(call) => call.reverse(adjoints),
            Part::Statements(mut segment) if mode::is_linear(segment.mode) => {
                primal::sweep::<f64, true>(&mut segment, adjoints.as_flattened_mut());
            }
            Part::Statements(mut segment) => {
                primal::sweep::<f64, false>(&mut segment, adjoints.as_flattened_mut());
            }
        })
        .as_flattened()
    }

    /// Tries plain products first. Zero times infinity is then NaN, which reaches an input if it
    /// matters at all. External statements must run once only, so they rule that out.
    pub(super) fn sweep_batch<const D: usize>(&mut self, seeds: &[[f64; D]]) -> &[[f64; D]] {
        self.check_first_order();
        for exact in [self.external.0 > 0, true] {
            let adjoints = self.reverse(seeds, |part, adjoints| match part {
                Part::Call(call) => call.reverse(adjoints),
                Part::Statements(mut segment) if exact => {
                    lanes::sweep::<D, true>(&mut segment, adjoints);
                }
                Part::Statements(mut segment) => lanes::sweep::<D, false>(&mut segment, adjoints),
            });
            let spoilt = |spoilt, adjoint: &f64| spoilt | adjoint.is_nan();
            if exact || !adjoints.as_flattened().iter().fold(false, spoilt) {
                break;
            }
        }
        self.input_adjoints()
    }

    pub(super) fn sweep_dual(&mut self, seeds: &[[f64; 2]]) -> &[[f64; 2]] {
        assert!(
            self.mode == mode::SECOND_ORDER,
            "only a second-order tape has dual adjoints"
        );
        self.reverse(seeds, |part, adjoints| match part {
            Part::Call(call) => call.reverse_dual(adjoints),
            Part::Statements(mut segment) => {
                primal::sweep::<Dual, false>(&mut segment, adjoints.as_flattened_mut())
            }
        })
    }

    fn check_first_order(&self) {
        assert!(
            self.mode != mode::SECOND_ORDER,
            "a second-order tape needs dual adjoints"
        );
    }

    pub(super) fn raise(&self, failure: Failure) -> ! {
        failure.raise(self.size(), self.limit)
    }
}
