//! Builds the nodes of expressions.

use super::build::{anchor, Builder, Target};
use super::desugar::split_alternatives;
use super::{Arm, Closure, Collection, Expr, ExprId, FieldValue, LoopHead, Method, Node};

use crate::names::hygiene;
use proc_macro2::TokenStream;
use quote::{quote, ToTokens};
use syn::{BinOp, Pat};

impl Builder<'_> {
    pub fn boxed(&mut self, expr: &syn::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    pub(super) fn optional(&mut self, expr: Option<&syn::Expr>) -> Option<Box<Expr>> {
        expr.map(|expr| self.boxed(expr))
    }

    pub fn list<'e>(&mut self, items: impl IntoIterator<Item = &'e syn::Expr>) -> Vec<Expr> {
        items
            .into_iter()
            .map(|item| self.function_value(item, None))
            .collect()
    }

    pub fn expr(&mut self, expr: &syn::Expr) -> Expr {
        if let Some(simpler) = self.desugar(expr) {
            return self.expr(&simpler);
        }
        match expr {
            syn::Expr::Paren(inner) => self.expr(&inner.expr),
            syn::Expr::Group(inner) => self.expr(&inner.expr),
            syn::Expr::Macro(call) => self.macro_call(&call.mac),
            syn::Expr::Unsafe(block) => {
                self.block(&block.block, block.unsafe_token.to_token_stream(), None)
            }
            syn::Expr::Block(block) => {
                let label = block.label.as_ref();
                self.block(
                    &block.block,
                    label.to_token_stream(),
                    label.map(|label| &label.name),
                )
            }
            _ => self.numbered(anchor(expr), |this, id| this.node(expr, id)),
        }
    }

    pub(super) fn node(&mut self, expr: &syn::Expr, id: ExprId) -> Node {
        use syn::Expr as E;
        match expr {
            E::Lit(literal) => Node::Literal(literal.lit.clone()),
            E::Path(path) => {
                let ident = path.path.get_ident().filter(|_| path.qself.is_none());
                match ident.and_then(|ident| Some((self.lookup(ident)?, ident))) {
                    Some((variable, ident)) => {
                        // A word from another expansion may mean something else, which rustc must decide.
                        let declared = &mut self.variables[variable];
                        declared.pinned |= super::hidden_variable(ident).is_some()
                            || hygiene(declared.ident.span()) != hygiene(ident.span());
                        Node::Var(variable, ident.clone())
                    }
                    None => Node::Path(path.clone()),
                }
            }
            E::Unary(unary) => match unary.op {
                syn::UnOp::Deref(_) => Node::Deref(self.boxed(&unary.expr)),
                syn::UnOp::Neg(_) => Node::Negate(self.boxed(&unary.expr)),
                _ => Node::Not(self.boxed(&unary.expr)),
            },
            E::Reference(reference) => Node::Reference {
                mutable: reference.mutability.is_some(),
                place: self.function_value(&reference.expr, None).into(),
            },
            E::Binary(binary) if is_assignment(&binary.op) => {
                self.assign(Some(binary.op), &binary.left, &binary.right)
            }
            E::Binary(binary) => Node::Binary(
                binary.op,
                self.boxed(&binary.left),
                self.boxed(&binary.right),
            ),
            E::Assign(assign) => self.assign(None, &assign.left, &assign.right),
            E::Cast(cast) => Node::Cast(
                self.function_value(&cast.expr, None).into(),
                cast.ty.clone(),
            ),
            E::Field(field) => Node::Field(self.boxed(&field.base), field.member.clone()),
            E::Index(index) => Node::Index(self.boxed(&index.expr), self.boxed(&index.index)),
            E::Call(call) => Node::Call(self.boxed(&call.func), self.list(&call.args)),
            E::MethodCall(call) => Node::Method(Method {
                receiver: self.boxed(&call.receiver),
                name: call.method.clone(),
                turbofish: call.turbofish.clone(),
                arguments: self.method_arguments(call),
            }),
            E::Array(array) => Node::Sequence(Collection::Array, self.list(&array.elems)),
            E::Repeat(repeat) => Node::RepeatArray(self.boxed(&repeat.expr), repeat.len.clone()),
            E::Tuple(tuple) => Node::Tuple(self.list(&tuple.elems)),
            E::Struct(literal) if literal.qself.is_none() => self.struct_literal(literal),
            E::Range(range) => Node::Range(
                self.optional(range.start.as_deref()),
                range.limits,
                self.optional(range.end.as_deref()),
            ),
            E::Try(attempt) => Node::Try(self.boxed(&attempt.expr)),
            E::Closure(closure) if closure.asyncness.is_none() => self.closure(closure, id),
            E::Let(test) => {
                let value = self.boxed(&test.expr);
                Node::Let(self.pattern(&test.pat, true).into(), value)
            }
            E::Async(_) | E::Await(_) | E::Closure(_) => {
                self.refuse(anchor(expr), "`async` code cannot be differentiated; move the computation into a plain function");
                self.opaque(expr.to_token_stream())
            }
            _ => self.control(expr, id),
        }
    }

    pub(super) fn control(&mut self, expr: &syn::Expr, id: ExprId) -> Node {
        use syn::Expr as E;
        match expr {
            E::If(branch) => {
                let (condition, then) = self.scoped(|this| {
                    (
                        this.boxed(&branch.cond),
                        this.plain_block(&branch.then_branch),
                    )
                });
                let otherwise = self.optional(branch.else_branch.as_ref().map(|(_, expr)| &**expr));
                Node::If {
                    condition,
                    then,
                    otherwise,
                }
            }
            E::Match(choice) => {
                let scrutinee = self.boxed(&choice.expr);
                Node::Match(
                    scrutinee,
                    choice
                        .arms
                        .iter()
                        .flat_map(split_alternatives)
                        .map(|arm| self.scoped(|this| this.arm(&arm)))
                        .collect(),
                )
            }
            E::Loop(cycle) => {
                self.cycle(id, cycle.label.as_ref(), &cycle.body, |_| LoopHead::Forever)
            }
            E::While(cycle) => self.cycle(id, cycle.label.as_ref(), &cycle.body, |this| {
                LoopHead::While(this.boxed(&cycle.cond))
            }),
            E::ForLoop(cycle) => self.cycle(id, cycle.label.as_ref(), &cycle.body, |this| {
                let items = this.boxed(&cycle.expr);
                LoopHead::For(this.pattern(&cycle.pat, false).into(), items)
            }),
            E::Break(exit) => {
                let (keyword, label) = (&exit.break_token, &exit.label);
                let target = self
                    .targets
                    .iter()
                    .rev()
                    .find_map(|target| match (target, label) {
                        (Target::Loop(_, id), None) => Some(*id),
                        (Target::Loop(Some(name), id) | Target::Block(name, id), Some(label))
                            if name == label && hygiene(name.span()) == hygiene(label.span()) =>
                        {
                            Some(*id)
                        }
                        _ => None,
                    });
                Node::Exit {
                    keyword: quote!(#keyword #label),
                    target: target.unwrap_or(id),
                    value: self.optional(exit.expr.as_deref()),
                }
            }
            E::Return(exit) => {
                let target = self.targets.iter().rev().find_map(|target| match target {
                    Target::Function(id) => Some(*id),
                    _ => None,
                });
                Node::Exit {
                    keyword: exit.return_token.to_token_stream(),
                    target: target.unwrap_or(0),
                    value: self.optional(exit.expr.as_deref()),
                }
            }
            E::Continue(next) => {
                let (keyword, label) = (&next.continue_token, &next.label);
                Node::Exit {
                    keyword: quote!(#keyword #label),
                    target: id,
                    value: None,
                }
            }
            _ => self.opaque(expr.to_token_stream()),
        }
    }

    pub(super) fn plain_block(&mut self, block: &syn::Block) -> Box<Expr> {
        Box::new(self.block(block, TokenStream::new(), None))
    }

    pub(super) fn assign(
        &mut self,
        operator: Option<BinOp>,
        place: &syn::Expr,
        value: &syn::Expr,
    ) -> Node {
        let value = self.function_value(value, None).into();
        Node::Assign {
            operator,
            value,
            place: self.boxed(place),
        }
    }

    pub(super) fn struct_literal(&mut self, literal: &syn::ExprStruct) -> Node {
        let fields = literal.fields.iter().map(|field| FieldValue {
            member: field.member.clone(),
            value: self.function_value(&field.expr, None),
        });
        Node::Struct {
            path: literal.path.clone(),
            fields: fields.collect(),
            rest: self.optional(literal.rest.as_deref()),
        }
    }

    pub(super) fn arm(&mut self, arm: &syn::Arm) -> Arm {
        let (pattern, guard) = match &arm.pat {
            Pat::Guard(guarded) => (&*guarded.pat, Some(&guarded.guard)),
            other => (other, None),
        };
        Arm {
            pattern: self.pattern(pattern, true),
            guard: guard.map(|guard| self.expr(guard)),
            body: self.function_value(&arm.body, None),
        }
    }

    pub(super) fn cycle(
        &mut self,
        id: ExprId,
        label: Option<&syn::Label>,
        body: &syn::Block,
        head: impl FnOnce(&mut Self) -> LoopHead,
    ) -> Node {
        let label = label.map(|label| label.name.clone());
        self.scoped(|this| {
            let head = head(this);
            this.targets.push(Target::Loop(label.clone(), id));
            let body = this.plain_block(body);
            this.targets.pop();
            Node::Loop { label, head, body }
        })
    }

    pub(super) fn closure(&mut self, closure: &syn::ExprClosure, id: ExprId) -> Node {
        self.scoped(|this| {
            let parameters = closure
                .inputs
                .iter()
                .map(|input| this.pattern(input, false))
                .collect();
            this.targets.push(Target::Function(id));
            let body = this.expr(&closure.body);
            this.targets.pop();
            let output = match &closure.output {
                syn::ReturnType::Default => None,
                syn::ReturnType::Type(_, ty) => Some((**ty).clone()),
            };
            Node::Closure(Box::new(Closure {
                moves: closure.capture.is_some(),
                parameters,
                output,
                body,
                stands_for: None,
            }))
        })
    }
}

fn is_assignment(operator: &BinOp) -> bool {
    !super::is_comparison(operator) && operator.to_token_stream().to_string().ends_with('=')
}
