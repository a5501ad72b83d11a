//! Recording statements, and sweeping what was recorded.
//!
//! Each thread has one current recorder per mode. A [`Session`] swaps a fresh one in, active values
//! write to it, and finishing turns it into a [`Tape`].

mod active;
mod current;
mod dot;
mod doubts;
mod external;
mod failure;
mod fingerprint;
mod finished;
mod guard;
mod jacobian;
mod lanes;
mod pace;
mod pool;
mod primal;
mod record;
mod recorder;
mod replay;
mod session;
#[cfg(feature = "nalgebra")]
mod spared;
mod stats;
mod sum;
mod sweep;
mod wiring;

pub use active::{Active, Port};
#[cfg(feature = "mpi")]
pub(crate) use current::is_recording;
pub(crate) use doubts::{Loss, Place, doubt, doubt_inputs};
pub use external::{External, record_external};
pub(crate) use failure::Failure;
pub(crate) use fingerprint::{Fingerprint, scattered};
pub use finished::Tape;
pub(crate) use guard::{Probe, guard, pinning, records_guards};
pub use pace::is_due;
pub(crate) use pace::note_outcome;
pub(crate) use pool::release_spares;
#[cfg(test)]
pub(crate) use pool::spare_bytes;
pub use pool::{narrow_index_limits, set_tape_limit, tape_limit};
pub use record::record_partials;
pub(crate) use record::{Code, Frame, Target, absorb, record, take_extreme, value_of};
pub use replay::ReplayError;
pub use session::Session;
#[cfg(feature = "nalgebra")]
pub use spared::Spared;
#[cfg(feature = "nalgebra")]
pub(crate) use spared::spare_in_every_mode;
pub(crate) use stats::set_last_stats;
pub use stats::{TapeStats, last_stats};
pub use sum::RunningSum;
pub(crate) use wiring::Wiring;
