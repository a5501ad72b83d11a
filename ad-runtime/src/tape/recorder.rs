//! Everything that one recording stores.

use super::doubts::Doubt;
use super::external::Call;
use super::failure::Failure;
use super::guard::Guard;
use super::pace::Pauses;
use super::{Port, TapeStats, jacobian, pool, primal};
use crate::aside::aside;
use crate::index::{IDLE_TAG, Indices, Manager, ManagerOf};
use crate::memory::{MAX_STATEMENT, Stream, try_resize};
use crate::mode;
use crate::rules::{Dual, Number};

/// Something between two statements.
pub(super) struct Event {
    /// The length of the stream when it happened.
    pub(super) offset: usize,
    pub(super) kind: EventKind,
}

pub(super) enum EventKind {
    Guard(Guard),
    Call(Box<Call>),
    Doubt(Doubt),
}

/// A recording, or the memory for one.
///
/// Unless `failure` is set, `stream` holds whole statements in the format of `mode`, and no index in
/// it is above `indices.highest()`. Sweeps rely on both.
pub(super) struct Recorder {
    pub(super) stream: Stream,
    pub(super) indices: Indices,
    pub(super) statements: usize,
    /// Primal tapes only; on the others it follows from the length of the stream.
    pub(super) arguments: usize,
    /// Primal tapes only: the number that each index holds.
    pub(super) values: Vec<f64>,
    pub(super) mode: u8,
    pub(super) replayable: bool,
    pub(super) failure: Option<Failure>,
    pub(super) limit: usize,

    pub(super) events: Vec<Event>,
    event_bytes: usize,
    /// The statements and arguments of external statements.
    pub(super) external: (usize, usize),
    /// Whether a value with an index may be a constant, and whether such a one has been lost.
    pub(super) is_doubtful: bool,
    pub(super) has_doubts: bool,
    pub(super) pauses: Pauses,

    /// The inputs have the indices from 1 to this.
    pub(super) inputs: usize,
    /// Their values, if the tape can be run forwards.
    pub(super) input_values: Vec<f64>,
    /// Zero stands for a passive output.
    pub(super) outputs: Vec<u32>,
    pub(super) output_values: Vec<f64>,

    pub(super) adjoints: Vec<f64>,
    /// The copy of `values` that a sweep or replay works on.
    pub(super) scratch: Vec<f64>,
    /// Where each statement of a primal tape ends; filled by the first forward walk.
    pub(super) ends: Vec<usize>,
}

impl Recorder {
    /// What a mode has outside any recording: it owns no link and has no room.
    pub(super) const fn idle() -> Self {
        Self {
            stream: Stream::new(),
            indices: Indices::idle(),
            statements: 0,
            arguments: 0,
            values: Vec::new(),
            mode: 0,
            replayable: false,
            failure: None,
            limit: 0,
            events: Vec::new(),
            event_bytes: 0,
            external: (0, 0),
            is_doubtful: false,
            has_doubts: false,
            pauses: Pauses::new(),
            inputs: 0,
            input_values: Vec::new(),
            outputs: Vec::new(),
            output_values: Vec::new(),
            adjoints: Vec::new(),
            scratch: Vec::new(),
            ends: Vec::new(),
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.indices.tag() == IDLE_TAG
    }

    /// Starts an empty recording in this memory. The pool has already dropped the events.
    pub(super) fn reset(&mut self, mode: u8, replayable: bool) {
        let settings = pool::next_settings();
        // Every manager resets alike.
        ManagerOf::<0>::reset(&mut self.indices, settings.tag, settings.index_limits);
        self.limit = settings.tape_limit;
        self.stream.clear();
        self.stream.confine(self.limit);
        self.mode = mode;
        self.replayable = replayable && mode::is_primal(mode) && mode != mode::SECOND_ORDER;
        (self.statements, self.arguments, self.inputs) = (0, 0, 0);
        (self.event_bytes, self.external) = (0, (0, 0));
        (self.is_doubtful, self.has_doubts) = (false, false);
        self.pauses.clear();
        self.input_values.clear();
        self.outputs.clear();
        self.output_values.clear();
        self.ends.clear();
    }

    /// How many `f64` one value or adjoint takes.
    pub(super) fn width(&self) -> usize {
        if self.mode == mode::SECOND_ORDER {
            Dual::WIDTH
        } else {
            f64::WIDTH
        }
    }

    /// The bytes that count towards the limit.
    pub(super) fn size(&self) -> usize {
        self.stream.len().saturating_add(self.event_bytes)
    }

    /// Makes room for `bytes` more in the stream and, unless the limit is near, for any statement.
    #[cold]
    pub(super) fn grow(&mut self, bytes: usize) -> Result<(), Failure> {
        self.check_limit(bytes)?;
        let limit = self.limit - self.event_bytes;
        let needed = (self.stream.len() + MAX_STATEMENT + 1).min(limit);
        if self.stream.grow(needed, limit).is_err() {
            pool::release_spares();
            self.stream.grow(needed, limit)?;
        }
        debug_assert!(self.stream.has_room(bytes));
        Ok(())
    }

    fn check_limit(&self, more: usize) -> Result<(), Failure> {
        // With no limit set, a sum that saturated would pass, and leave the stream no room.
        let size = self.size().checked_add(more);
        match self.failure {
            Some(failure) => Err(failure),
            None if self.is_idle() => Err(Failure::Foreign),
            None if size.is_none_or(|size| size > self.limit) => Err(Failure::Limit),
            None => Ok(()),
        }
    }

    /// Makes room for an event that holds `bytes` elsewhere, and returns its offset.
    pub(super) fn reserve_event(&mut self, bytes: usize) -> Result<usize, Failure> {
        let bytes = bytes.saturating_add(size_of::<Event>());
        self.check_limit(bytes)?;
        self.events.try_reserve(1).map_err(|_| Failure::Memory)?;
        self.event_bytes = self.event_bytes.saturating_add(bytes);
        self.stream.confine(self.limit - self.event_bytes);
        Ok(self.stream.len())
    }

    /// The index of `port`, or zero if it is passive.
    #[inline]
    pub(super) fn index_of(&self, port: Port) -> Result<u32, Failure> {
        match self.indices.index_of(port.link) {
            Some(index) => Ok(index),
            None if port.link == 0 => Ok(0),
            None => Err(Failure::Foreign),
        }
    }

    /// Makes `index` hold `value` on a primal tape, and returns what it held before.
    #[inline(always)]
    pub(super) fn replace_value<T: Number>(&mut self, index: u32, value: T) -> Result<T, Failure> {
        if self.values.len() < (index as usize + 1) * T::WIDTH {
            self.grow_values(index)?;
        }
        Ok(primal::replace(&mut self.values, index, value))
    }

    aside! {
        /// Makes `values` reach `index` at least.
        #[cold]
        pub(super) fn grow_values(&mut self, index: u32) -> Result<(), Failure> {
            let needed = (index as usize + 1) * self.width();
            Ok(try_resize(
                &mut self.values,
                needed + needed.clamp(64, 4096),
                0.0,
            )?)
        }
    }

    pub(super) fn stats(&self) -> TapeStats {
        let max_index = self.indices.highest() as usize;
        let linear = mode::is_linear(self.mode);
        let is_primal = mode::is_primal(self.mode);
        let footer = if is_primal {
            primal::footer_bytes(linear, self.width())
        } else {
            jacobian::footer_bytes(linear)
        };
        let argument_bytes = self.stream.len() - self.statements * footer;
        let arguments = if is_primal {
            self.arguments
        } else {
            argument_bytes / size_of::<jacobian::Argument>()
        };
        let vectors = self.width() * if is_primal { 2 } else { 1 };
        TapeStats {
            inputs: self.inputs,
            statements: self.statements + self.external.0,
            arguments: arguments + self.external.1,
            max_index,
            statement_bytes: self.statements * footer + self.event_bytes,
            argument_bytes,
            adjoint_bytes: max_index * vectors * size_of::<f64>(),
            manager_bytes: self.indices.bytes(),
        }
    }
}
