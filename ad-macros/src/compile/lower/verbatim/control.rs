//! Blocks, branches, loops and closures of plain code.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Result, Writer};
use crate::body::{Block, Expr, ExprId, LoopHead, Node, Pattern, Statement};

impl<'a> Writer<'_, 'a> {
    pub(super) fn control(&mut self, expr: &'a Expr) -> Result<TokenStream> {
        Ok(match &expr.node {
            Node::Block(block) => self.block(block).map(|block| quote!((#block)))?,
            Node::If {
                condition,
                then,
                otherwise,
            } => {
                let (condition, then, otherwise) = (
                    self.condition(condition)?,
                    self.operand(then)?,
                    self.optional(otherwise)?.into_iter(),
                );
                quote!((if #condition { #then } #(else { #otherwise })*))
            }
            Node::Match(scrutinee, arms) => {
                let scrutinee = self.place(scrutinee)?;
                let arms = arms.iter().map(|arm| {
                    let guard = arm
                        .guard
                        .as_ref()
                        .map(|guard| self.operand(guard))
                        .transpose()?
                        .into_iter();
                    let (pattern, body) = (&arm.pattern.syntax, self.operand(&arm.body)?);
                    Ok(quote!(#pattern #(if #guard)* => #body,))
                });
                let arms: Vec<_> = arms.collect::<Result<_>>()?;
                quote!((match #scrutinee { #(#arms)* }))
            }
            Node::Loop { label, head, body } => {
                let head = match head {
                    LoopHead::Forever => quote!(loop),
                    LoopHead::While(condition) => self
                        .condition(condition)
                        .map(|condition| quote!(while #condition))?,
                    LoopHead::For(pattern, items) => self
                        .operand(items)
                        .map(|items| (&pattern.syntax, items))
                        .map(|(pattern, items)| quote!(for #pattern in #items))?,
                };
                let (label, body) = (label.iter(), self.operand(body)?);
                quote!((#(#label:)* #head { #body }))
            }
            Node::Exit {
                keyword,
                target,
                value,
            } if self.stays_inside(expr, *target) => self
                .optional(value)
                .map(|value| quote!((#keyword #value)))?,
            Node::Closure(closure) => match &closure.stands_for {
                Some(function)
                    if !closure
                        .body
                        .any(&|inner| inner.variable().is_some_and(|id| !self.is_inner(id))) =>
                {
                    function.clone()
                }
                _ => {
                    let (capture, parameters) = (
                        closure.moves.then(|| quote!(move)),
                        closure.parameters.iter().map(typed),
                    );
                    let (output, body) = (closure.output.iter(), self.operand(&closure.body)?);
                    quote!((#capture |#(#parameters),*| #(-> #output)* { #body }))
                }
            },
            _ => {
                return self
                    .lowerer
                    .decline("this kind of expression in plain code")
            }
        })
    }

    fn stays_inside(&self, exit: &Expr, target: ExprId) -> bool {
        let is_in_own_loop = |cycle: &Expr| {
            self.whole.contains(&cycle.id)
                && matches!(cycle.node, Node::Loop { .. })
                && (cycle.id..cycle.end).contains(&exit.id)
        };
        match &exit.node {
            Node::Exit { keyword, .. } if target == exit.id => {
                keyword.to_string() == "continue"
                    && self.lowerer.facts.body.block.any(&is_in_own_loop)
            }
            _ => self.whole.contains(&target),
        }
    }

    fn condition(&mut self, condition: &'a Expr) -> Result<TokenStream> {
        match &condition.node {
            Node::Let(pattern, value) => self
                .place(value)
                .map(|value| (&pattern.syntax, value))
                .map(|(pattern, value)| quote!(let #pattern = #value)),
            _ => self.operand(condition),
        }
    }

    fn block(&mut self, block: &'a Block) -> Result<TokenStream> {
        self.lowerer.require(
            block.items.is_empty()
                && block.scope.is_none()
                && !block.prefix.to_string().contains("unsafe"),
            "an item in an inner block",
        )?;
        let each = block.statements.iter().map(|statement| match statement {
            Statement::Let {
                pattern,
                value,
                otherwise,
            } => {
                let (pattern, value) = (
                    typed(pattern),
                    value
                        .as_ref()
                        .map(|value| self.place(value))
                        .transpose()?
                        .into_iter(),
                );
                let otherwise = self.optional(otherwise)?.into_iter();
                Ok(quote!(let #pattern #(= #value)* #(else { #otherwise })*;))
            }
            Statement::Run(expr) => self.operand(expr).map(|expr| quote!(#expr;)),
            Statement::Define(_) => Ok(TokenStream::new()),
        });
        let statements: Vec<_> = each.collect::<Result<_>>()?;
        let (prefix, tail) = (&block.prefix, self.optional(&block.tail)?);
        Ok(quote!(#prefix { #(#statements)* #tail }))
    }
}

fn typed(pattern: &Pattern) -> TokenStream {
    let (syntax, ty) = (&pattern.syntax, pattern.ty.iter());
    quote!(#syntax #(: #ty)*)
}
