//! The three index managers.
//!
//! An active value holds a *link*: its recording's tag in the upper half and its index in the
//! lower, or zero if it is passive. Subtracting the tag and comparing with the highest index is
//! one test for being active, belonging to this recording and lying in bounds.

mod managers;
#[cfg(test)]
mod tests;

pub(crate) use managers::{Manager, ManagerOf};

/// The highest index there can be. The Jacobian tape keeps a flag in the top bit.
pub(crate) const MAX_INDEX: u32 = u32::MAX >> 1;

/// A link that is active but belongs to no recording.
pub(crate) const ORPHAN: u64 = 1;

/// The tag of no recording; real ones are higher.
pub(crate) const IDLE_TAG: u32 = 1;

/// What a manager ran out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    Indices,
    Owners,
    Memory,
}

/// How many indices there may be, and how many owners of one besides the first.
#[derive(Clone, Copy)]
pub(crate) struct IndexLimits {
    pub(crate) indices: u32,
    pub(crate) extra_owners: u32,
}

impl IndexLimits {
    pub(crate) const WIDEST: Self = Self {
        indices: MAX_INDEX,
        extra_owners: u32::MAX,
    };
}

/// A range of links. As a copy it stays in registers while the tape is written to.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    base: u64,
    highest: u64,
}

impl Scope {
    /// The index in `link`, which is its lower half, if the link is in range.
    #[inline(always)]
    pub(crate) fn index_of(self, link: u64) -> Option<u32> {
        (link.wrapping_sub(self.base) <= self.highest).then_some(link as u32)
    }
}

/// The state of any manager. Each uses only the parts it needs.
pub(crate) struct Indices {
    /// The tag, shifted to the upper half.
    base: u64,
    /// Never falls during a recording, so it bounds every index on the tape.
    highest: u32,
    limits: IndexLimits,
    /// A stack with capacity for every index, so that freeing never allocates.
    free: Vec<u32>,
    /// Multi-use only, by index: its owners less one, so that a free index needs no write.
    extra_owners: Vec<u32>,
}

impl Indices {
    /// The state outside a recording, to which no link belongs.
    pub(crate) const fn idle() -> Self {
        Self {
            base: (IDLE_TAG as u64) << 32,
            highest: 0,
            limits: IndexLimits::WIDEST,
            free: Vec::new(),
            extra_owners: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn tag(&self) -> u32 {
        (self.base >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn highest(&self) -> u32 {
        self.highest
    }

    /// The links that belong to this recording now.
    #[inline(always)]
    pub(crate) fn scope(&self) -> Scope {
        Scope {
            base: self.base,
            highest: u64::from(self.highest),
        }
    }

    #[inline(always)]
    pub(crate) fn index_of(&self, link: u64) -> Option<u32> {
        self.scope().index_of(link)
    }

    #[inline(always)]
    pub(crate) fn link_to(&self, index: u32) -> u64 {
        self.base + u64::from(index)
    }

    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        size_of::<u32>() * (self.free.len() + self.extra_owners.len().saturating_sub(1))
    }

    /// Whether no index was freed twice, or while it had owners.
    pub(crate) fn is_balanced(&mut self) -> bool {
        self.free.sort_unstable();
        let unowned = |&index: &u32| {
            self.extra_owners
                .get(index as usize)
                .is_none_or(|&n| n == 0)
        };
        self.free.is_sorted_by(|a, b| a < b) && self.free.iter().all(unowned)
    }
}
