//! Finds each `let` that copies a float out of a place only to compute with it.
//!
//! While the place stays as it is, such a variable can be a view of it, which counts no owner. A
//! view borrows, so a mistake here is a compile error and never a wrong derivative.

use std::collections::HashMap;

use super::Facts;
use crate::body::{Expr, ExprId, Node, Statement, VarId};
use crate::kind::Kind;

/// Each view, with the variable that it looks into.
pub fn find(facts: &Facts) -> HashMap<VarId, VarId> {
    let mut views = HashMap::new();
    facts.body.block.walk(&mut |expr| {
        let Node::Block(block) = &expr.node else {
            return;
        };
        for statement in &block.statements {
            if let Statement::Let {
                pattern,
                value: Some(place),
                otherwise: None,
            } = statement
            {
                let variable = pattern
                    .sole_variable()
                    .filter(|&variable| pattern.ty.is_none() && is_only_operand(facts, variable));
                views.extend(variable.zip(steady_root(facts, place, expr.end)));
            }
        }
    });
    views
}

fn is_only_operand(facts: &Facts, variable: VarId) -> bool {
    let declared = &facts.body.variables[variable];
    let mut uses = facts.liveness.uses(variable).iter();
    !declared.mutable
        && !declared.pinned
        && !facts.activity.is_written(variable)
        && facts.kinds.variable(variable).is_float()
        && uses.all(|each| each.only_reads)
}

/// The variable of which `place` is a traced part, if that cannot change before `end`.
fn steady_root(facts: &Facts, place: &Expr, end: ExprId) -> Option<VarId> {
    place.base().filter(|_| facts.activity.is_traced(place))?;
    let root = place.root().variable()?;
    let (declared, kind) = (&facts.body.variables[root], facts.kinds.variable(root));
    let is_parameter = declared.declared_at == 0;
    let mut uses = facts.liveness.uses_within(root, place.end..end).iter();
    // A local reference may point into something that changes under another name.
    let is_steady = is_parameter && matches!(kind, Kind::Ref(_))
        || (is_parameter || kind.is_owned_numbers()) && uses.all(|each| each.only_reads);
    (is_steady && !declared.pinned).then_some(root)
}
