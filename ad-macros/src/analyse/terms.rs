//! Finds the arithmetic in `map(|..| arithmetic).sum()`, which can be added to the sum in place.

use std::collections::HashSet;

use super::Facts;
use crate::body::{Expr, ExprId, Node};
use crate::kind::Kind;

/// The expressions whose value goes straight into a sum of floats.
pub fn find(facts: &Facts) -> HashSet<ExprId> {
    let mut terms = HashSet::new();
    facts.body.block.walk(&mut |expr| {
        terms.extend(term_of(facts, expr).map(|term| term.id));
    });
    terms
}

fn term_of<'a>(facts: &Facts, expr: &'a Expr) -> Option<&'a Expr> {
    let Node::Method(sum) = &expr.node else {
        return None;
    };
    let Node::Method(map) = &sum.receiver.node else {
        return None;
    };
    let Node::Closure(closure) = &map.arguments.first()?.node else {
        return None;
    };
    // The closure's result changes type, so it must have no other and no annotation.
    let leaves = |part: &Expr| {
        matches!(
            part.node,
            Node::Exit { .. } | Node::Try(_) | Node::Opaque(..)
        )
    };
    let fits = sum.name == "sum"
        && map.name == "map"
        && facts.kinds.of(expr).is_float()
        && matches!(facts.kinds.of(&map.receiver), Kind::Iter(_))
        && closure.output.is_none()
        && !closure.body.any(&leaves);
    let mut term = fits.then_some(&closure.body)?;
    while let Node::Block(block) = &term.node {
        term = block.tail.as_deref()?;
    }
    Some(term)
}
