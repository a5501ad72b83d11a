//! Code that is generic over its number type.
//!
//! Without the attribute it runs on [`Var`], a `Copy` handle whose index a loan owns. With the
//! attribute it runs on the active scalar, under the twins of its bounds in `bounds`.

mod bounds;
mod carrier;
mod constants;
mod crossing;
mod entry;
mod float;
mod lend;
mod loan;
mod operators;
mod var;

pub use entry::{gradient, jacobian};
pub use var::Var;

/// What generated code needs.
pub mod private {
    pub use super::Var;
    pub use super::bounds::{BorrowedFloat, Float, NumCast, ToPrimitive};
    pub use super::crossing::{apply0, apply1, apply2, apply3, apply4, passed, returned};
    pub use super::loan::Loan;
    pub use crate::__ad_lending as lending;
}
