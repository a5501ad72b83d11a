//! The format of the primal tape, over `f64` or, for second derivatives, over dual numbers.
//!
//! A statement is its operands, then the overwritten number and the result's index, then a
//! reference to its [`Handle`]. The linear manager overwrites nothing and its results count upwards,
//! so it stores neither. A variable is its index, or its value and [`PASSIVE`]; a constant is its
//! value; a condition is a byte. Statements are read from their end, in either direction of travel.

use super::current;
use super::failure::Failure;
use super::jacobian::Argument;
use super::record::Code;
use super::recorder::Recorder;
use super::sweep::{Segment, Visitor};
use crate::kernel::{Kernel, Kind, MAX_VARIABLES, Plan};
use crate::memory::{Cursor, Stream};
use crate::mode;
use crate::rules::{Dual, Number};

const PASSIVE: u32 = u32::MAX;

pub(super) const fn footer_bytes(linear: bool, width: usize) -> usize {
    size_of::<&Handle>()
        + if linear {
            0
        } else {
            width * size_of::<f64>() + size_of::<u32>()
        }
}

/// The number at `index` in a vector of values.
#[inline(always)]
pub(super) fn load<T: Number>(values: &[f64], index: u32) -> T {
    let first = index as usize * T::WIDTH;
    T::new(values[first], values[first + T::WIDTH - 1])
}

/// Puts `new` at `index` in a vector of values, and returns what was there.
#[inline(always)]
pub(super) fn replace<T: Number>(values: &mut [f64], index: u32, new: T) -> T {
    let (old, first) = (load(values, index), index as usize * T::WIDTH);
    values[first + T::WIDTH - 1] = new.tangent();
    values[first] = new.value();
    old
}

/// The number that the current recording holds for `link`, or zero if that is not one of its own.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn held<const M: u8, T: Number>(link: u64) -> T {
    current::with::<M, _>(
        #[inline(always)]
        |recorder| {
            let first = recorder.indices.index_of(link)? as usize * T::WIDTH;
            let parts = recorder.values.get(first..first + T::WIDTH)?;
            Some(load(parts, 0))
        },
    )
    .unwrap_or(T::ZERO)
}

/// Records a statement whose target held `old`, and returns the target's new link.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn write<const M: u8, K: Kernel<SLOTS>, T: Number, const SLOTS: usize>(
    code: &'static Code<M, K, SLOTS>,
    values: &[f64; SLOTS],
    links: &[u64; SLOTS],
    result: T,
    old: u64,
) -> u64 {
    let handle: &'static Handle = code.handle.as_ref().expect("a primal mode has handles");
    let widest_operand = size_of::<f64>() + size_of::<u32>();
    let mut cursor = current::reserve::<M>(
        code.plan.kinds.len() * widest_operand + footer_bytes(false, T::WIDTH),
    );
    let index = current::reassign::<M>(old);
    let (overwritten, scope) = current::try_with::<M, _>(
        #[inline(always)]
        |recorder| {
            let overwritten = recorder.replace_value(index, result)?;
            Ok((overwritten, recorder.indices.scope()))
        },
    );

    cursor.prefetch_ahead();
    let mut arguments = code.plan.kinds.variables();
    // SAFETY: there is room for every operand at its widest.
    K::of(code.plan).each_operand(
        #[inline(always)]
        |slot, kind| unsafe {
            match kind {
                Kind::Constant => cursor.put(values[slot]),
                Kind::Switch => cursor.put(values[slot] != 0.0),
                Kind::Variable => match scope.index_of(links[slot]) {
                    Some(index) => cursor.put(index),
                    None => {
                        std::hint::cold_path();
                        if links[slot] != 0 {
                            current::fail::<M>(Failure::Foreign);
                        }
                        cursor.put(values[slot]);
                        cursor.put(PASSIVE);
                        arguments -= 1;
                    }
                },
            }
        },
    );
    // SAFETY: there is room for the footer too.
    unsafe {
        if !mode::is_linear(M) {
            cursor.put(overwritten);
            cursor.put(index);
        }
        cursor.put(handle);
        current::with::<M, _>(
            #[inline(always)]
            |recorder| {
                recorder.stream.commit(cursor);
                recorder.statements += 1;
                recorder.arguments += arguments;
            },
        );
    }
    scope.link_to(index)
}

type Arguments = [Argument; MAX_VARIABLES];

/// The code for one shape of statement over one number type.
///
/// Each function takes the cursor at the end of the operands, and vectors of that number type that
/// reach the tape's highest index. Those that return a cursor return the statement's start.
pub(super) struct Handle {
    plan: &'static Plan,
    evaluate: unsafe fn(&'static Plan, Cursor, *const f64) -> Dual,
    reverse: unsafe fn(&'static Plan, Cursor, *const f64, *mut f64, Dual) -> Cursor,
    linearize: unsafe fn(&'static Plan, Cursor, *const f64, &mut Arguments) -> (Cursor, usize),
}

impl Handle {
    pub(super) const fn new<K: Kernel<SLOTS>, T: Number, const SLOTS: usize>(
        plan: &'static Plan,
    ) -> Self {
        Self {
            plan,
            evaluate: evaluate::<K, T, SLOTS>,
            reverse: reverse::<K, T, SLOTS>,
            // Dual numbers are linearised only for drawings, which is not worth compiling.
            linearize: if T::WIDTH == 1 {
                linearize::<K, T, SLOTS>
            } else {
                linearize::<crate::kernel::Interpreted, T, SLOTS>
            },
        }
    }
}

/// Moves back over one operand, and returns its number and its index, which is zero if passive.
///
/// # Safety
/// An operand of this kind ends at `cursor`, and `values` reaches the tape's highest index.
#[inline(always)]
unsafe fn take_operand<T: Number>(cursor: &mut Cursor, kind: Kind, values: *const f64) -> (T, u32) {
    // SAFETY: by the caller; this mirrors `write`.
    unsafe {
        match kind {
            Kind::Constant => (T::of(cursor.take()), 0),
            Kind::Switch => (T::of(if cursor.take() { 1.0 } else { 0.0 }), 0),
            Kind::Variable => match cursor.take() {
                PASSIVE => {
                    std::hint::cold_path();
                    (T::of(cursor.take()), 0)
                }
                index => (values.cast::<T>().add(index as usize).read(), index),
            },
        }
    }
}

/// # Safety
/// See [`Handle`].
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn take_operands<K: Kernel<SLOTS>, T: Number, const SLOTS: usize>(
    kernel: K,
    cursor: &mut Cursor,
    values: *const f64,
    numbers: &mut [T; SLOTS],
    indices: &mut [u32; SLOTS],
) {
    kernel.each_operand_reversed(
        #[inline(always)]
        |slot, kind| {
            // SAFETY: the kernel that wrote these operands visits them again.
            (numbers[slot], indices[slot]) = unsafe { take_operand(cursor, kind, values) };
        },
    );
}

unsafe fn evaluate<K: Kernel<SLOTS>, T: Number, const SLOTS: usize>(
    plan: &'static Plan,
    mut cursor: Cursor,
    values: *const f64,
) -> Dual {
    let (kernel, mut numbers) = (K::of(plan), const { [T::ZERO; SLOTS] });
    // SAFETY: by the caller.
    unsafe { take_operands(kernel, &mut cursor, values, &mut numbers, &mut [0; SLOTS]) };
    kernel.evaluate(&mut numbers).convert()
}

unsafe fn reverse<K: Kernel<SLOTS>, T: Number, const SLOTS: usize>(
    plan: &'static Plan,
    mut cursor: Cursor,
    values: *const f64,
    adjoints: *mut f64,
    seed: Dual,
) -> Cursor {
    let (kernel, seed) = (K::of(plan), seed.convert::<T>());
    let (mut numbers, mut indices) = (const { [T::ZERO; SLOTS] }, [0; SLOTS]);
    // SAFETY: by the caller.
    unsafe { take_operands(kernel, &mut cursor, values, &mut numbers, &mut indices) };
    if !seed.is_zero() {
        kernel.evaluate(&mut numbers);
        let shares = kernel.pull(&numbers, seed);
        kernel.each_operand(
            #[inline(always)]
            |slot, kind| {
                if matches!(kind, Kind::Variable) {
                    // SAFETY: the index is the tape's, or zero, whose adjoint is never used.
                    let adjoint = unsafe { &mut *adjoints.cast::<T>().add(indices[slot] as usize) };
                    *adjoint = *adjoint + shares[slot];
                }
            },
        );
    }
    cursor
}

unsafe fn linearize<K: Kernel<SLOTS>, T: Number, const SLOTS: usize>(
    plan: &'static Plan,
    mut cursor: Cursor,
    values: *const f64,
    arguments: &mut Arguments,
) -> (Cursor, usize) {
    let kernel = K::of(plan);
    let (mut numbers, mut indices) = (const { [T::ZERO; SLOTS] }, [0; SLOTS]);
    // SAFETY: by the caller.
    unsafe { take_operands(kernel, &mut cursor, values, &mut numbers, &mut indices) };
    kernel.evaluate(&mut numbers);
    let partials = kernel.pull(&numbers, T::ONE);
    let mut count = 0;
    kernel.each_operand(
        #[inline(always)]
        |slot, kind| {
            if matches!(kind, Kind::Variable) {
                arguments[count] = Argument {
                    partial: partials[slot].value(),
                    index: indices[slot],
                };
                count += 1;
            }
        },
    );
    (cursor, count)
}

/// Walks a segment backwards and undoes its writes to the values. `visit` gets each statement's
/// handle, result, cursor and values, and returns the cursor at the statement's start.
#[inline(always)]
fn walk_back<T: Number, const LINEAR: bool>(
    segment: &mut Segment<'_>,
    mut visit: impl FnMut(&'static Handle, u32, Cursor, *const f64) -> Cursor,
) {
    assert!(mode::is_primal(segment.mode) && mode::is_linear(segment.mode) == LINEAR);
    assert!((segment.mode == mode::SECOND_ORDER) == (T::WIDTH == 2));
    assert!(segment.values.len() / T::WIDTH > segment.highest as usize);
    let (start, mut cursor) = segment.bounds();
    let values = segment.values.as_mut_ptr();
    let mut result = segment.highest_at_end + 1;
    while cursor > start {
        cursor.prefetch_behind();
        // SAFETY: a segment is whole statements, whose format and indices the assertions cover.
        let handle = unsafe {
            let handle = cursor.take();
            if LINEAR {
                result -= 1;
            } else {
                result = cursor.take();
                values.cast::<T>().add(result as usize).write(cursor.take());
            }
            handle
        };
        cursor = visit(handle, result, cursor, values);
    }
}

/// The reverse sweep of a segment, for one adjoint of type `T` per index.
pub(super) fn sweep<T: Number, const LINEAR: bool>(
    segment: &mut Segment<'_>,
    adjoints: &mut [f64],
) {
    assert!(adjoints.len() / T::WIDTH > segment.highest as usize);
    let adjoints = adjoints.as_mut_ptr();
    // SAFETY: both vectors were checked, and the cursor is at the end of the handle's operands.
    walk_back::<T, LINEAR>(segment, |handle, result, cursor, values| unsafe {
        let adjoint = adjoints.cast::<T>().add(result as usize);
        let seed = if LINEAR {
            adjoint.read()
        } else {
            adjoint.replace(T::ZERO)
        };
        (handle.reverse)(handle.plan, cursor, values, adjoints, seed.convert())
    });
}

/// Visits a segment's statements with their partials, from the last to the first.
#[inline(always)]
pub(super) fn unwind<T: Number, const LINEAR: bool>(
    segment: &mut Segment<'_>,
    visitor: &mut impl Visitor,
) {
    let mut arguments = [Argument {
        partial: 0.0,
        index: 0,
    }; MAX_VARIABLES];
    walk_back::<T, LINEAR>(
        segment,
        #[inline(always)]
        |handle, result, cursor, values| {
            // SAFETY: `walk_back` checked the values, and the cursor is at the end of the operands.
            let (start, count) =
                unsafe { (handle.linearize)(handle.plan, cursor, values, &mut arguments) };
            let head = visitor.statement(result, !LINEAR, Some(handle.plan));
            for &argument in arguments[..count].iter().rev() {
                visitor.argument(&head, argument);
            }
            start
        },
    );
}

/// Fills `recorder.ends`, by which a finished primal tape is walked forwards.
pub(super) fn find_ends(recorder: &mut Recorder) -> Result<(), Failure> {
    assert!(mode::is_primal(recorder.mode));
    crate::memory::try_resize(&mut recorder.ends, recorder.statements, 0)?;
    let rest =
        footer_bytes(mode::is_linear(recorder.mode), recorder.width()) - size_of::<&Handle>();
    let (start, mut cursor) = (recorder.stream.at(0), recorder.stream.cursor());
    for end in recorder.ends.iter_mut().rev() {
        *end = cursor.since(start);
        // SAFETY: the stream holds this many statements; the reads mirror `write`.
        unsafe {
            let handle: &Handle = cursor.take();
            cursor.skip_back(rest);
            handle.plan.each_operand(true, &mut |_, kind| match kind {
                Kind::Switch => cursor.skip_back(size_of::<bool>()),
                Kind::Variable if cursor.take::<u32>() != PASSIVE => {}
                Kind::Variable | Kind::Constant => cursor.skip_back(size_of::<f64>()),
            });
        }
    }
    Ok(())
}

/// Runs again the statements that end at `ends`, and stores what each overwrites this time.
///
/// # Safety
/// `ends` are consecutive ends in `stream`, a primal tape over `T` whose indices `values` reaches.
/// `first_linear` is the first statement's result if the manager is the linear one, else `None`.
pub(super) unsafe fn advance<T: Number>(
    stream: &mut Stream,
    ends: &[usize],
    first_linear: Option<u32>,
    values: &mut [f64],
) {
    for (position, &end) in ends.iter().enumerate() {
        let mut cursor = stream.at(end);
        // SAFETY: by the caller; the reads mirror `write`, and the overwritten number is replaced.
        unsafe {
            let handle: &Handle = cursor.take();
            let result = match first_linear {
                Some(first) => first + position as u32,
                None => {
                    let result = cursor.take();
                    cursor.skip_back(size_of::<T>());
                    result
                }
            };
            let new = (handle.evaluate)(handle.plan, cursor, values.as_ptr());
            let overwritten = replace(values, result, new.convert::<T>());
            if first_linear.is_none() {
                cursor.put(overwritten);
            }
        }
    }
}
