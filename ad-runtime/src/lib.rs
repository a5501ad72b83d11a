//! Algorithmic differentiation of ordinary `f64` code.

mod companion;
mod mode;
mod rules;
mod structure;
mod tape;

pub use companion::{JacobianTape, Matrix, PrimalTape, Recording, detach};
pub use tape::{ReplayError, TapeStats, last_stats};

/// What generated code needs. Not part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::companion::{
        Buffer, Call, GradOf, HessianOf, HvpOf, JacobianTape, PrimalTape, ScalarOutput, ScalarTwin,
    };
    pub use crate::rules::Float;
    pub use crate::structure::{
        Arena, Constants, Flag, Floats, Gather, Gradient, Inputs, Lift, Lower, No, Sink, Source,
        Traced, Values, Visitor, WriteBack, Yes, write_back,
    };
    pub use crate::tape::{
        Active, External, Port, Session, Tape, record_external, record_partials,
    };

    /// The values of the mode parameter.
    pub mod mode {
        pub use crate::mode::*;
    }
}
