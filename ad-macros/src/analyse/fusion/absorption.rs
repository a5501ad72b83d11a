//! Decides which `let`s, of arithmetic or of a cheap `if`, become part of the tree that uses them.

use super::{Fusion, Size};
use crate::analyse::Facts;
use crate::body::{arithmetic_name, Expr, ExprId, Node, VarId};
use crate::kind::Kind;

impl<'a> Fusion<'a> {
    pub(super) fn absorb(&mut self, variable: VarId, value: &'a Expr, block: ExprId) -> Option<()> {
        let Facts {
            body,
            kinds,
            liveness,
            activity,
        } = self.facts;
        let declared = &body.variables[variable];
        if declared.mutable
            || declared.pinned
            || activity.is_written(variable)
            || kinds.is_chosen_float(variable)
            || !kinds.variable(variable).may_be_scalar()
        {
            return None;
        }
        let mut consumers = liveness
            .uses(variable)
            .iter()
            .map(|each| self.leaves.get(&each.id).copied());
        let consumer = consumers.next()??;
        if !consumers.all(|other| other == Some(consumer))
            || self.trees[&consumer].block != Some(block)
        {
            return None;
        }
        let size = match self.operation(value) {
            Some(_) => {
                self.trees
                    .get(&value.id)
                    .filter(|_| self.can_wait(value))?
                    .size
            }
            None => self.choice_size(value)?,
        };
        let tree = self.trees.get_mut(&consumer)?;
        tree.size = Some(tree.size + size).filter(|size| size.fits())?;
        self.absorbed.insert(variable, (value, consumer));
        if let Some(own) = self.trees.get_mut(&value.id) {
            own.absorbed_by = Some(consumer);
        }
        Some(())
    }

    /// Whether a tree's operands can be kept for a later statement without borrowing a temporary.
    fn can_wait(&self, root: &'a Expr) -> bool {
        let mut leaves = Vec::new();
        self.collect_leaves(root, &mut leaves);
        leaves.into_iter().all(|leaf| {
            let is_value = matches!(
                leaf.node,
                Node::Path(_) | Node::Cast(..) | Node::Binary(..) | Node::Negate(_)
            );
            is_value
                || leaf.is_place() && leaf.root().variable().is_some()
                || matches!(self.facts.kinds.of(leaf), Kind::Float | Kind::Plain)
        })
    }

    /// The size of an `if` whose arms are cheap enough to compute both.
    fn choice_size(&self, expr: &'a Expr) -> Option<Size> {
        let (condition, arms) = choice(expr).filter(|_| self.facts.activity.is_traced(expr))?;
        if condition.any(&|part| matches!(part.node, Node::Let(..))) {
            return None;
        }
        let mut size = Size {
            operands: 1,
            nodes: 1,
            has_choices: true,
            has_unknowns: false,
        };
        for arm in arms {
            let is_costly = |part: &Expr| match &part.node {
                Node::Binary(operator, ..) => {
                    self.facts.activity.is_traced(part)
                        && !matches!(arithmetic_name(operator), Some("Add" | "Sub" | "Mul"))
                }
                Node::Method(_) | Node::Call(..) => self.facts.activity.is_traced(part),
                _ => false,
            };
            if !self.facts.kinds.of(arm).is_float() || arm.any(&is_costly) || !self.can_wait(arm) {
                return None;
            }
            size = size
                + self.trees.get(&arm.id).map_or(
                    Size {
                        operands: 1,
                        nodes: 1,
                        ..Size::default()
                    },
                    |tree| tree.size,
                );
        }
        Some(size)
    }
}

/// The condition and arms of an `if` that has nothing in its arms but values.
pub fn choice(expr: &Expr) -> Option<(&Expr, [&Expr; 2])> {
    let Node::If {
        condition,
        then,
        otherwise: Some(otherwise),
    } = &expr.node
    else {
        return None;
    };
    Some((condition, [then.bare_tail()?, otherwise.bare_tail()?]))
}
