//! Shortcuts by which a sum takes over the latest statement.

use super::terms::{Slots, Terms};
use super::write::Writer;
use super::{KEEP, counting, footer_bytes};
use crate::index::{Manager, ManagerOf};
use crate::kernel::Kernel;
use crate::memory::{Cursor, Epoch};
use crate::mode;
use crate::tape::current;
use crate::tape::record::Code;
use crate::tape::recorder::Recorder;

/// The latest statement, kept at hand by the only owner of its result in order to add to it.
#[derive(Clone, Copy)]
pub(in crate::tape) struct Extension {
    end: Cursor,
    epoch: Epoch,
    result: u32,
    header: u8,
}

impl Extension {
    /// One that is never the latest.
    pub(in crate::tape) const NONE: Self = Self {
        end: Cursor::NOWHERE,
        epoch: Epoch::EMPTY,
        result: 0,
        header: 0,
    };

    /// The latest statement, if it wrote `link`, which has no other owner, and may grow to any length.
    #[inline(always)]
    pub(in crate::tape) fn of<const M: u8>(link: u64) -> Self {
        assert!(mode::is_jacobian(M));
        let found = current::with::<M, _>(
            #[inline(always)]
            |recorder| {
                let result = ManagerOf::<M>::sole_index(&recorder.indices, link)?;
                // SAFETY: the tape is a Jacobian one, and the linear manager knows no sole owner.
                let latest = unsafe { Writer::reopen(recorder) }?;
                (latest.result == result && recorder.stream.is_roomy()).then_some(Self {
                    end: recorder.stream.cursor(),
                    epoch: recorder.stream.epoch(),
                    result,
                    header: latest.header,
                })
            },
        );
        found.unwrap_or(Self::NONE)
    }

    /// Adds an update's terms, unless the statement is full or no longer the latest.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::tape) fn extend<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
        &mut self,
        code: &'static Code<M, K, SLOTS>,
        partials: &[f64; SLOTS],
        links: &[u64; SLOTS],
    ) -> bool {
        let terms = Slots::new(code, partials, links);
        let is_latest = current::with::<M, _>(
            #[inline(always)]
            |Recorder { stream, .. }| stream.cursor() == self.end && stream.epoch() == self.epoch,
        );
        if !is_latest {
            return false;
        }
        let is_full;
        (self.header, is_full) = self.header.overflowing_add(counting(terms.len()));
        if is_full {
            self.end = Cursor::NOWHERE;
            return false;
        }
        let scope = current::with::<M, _>(
            #[inline(always)]
            |recorder| recorder.indices.scope(),
        );
        let mut writer = Writer {
            start: self.end,
            operands: 0,
            header: self.header,
            result: self.result,
            scope,
        };
        writer.start.skip_back(footer_bytes(false));
        // SAFETY: the stream is as this left it. It had room for any statement then, the count
        // fits, and the result's index is one of this recording.
        unsafe { writer.end::<M>(terms) };
        (self.end, self.header) = (writer.cursor().after(footer_bytes(false)), writer.header);
        true
    }
}

/// How far a recording has got.
#[derive(Clone, Copy)]
pub(in crate::tape) struct Progress {
    statements: usize,
    end: Cursor,
}

impl Progress {
    /// Whether the stream has changed since `earlier` with no new statement.
    #[inline(always)]
    pub(in crate::tape) fn only_extends(self, earlier: Self) -> bool {
        self.statements == earlier.statements && self.end != earlier.end
    }
}

#[inline(always)]
pub(in crate::tape) fn progress<const M: u8>() -> Progress {
    current::with::<M, _>(
        #[inline(always)]
        |recorder| Progress {
            statements: recorder.statements,
            end: recorder.stream.cursor(),
        },
    )
}

/// If the latest statement overwrote the index `from`, makes it add to the index `to` instead.
///
/// # Safety
/// Both are sole indices on this Jacobian tape.
#[inline(always)]
pub(in crate::tape) unsafe fn retarget(recorder: &mut Recorder, from: u32, to: u32) -> bool {
    // SAFETY: the linear manager knows no sole owner.
    match unsafe { Writer::reopen(recorder) } {
        Some(mut latest) if latest.result == from && latest.header & KEEP == 0 => {
            // SAFETY: this overwrites the footer that was just read.
            unsafe {
                latest.start.put(to);
                latest.start.put(latest.header | KEEP);
            }
            true
        }
        _ => false,
    }
}
