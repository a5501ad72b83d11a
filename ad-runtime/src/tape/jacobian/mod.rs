//! The format of the Jacobian tape.
//!
//! A statement is its [`Argument`]s, then the result's index as a `u32`, then a byte with the number
//! of arguments, at least one, and [`KEEP`]. The linear manager's results count upwards and are not
//! stored.

mod extension;
mod terms;
mod write;

use super::sweep::{Segment, Visitor};
use crate::mode;
pub(super) use extension::{Extension, progress, retarget};
pub(super) use write::{write, write_list};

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
