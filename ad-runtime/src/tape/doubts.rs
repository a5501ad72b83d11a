//! Values that went to plain code with an index, and yet may be constants.
//!
//! Every result of a compiled statement has an index, whatever it depends on. So on a tape with such
//! a statement a loss is only noted. At the end, a sweep of marks finds those that reach an input.

use std::panic::Location;

use super::external::Call;
use super::failure::Failure;
use super::jacobian::Argument;
use super::recorder::{Event, EventKind, Recorder};
use super::sweep::{Segment, Visitor};
use super::{Port, current};
use crate::kernel::Plan;
use crate::mode::MIXED;

pub(crate) type Place = &'static Location<'static>;

pub(super) struct Doubt {
    index: u32,
    place: Place,
}

/// A derivative that was lost after all.
#[derive(Clone, Copy)]
pub(crate) struct Loss {
    pub place: Place,
    /// The position of an input that the value depends on. `None` stands for another process.
    pub input: Option<usize>,
}

/// Notes that plain code is given the active `port`. False if that is a loss for certain.
#[cold]
pub(crate) fn doubt<const M: u8>(port: Port, place: Place) -> bool {
    if const { M != MIXED } {
        return false;
    }
    current::try_with::<MIXED, _>(|recorder| {
        let index = recorder.index_of(port).ok();
        let Some(index) = index.filter(|_| recorder.is_doubtful) else {
            return Ok(false);
        };
        let offset = recorder.reserve_event(0)?;
        recorder.stream.seal();
        recorder.has_doubts = true;
        let kind = EventKind::Doubt(Doubt { index, place });
        recorder.events.push(Event { offset, kind });
        Ok(true)
    })
}

/// Says that an input of the current recording may stand for a constant.
pub(crate) fn doubt_inputs<const M: u8>() {
    if const { M == MIXED } {
        current::with::<MIXED, _>(|recorder| recorder.is_doubtful = true);
    }
}

struct Marks<'a>(&'a mut [bool]);

impl Visitor for Marks<'_> {
    type Head = bool;

    fn statement(&mut self, result: u32, clears: bool, _: Option<&'static Plan>) -> bool {
        let is_marked = self.0[result as usize];
        self.0[result as usize] &= !clears;
        is_marked
    }

    fn argument(&mut self, is_marked: &bool, argument: Argument) {
        self.0[argument.index as usize] |= is_marked;
    }
}

impl Marks<'_> {
    /// Whether a mark has left for another process.
    fn external(&mut self, call: &mut Call) -> bool {
        let take = |&index: &u32| std::mem::take(&mut self.0[index as usize]);
        let outputs: Vec<bool> = call.outputs.iter().map(take).collect();
        if !outputs.contains(&true) {
            return false;
        }
        let Some(inputs) = call.external.sources(&outputs, call.inputs.len()) else {
            return true;
        };
        for (&index, is_marked) in call.inputs.iter().zip(inputs) {
            self.0[index as usize] |= is_marked;
        }
        false
    }
}

impl Recorder {
    /// Those of the doubts so far that are losses, place by place.
    pub(super) fn judge_doubts(&mut self) -> Vec<Loss> {
        if let Some(failure) = self.failure {
            self.raise(failure);
        }
        let (mut places, mut losses) = (Vec::new(), Vec::new());
        if !self.inputs_behind(|_| true).is_empty() {
            for event in &self.events {
                match event.kind {
                    EventKind::Doubt(Doubt { place, .. }) if !places.contains(&place) => {
                        places.push(place);
                    }
                    _ => {}
                }
            }
        }
        for place in places {
            let inputs = self.inputs_behind(|own| own == place);
            losses.extend(inputs.into_iter().map(|input| Loss { place, input }));
        }
        self.events
            .retain(|event| !matches!(event.kind, EventKind::Doubt(_)));
        self.has_doubts = false;
        losses
    }

    /// The inputs on which the doubts at the chosen places depend.
    fn inputs_behind(&mut self, is_chosen: impl Fn(Place) -> bool) -> Vec<Option<usize>> {
        let (mut marks, count) = (Vec::new(), self.indices.highest() as usize + 1);
        if marks.try_reserve_exact(count).is_err() {
            self.raise(Failure::Memory);
        }
        marks.resize(count, false);
        let (mut end, mut is_remote) = (self.end(), false);
        for event in self.events.iter_mut().rev() {
            Segment::new(&self.stream, event.offset, end, &mut []).unwind(&mut Marks(&mut marks));
            end = end.at(event.offset);
            match &mut event.kind {
                EventKind::Call(call) => is_remote |= Marks(&mut marks).external(call),
                EventKind::Doubt(doubt) => marks[doubt.index as usize] |= is_chosen(doubt.place),
                EventKind::Guard(_) => {}
            }
        }
        Segment::new(&self.stream, 0, end, &mut []).unwind(&mut Marks(&mut marks));
        let inputs = (0..self.inputs).filter(|input| marks[input + 1]);
        inputs.map(Some).chain(is_remote.then_some(None)).collect()
    }
}
