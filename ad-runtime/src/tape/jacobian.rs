//! The format of the Jacobian tape.
//!
//! A statement is its [`Argument`]s, then the result's index as a `u32`, then the number of
//! arguments as a `u8`. The linear manager's results count upwards and are not stored.

use super::failure::Failure;
use super::record::Code;
use super::recorder::Recorder;
use super::sweep::{Linearized, Segment};
use crate::index::{MAX_INDEX, Manager, ManagerOf};
use crate::kernel::{Kernel, Kind};
use crate::memory::Cursor;
use crate::mode;

/// In a result's index: the statement adds to the result, whose adjoint therefore stays.
const KEEP: u32 = MAX_INDEX + 1;

#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(super) struct Argument {
    pub(super) partial: f64,
    pub(super) index: u32,
}

pub(super) const fn footer_bytes(linear: bool) -> usize {
    size_of::<u8>() + if linear { 0 } else { size_of::<u32>() }
}

/// A statement being written, within room that was reserved for all its arguments.
struct Writer {
    cursor: Cursor,
    count: u8,
    /// Not zero if an argument belongs to another recording.
    foreign: u64,
}

impl Writer {
    #[inline(always)]
    fn begin<const M: u8>(recorder: &mut Recorder, arguments: usize) -> Result<Self, Failure> {
        recorder.reserve(arguments * size_of::<Argument>() + footer_bytes(mode::is_linear(M)))?;
        Ok(Self {
            cursor: recorder.stream.cursor(),
            count: 0,
            foreign: 0,
        })
    }

    /// # Safety
    /// No more calls than the `arguments` of `begin`, and no more than `count` can hold.
    #[inline(always)]
    unsafe fn argument(&mut self, recorder: &Recorder, link: u64, partial: f64) {
        if let Some(index) = recorder.indices.index_of(link) {
            // SAFETY: by the caller.
            unsafe {
                self.cursor.put(partial);
                self.cursor.put(index);
            }
            self.count += 1;
        } else {
            self.foreign |= link;
        }
    }

    /// Ends the statement. After a failure the stream is dropped, so it may be left half-written.
    #[inline(always)]
    fn end<const M: u8>(mut self, recorder: &mut Recorder, result: u32) -> Result<u64, Failure> {
        if self.foreign != 0 {
            return Err(Failure::Foreign);
        }
        // SAFETY: `begin` reserved the footer too, and the stream has not grown since.
        unsafe {
            if !mode::is_linear(M) {
                self.cursor.put(result);
            }
            self.cursor.put(self.count);
            recorder.stream.commit(self.cursor);
        }
        Ok(recorder.indices.link_to(result & !KEEP))
    }
}

/// The footer of the latest statement, if that may still be changed: its place, result and count.
///
/// # Safety
/// The recorder's manager is not the linear one, and its tape a Jacobian one.
#[inline(always)]
unsafe fn open_footer(recorder: &Recorder) -> Option<(Cursor, u32, u8)> {
    if recorder.stream.len() <= recorder.sealed {
        return None;
    }
    let mut cursor = recorder.stream.cursor();
    // SAFETY: the stream is not empty, so it ends with a footer, which by the caller has a result.
    let (count, result) = unsafe { (cursor.take(), cursor.take()) };
    Some((cursor, result, count))
}

/// Records a statement whose target held `old`, and returns the target's new link.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn write<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
    recorder: &mut Recorder,
    code: &'static Code<M, K, SLOTS>,
    partials: &[f64; SLOTS],
    links: &[u64; SLOTS],
    accumulates: bool,
    old: u64,
) -> Result<u64, Failure> {
    let kernel = K::of(code.plan);
    let variables = code.plan.kinds.variables();
    let mut writer = Writer::begin::<M>(recorder, variables)?;

    let in_place = if accumulates {
        ManagerOf::<M>::sole_index(&recorder.indices, old)
    } else {
        None
    };
    let result = if let Some(index) = in_place {
        let mut reads_target = false;
        kernel.each_operand(
            #[inline(always)]
            |slot, kind| {
                reads_target |= slot != 0 && matches!(kind, Kind::Variable) && links[slot] == old;
            },
        );
        // SAFETY: the linear manager knows no sole owner.
        match unsafe { open_footer(recorder) } {
            Some((cursor, result, count))
                if result & !KEEP == index
                    && usize::from(count) + variables <= usize::from(u8::MAX)
                    && !reads_target =>
            {
                (writer.cursor, writer.count) = (cursor, count);
                result
            }
            _ => {
                recorder.statements += 1;
                index | KEEP
            }
        }
    } else {
        recorder.statements += 1;
        if accumulates {
            // SAFETY: the target is one of the variables, and is skipped below.
            unsafe { writer.argument(recorder, old, 1.0) };
        }
        ManagerOf::<M>::reassign(&mut recorder.indices, old)?
    };

    kernel.each_operand(
        #[inline(always)]
        |slot, kind| {
            if matches!(kind, Kind::Variable) && !(accumulates && slot == 0) {
                // SAFETY: once per variable, which number at most 65; an extension checked its count.
                unsafe { writer.argument(recorder, links[slot], partials[slot]) };
            }
        },
    );
    writer.end::<M>(recorder, result)
}

/// Like [`write`], from a list of links and partials.
pub(super) fn write_list<const M: u8>(
    recorder: &mut Recorder,
    arguments: &[(u64, f64)],
    old: u64,
) -> Result<u64, Failure> {
    debug_assert!(arguments.len() <= usize::from(u8::MAX));
    let mut writer = Writer::begin::<M>(recorder, arguments.len())?;
    for &(link, partial) in arguments {
        // SAFETY: once per argument, and the one caller's batches are short.
        unsafe { writer.argument(recorder, link, partial) };
    }
    recorder.statements += 1;
    let result = ManagerOf::<M>::reassign(&mut recorder.indices, old)?;
    writer.end::<M>(recorder, result)
}

/// If the latest statement overwrote the index `from`, makes it add to the index `to` instead.
///
/// Both are sole indices on a Jacobian tape, which the linear manager never reports.
#[inline(always)]
pub(super) fn retarget(recorder: &mut Recorder, from: u32, to: u32) -> bool {
    // SAFETY: see above.
    match unsafe { open_footer(recorder) } {
        Some((mut cursor, result, _)) if result == from => {
            // SAFETY: this overwrites the result that was just read.
            unsafe { cursor.put(to | KEEP) };
            true
        }
        _ => false,
    }
}

/// Visits the statements of a Jacobian tape's segment, from the last to the first.
#[inline(always)]
pub(super) fn unwind<const LINEAR: bool>(
    segment: &Segment<'_>,
    mut visit: impl FnMut(Linearized<'_>),
) {
    debug_assert!(mode::is_jacobian(segment.mode) && mode::is_linear(segment.mode) == LINEAR);
    let (start, mut cursor) = segment.bounds();
    let mut next_linear = segment.highest_at_end;
    while cursor > start {
        cursor.prefetch_behind();
        // SAFETY: a segment is whole statements of this format, and borrows the stream.
        let (result, arguments) = unsafe {
            let count = cursor.take::<u8>();
            // No later sweep step reads a linear result's adjoint, so it need not be cleared.
            let result = if LINEAR {
                next_linear | KEEP
            } else {
                cursor.take::<u32>()
            };
            (result, cursor.take_slice(usize::from(count)))
        };
        next_linear = next_linear.wrapping_sub(1);
        visit(Linearized {
            result: result & !KEEP,
            clears: result & KEEP == 0,
            arguments,
            plan: None,
        });
    }
}
