//! A closure is written out where it is called, and reads its variables there. That is wrong if one
//! has been replaced, which Rust allows when the closure has taken its value or borrows through it.

use std::rc::Rc;

use super::captures::Capture;
use super::values::Closure;
use super::{Lowerer, Result};
use crate::body::{Expr, Node};
use crate::compile::form::Block;

pub enum Event<'a> {
    /// The place is assigned to, or borrowed mutably.
    Replaced(&'a Expr),
    Applied(Rc<Closure<'a>>),
    /// It parts the closures that a loop makes from those made before it.
    Loop,
}

/// Whether the code names a part of this place, or something that holds it.
fn names(code: &Expr, place: &Expr) -> bool {
    match Capture::of(code) {
        Some(own) => own.overlaps(place),
        None => code.children().into_iter().any(|child| names(child, place)),
    }
}

impl<'a> Lowerer<'a> {
    /// Takes note if the expression may replace a variable or a field.
    pub(super) fn note_replacement(&mut self, expr: &'a Expr) {
        let (Node::Assign {
            operator: None,
            place,
            ..
        }
        | Node::Reference {
            mutable: true,
            place,
        }) = &expr.node
        else {
            return;
        };
        if Capture::of(place).is_some() {
            self.events.push(Event::Replaced(place));
        }
    }

    pub(super) fn require_current(&self, closure: &Closure<'a>) -> Result<()> {
        let (own, variables) = (closure.expr, &self.facts.body.variables);
        let is_captured = |place: &Expr| {
            let variable = place.root().variable().map(|id| &variables[id]);
            // A `move` closure has copies of the others.
            variable.is_some_and(|variable| !closure.closure.moves || variable.callable)
                && !(own.id..own.end).contains(&place.id)
                && names(own, place)
        };
        let mut since = self.events.iter().skip(closure.made_at);
        self.require(
            !since.any(|event| matches!(event, Event::Replaced(place) if is_captured(place))),
            "a closure whose variable is replaced before it is called",
        )
    }

    /// The body of a loop, whose next turn calls the same closures again.
    pub(super) fn turn(&mut self, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<Block> {
        let start = self.events.len();
        self.events.push(Event::Loop);
        let (block, _) = self.nested(body)?;
        self.events[start..]
            .iter()
            .try_for_each(|event| match event {
                Event::Applied(closure) if closure.made_at <= start => {
                    self.require_current(closure)
                }
                _ => Ok(()),
            })?;
        Ok(block)
    }
}
