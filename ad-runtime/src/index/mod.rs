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

/// What each owner adds to the entry of an index.
///
/// It is odd, so only 2³² owners add up to zero, and its small multiples are far from any index. So
/// freeing or copying an index that is free breaks the list of free indices for good, which shows
/// at the end of the recording and costs nothing until then.
const OWNER: u32 = 0x9e37_79b9;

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
        extra_owners: u32::MAX - 1,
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
    /// freeing never allocates. For one in use, its owners times [`OWNER`].
    entries: Vec<u32>,
    /// How many calls are running whose drops free nothing.
    #[cfg(feature = "nalgebra")]
    spared: u32,
    /// `offset`, or during such a call one under which no link is in range. That spares a test.
    #[cfg(feature = "nalgebra")]
    offset_to_free: u64,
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
            #[cfg(feature = "nalgebra")]
            spared: 0,
            #[cfg(feature = "nalgebra")]
            offset_to_free: offset_of(IDLE_TAG),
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

    /// The same for a link that is being freed.
    #[inline(always)]
    fn position_to_free(&self, link: u64) -> usize {
        #[cfg(feature = "nalgebra")]
        let link = link
            .wrapping_add(self.offset_to_free)
            .wrapping_sub(self.offset);
        self.position(link)
    }

    /// Notes that a call whose drops free nothing begins or ends.
    #[cfg(feature = "nalgebra")]
    #[inline]
    pub(crate) fn spare(&mut self, begins: bool) {
        self.spared = self
            .spared
            .saturating_add_signed(if begins { 1 } else { -1 });
        self.offset_to_free = match self.spared {
            0 => self.offset,
            _ => offset_of(IDLE_TAG),
        };
    }

    /// Whether no index was freed more often than it was owned.
    ///
    /// An extra free shows once the last real owner has let go, or if that is known to hold on.
    #[inline]
    pub(crate) fn is_balanced(&self, held: &Held) -> bool {
        let (mut index, mut steps) = (self.first_free, self.entries.len());
        while let Some(&next) = self.entries.get(index as usize) {
            // Under the reuse manager, a double free ties the list into a loop.
            steps -= 1;
            if steps == 0 || held.contains(index) {
                return false;
            }
            index = next;
        }
        index == NO_INDEX
    }
}

/// Inputs whose first owner outlives the recording.
#[derive(Default)]
pub(crate) struct Held {
    /// The indices above the first number, up to the second. The latest and highest come first.
    runs: [(u32, u32); 4],
}

impl Held {
    /// Adds the indices above `after`, up to `last`. Too many runs push the earliest out.
    #[inline]
    pub(crate) fn add(&mut self, after: u32, last: u32) {
        let [latest, second, third, _] = self.runs;
        if latest.1 == after {
            self.runs[0].1 = last;
        } else {
            self.runs = [(after, last), latest, second, third];
        }
    }

    #[inline]
    fn contains(&self, index: u32) -> bool {
        index <= self.runs[0].1
            && self
                .runs
                .iter()
                .any(|&(after, last)| after < index && index <= last)
    }
}
