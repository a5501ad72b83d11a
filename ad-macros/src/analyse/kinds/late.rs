//! Variables whose type rustc learns only from a later use, as after `let all = items.sum();`.
//!
//! Until then no probe may look at them.

use std::collections::HashSet;

use super::Kinds;
use crate::analyse::Callee;
use crate::body::{Body, Expr, ExprId, Node, Statement, VarId};
use crate::kind::Kind;
use crate::vocabulary::is_typed_by_context;

pub fn early_uses(body: &Body, kinds: &Kinds) -> HashSet<ExprId> {
    let mut search = Search {
        kinds,
        open: HashSet::new(),
        early: HashSet::new(),
    };
    search.visit(&body.block, true);
    search.early
}

struct Search<'a> {
    kinds: &'a Kinds<'a>,
    open: HashSet<VarId>,
    early: HashSet<ExprId>,
}

impl Search<'_> {
    /// `settles` says that the place where `expr` stands is likely to fix its type.
    fn visit(&mut self, expr: &Expr, settles: bool) {
        match &expr.node {
            Node::Var(variable, _) if self.open.contains(variable) => {
                self.early.insert(expr.id);
                if settles {
                    self.open.remove(variable);
                }
            }
            Node::Block(block) => {
                let _inside = self.kinds.reader.enter(block.scope.as_ref());
                for statement in &block.statements {
                    let variable = match statement {
                        Statement::Let {
                            pattern,
                            value: Some(value),
                            ..
                        } if pattern.ty.is_none() && self.is_open(value) => pattern.sole_variable(),
                        _ => None,
                    };
                    statement
                        .expressions()
                        .for_each(|part| self.visit(part, variable.is_none()));
                    self.open
                        .extend(variable.filter(|&variable| !self.kinds.is_chosen_float(variable)));
                }
                block.tail.iter().for_each(|tail| self.visit(tail, true));
            }
            Node::Index(base, index) => {
                self.visit(base, settles);
                self.visit(index, true);
            }
            node => {
                let only_looks = matches!(node, Node::Format { .. })
                    || matches!(node, Node::Binary(..) | Node::Negate(_))
                    || !settles && matches!(node, Node::Sequence(..));
                expr.children()
                    .into_iter()
                    .for_each(|part| self.visit(part, !only_looks));
            }
        }
    }

    fn is_open(&self, value: &Expr) -> bool {
        match &value.node {
            Node::Index(inner, _) | Node::Negate(inner) => self.is_open(inner),
            Node::Block(block) => block.tail.as_ref().is_some_and(|tail| self.is_open(tail)),
            Node::Binary(_, left, _) => self.kinds.of(value).is_unknown() && self.is_open(left),
            Node::Sequence(_, items) => {
                !items.is_empty() && items.iter().all(|item| self.is_open(item))
            }
            Node::Var(variable, _) => self.open.contains(variable),
            _ => is_chosen_by_caller(value, self.kinds),
        }
    }
}

/// Whether it is a call such as `sum()` or `parse()?`, which may return any of several types.
pub fn is_chosen_by_caller(value: &Expr, kinds: &Kinds) -> bool {
    match &value.node {
        Node::Method(call)
            if call.name == "unwrap" || call.name == "expect" || call.name == "map_err" =>
        {
            is_chosen_by_caller(&call.receiver, kinds)
        }
        Node::Method(call) => {
            let may_be_array = crate::arrays::is_imported(&kinds.reader.scope())
                && !matches!(kinds.of(&call.receiver), Kind::Iter(_));
            let is_own = matches!(kinds.of(&call.receiver).peeled(), Kind::Named(named) if named.method(&call.name.to_string()).is_some());
            call.turbofish.is_none()
                && is_typed_by_context(&call.name.to_string())
                && call.name != "collect"
                && !may_be_array
                && !is_own
        }
        Node::Try(inner) => is_chosen_by_caller(inner, kinds),
        Node::Call(function, _) => {
            matches!(&function.node, Node::Path(path) if path.path.segments.iter().all(|step| step.arguments.is_none()))
                && match kinds.callee(function) {
                    Callee::Item(origin) => origin.is_library() && origin.name() == "cast",
                    Callee::Std(origin) => origin.owner() == "Default",
                    _ => false,
                }
        }
        _ => false,
    }
}
