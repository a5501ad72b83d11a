//! A fused statement as a pure function of its operands.
//!
//! A statement works on an array of slots: slot 0 is the target of an update, the operands follow,
//! and each node writes a later one. Its [`Shape`] and [`Layout`] are types, from which come both
//! straight-line code and a [`Plan`]. The plan's interpreter follows the rules for awkward points
//! exactly. It is the cold path of optimised builds and the only path of debug builds, which so
//! compile next to nothing per statement.

mod compiled;
mod interpreted;
mod layout;
mod plan;
mod shape;
#[cfg(test)]
mod tests;

use crate::rules::Number;
pub use compiled::Fused;
pub use interpreted::Interpreted;
pub use layout::{Constant, Kind, Layout, MAX_VARIABLES, Switch, Unused, Variable};
pub use plan::Plan;
pub use shape::{Literal, Node, Outlined, Shape, Updated};

/// A way to run the statement that a plan describes.
pub trait Kernel<const SLOTS: usize>: Copy {
    /// Whether recording it is worth code of its own.
    const INLINE: bool;

    /// The kernel for `plan`.
    fn of(plan: &'static Plan) -> Self;

    /// Visits the operands' slots in order.
    fn each_operand(self, visit: impl FnMut(usize, Kind));

    /// Visits the operands' slots from the last to the first.
    fn each_operand_reversed(self, visit: impl FnMut(usize, Kind));

    /// Fills the nodes' slots from the operands' and returns the result.
    fn evaluate<T: Number>(self, values: &mut [T; SLOTS]) -> T;

    /// The same, but a tangent may be infinite or NaN where the true one is not.
    fn evaluate_quickly<T: Number>(self, values: &mut [T; SLOTS]) -> T {
        self.evaluate(values)
    }

    /// `seed` times the result's derivative by each variable, in that variable's slot.
    fn pull<T: Number>(self, values: &[T; SLOTS], seed: T) -> [T; SLOTS];

    /// [`pull`](Self::pull) with a seed of one.
    fn partials(self, values: &[f64; SLOTS]) -> [f64; SLOTS] {
        self.pull(values, 1.0)
    }
}

/// A statement known at compile time.
pub trait Described<const SLOTS: usize> {
    /// The kernel that suits this build.
    type Kernel: Kernel<SLOTS>;
    /// The statement as data.
    const PLAN: &'static Plan;
}
