//! How indices are handed out, shared and taken back.

use super::{Exhausted, IndexLimits, Indices, MAX_INDEX, NO_INDEX, ORPHAN, OWNER, offset_of};
use crate::aside::aside;
use crate::mode;
use std::hint::cold_path;
use std::sync::atomic::{Ordering, compiler_fence};

/// A policy over [`Indices`]. Links that are passive or of another recording are left alone.
pub(crate) trait Manager {
    /// An index that this recording has not used yet.
    fn assign_unused(indices: &mut Indices) -> Result<u32, Exhausted>;

    /// An index that no value holds, if one is at hand with no memory to find.
    fn assign_ready(indices: &mut Indices) -> Option<u32>;

    /// An index that no value holds.
    #[inline]
    fn assign(indices: &mut Indices) -> Result<u32, Exhausted> {
        Self::assign_ready(indices).map_or_else(|| Self::assign_unused(indices), Ok)
    }

    /// The link for a copy, or `None` if the copy needs an index and a statement of its own.
    fn copy_index(indices: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted>;

    /// Notes that a value no longer holds `link`.
    fn free_index(indices: &mut Indices, link: u64);

    /// The index in `link`, if no other value holds it.
    fn sole_index(indices: &Indices, link: u64) -> Option<u32>;

    /// An index for a value that held `link` and is being overwritten. After `None` the value
    /// holds nothing, and needs an unused one.
    #[inline(always)]
    fn reassign(indices: &mut Indices, link: u64) -> Option<u32> {
        if link != 0 {
            if let Some(index) = Self::sole_index(indices, link) {
                return Some(index);
            }
            Self::free_index(indices, link);
        }
        Self::assign_ready(indices)
    }

    /// Starts the recording `tag` with no index in use, and keeps the memory.
    #[inline]
    fn reset(indices: &mut Indices, tag: u32, limits: IndexLimits) {
        indices.offset = offset_of(tag);
        indices.highest = 0;
        indices.limits = IndexLimits {
            indices: limits.indices.min(MAX_INDEX),
            ..limits
        };
        indices.first_free = NO_INDEX;
        // That of index zero stays, so that the first input needs no call.
        indices.entries.truncate(1);
        #[cfg(feature = "nalgebra")]
        {
            (indices.spared, indices.offset_to_free) = (0, indices.offset);
        }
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
    fn assign_ready(indices: &mut Indices) -> Option<u32> {
        Self::assign_unused(indices).ok()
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
    #[inline(always)]
    fn assign_unused(indices: &mut Indices) -> Result<u32, Exhausted> {
        // As a loop, this shows that the push below needs no call.
        while indices.entries.len() == indices.entries.capacity() || indices.entries.is_empty() {
            make_room(&mut indices.entries)?;
        }
        let index = Linear::assign_unused(indices)?;
        indices.entries.push(OWNER);
        Ok(index)
    }

    #[inline(always)]
    fn assign_ready(indices: &mut Indices) -> Option<u32> {
        let index = indices.first_free;
        let Some(entry) = indices.entries.get_mut(index as usize) else {
            cold_path();
            return None;
        };
        indices.first_free = std::mem::replace(entry, OWNER);
        Some(index)
    }

    #[inline(always)]
    fn copy_index(indices: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted> {
        Ok(indices.index_of(link).is_none().then_some(link.min(ORPHAN)))
    }

    #[inline(always)]
    fn free_index(indices: &mut Indices, link: u64) {
        let position = indices.position_to_free(link);
        if let Some(entry) = indices.entries.get_mut(position) {
            *entry = std::mem::replace(&mut indices.first_free, link as u32);
        }
    }

    #[inline(always)]
    fn sole_index(indices: &Indices, link: u64) -> Option<u32> {
        indices.index_of(link)
    }
}

/// Copies share an index, which is handed out again once its last owner has freed it.
pub(crate) struct MultiUse;

impl Manager for MultiUse {
    #[inline(always)]
    fn assign_unused(indices: &mut Indices) -> Result<u32, Exhausted> {
        Reuse::assign_unused(indices)
    }

    #[inline(always)]
    fn assign_ready(indices: &mut Indices) -> Option<u32> {
        Reuse::assign_ready(indices)
    }

    #[inline(always)]
    fn copy_index(indices: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted> {
        let position = indices.position(link);
        let Some(owners) = indices.entries.get_mut(position) else {
            // Uncounted, the copy must not pass for an owner when its own recording resumes.
            cold_path();
            return Ok(Some(link.min(ORPHAN)));
        };
        // A narrowed limit is for tests. Without it, this is one addition and one branch.
        let limit = if cfg!(debug_assertions) {
            indices.limits.extra_owners
        } else {
            IndexLimits::WIDEST.extra_owners
        };
        *owners = owners.wrapping_add(OWNER);
        if *owners == limit.wrapping_add(2).wrapping_mul(OWNER) {
            cold_path();
            // As in `free_index`, this keeps the store above part of the addition.
            compiler_fence(Ordering::Acquire);
            *owners = owners.wrapping_sub(OWNER);
            return Err(Exhausted::Owners);
        }
        Ok(Some(link))
    }

    #[inline(always)]
    fn free_index(indices: &mut Indices, link: u64) {
        let position = indices.position_to_free(link);
        if let Some(entry) = indices.entries.get_mut(position) {
            *entry = entry.wrapping_sub(OWNER);
            if *entry == 0 {
                // Keeps the two stores apart, so that the first is part of the subtraction.
                compiler_fence(Ordering::Release);
                *entry = std::mem::replace(&mut indices.first_free, link as u32);
            }
        }
    }

    #[inline(always)]
    fn sole_index(indices: &Indices, link: u64) -> Option<u32> {
        (indices.entries.get(indices.position(link)) == Some(&OWNER)).then_some(link as u32)
    }
}

aside! {
    /// Makes room for one more entry, after that of index zero.
    #[cold]
    fn make_room(entries: &mut Vec<u32>) -> Result<(), Exhausted> {
        entries.try_reserve(64).map_err(|_| Exhausted::Memory)?;
        if entries.is_empty() {
            entries.push(0);
        }
        Ok(())
    }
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
        fn assign_ready(indices: &mut Indices) -> Option<u32>;
        fn copy_index(indices: &mut Indices, link: u64) -> Result<Option<u64>, Exhausted>;
        fn free_index(indices: &mut Indices, link: u64);
        fn sole_index(indices: &Indices, link: u64) -> Option<u32>;
    }
}
