//! Finds the loops whose one statement adds to a variable that they do not otherwise mention.

use std::collections::HashMap;

use super::Fusion;
use crate::body::{Action, Expr, ExprId, Node};

/// The assignment of each such loop. `statements` is sorted.
pub fn find<'a>(fusion: &Fusion<'a>, statements: &[ExprId]) -> HashMap<ExprId, &'a Expr> {
    let mut sums = HashMap::new();
    let from = |id| statements.partition_point(|&statement| statement < id);
    fusion.facts.body.block.walk(&mut |expr| {
        if from(expr.end) - from(expr.id) == 1 {
            sums.extend(assignment_of(fusion, expr).map(|assignment| (expr.id, assignment)));
        }
    });
    sums
}

fn assignment_of<'a>(fusion: &Fusion<'a>, cycle: &'a Expr) -> Option<&'a Expr> {
    let Node::Loop { body, .. } = &cycle.node else {
        return None;
    };
    let Node::Block(block) = &body.node else {
        return None;
    };
    let last = match (
        &block.tail,
        block.statements.last().map(|last| &last.action),
    ) {
        (Some(tail), _) => &**tail,
        (None, Some(Action::Run(expr))) => expr,
        _ => return None,
    };
    let update = fusion.update(last)?;
    let sum = update.target.variable()?;
    let mentions = |part: &Expr| {
        fusion
            .facts
            .liveness
            .uses_within(sum, part.id..part.end)
            .len()
    };
    let fits = matches!(update.operation, "Add" | "Sub")
        && fusion.facts.body.variables[sum].declared_at <= cycle.id
        && mentions(cycle) == mentions(last)
        && mentions(update.value) == 0
        && !fusion.is_outlined(update.value);
    fits.then_some(last)
}
