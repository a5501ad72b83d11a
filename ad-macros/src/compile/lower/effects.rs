//! Whether code does more than compute, so that it matters when and how often it runs.

use super::held::is_handle;
use super::plain::only_looks;
use super::{Lowered, Lowerer, Result};
use crate::compile::form::{walk, Call, Callee, Code, Statement, Variable};
use crate::compile::types::Head;

/// Whether it is plain code that may do anything.
fn acts(statement: &Statement) -> bool {
    match statement {
        Statement::Plain(_, Code::Bind(name, ..)) if is_handle(name) => false,
        // It tests a pattern. The user's own `match` would stand in parentheses.
        Statement::Plain(Some(_), Code::Tokens(code)) if code.to_string().starts_with("match ") => {
            false
        }
        Statement::Plain(_, Code::Tokens(code) | Code::Bind(_, _, code)) => !only_looks(code),
        _ => false,
    }
}

/// Whether it changes a variable other than these, or an item that had a value.
fn overwrites(statement: &Statement, own: &[Variable]) -> bool {
    matches!(statement, Statement::Store(store) if store.old.is_some() || store.place.variable().is_some_and(|variable| !own.contains(&variable)))
}

impl Lowered {
    /// Whether a call has effects that its arguments do not show, if its callees have none.
    pub fn has_effects(&self) -> bool {
        let is_effect = |statement: &Statement| {
            acts(statement)
                || matches!(statement, Statement::Call(call) if call.callee == Callee::Parameter)
        };
        let body = &self.form.function.body;
        body.iter().any(|statement| statement.any(&is_effect))
    }
}

impl Lowerer<'_> {
    /// Whether the statements of this block from `start` on do more than compute.
    pub(super) fn has_effects(&mut self, start: usize) -> bool {
        self.callees_if_no_effects(start)
            .is_none_or(|callees| !callees.is_empty())
    }

    /// Those statements must only compute. Whether their callees do is left to rustc.
    pub(super) fn require_no_effects(&mut self, start: usize, reason: &'static str) -> Result<()> {
        let callees = self.callees_if_no_effects(start);
        for callee in self.some(callees, reason)? {
            // A function's facts leave out its calls of itself.
            self.require(
                self.targets[callee].signature.name != self.signature.name,
                reason,
            )?;
            self.targets[callee].must_be_pure = true;
        }
        Ok(())
    }

    pub(super) fn callees_if_no_effects(&mut self, start: usize) -> Option<Vec<usize>> {
        let (mut own, mut callees, mut has_effects) = (Vec::new(), Vec::new(), false);
        walk(&self.block()[start..], &mut |statement| match statement {
            Statement::Declare(variable) => own.push(*variable),
            Statement::Call(Call {
                callee: Callee::Item(callee),
                arguments,
                ..
            }) => {
                has_effects |= arguments
                    .iter()
                    .any(|(_, ty)| ty.contains(&|part| part.head == Head::Mut));
                callees.push(*callee);
            }
            Statement::Call(_) => has_effects = true,
            other => has_effects |= acts(other) || overwrites(other, &own),
        });
        (!has_effects).then_some(callees)
    }
}
