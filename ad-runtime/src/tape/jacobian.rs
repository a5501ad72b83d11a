//! The format of the Jacobian tape.
//!
//! A statement is its [`Argument`]s, then the result's index as a `u32`, then a byte with the number
//! of arguments, at least one, and [`KEEP`]. The linear manager's results count upwards and are not
//! stored.

use super::current;
use super::failure::Failure;
use super::record::{Code, Target};
use super::recorder::Recorder;
use super::sweep::{Segment, Visitor};
use crate::index::{Manager, ManagerOf, Scope};
use crate::kernel::{Kernel, Kind, Plan};
use crate::memory::{Cursor, Epoch};
use crate::mode;
use std::hint::cold_path;

/// In the last byte: the statement adds to its result, whose adjoint therefore stays.
const KEEP: u8 = 1;
/// What each argument adds to the last byte.
const ARGUMENT: u8 = 2;
const MAX_ARGUMENTS: usize = (u8::MAX / ARGUMENT) as usize;

#[derive(Clone, Copy)]
#[repr(C, packed)]
pub(super) struct Argument {
    pub(super) partial: f64,
    pub(super) index: u32,
}

pub(super) const fn footer_bytes(linear: bool) -> usize {
    size_of::<u8>() + if linear { 0 } else { size_of::<u32>() }
}

/// The last byte of a statement with that many arguments, at most [`MAX_ARGUMENTS`].
const fn counting(arguments: usize) -> u8 {
    arguments as u8 * ARGUMENT
}

const fn room<const M: u8>(arguments: usize) -> usize {
    arguments * size_of::<Argument>() + footer_bytes(mode::is_linear(M))
}

/// A statement being written, within room that was checked for all its operands and its footer.
///
/// It goes on at `start` plus the room for `operands`, and a passive operand moves `start` back. So
/// once inlined, active operands are written at constant offsets and count for nothing.
#[derive(Clone, Copy)]
struct Writer {
    start: Cursor,
    operands: u8,
    /// The last byte, as it will be if the operands still to come are all active.
    header: u8,
    result: u32,
    scope: Scope,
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
    unsafe fn reopen(recorder: &Recorder) -> Option<Self> {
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
    fn cursor(&self) -> Cursor {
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
    unsafe fn end<const M: u8>(&mut self, terms: impl Terms) -> u64 {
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

/// The links of a statement's variables with their partial derivatives, less an update's target.
trait Terms: Copy {
    /// How many there are: less than [`MAX_ARGUMENTS`].
    fn len(self) -> usize;

    /// Visits exactly that many positions, links and partials.
    fn each(self, visit: impl FnMut(usize, u64, f64));

    #[inline(always)]
    fn all(self, mut test: impl FnMut(usize, u64, f64) -> bool) -> bool {
        let mut holds = true;
        self.each(
            #[inline(always)]
            |position, link, partial| holds = holds && test(position, link, partial),
        );
        holds
    }

    /// Folds an update into `latest`, which wrote its target, if that ends in the same operands.
    ///
    /// So a loop that keeps updating one value from the same others takes one statement. No other
    /// came between, so an index still stands for the same value, unless it is the target's.
    #[inline(always)]
    fn merge_into(self, mut latest: Writer, target: Target, factor: f64) -> bool {
        let Some(rest) = latest.earlier_arguments().checked_sub(self.len()) else {
            return false;
        };
        // SAFETY: the statement has that many arguments, and nothing else touches the stream here.
        let shared: &mut [Argument] = unsafe { latest.start.take_slice(self.len()) };
        if !self.all(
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
                || !self.all(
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
        self.each(
            #[inline(always)]
            |position, _, partial| {
                shared[position].partial = shared[position].partial * factor + partial;
            },
        );
        true
    }
}

impl Terms for &[(u64, f64)] {
    #[inline(always)]
    fn len(self) -> usize {
        <[_]>::len(self)
    }

    #[inline(always)]
    fn each(self, mut visit: impl FnMut(usize, u64, f64)) {
        for (position, &(link, partial)) in self.iter().enumerate() {
            visit(position, link, partial);
        }
    }
}

/// Terms in the slots of a statement that is known at compile time.
#[derive(Clone, Copy)]
struct Slots<'a, K, const SLOTS: usize> {
    plan: &'static Plan,
    kernel: K,
    partials: &'a [f64; SLOTS],
    links: &'a [u64; SLOTS],
}

impl<'a, K: Kernel<SLOTS>, const SLOTS: usize> Slots<'a, K, SLOTS> {
    #[inline(always)]
    fn new<const M: u8>(
        code: &'static Code<M, K, SLOTS>,
        partials: &'a [f64; SLOTS],
        links: &'a [u64; SLOTS],
    ) -> Self {
        Self {
            plan: code.plan,
            kernel: K::of(code.plan),
            partials,
            links,
        }
    }
}

impl<K: Kernel<SLOTS>, const SLOTS: usize> Terms for Slots<'_, K, SLOTS> {
    #[inline(always)]
    fn len(self) -> usize {
        self.plan.kinds.variables() - usize::from(self.plan.kinds.get(0).is_some())
    }

    #[inline(always)]
    fn each(self, mut visit: impl FnMut(usize, u64, f64)) {
        let mut position = 0;
        self.kernel.each_operand(
            #[inline(always)]
            |slot, kind| {
                if slot != 0 && matches!(kind, Kind::Variable) {
                    visit(position, self.links[slot], self.partials[slot]);
                    position += 1;
                }
            },
        );
    }
}

/// Whether a number lies between about 1e-154 and 1e154 in size.
#[inline(always)]
fn is_moderate(number: f64) -> bool {
    (number.to_bits() << 1).wrapping_sub(1 << 62) < 1 << 63
}

/// Records a statement whose target held `old`, and returns the target's new link.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn write<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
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
pub(super) fn write_list<const M: u8>(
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
                if terms.merge_into(latest, target, factor) {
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

/// The latest statement, kept at hand by the only owner of its result in order to add to it.
#[derive(Clone, Copy)]
pub(super) struct Extension {
    end: Cursor,
    epoch: Epoch,
    result: u32,
    header: u8,
}

impl Extension {
    /// One that is never the latest.
    pub(super) const NONE: Self = Self {
        end: Cursor::NOWHERE,
        epoch: Epoch::EMPTY,
        result: 0,
        header: 0,
    };

    /// The latest statement, if it wrote `link`, which has no other owner, and may grow to any length.
    #[inline(always)]
    pub(super) fn of<const M: u8>(link: u64) -> Self {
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
    pub(super) fn extend<const M: u8, K: Kernel<SLOTS>, const SLOTS: usize>(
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
pub(super) struct Progress {
    statements: usize,
    end: Cursor,
}

impl Progress {
    /// Whether the stream has changed since `earlier` with no new statement.
    #[inline(always)]
    pub(super) fn only_extends(self, earlier: Self) -> bool {
        self.statements == earlier.statements && self.end != earlier.end
    }
}

#[inline(always)]
pub(super) fn progress<const M: u8>() -> Progress {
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
pub(super) unsafe fn retarget(recorder: &mut Recorder, from: u32, to: u32) -> bool {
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

/// Visits the statements of a Jacobian tape's segment, from the last to the first.
#[inline(always)]
pub(super) fn unwind<const LINEAR: bool>(segment: &Segment<'_>, visitor: &mut impl Visitor) {
    debug_assert!(mode::is_jacobian(segment.mode) && mode::is_linear(segment.mode) == LINEAR);
    let (start, mut cursor) = segment.bounds();
    let mut next_linear = segment.highest_at_end;
    while cursor > start {
        cursor.prefetch_behind();
        // SAFETY: a segment is whole statements of this format, and borrows the stream.
        let header = unsafe { cursor.take::<u8>() };
        let result = if LINEAR {
            next_linear
        } else {
            // SAFETY: as above.
            unsafe { cursor.take() }
        };
        next_linear = next_linear.wrapping_sub(1);
        // No later step reads a linear result's adjoint.
        let head = visitor.statement(result, !LINEAR && header & KEEP == 0, None);
        // Branches, unlike a computed length, let the next statement start before this one has
        // loaded. They are also predicted far better than a jump through a table.
        macro_rules! arguments {
            ($($taken:literal)+) => {$(
                if header < ($taken + 1) * ARGUMENT {
                    continue;
                }
                // SAFETY: as above.
                visitor.argument(&head, unsafe { cursor.take() });
            )+};
        }
        // SAFETY: as above, and every statement has an argument.
        visitor.argument(&head, unsafe { cursor.take() });
        arguments!(1 2 3 4 5 6 7);
        for _ in 8..header / ARGUMENT {
            // SAFETY: as above.
            visitor.argument(&head, unsafe { cursor.take() });
        }
    }
}
