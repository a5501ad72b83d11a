//! Values and derivatives of the elementary operations.

mod float;
mod formulas;
mod number;
pub mod op;
mod rule;
#[cfg(test)]
mod tests;

pub use float::Float;
pub use number::{Dual, Number};
pub(crate) use rule::is_spoilt;
pub use rule::{ErasedRule, Form, Rule};
