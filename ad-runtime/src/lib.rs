#![doc = include_str!("../README.md")]

mod adapt;
mod aside;
mod blocks;
mod checker;
mod companion;
mod compiled;
mod generic;
mod index;
mod integrations;
mod kernel;
mod memory;
mod mode;
#[cfg(feature = "mpi")]
pub mod mpi;
#[cfg(test)]
mod random;
mod release;
mod rules;
mod scalar;
mod statement;
mod structure;
mod tape;

pub use ad_macros::differentiate;
#[cfg(feature = "rayon")]
pub use blocks::parallel_sum;
pub use blocks::{NotConverged, fixed_point, time_loop};
#[cfg(feature = "linalg")]
pub use blocks::{SingularMatrix, solve};
pub use checker::{GradientCheck, check_gradient};
pub use companion::{JacobianTape, Matrix, PrimalTape, Recording, detach};
pub use generic::{Var, gradient, jacobian};
#[cfg(feature = "argmin")]
pub use integrations::argmin::Objective;
pub use release::release_tape_memory;
pub use tape::{ReplayError, TapeStats, last_stats, set_tape_limit, tape_limit};

/// What generated code needs. Not part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::__ad_time_loop_with_plain_step as time_loop_with_plain_step;
    pub use crate::adapt::*;
    #[cfg(feature = "rayon")]
    pub use crate::blocks::parallel_sum_twin;
    #[cfg(feature = "linalg")]
    pub use crate::blocks::solve_twin;
    pub use crate::blocks::{
        Custom, checkpoint, fixed_point_twin, preaccumulate, put_back, runs_inline, time_loop_twin,
        time_loop_with_plain_step, time_loop_with_plain_step_twin,
    };
    pub use crate::companion::{
        Buffer, Call, Fallible, GradOf, HessianOf, HvpOf, JacobianTape, PrimalTape, ScalarOutput,
        ScalarTwin,
    };
    pub use crate::generic::private as generic;
    #[cfg(feature = "num-complex")]
    pub use crate::integrations::arrays;
    pub use crate::kernel::{Literal, Node, Outlined, Shape};
    #[cfg(feature = "mpi")]
    pub use crate::mpi::twins::{
        all_reduce_sum_twin, broadcast_twin, exchange_halos_twin, receive_twin, send_twin,
    };
    pub use crate::rules::{Float, Rule, op};
    pub use crate::scalar::{Integer, Printing};
    pub use crate::statement::{Choice, Exponent, Lent, Operand, Operands, Statement, Term, View};
    pub use crate::structure::{
        Arena, Constants, Flag, Floats, Gather, Gradient, Inputs, Lift, LiftBoxed, Lower, No, Sink,
        Source, Traced, Values, Visitor, WriteBack, Yes, write_back,
    };
    pub use crate::tape::{
        Active, External, Port, RunningSum, Session, Tape, narrow_index_limits, record_external,
        record_partials,
    };
    pub use crate::{__ad_in_mode as in_mode, __ad_link as link, __ad_plain as no_twin};
    pub use ::num_traits;
    #[cfg(feature = "serde")]
    pub use ::serde;
    /// A `no_std` crate has no path to it.
    pub use ::std;

    /// What compiled adjoints are written with.
    pub mod compiled {
        pub use crate::compiled::*;
        pub use crate::rules::{Number, op};
        pub use crate::tape::is_due;
    }

    /// The values of the mode parameter.
    pub mod mode {
        pub use crate::mode::*;
    }
}
