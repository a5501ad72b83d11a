//! The format of the Jacobian tape.
//!
//! A statement is its [`Argument`]s, then the result's index as a `u32`, then the number of
//! arguments as a `u8`. The linear manager's results count upwards and are not stored.

use super::current;
use super::failure::Failure;
use super::record::Code;
use super::recorder::Recorder;
use super::sweep::{Linearized, Segment};
use crate::aside::aside;
use crate::index::{MAX_INDEX, Manager, ManagerOf};
use crate::kernel::{Kernel, Kind};
use crate::memory::Cursor;
use crate::mode;
use std::hint::cold_path;
use std::mem::MaybeUninit;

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

/// A statement being written, within room that was checked for all its arguments and its footer.
struct Writer {
    cursor: Cursor,
    count: u8,
    /// With its flag.
    result: u32,
}

impl Writer {
    /// Finds the result its index, for a statement of at most `most` arguments.
    ///
    /// `old` is the target's link. If the statement `accumulates`, that is passive or of this
    /// recording and becomes an argument here, unless the target can be added to in place.
    ///
    /// # Safety
    /// The stream has [`room`] for `most` arguments, which is at most 255.
    #[inline(always)]
    unsafe fn begin<const M: u8>(
        recorder: &mut Recorder,
        most: usize,
        old: u64,
        accumulates: bool,
        reads_target: impl FnOnce() -> bool,
    ) -> Result<Self, Failure> {
        let mut writer = Self {
            cursor: recorder.stream.cursor(),
            count: 0,
            result: 0,
        };
        writer.cursor.prefetch_ahead();
        if accumulates && let Some(index) = ManagerOf::<M>::sole_index(&recorder.indices, old) {
            // SAFETY: the linear manager knows no sole owner.
            if let Some(latest) = unsafe { open_footer(recorder) }
                && latest.result & !KEEP == index
                && usize::from(latest.count) + most <= usize::from(u8::MAX)
                && !reads_target()
            {
                return Ok(latest);
            }
            writer.result = index | KEEP;
        } else {
            if accumulates && !mode::is_linear(M) {
                cold_path();
            }
            if accumulates && old != 0 {
                let index = recorder.indices.index_of(old).ok_or(Failure::Foreign)?;
                // SAFETY: the target is one of the `most`.
                unsafe { writer.argument(index, 1.0) };
            }
            writer.result = ManagerOf::<M>::reassign(&mut recorder.indices, old)?;
        }
        recorder.statements += 1;
        Ok(writer)
    }

    /// # Safety
    /// No more arguments than `begin` was told, and `index` is one of this recording.
    #[inline(always)]
    unsafe fn argument(&mut self, index: u32, partial: f64) {
        // SAFETY: by the caller.
        unsafe {
            self.cursor.put(partial);
            self.cursor.put(index);
        }
        self.count += 1;
    }

    /// Ends the statement and returns the result's link.
    #[inline(always)]
    fn end<const M: u8>(mut self, recorder: &mut Recorder) -> u64 {
        let link = recorder.indices.link_to(self.result & !KEEP);
        // SAFETY: the room includes the footer, and the stream has not grown since `begin`.
        unsafe {
            if !mode::is_linear(M) {
                self.cursor.put(self.result);
            }
            self.cursor.put(self.count);
            recorder.stream.commit(self.cursor);
        }
        link
    }
}

const fn room<const M: u8>(arguments: usize) -> usize {
    arguments * size_of::<Argument>() + footer_bytes(mode::is_linear(M))
}

/// The latest statement as it was before its footer was written, if it may still be changed.
///
/// # Safety
/// The recorder's manager is not the linear one, and its tape a Jacobian one.
#[inline(always)]
unsafe fn open_footer(recorder: &Recorder) -> Option<Writer> {
    if recorder.stream.len() <= recorder.sealed {
        return None;
    }
    let mut cursor = recorder.stream.cursor();
    // SAFETY: the stream is not empty, so it ends with a footer, which by the caller has a result.
    let (count, result) = unsafe { (cursor.take(), cursor.take()) };
    Some(Writer {
        cursor,
        count,
        result,
    })
}

/// Records a statement whose target held `old`, and returns the target's new link.
///
/// Inline is only the usual case: there is room, and every variable is active.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn write<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
    code: &'static Code<M, K, SLOTS>,
    partials: &[f64; SLOTS],
    links: &[u64; SLOTS],
    accumulates: bool,
    old: u64,
) -> u64 {
    let kernel = K::of(code.plan);
    let most = code.plan.kinds.variables();
    let is_argument = |slot, kind| matches!(kind, Kind::Variable) && !(accumulates && slot == 0);

    let usual = current::with::<M, _>(
        #[inline(always)]
        |recorder| {
            let scope = recorder.indices.scope();
            let mut usual = recorder.stream.has_room(room::<M>(most));
            kernel.each_operand(
                #[inline(always)]
                |slot, kind| {
                    if usual && is_argument(slot, kind) && scope.index_of(links[slot]).is_none() {
                        cold_path();
                        usual = false;
                    }
                },
            );
            usual
        },
    );
    if !usual {
        cold_path();
        let (mut list, mut len) = (const { [const { MaybeUninit::uninit() }; SLOTS] }, 0);
        kernel.each_operand(
            #[inline(always)]
            |slot, kind| {
                if is_argument(slot, kind) {
                    list[len].write((links[slot], partials[slot]));
                    len += 1;
                }
            },
        );
        // SAFETY: that many were just written.
        return write_list::<M>(unsafe { list[..len].assume_init_ref() }, accumulates, old);
    }

    current::try_with::<M, _>(
        #[inline(always)]
        |recorder| {
            // SAFETY: there is room for the variables, of which there are at most 65.
            let mut writer = unsafe {
                Writer::begin::<M>(
                    recorder,
                    most,
                    old,
                    accumulates,
                    #[inline(always)]
                    || {
                        let mut found = false;
                        kernel.each_operand(
                            #[inline(always)]
                            |slot, kind| {
                                found |= is_argument(slot, kind) && links[slot] == old;
                            },
                        );
                        found
                    },
                )?
            };
            kernel.each_operand(
                #[inline(always)]
                |slot, kind| {
                    if is_argument(slot, kind) {
                        // SAFETY: once per variable, whose link was found in scope.
                        unsafe { writer.argument(links[slot] as u32, partials[slot]) };
                    }
                },
            );
            Ok(writer.end::<M>(recorder))
        },
    )
}

/// Like [`write`] in every case, from the links and partials of all but an accumulating target.
#[inline(always)]
pub(super) fn write_list<const M: u8>(list: &[(u64, f64)], accumulates: bool, old: u64) -> u64 {
    assert!(mode::is_jacobian(M) && list.len() < usize::from(u8::MAX));
    current::try_with::<M, _>(|recorder| write_any::<M>(recorder, list, accumulates, old))
}

aside! {
    fn write_any<const M: u8>(
        recorder: &mut Recorder,
        list: &[(u64, f64)],
        accumulates: bool,
        old: u64,
    ) -> Result<u64, Failure> {
        let most = list.len() + usize::from(accumulates);
        recorder.reserve(room::<M>(most))?;
        let scope = recorder.indices.scope();
        let reads_target = || list.iter().any(|&(link, _)| link == old);
        // SAFETY: the room was just checked, and the length by `write_list`.
        let mut writer =
            unsafe { Writer::begin::<M>(recorder, most, old, accumulates, reads_target)? };
        for &(link, partial) in list {
            match scope.index_of(link) {
                // SAFETY: at most once per entry.
                Some(index) => unsafe { writer.argument(index, partial) },
                None if link == 0 => {}
                // A failure drops the stream, so it may be left half-written.
                None => return Err(Failure::Foreign),
            }
        }
        Ok(writer.end::<M>(recorder))
    }
}

/// If the latest statement overwrote the index `from`, makes it add to the index `to` instead.
///
/// # Safety
/// Both are sole indices on this Jacobian tape.
#[inline(always)]
pub(super) unsafe fn retarget(recorder: &mut Recorder, from: u32, to: u32) -> bool {
    // SAFETY: the linear manager knows no sole owner.
    match unsafe { open_footer(recorder) } {
        Some(mut latest) if latest.result == from => {
            // SAFETY: this overwrites the result that was just read.
            unsafe { latest.cursor.put(to | KEEP) };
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
        let count = unsafe { cursor.take::<u8>() };
        // No later step reads a linear result's adjoint, so it need not be cleared.
        // SAFETY: as above.
        let result = if LINEAR {
            next_linear | KEEP
        } else {
            unsafe { cursor.take() }
        };
        next_linear = next_linear.wrapping_sub(1);
        // With a constant count in each arm, finding the next statement waits for no load.
        macro_rules! by_count {
            ($($count:literal)+) => {
                match count {
                    $($count => by_count!(@visit $count),)+
                    _ => by_count!(@visit usize::from(count)),
                }
            };
            (@visit $count:expr) => {
                visit(Linearized {
                    result: result & !KEEP,
                    clears: result & KEEP == 0,
                    // SAFETY: as above.
                    arguments: unsafe { cursor.take_slice($count) },
                    plan: None,
                })
            };
        }
        by_count!(1 2 3 4 5 6 7 8);
    }
}
