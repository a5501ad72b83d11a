//! Learns the types of the variables of a body that has no form, by lowering what parts it can.

use std::rc::Rc;

use quote::quote;

use super::bindings::type_of_binding;
use super::spots::{At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Block, Expr, LoopHead, Node, Pattern, Statement, VarId};
use crate::compile::types::{Head, Ty};

impl<'a> Lowerer<'a> {
    /// Leaves each variable bound to a spot that has its type, and is good for nothing else.
    pub(super) fn sketch(&mut self) {
        let (body, signature) = (self.facts.body, self.signature);
        (0..body.variables.len()).for_each(|variable| self.stand_in(variable, Head::Opaque.into()));
        for (pattern, (ty, _)) in body.parameters.iter().zip(&signature.parameters) {
            self.sketch_pattern(pattern, ty);
        }
        if let Node::Block(block) = &body.block.node {
            self.sketch_block(block);
        }
    }

    fn stand_in(&mut self, variable: VarId, ty: Ty) {
        Rc::make_mut(&mut self.bindings)[variable] =
            Some(Spot::new(At::Plain(quote!(__unknown)), ty));
    }

    fn type_of_variable(&self, variable: VarId) -> Option<Ty> {
        Some(self.types.resolve(&self.bindings[variable].as_ref()?.ty))
    }

    /// Matches it with a value of this type.
    fn sketch_pattern(&mut self, pattern: &Pattern, ty: &Ty) {
        let (ty, outer) = (self.types.resolve(ty), Rc::clone(&self.bindings));
        let value = Value::Flat(self.temp(ty.clone()), ty.clone());
        let is_bound = ty.is_flat() && self.attempt(|this| this.bind(pattern, value)).is_ok();
        let own = |(ident, variable): &(_, VarId)| {
            let bound = || self.type_of_variable(*variable).filter(|_| is_bound);
            Some((
                *variable,
                type_of_binding(&pattern.syntax, &ty, ident).or_else(bound)?,
            ))
        };
        let types: Vec<(VarId, Ty)> = pattern.bindings.iter().filter_map(own).collect();
        self.bindings = outer;
        types
            .into_iter()
            .for_each(|(variable, ty)| self.stand_in(variable, ty));
    }

    pub(super) fn written_for(&mut self, pattern: &Pattern) -> Option<Ty> {
        pattern
            .ty
            .as_ref()
            .map(|ty| self.types.open(&self.reading.ty(ty)))
    }

    fn sketch_block(&mut self, block: &'a Block) {
        for statement in &block.statements {
            let Statement::Let { pattern, value, .. } = statement else {
                statement
                    .expressions()
                    .for_each(|expr| drop(self.sketch_expr(expr, None)));
                continue;
            };
            let written = self.written_for(pattern);
            let found = value
                .as_ref()
                .and_then(|value| self.sketch_expr(value, written.as_ref()));
            written
                .or(found)
                .iter()
                .for_each(|ty| self.sketch_pattern(pattern, ty));
        }
        block
            .tail
            .iter()
            .for_each(|tail| drop(self.sketch_expr(tail, None)));
    }

    /// Its type, if it can be lowered whole.
    pub(super) fn sketch_expr(&mut self, expr: &'a Expr, written: Option<&Ty>) -> Option<Ty> {
        match &expr.node {
            Node::Block(block) if hides_paths(block) => return None,
            Node::Block(block) => self.sketch_block(block),
            Node::Loop {
                head: LoopHead::For(pattern, source),
                body,
                ..
            } => {
                let item = self.among_flat_variables(source, |this| this.type_of_item(source));
                item.iter().for_each(|ty| self.sketch_pattern(pattern, ty));
                return self.sketch_expr(body, None).and(None);
            }
            Node::Closure(closure) => {
                for pattern in &closure.parameters {
                    self.written_for(pattern)
                        .iter()
                        .for_each(|ty| self.sketch_pattern(pattern, ty));
                }
                return self.sketch_expr(&closure.body, None).and(None);
            }
            _ => {}
        }
        let is_nested = expr.any(&|part| matches!(part.node, Node::Block(_) | Node::Closure(_)));
        let is_statement = matches!(
            expr.node,
            Node::Loop { .. }
                | Node::If {
                    otherwise: None,
                    ..
                }
        );
        let lower = |this: &mut Self| {
            let value = this.value(expr)?;
            match written {
                Some(ty) => this.coerce(value, ty).map(|_| ty.clone()),
                None => Ok(this.type_of(&value)),
            }
        };
        let ty = (!is_statement)
            .then(|| self.among_flat_variables(expr, lower))
            .flatten();
        if (ty.is_none() || is_nested) && !matches!(expr.node, Node::Block(_)) {
            expr.children()
                .into_iter()
                .for_each(|child| drop(self.sketch_expr(child, None)));
        }
        ty
    }

    fn type_of_item(&mut self, source: &'a Expr) -> Result<Ty> {
        let (source, mut ty) = (self.value(source)?, None);
        let items = self.iterate(source)?;
        self.for_each(&items, &mut |this, item| {
            ty = Some(this.type_of(&item));
            Ok(())
        })?;
        self.some(ty, "an empty loop")
    }

    /// Runs `lower` as if each variable in `expr` whose type allows it were one of a form.
    fn among_flat_variables(
        &mut self,
        expr: &'a Expr,
        lower: impl FnOnce(&mut Self) -> Result<Ty>,
    ) -> Option<Ty> {
        let outer = Rc::clone(&self.bindings);
        self.declined.clear();
        self.block().clear();
        let found = self.attempt(|this| {
            for capture in this.captures(expr) {
                if let Some(ty) = this.type_of_variable(capture.variable).filter(Ty::is_flat) {
                    let value = Value::Flat(this.temp(ty.clone()), ty);
                    let spot = this.variable_with(value)?;
                    Rc::make_mut(&mut this.bindings)[capture.variable] = Some(spot);
                }
            }
            lower(this)
        });
        self.bindings = outer;
        found.ok()
    }
}

/// Whether its items may give paths new meanings.
pub fn hides_paths(block: &Block) -> bool {
    !block.items.is_empty() || block.scope.is_some()
}
