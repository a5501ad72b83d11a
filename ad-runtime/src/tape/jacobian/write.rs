//! Appends a statement, or works an update into the latest one.

use super::terms::{Slots, Terms};
use super::{ARGUMENT, Argument, KEEP, MAX_ARGUMENTS, counting, room};
use crate::index::{Manager, ManagerOf, Scope};
use crate::kernel::Kernel;
use crate::memory::Cursor;
use crate::mode;
use crate::tape::current;
use crate::tape::failure::Failure;
use crate::tape::record::{Code, Target};
use crate::tape::recorder::Recorder;
use std::hint::cold_path;

/// A statement being written, within room that was checked for all its operands and its footer.
///
/// It goes on at `start` plus the room for `operands`, and a passive operand moves `start` back. So
/// once inlined, active operands are written at constant offsets and count for nothing.
#[derive(Clone, Copy)]
pub(super) struct Writer {
    pub(super) start: Cursor,
    pub(super) operands: u8,
    /// The last byte, as it will be if the operands still to come are all active.
    pub(super) header: u8,
    pub(super) result: u32,
    pub(super) scope: Scope,
}

impl Writer {
    /// Starts a statement at `start`, the end of the stream.
    #[inline(always)]
    fn new<const M: u8>(start: Cursor, result: u32, header: u8) -> Self {
        current::with::<M, _>(
            #[inline(always)]
            |recorder| {
                recorder.statements += 1;
                Self {
                    start,
                    operands: 0,
                    header,
                    result,
                    scope: recorder.indices.scope(),
                }
            },
        )
    }

    /// The latest statement as it was before its footer was written, if it may still be changed.
    ///
    /// # Safety
    /// The recorder's manager is not the linear one, and its tape a Jacobian one.
    #[inline(always)]
    pub(super) unsafe fn reopen(recorder: &Recorder) -> Option<Self> {
        if !recorder.stream.is_open() {
            return None;
        }
        let mut start = recorder.stream.cursor();
        // SAFETY: the stream is not empty, so it ends with a footer, which by the caller has a result.
        let (header, result) = unsafe { (start.take(), start.take()) };
        Some(Self {
            start,
            operands: 0,
            header,
            result,
            scope: recorder.indices.scope(),
        })
    }

    /// How many arguments a reopened statement had.
    #[inline(always)]
    fn earlier_arguments(&self) -> usize {
        usize::from(self.header / ARGUMENT)
    }

    #[inline(always)]
    pub(super) fn cursor(&self) -> Cursor {
        self.start
            .after(usize::from(self.operands) * size_of::<Argument>())
    }

    /// Adds an argument, unless `link` is passive.
    ///
    /// # Safety
    /// There is room for it, and the statement stays within [`MAX_ARGUMENTS`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn operand<const M: u8>(&mut self, link: u64, partial: f64) {
        if let Some(index) = self.scope.index_of(link) {
            let mut cursor = self.cursor();
            // SAFETY: by the caller.
            unsafe {
                cursor.put(partial);
                cursor.put(index);
            }
        } else {
            cold_path();
            self.start.skip_back(size_of::<Argument>());
            self.header -= ARGUMENT;
            // No caller gives passive operands only, and the sweep relies on that.
            if link != 0 || self.header < ARGUMENT {
                // This drops the stream, which may therefore be left half-written.
                current::fail::<M>(Failure::Foreign);
            }
        }
        self.operands += 1;
    }

    /// Adds `terms`, ends the statement and returns the result's link.
    ///
    /// # Safety
    /// As for [`operand`](Self::operand). There is room for the footer too, and the stream has not
    /// moved since the statement began.
    #[inline(always)]
    pub(super) unsafe fn end<const M: u8>(&mut self, terms: impl Terms) -> u64 {
        terms.each(
            #[inline(always)]
            // SAFETY: by the caller.
            |_, link, partial| unsafe { self.operand::<M>(link, partial) },
        );
        let mut cursor = self.cursor();
        cursor.prefetch_ahead();
        // SAFETY: by the caller.
        unsafe {
            if !mode::is_linear(M) {
                cursor.put(self.result);
            }
            cursor.put(self.header);
            current::with::<M, _>(
                #[inline(always)]
                |recorder| recorder.stream.commit(cursor),
            );
        }
        self.scope.link_to(self.result)
    }
}

/// Records a statement whose target held `old`, and returns the target's new link.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::tape) fn write<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
    code: &'static Code<M, K, SLOTS>,
    partials: &[f64; SLOTS],
    links: &[u64; SLOTS],
    target: Target,
    old: u64,
) -> u64 {
    let terms = Slots::new(code, partials, links);
    if const { K::INLINE } {
        return write_terms::<M>(terms, target, partials[0], old);
    }
    let mut list = [(0, 0.0); SLOTS];
    terms.each(
        #[inline(always)]
        |position, link, partial| list[position] = (link, partial),
    );
    write_list::<M>(&list[..terms.len()], target, partials[0], old)
}

/// Like [`write`], in code that all statements share. An update's target has the partial `factor`.
#[inline(never)]
pub(in crate::tape) fn write_list<const M: u8>(
    list: &[(u64, f64)],
    target: Target,
    factor: f64,
    old: u64,
) -> u64 {
    assert!(mode::is_jacobian(M) && list.len() < MAX_ARGUMENTS);
    assert!(!list.is_empty() || target == Target::Scaled);
    write_terms::<M>(list, target, factor, old)
}

#[inline(always)]
fn write_terms<const M: u8>(terms: impl Terms, target: Target, factor: f64, old: u64) -> u64 {
    let is_update = target != Target::Overwritten;
    let most = terms.len() + usize::from(is_update);
    let end = current::reserve::<M>(room::<M>(most));

    // SAFETY: there is room for the footer and each variable, and those are few enough.
    unsafe {
        if is_update {
            let (is_sole, latest) = current::with::<M, _>(
                #[inline(always)]
                |recorder| match ManagerOf::<M>::sole_index(&recorder.indices, old) {
                    // The linear manager knows no sole owner.
                    Some(_) => (true, Writer::reopen(recorder)),
                    None => (false, None),
                },
            );
            let mut extended = None;
            if let Some(latest) = latest
                && latest.result == old as u32
                && terms.all(
                    #[inline(always)]
                    |_, link, _| link != old,
                )
            {
                if merge(terms, latest, target, factor) {
                    return old;
                }
                if latest.earlier_arguments() + most <= MAX_ARGUMENTS {
                    let header = latest.header + counting(terms.len());
                    extended = Some(Writer { header, ..latest });
                }
            }
            if is_sole && target == Target::AddedTo {
                let mut writer = match extended {
                    Some(writer) => writer,
                    None => Writer::new::<M>(end, old as u32, counting(terms.len()) | KEEP),
                };
                writer.end::<M>(terms);
                return old;
            }
            if !mode::is_linear(M) && target == Target::AddedTo {
                // Only the first update of a value, so the compiler should favour the others.
                cold_path();
            }
        }
        let mut writer = Writer::new::<M>(end, current::reassign::<M>(old), counting(most));
        if is_update {
            writer.operand::<M>(old, factor);
        }
        writer.end::<M>(terms)
    }
}

/// Folds an update into `latest`, which wrote its target, if that ends in the same operands.
///
/// So a loop that keeps updating one value from the same others takes one statement. No other
/// came between, so an index still stands for the same value, unless it is the target's.
#[inline(always)]
fn merge(terms: impl Terms, mut latest: Writer, target: Target, factor: f64) -> bool {
    let Some(rest) = latest.earlier_arguments().checked_sub(terms.len()) else {
        return false;
    };
    // SAFETY: the statement has that many arguments, and nothing else touches the stream here.
    let shared: &mut [Argument] = unsafe { latest.start.take_slice(terms.len()) };
    if !terms.all(
        #[inline(always)]
        |position, link, _| latest.scope.link_to(shared[position].index) == link,
    ) {
        return false;
    }
    if target == Target::Scaled {
        // The sweep multiplies in another order, and has the rule for zero times infinity.
        let is_tame = |argument: &Argument| is_moderate(argument.partial * factor);
        if rest > 1
            || latest.header & KEEP != 0
            || !terms.all(
                #[inline(always)]
                |position, _, _| is_tame(&shared[position]),
            )
        {
            return false;
        }
        if rest == 1 {
            // SAFETY: as above, for the one argument before those.
            let first: &mut Argument = unsafe { &mut latest.start.take_slice(1)[0] };
            if !is_tame(first) {
                return false;
            }
            first.partial *= factor;
        }
    }
    terms.each(
        #[inline(always)]
        |position, _, partial| {
            shared[position].partial = shared[position].partial * factor + partial;
        },
    );
    true
}

/// Whether a number lies between about 1e-154 and 1e154 in size.
#[inline(always)]
fn is_moderate(number: f64) -> bool {
    (number.to_bits() << 1).wrapping_sub(1 << 62) < 1 << 63
}
