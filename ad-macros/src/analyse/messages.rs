//! Calls that may get active values from another process, whatever their arguments are.
//!
//! One that is missed here stays plain code, and panics if an active value reaches it.

use super::Callee;
use crate::body::{Body, Expr};
use crate::survey::Origin;

/// Whether it is one of the runtime's MPI functions, or is handed a parameter of type `Ranks`.
pub fn may_receive(callee: &Callee, arguments: &[Expr], body: &Body) -> bool {
    let is_ranks = |argument: &Expr| {
        let variable = argument.variable();
        variable.is_some_and(|variable| body.ranks.contains(&variable))
    };
    match callee {
        Callee::Item(Origin::Outside { path, .. }) if is_in_runtime_module(path) => true,
        Callee::Item(_) => arguments.iter().any(is_ranks),
        _ => false,
    }
}

fn is_in_runtime_module(path: &[String]) -> bool {
    matches!(path, [root, module, _] if *root == crate::manifest::runtime_name() && module == "mpi")
}

/// Whether a body might call one of those functions.
pub fn may_use_messages(block: &syn::Block, scope: &crate::survey::Scope) -> bool {
    scope.imports_from(|name| name == "mpi", false)
        || crate::syntax::mentions(block, &|word| word == "mpi")
}
