//! Finds the pieces of a body, outermost first.

use super::piece::Piece;
use super::sketch::hides_paths;
use super::time_step::{time_loop, Step};
use super::{Lowerer, Stop};
use crate::analyse::Facts;
use crate::body::{Block, Expr, Node, Statement};
use crate::compile::types::{Reading, Signature, Ty};
use crate::compile::Declined;

pub enum Found<'a> {
    Piece(Piece<'a>),
    Step(Step<'a>),
    Declined(Declined),
}

/// Returns whether to look for more inside what it is shown.
pub type Visit<'v, 'a> = &'v mut dyn FnMut(Found<'a>) -> bool;

struct Search<'v, 'a> {
    sketch: Lowerer<'a>,
    visit: Visit<'v, 'a>,
}

pub fn pieces<'a>(
    facts: &'a Facts<'a>,
    signature: &'a Signature,
    reading: Reading,
    visit: Visit<'_, 'a>,
) {
    let mut sketch = Lowerer::new(facts, signature, reading, false);
    sketch.sketch();
    if let Node::Block(block) = &facts.body.block.node {
        Search { sketch, visit }.block(block, Some(signature.output.clone()));
    }
}

/// Whether it is a loop, or a call that may hide one.
pub fn may_repeat(expr: &Expr) -> bool {
    let is_closure = |argument: &Expr| matches!(argument.node, Node::Closure(_));
    match &expr.node {
        Node::Method(call) => call.arguments.iter().any(is_closure) || may_repeat(&call.receiver),
        node => matches!(node, Node::Loop { .. }) || time_loop(expr).is_some(),
    }
}

impl<'a> Search<'_, 'a> {
    fn block(&mut self, block: &'a Block, wanted: Option<Ty>) {
        for statement in &block.statements {
            let written = match statement {
                Statement::Let { pattern, .. } => self.sketch.written_for(pattern),
                _ => None,
            };
            statement
                .expressions()
                .take(1)
                .for_each(|expr| self.expr(expr, written.clone()));
        }
        block
            .tail
            .iter()
            .for_each(|tail| self.expr(tail, wanted.clone()));
    }

    /// `wanted` is its type, where the code around it says so.
    fn expr(&mut self, expr: &'a Expr, wanted: Option<Ty>) {
        let activity = &self.sketch.facts.activity;
        if !expr.any(&may_repeat) || !expr.any(&|part| activity.is_traced(part)) {
            return;
        }
        let found = may_repeat(expr).then(|| match time_loop(expr) {
            Some(arguments) => self.sketch.time_step(arguments).map(Found::Step),
            None => self
                .sketch
                .piece(expr, wanted.clone().filter(Ty::is_flat))
                .map(Found::Piece),
        });
        let goes_on = match found {
            Some(Ok(found)) => (self.visit)(found),
            Some(Err(Stop::Declined(declined))) => (self.visit)(Found::Declined(declined)),
            _ => true,
        };
        match &expr.node {
            _ if !goes_on => {}
            Node::Block(block) if hides_paths(block) => {}
            Node::Block(block) => self.block(block, wanted),
            // An unknown macro may not take a block for an expression.
            Node::Opaque(..) => {}
            Node::Assign {
                operator: None,
                place,
                value,
            } => {
                let spot = self.sketch.attempt(|sketch| sketch.place(place, false));
                self.expr(value, spot.ok().map(|spot| spot.ty));
            }
            Node::Method(_) => self.chain(expr),
            _ => expr
                .children()
                .into_iter()
                .for_each(|child| self.expr(child, None)),
        }
    }

    /// A call with no turbofish before the last of a chain most likely makes an iterator.
    fn chain(&mut self, expr: &'a Expr) {
        let Node::Method(call) = &expr.node else {
            return self.expr(expr, None);
        };
        match &call.receiver.node {
            Node::Method(inner) if inner.turbofish.is_none() => self.chain(&call.receiver),
            _ => self.expr(&call.receiver, None),
        }
        call.arguments
            .iter()
            .for_each(|argument| self.expr(argument, None));
    }
}
