//! How indices are handed out, shared and taken back.

use super::{Exhausted, IndexLimits, Indices, MAX_INDEX, ORPHAN};
use crate::aside::aside;
use crate::mode;

/// A policy over [`Indices`]. Links that are passive or of another recording are left alone.
pub(crate) trait Manager {
    /// An index that this recording has not used yet.
    fn assign_unused(indices: &mut Indices) -> Result<u32, Exhausted>;

    /// An index that no value holds.
    fn assign(indices: &mut Indices) -> Result<u32, Exhausted>;

    /// The link for a copy, or `None` if the copy needs an index and a statement of its own.
    fn copy_index(indices: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted>;

    /// Notes that a value no longer holds `link`.
    fn free_index(indices: &mut Indices, link: u64);

    /// The index in `link`, if no other value holds it.
    fn sole_index(indices: &Indices, link: u64) -> Option<u32>;

    /// An index for a value that held `link` and is being overwritten.
    #[inline(always)]
    fn reassign(indices: &mut Indices, link: u64) -> Result<u32, Exhausted> {
        if link != 0 {
            if let Some(index) = Self::sole_index(indices, link) {
                return Ok(index);
            }
            Self::free_index(indices, link);
        }
        Self::assign(indices)
    }

    /// Starts the recording `tag` with no index in use, and keeps the memory.
    #[inline]
    fn reset(indices: &mut Indices, tag: u32, limits: IndexLimits) {
        indices.base = u64::from(tag) << 32;
        indices.highest = 0;
        indices.limits = IndexLimits {
            indices: limits.indices.min(MAX_INDEX),
            ..limits
        };
        indices.free.clear();
        indices.extra_owners.clear();
    }
}

/// Counts upwards. Copies share an index, and nothing is ever freed.
pub(crate) struct Linear;

impl Manager for Linear {
    #[inline(always)]
    fn assign_unused(indices: &mut Indices) -> Result<u32, Exhausted> {
        if indices.highest >= indices.limits.indices {
            return Err(Exhausted::Indices);
        }
        indices.highest += 1;
        Ok(indices.highest)
    }

    #[inline(always)]
    fn assign(indices: &mut Indices) -> Result<u32, Exhausted> {
        Self::assign_unused(indices)
    }

    #[inline(always)]
    fn copy_index(_: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted> {
        Ok(Some(link))
    }

    #[inline(always)]
    fn free_index(_: &mut Indices, _: u64) {}

    #[inline(always)]
    fn sole_index(_: &Indices, _: u64) -> Option<u32> {
        None
    }
}

/// Every value has an index of its own, which is handed out again once freed.
pub(crate) struct Reuse;

impl Manager for Reuse {
    #[inline]
    fn assign_unused(indices: &mut Indices) -> Result<u32, Exhausted> {
        let count = indices.highest as usize + 1;
        if indices.free.capacity() < count {
            reserve(&mut indices.free, count)?;
        }
        Linear::assign_unused(indices)
    }

    #[inline(always)]
    fn assign(indices: &mut Indices) -> Result<u32, Exhausted> {
        pop_free::<Self>(indices)
    }

    #[inline(always)]
    fn copy_index(indices: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted> {
        Ok(indices.index_of(link).is_none().then_some(link.min(ORPHAN)))
    }

    #[inline(always)]
    fn free_index(indices: &mut Indices, link: u64) {
        if let Some(index) = indices.index_of(link) {
            push_free(&mut indices.free, index);
        }
    }

    #[inline(always)]
    fn sole_index(indices: &Indices, link: u64) -> Option<u32> {
        indices.index_of(link)
    }
}

/// Copies share an index, which is handed out again once its last owner has freed it.
pub(crate) struct MultiUse;

impl MultiUse {
    /// Where `link` is counted: out of range unless it belongs to this recording.
    #[inline(always)]
    fn position(indices: &Indices, link: u64) -> usize {
        usize::try_from(link.wrapping_sub(indices.base)).unwrap_or(usize::MAX)
    }
}

impl Manager for MultiUse {
    #[inline]
    fn assign_unused(indices: &mut Indices) -> Result<u32, Exhausted> {
        let count = indices.highest as usize + 2;
        if indices.extra_owners.capacity() < count {
            reserve(&mut indices.extra_owners, count)?;
        }
        let index = Reuse::assign_unused(indices)?;
        if index == 1 {
            indices.extra_owners.push(0);
        }
        indices.extra_owners.push(0);
        Ok(index)
    }

    #[inline(always)]
    fn assign(indices: &mut Indices) -> Result<u32, Exhausted> {
        pop_free::<Self>(indices)
    }

    #[inline(always)]
    fn copy_index(indices: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted> {
        let position = Self::position(indices, link);
        match indices.extra_owners.get_mut(position) {
            // Uncounted, the copy must not pass for an owner when its own recording resumes.
            None => Ok(Some(link.min(ORPHAN))),
            Some(extra) if *extra >= indices.limits.extra_owners => Err(Exhausted::Owners),
            Some(extra) => {
                *extra += 1;
                Ok(Some(link))
            }
        }
    }

    #[inline(always)]
    fn free_index(indices: &mut Indices, link: u64) {
        let position = Self::position(indices, link);
        match indices.extra_owners.get_mut(position) {
            None => {}
            Some(0) => push_free(&mut indices.free, position as u32),
            Some(extra) => *extra -= 1,
        }
    }

    #[inline(always)]
    fn sole_index(indices: &Indices, link: u64) -> Option<u32> {
        let position = Self::position(indices, link);
        matches!(indices.extra_owners.get(position), Some(0)).then_some(position as u32)
    }
}

#[inline(always)]
fn pop_free<Policy: Manager>(indices: &mut Indices) -> Result<u32, Exhausted> {
    aside! {
        #[cold]
        fn unused<Policy: Manager>(indices: &mut Indices) -> Result<u32, Exhausted> {
            Policy::assign_unused(indices)
        }
    }
    match indices.free.pop() {
        Some(index) => Ok(index),
        None => unused::<Policy>(indices),
    }
}

#[inline(always)]
fn push_free(free: &mut Vec<u32>, index: u32) {
    // Always true while counts balance; saying so removes the call that would grow the vector.
    if free.len() != free.capacity() {
        free.push(index);
    }
}

#[cold]
fn reserve(vector: &mut Vec<u32>, capacity: usize) -> Result<(), Exhausted> {
    vector
        .try_reserve(capacity.max(64) - vector.len())
        .map_err(|_| Exhausted::Memory)
}

/// The manager of the mode `M`.
pub(crate) struct ManagerOf<const M: u8>;

macro_rules! by_mode {
    ($(fn $verb:ident($($name:ident: $type:ty),+) $(-> $result:ty)?;)+) => {$(
        #[inline(always)]
        fn $verb($($name: $type),+) $(-> $result)? {
            if const { mode::is_linear(M) } {
                Linear::$verb($($name),+)
            } else if const { mode::is_reuse(M) } {
                Reuse::$verb($($name),+)
            } else {
                MultiUse::$verb($($name),+)
            }
        }
    )+};
}

impl<const M: u8> Manager for ManagerOf<M> {
    by_mode! {
        fn assign_unused(indices: &mut Indices) -> Result<u32, Exhausted>;
        fn assign(indices: &mut Indices) -> Result<u32, Exhausted>;
        fn copy_index(indices: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted>;
        fn free_index(indices: &mut Indices, link: u64);
        fn sole_index(indices: &Indices, link: u64) -> Option<u32>;
    }
}
