//! Moves whole values between their plain form and their twin, one float at a time.
//!
//! [`Lift`], [`Lower`] and [`Floats`] all meet the floats of a value in the same order, which is
//! what lets a flat list of adjoints become a gradient shaped like the argument.

mod arena;
mod flat;
mod floats;
mod gather;
mod lift;
mod lower;
mod maps;
mod passive;
mod shape;
mod traced;
mod tuples;

pub use arena::Arena;
pub(crate) use flat::{One, copy, count_floats, flatten, for_each_float, refill, unflatten};
pub use floats::{Flag, Floats, No, Visitor, Yes};
pub use gather::{Flatten, Gather, Gradient, Inputs};
pub use lift::{Constants, Lift, LiftBoxed, Source};
pub use lower::{Lower, Sink, Values, WriteBack, write_back};
pub(crate) use shape::{assert_same_shape, compare_shapes, same_passive_parts};
pub use traced::Traced;
