//! Notes where an active value became a passive one, so that a replay can tell if that still holds.

use super::recorder::{Event, EventKind};
use super::{Fingerprint, Port, ReplayError, current};
use crate::mode;

/// A question about one or two values, whose answer the function may have acted on.
pub(crate) struct Probe {
    /// What asked it, for the error.
    pub(crate) name: &'static str,
    pub(crate) answer: fn(f64, f64) -> u64,
}

pub(super) struct Guard {
    probe: &'static Probe,
    /// Zero stands for a passive value.
    indices: [u32; 2],
    recorded: [f64; 2],
}

impl Guard {
    /// Checks that the answer is the same for what the indices hold now.
    pub(super) fn check(&self, values: &[f64]) -> Result<(), ReplayError> {
        let now = |side: usize| match self.indices[side] {
            0 => self.recorded[side],
            index => values[index as usize],
        };
        let Probe { name, answer } = self.probe;
        let [left, right] = self.recorded;
        if answer(now(0), now(1)) == answer(left, right) {
            return Ok(());
        }
        let side = usize::from(now(0).to_bits() == left.to_bits());
        Err(ReplayError::__new(format!(
            "{name} would come out differently: its operand {:?} is now {:?}",
            self.recorded[side],
            now(side),
        )))
    }
}

/// Whether the current recording of `M` is to be replayed.
#[inline(always)]
pub(crate) fn records_guards<const M: u8>() -> bool {
    if const { mode::is_primal(M) && M != mode::SECOND_ORDER } {
        current::with::<M, _>(|recorder| recorder.replayable)
    } else {
        false
    }
}

/// Records that `probe` was asked of these values, if the recording is to be replayed.
#[inline(always)]
pub(crate) fn guard<const M: u8>(probe: &'static Probe, left: Port, right: Port) {
    // On another thread, the recording that needs the guard is out of reach.
    let may_be_foreign =
        const { cfg!(feature = "nalgebra") && mode::is_primal(M) && M != mode::SECOND_ORDER };
    if (may_be_foreign || records_guards::<M>()) && (left.is_active() || right.is_active()) {
        push::<M>(probe, left, right);
    }
}

/// Runs `work`, and lets a replay pass only if each value that it asked about stays as it is.
pub(crate) fn pinning<const M: u8, R>(work: impl FnOnce() -> R) -> R {
    if !records_guards::<M>() {
        return work();
    }
    let earlier = current::with::<M, _>(|recorder| recorder.events.len());
    let result = work();
    current::with::<M, _>(|recorder| {
        for event in recorder.events.iter_mut().skip(earlier) {
            if let EventKind::Guard(guard) = &mut event.kind {
                guard.probe = &Probe {
                    name: "a test of a captured value",
                    answer: |left, right| Fingerprint::of(&[left, right]).to_bits(),
                };
            }
        }
    });
    result
}

#[inline(never)]
fn push<const M: u8>(probe: &'static Probe, left: Port, right: Port) {
    current::try_with::<M, _>(|recorder| {
        let indices = [recorder.index_of(left)?, recorder.index_of(right)?];
        if !recorder.replayable {
            return Ok(());
        }
        let offset = recorder.reserve_event(0)?;
        let guard = Guard {
            probe,
            indices,
            recorded: [left.value, right.value],
        };
        recorder.events.push(Event {
            offset,
            kind: EventKind::Guard(guard),
        });
        Ok(())
    });
}
