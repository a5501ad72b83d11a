//! Which variables may borrow from which. It matters where one is read sooner than in the original,
//! as each capture of a piece is.

use super::captures::Capture;
use super::Lowerer;
use crate::body::{Expr, LoopHead, Node, Pattern, Statement, VarId};
use crate::compile::types::{Head, Ty};
use crate::kind::Kind;

impl<'a> Lowerer<'a> {
    /// Whether `borrower`, whose variable has the type `whole`, may keep `lender` borrowed mutably.
    pub(super) fn may_be_lent(
        &self,
        lender: &Capture,
        borrower: &Capture,
        whole: &Ty,
        piece: &Expr,
    ) -> bool {
        let has = |head: Head| whole.contains(&|part| part.head == head);
        let names = |code: &Expr| code.any(&|part| part.variable() == Some(borrower.variable));
        // A shared borrow that every turn uses is known to do no harm.
        let is_repeated = || {
            piece.any(&|part| match &part.node {
                Node::Loop { body, .. } => names(body),
                Node::Closure(closure) => names(&closure.body),
                _ => false,
            })
        };
        let may_be_mutable = |source: &Expr| {
            has(Head::Mut)
                || source.any(&|part| match &part.node {
                    Node::Reference { mutable, .. } => *mutable,
                    Node::Method(call)
                        if call.name.to_string().ends_with("_mut") || call.name == "drain" =>
                    {
                        true
                    }
                    Node::Method(call) => {
                        matches!(self.facts.kinds.of(&call.receiver).peeled(), Kind::Named(_))
                            && !is_repeated()
                    }
                    Node::Call(..) => !is_repeated(),
                    _ => false,
                })
        };
        let is_lender = |named: &Capture| named.holds(lender) || lender.holds(named);
        lender.variable != borrower.variable
            && (whole.has_borrows() || has(Head::Opaque))
            && self.is_changeable(lender.variable)
            && (self.sources(borrower.variable).into_iter()).any(|source| {
                may_be_mutable(source)
                    && self.leads_to(source, &is_lender, &mut vec![borrower.variable])
            })
    }

    /// Whether a write through the first variable may change the second.
    pub(super) fn may_reach(&self, borrower: VarId, lender: VarId) -> bool {
        let is_lender = |named: &Capture| named.variable == lender;
        self.may_borrow(borrower)
            && self.is_changeable(lender)
            && (self.sources(borrower).into_iter())
                .any(|source| self.leads_to(source, &is_lender, &mut vec![borrower]))
    }

    fn may_borrow(&self, variable: VarId) -> bool {
        let ty = self.bindings[variable]
            .as_ref()
            .map(|own| self.types.resolve(&own.ty));
        ty.is_none_or(|ty| ty.contains(&|part| part.is_reference() || part.head == Head::Opaque))
    }

    /// Whether `source` names the lender, or a variable that may borrow from it.
    fn leads_to(
        &self,
        source: &'a Expr,
        is_lender: &impl Fn(&Capture) -> bool,
        seen: &mut Vec<VarId>,
    ) -> bool {
        self.captures(source).iter().any(|named| {
            if is_lender(named) || seen.contains(&named.variable) {
                return is_lender(named);
            }
            seen.push(named.variable);
            self.may_borrow(named.variable)
                && (self.sources(named.variable).into_iter())
                    .any(|source| self.leads_to(source, is_lender, seen))
        })
    }

    /// The expressions that give a variable its values.
    fn sources(&self, variable: VarId) -> Vec<&'a Expr> {
        let binds = |pattern: &Pattern| pattern.bindings.iter().any(|own| own.1 == variable);
        let mut found = Vec::new();
        self.facts.body.block.walk(&mut |expr| match &expr.node {
            Node::Block(block) => {
                found.extend(
                    block
                        .statements
                        .iter()
                        .filter_map(|statement| match statement {
                            Statement::Let { pattern, value, .. } if binds(pattern) => {
                                value.as_ref()
                            }
                            _ => None,
                        }),
                )
            }
            Node::Let(pattern, value)
            | Node::Loop {
                head: LoopHead::For(pattern, value),
                ..
            } if binds(pattern) => found.push(value),
            Node::Match(value, arms) if arms.iter().any(|arm| binds(&arm.pattern)) => {
                found.push(value)
            }
            Node::Assign {
                operator: None,
                place,
                value,
            } if place.variable() == Some(variable) => found.push(value),
            _ => {}
        });
        found
    }

    /// Whether a `let` outside the piece may have moved a part of it, or borrowed one mutably.
    pub(super) fn is_split(&self, capture: &Capture, piece: &Expr) -> bool {
        let is_part = |place: &Expr| {
            Capture::of(place).is_some_and(|own| capture.holds(&own) && !own.holds(capture))
        };
        let is_lent = |expr: &Expr| match &expr.node {
            Node::Reference {
                mutable: true,
                place,
            } => capture.overlaps(place) && place.variable().is_none(),
            Node::Method(call) => {
                call.name.to_string().ends_with("_mut") && is_part(&call.receiver)
            }
            _ => false,
        };
        let is_moved = |value: &Expr| {
            is_part(value) && !matches!(self.facts.kinds.of(value), Kind::Float | Kind::Ref(_))
        };
        let variables = &self.facts.body.variables;
        (0..variables.len())
            .filter(|&variable| variables[variable].declared_at <= piece.id)
            .flat_map(|variable| self.sources(variable))
            .any(|source| is_moved(source) || source.any(&is_lent))
    }
}
