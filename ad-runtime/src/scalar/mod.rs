//! Makes the active scalar behave as a float does: operators, methods and traits.
//!
//! Each operation here is a statement of its own. They serve code that the macro does not fuse.

mod compare;
mod convert;
mod methods;
mod numeric;
mod operators;
#[cfg(test)]
pub(crate) mod tests;
mod text;

use crate::kernel::Node;
use crate::rules::{Float, Rule};
use crate::statement::{Operands, Statement};
use crate::tape::Active;
pub use convert::Integer;
pub use text::Printing;

#[cfg_attr(not(debug_assertions), inline(always))]
fn unary<Op: Rule, const M: u8, F: Float>(operand: impl Operands<M, F>) -> Active<M, F> {
    Statement::<M, F, Node<Op, 2, 1>, 3, _>::new(operand).compute()
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn binary<Op: Rule, const M: u8, F: Float>(
    left: impl Operands<M, F>,
    right: impl Operands<M, F>,
) -> Active<M, F> {
    Statement::<M, F, Node<Op, 3, 1, 2>, 4, _>::new((left, right)).compute()
}
