//! Why a recording cannot go on.

use super::stats::Bytes;
use crate::index::Exhausted;
use crate::memory::OutOfMemory;

const SHORTEN: &str =
    "shorten the tape by checkpointing: `#[differentiate(checkpoint)]` or a checkpointed loop";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Memory,
    Limit,
    Indices,
    Owners,
    /// An operand is active, but not in the current recording.
    Foreign,
    /// An index was freed more often than it was owned.
    Unbalanced,
    /// A session was used out of turn.
    Order,
}

impl Failure {
    /// Panics, for a tape of `size` bytes under `limit`.
    #[cold]
    pub(crate) fn raise(self, size: usize, limit: usize) -> ! {
        let (size, limit) = (Bytes(size), Bytes(limit));
        match self {
            Self::Memory => panic!("out of memory with a tape of {size}; {SHORTEN}"),
            Self::Limit => panic!(
                "the tape of {size} would pass this thread's limit of {limit}; \
                 raise it with `set_tape_limit`, or {SHORTEN}"
            ),
            Self::Indices => panic!(
                "out of indices with a tape of {size}; \
                 use `manager = \"multi_use\"`, keep fewer values alive, or {SHORTEN}"
            ),
            Self::Owners => panic!(
                "a use count overflowed: one value has too many copies; use `manager = \"reuse\"`"
            ),
            Self::Foreign => panic!(
                "an active value was used outside the recording that it belongs to; \
                 pass it as an argument (if a block's closure captures it, pass it in `params`), \
                 or cut its derivative with `detach`"
            ),
            Self::Unbalanced => panic!(
                "use counts do not balance: code without `#[differentiate]` has copied an active \
                 value bit by bit, or dropped one twice, as nalgebra does when it removes rows; \
                 annotate the code that calls it, or use `manager = \"linear\"`"
            ),
            Self::Order => panic!(
                "a recording must take its inputs before its first statement, \
                 and be the innermost of its mode when it takes inputs or outputs or ends"
            ),
        }
    }
}

impl From<OutOfMemory> for Failure {
    #[inline]
    fn from(_: OutOfMemory) -> Self {
        Self::Memory
    }
}

impl From<Exhausted> for Failure {
    #[inline]
    fn from(exhausted: Exhausted) -> Self {
        match exhausted {
            Exhausted::Indices => Self::Indices,
            Exhausted::Owners => Self::Owners,
            Exhausted::Memory => Self::Memory,
        }
    }
}
