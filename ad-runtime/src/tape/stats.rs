//! What a recording stored.

use std::cell::Cell;
use std::fmt;

/// The size of a recording. Bytes are those used, not those reserved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TapeStats {
    /// Floats that the recording is differentiated by.
    pub inputs: usize,
    /// Statements on the tape, each a whole fused expression or a call of opaque code.
    pub statements: usize,
    /// Operands that the statements refer to by index.
    pub arguments: usize,
    /// The highest index handed out.
    pub max_index: usize,
    /// What is stored once per statement, with replay guards and the data of opaque calls.
    pub statement_bytes: usize,
    /// What is stored once per operand: indices, and partial derivatives or constants.
    pub argument_bytes: usize,
    /// The adjoint vector of a scalar sweep and, on a primal tape, the vector of values.
    pub adjoint_bytes: usize,
    /// The index manager's use counts and list of free indices.
    pub manager_bytes: usize,
}

impl TapeStats {
    /// The sum of the four byte counts.
    #[must_use]
    pub fn total_bytes(&self) -> usize {
        self.statement_bytes + self.argument_bytes + self.adjoint_bytes + self.manager_bytes
    }
}

impl fmt::Display for TapeStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} inputs, {} statements, {} arguments, highest index {}; \
             {} (statements {}, arguments {}, adjoints {}, manager {})",
            self.inputs,
            self.statements,
            self.arguments,
            self.max_index,
            Bytes(self.total_bytes()),
            Bytes(self.statement_bytes),
            Bytes(self.argument_bytes),
            Bytes(self.adjoint_bytes),
            Bytes(self.manager_bytes),
        )
    }
}

/// Displays a size in the largest binary unit that fits.
pub(super) struct Bytes(pub usize);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (shift, unit) in [(30, "GiB"), (20, "MiB"), (10, "KiB")] {
            if self.0 >> shift > 0 {
                return write!(f, "{:.1} {unit}", self.0 as f64 / f64::from(1 << shift));
            }
        }
        write!(f, "{} B", self.0)
    }
}

thread_local! {
    static LAST: Cell<Option<TapeStats>> = const { Cell::new(None) };
}

/// Describes this thread's latest recording; all zero before the first.
///
/// Recordings that a checkpoint makes during a reverse sweep do not count.
///
/// ```
/// let stats = std::thread::spawn(ad_runtime::last_stats).join().unwrap();
/// assert_eq!(stats.total_bytes(), 0);
/// ```
#[must_use]
pub fn last_stats() -> TapeStats {
    LAST.get().unwrap_or_default()
}

pub(crate) fn set_last_stats(stats: TapeStats) {
    LAST.set(Some(stats));
}
