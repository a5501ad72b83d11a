//! A function body as a tree with resolved variables and expanded macros.

mod arrays;
mod build;
mod desugar;
mod expressions;
mod foreign;
mod macros;
mod pattern;

mod tree;

pub use build::build;
pub use desugar::owner_of;
pub use macros::{hidden_variable, rules_from_outside, MAX_EXPANSION_DEPTH};
pub use pattern::{for_each_binding, subpatterns};
pub use tree::*;
