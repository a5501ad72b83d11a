//! Algorithmic differentiation of ordinary `f64` code.

mod mode;
mod rules;
mod tape;

pub use tape::{ReplayError, TapeStats, last_stats};

/// What generated code needs. Not part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::rules::Float;
    pub use crate::tape::{
        Active, External, Port, Session, Tape, record_external, record_partials,
    };

    /// The values of the mode parameter.
    pub mod mode {
        pub use crate::mode::*;
    }
}
