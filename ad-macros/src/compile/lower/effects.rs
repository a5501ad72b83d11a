//! Whether code does more than compute, so that it matters when and how often it runs.

use std::ops::Range;

use super::held::is_handle;
use super::iterators::Items;
use super::plain::only_looks;
use super::{Lowered, Lowerer, Result};
use crate::compile::form::{walk, Call, Callee, Code, Op, Statement, Variable};
use crate::compile::types::{Head, Ty};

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

impl<'a> Lowerer<'a> {
    /// A clone of an iterator has its own copy of each list, but a second run of a recipe has not.
    pub(super) fn require_repeatable(&mut self, items: &Items<'a>) -> Result<()> {
        let mut is_repeatable = false;
        // Only a trial: it ends as declined, so that it is undone.
        let _ = self.attempt(|this| {
            let (start, mut given) = (this.block().len(), Vec::new());
            this.for_each(items, &mut |_, item| {
                given.push(item.ty());
                Ok(())
            })?;
            let mut pushes = false;
            walk(&this.block()[start..], &mut |statement| match statement {
                Statement::Let(_, Op::Push(..)) => pushes = true,
                Statement::Call(call) => {
                    given.extend(call.arguments.iter().map(|(_, ty)| ty.clone()));
                }
                _ => {}
            });
            let may_change =
                |ty: Ty| ty.head == Head::Opaque || ty.owns_lists() || ty.owns_shelved();
            is_repeatable = !pushes
                && !given.iter().any(|ty| may_change(this.types.resolve(ty)))
                && this.callees_if_no_effects(start).is_some();
            this.decline::<()>("")
        });
        self.require(
            is_repeatable,
            "a copy of an iterator that may change what it owns",
        )
    }

    /// Whether the statements of this block from `start` on do more than compute.
    pub(super) fn has_effects(&mut self, start: usize) -> bool {
        self.callees_if_no_effects(start)
            .is_none_or(|callees| !callees.is_empty())
    }

    /// Whether these statements of this block may change what those after them read to find a place.
    pub(super) fn may_change_reads(&self, earlier: Range<usize>) -> bool {
        let block = self.blocks.last().map_or(&[][..], Vec::as_slice);
        let is_borrowed = |ty: &Ty| {
            self.types
                .resolve(ty)
                .contains(&|part| part.head == Head::Mut)
        };
        let changes_memory = |statement: &Statement| match statement {
            Statement::Store(store) => store.old.is_some(),
            Statement::Call(call) => call.arguments.iter().any(|(_, ty)| is_borrowed(ty)),
            _ => false,
        };
        let changes_plain = |statement: &Statement| match statement {
            Statement::Call(call) => {
                call.callee == Callee::Parameter || !call.plain_arguments.is_empty()
            }
            other => acts(other),
        };
        let any = |test: &dyn Fn(&Statement) -> bool| {
            block[earlier.clone()]
                .iter()
                .any(|statement| statement.any(&test))
        };
        let is_stale = |statement: &Statement| match statement {
            Statement::Plain(..) => {
                any(&changes_plain)
                    || any(&|own| own.writes().is_some_and(|own| self.exposed.contains(&own)))
            }
            Statement::Call(_) => any(&changes_plain) || any(&changes_memory),
            // The list that holds the place is borrowed meanwhile.
            Statement::Let(temp, Op::Load(place)) if place.list().is_some() => {
                !self.types.resolve(&self.temps[temp.0].0).owns_lists() && any(&changes_memory)
            }
            other => {
                other.reads().is_some()
                    && (any(&changes_plain) || any(&|own| own.writes().is_some()))
            }
        };
        block[earlier.end..]
            .iter()
            .any(|statement| statement.any(&is_stale))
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
