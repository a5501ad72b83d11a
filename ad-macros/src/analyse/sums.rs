//! Finds the loops whose one statement adds to a variable that they do not otherwise mention.

use std::collections::HashMap;

use super::{Fusion, Passing};
use crate::body::{Expr, ExprId, Node, Statement};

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

impl<'a> Fusion<'a> {
    /// Whether a statement is likely to have other active operands at each turn of its loop.
    pub fn has_distinct_operands(&self, root: &'a Expr) -> bool {
        let body = self.facts.body;
        let mut turn = 0;
        body.block.walk(&mut |expr| {
            let repeats = matches!(expr.node, Node::Loop { .. } | Node::Closure(_));
            if repeats && (expr.id..expr.end).contains(&root.id) {
                turn = expr.id;
            }
        });
        let varies = |part: &Expr| {
            part.variable().is_some_and(|variable| {
                let declared = &body.variables[variable];
                declared.declared_at > turn
                    || declared.mutable && self.facts.kinds.of(part).is_plain()
            })
        };
        let mut operands = self.group(root).operands.into_iter();
        operands.any(|operand| operand.passing == Passing::Lent && operand.expr.any(&varies))
    }
}

fn assignment_of<'a>(fusion: &Fusion<'a>, cycle: &'a Expr) -> Option<&'a Expr> {
    let Node::Loop { body, .. } = &cycle.node else {
        return None;
    };
    let Node::Block(block) = &body.node else {
        return None;
    };
    let last = match (&block.tail, block.statements.last()) {
        (Some(tail), _) => &**tail,
        (None, Some(Statement::Run(expr))) => expr,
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
