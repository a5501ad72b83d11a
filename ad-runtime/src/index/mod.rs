//! The three index managers.
//!
//! An active value holds a *link*: its recording's tag in the upper half and its index in the
//! lower, or zero if it is passive. Subtracting the tag and comparing with the highest index is
//! one test for being active, belonging to this recording and lying in bounds.

mod managers;
#[cfg(test)]
mod tests;

pub(crate) use managers::{Manager, ManagerOf};

/// The highest index there can be.
pub(crate) const MAX_INDEX: u32 = u32::MAX >> 1;

/// Ends the list of free indices.
const NO_INDEX: u32 = u32::MAX;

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
    offset: u64,
    highest: u64,
}

impl Scope {
    /// The index in `link`, which is its lower half, if the link is in range.
    #[inline(always)]
    pub(crate) fn index_of(self, link: u64) -> Option<u32> {
        (link.wrapping_add(self.offset) <= self.highest).then_some(link as u32)
    }

    #[inline(always)]
    pub(crate) fn link_to(self, index: u32) -> u64 {
        u64::from(index).wrapping_sub(self.offset)
    }
}

/// The state of any manager. Each uses only the parts it needs.
pub(crate) struct Indices {
    /// What turns a link of this recording into its index: minus the tag in the upper half.
    offset: u64,
    /// Never falls during a recording, so it bounds every index on the tape.
    highest: u32,
    limits: IndexLimits,
    /// The index that was freed last, or [`NO_INDEX`].
    first_free: u32,
    /// By index, unless the manager is linear. For a free index, the one freed before it, so that
    /// freeing never allocates. For one in use under multi-use, its owners less one.
    entries: Vec<u32>,
    /// How many values hold an index of `entries`. Only debug builds count.
    claims: usize,
}

const fn offset_of(tag: u32) -> u64 {
    ((tag as u64) << 32).wrapping_neg()
}

impl Indices {
    /// The state outside a recording, to which no link belongs.
    pub(crate) const fn idle() -> Self {
        Self {
            offset: offset_of(IDLE_TAG),
            highest: 0,
            limits: IndexLimits::WIDEST,
            first_free: NO_INDEX,
            entries: Vec::new(),
            claims: 0,
        }
    }

    #[inline]
    pub(crate) fn tag(&self) -> u32 {
        (self.offset.wrapping_neg() >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn highest(&self) -> u32 {
        self.highest
    }

    /// The links that belong to this recording now.
    #[inline(always)]
    pub(crate) fn scope(&self) -> Scope {
        Scope {
            offset: self.offset,
            highest: u64::from(self.highest),
        }
    }

    #[inline(always)]
    pub(crate) fn index_of(&self, link: u64) -> Option<u32> {
        self.scope().index_of(link)
    }

    #[inline(always)]
    pub(crate) fn link_to(&self, index: u32) -> u64 {
        self.scope().link_to(index)
    }

    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        size_of::<u32>() * self.entries.len().saturating_sub(1)
    }

    /// Where `link` has its entry: out of range unless it belongs to this recording.
    #[inline(always)]
    fn position(&self, link: u64) -> usize {
        usize::try_from(link.wrapping_add(self.offset)).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    fn count_claims(&mut self, change: isize) {
        if cfg!(debug_assertions) {
            self.claims = self.claims.wrapping_add_signed(change);
        }
    }

    /// The free indices, latest first. After a double free it may never end.
    fn free(&self) -> impl Iterator<Item = u32> {
        let next = |&index: &u32| self.entries.get(index as usize).copied();
        std::iter::successors(Some(self.first_free), next).take_while(|&index| index != NO_INDEX)
    }

    /// Whether the owners of the indices that are not free are all the values that hold one.
    pub(crate) fn is_balanced(&self) -> bool {
        let owners = |entry: &u32| u64::from(*entry) + 1;
        let mut total: u64 = self.entries.iter().skip(1).map(owners).sum();
        for (count, index) in self.free().enumerate() {
            match self.entries.get(index as usize) {
                Some(entry) if count < self.highest as usize => {
                    total = total.wrapping_sub(owners(entry));
                }
                _ => return false,
            }
        }
        !cfg!(debug_assertions) || total == self.claims as u64
    }
}
