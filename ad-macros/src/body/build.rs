//! From syntax to the body's tree: scopes, variables and numbering.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, ToTokens};
use syn::{BinOp, Error, FnArg, Lifetime, Pat, Result, Signature, Stmt};

use super::macros::LocalMacro;
use super::{
    for_each_binding, Action, Arm, Block, Body, Closure, Collection, Expr, ExprId, FieldValue,
    LoopHead, Method, Node, Pattern, Statement, VarId, Variable,
};
use crate::kind::{Kind, Reader};
use crate::names::is_capitalised;
use crate::options::conditions;
use crate::survey::{Definition, Namespace};

pub fn build(signature: &Signature, block: &syn::Block, reader: &Reader) -> Result<Body> {
    let mut builder = Builder {
        reader,
        variables: Vec::new(),
        visible: Vec::new(),
        macros: Vec::new(),
        targets: vec![Target::Function(0)],
        next: 0,
        expansion_depth: 0,
        error: None,
    };
    let parameters: Vec<Pattern> = signature
        .inputs
        .iter()
        .map(|input| builder.parameter(input))
        .collect();
    let ranks = (signature.inputs.iter().zip(&parameters))
        .filter(|(input, _)| crate::kind::mentions(input, &|word| word == "Ranks"))
        .flat_map(|(_, pattern)| pattern.bindings.iter().map(|binding| binding.1))
        .collect();
    let block = builder.block(block, TokenStream::new(), None);
    builder.error.map_or(
        Ok(Body {
            variables: builder.variables,
            parameters,
            ranks,
            block,
        }),
        Err,
    )
}

/// Something that `break` or `return` can leave.
enum Target {
    Function(ExprId),
    Loop(Option<Lifetime>, ExprId),
    Block(Lifetime, ExprId),
}

pub(super) struct Builder<'a> {
    pub reader: &'a Reader,
    pub variables: Vec<Variable>,
    /// The variables in scope, innermost last.
    pub visible: Vec<VarId>,
    pub macros: Vec<LocalMacro>,
    targets: Vec<Target>,
    pub next: ExprId,
    pub expansion_depth: usize,
    error: Option<Error>,
}

/// Tells apart variables of one name that come from different `macro_rules!` expansions.
/// Only a span's debug form shows its hygiene.
fn hygiene(ident: &Ident) -> String {
    let span = format!("{:?}", ident.span());
    span.split(' ')
        .next()
        .filter(|mark| mark.starts_with('#'))
        .unwrap_or_default()
        .to_owned()
}

impl Builder<'_> {
    pub fn refuse(&mut self, span: Span, message: &str) {
        self.error.get_or_insert_with(|| Error::new(span, message));
    }

    pub fn lookup_among(&self, visible: &[VarId], ident: &Ident) -> Option<VarId> {
        let named = || {
            visible
                .iter()
                .rev()
                .copied()
                .filter(|&id| self.variables[id].ident == *ident)
        };
        let nearest = named().next()?;
        if named().nth(1).is_none() {
            return Some(nearest);
        }
        let mark = hygiene(ident);
        named()
            .find(|&id| hygiene(&self.variables[id].ident) == mark)
            .or(Some(nearest))
    }

    pub fn lookup(&self, ident: &Ident) -> Option<VarId> {
        self.lookup_among(&self.visible, ident)
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, macros) = (self.visible.len(), self.macros.len());
        let result = inside(self);
        self.visible.truncate(variables);
        self.macros.truncate(macros);
        result
    }

    fn parameter(&mut self, input: &FnArg) -> Pattern {
        match input {
            FnArg::Typed(typed) => {
                let pattern = self.pattern(&Pat::Type(typed.clone()), false);
                if !conditions(&typed.attrs).is_empty() {
                    pattern
                        .bindings
                        .iter()
                        .for_each(|binding| self.variables[binding.1].pinned = true);
                }
                pattern
            }
            FnArg::Receiver(receiver) => {
                let binding = syn::PatIdent {
                    attrs: Vec::new(),
                    by_ref: None,
                    mutability: receiver.mutability,
                    ident: Ident::new("self", receiver.self_token.span),
                    subpat: None,
                };
                self.pattern(&Pat::Ident(binding), false)
            }
        }
    }

    fn pattern(&mut self, syntax: &Pat, refutable: bool) -> Pattern {
        let (syntax, ty) = match syntax {
            Pat::Type(typed) => (&*typed.pat, Some((*typed.ty).clone())),
            other => (other, None),
        };
        let callable = ty
            .as_ref()
            .is_some_and(|ty| matches!(self.reader.kind(ty).peeled(), Kind::Callable(_)));
        let mut bindings: Vec<(Ident, VarId)> = Vec::new();
        for_each_binding(syntax, &mut |binding| {
            let ident = &binding.ident;
            let bare = binding.by_ref.is_none()
                && binding.mutability.is_none()
                && binding.subpat.is_none();
            if refutable && bare && self.names_constant(ident)
                || bindings.iter().any(|seen| seen.0 == *ident)
            {
                return;
            }
            bindings.push((ident.clone(), self.variables.len()));
            self.visible.push(self.variables.len());
            self.variables.push(Variable {
                ident: ident.clone(),
                mutable: binding.mutability.is_some(),
                deferred: false,
                pinned: false,
                declared_at: self.next,
                callable,
            });
        });
        Pattern {
            syntax: syntax.clone(),
            ty,
            bindings,
        }
    }

    /// A lone capital, as in `Some(T)`, is a variable unless the file declares it.
    fn names_constant(&self, ident: &Ident) -> bool {
        let name = ident.to_string();
        let declared = || {
            self.reader
                .scope
                .resolve(&ident.clone().into(), Namespace::Value)
        };
        is_capitalised(&name)
            && (name.len() > 1
                || declared()
                    .definition()
                    .is_some_and(|found| !matches!(found, Definition::Function(_))))
    }

    pub fn numbered(&mut self, span: Span, node: impl FnOnce(&mut Self, ExprId) -> Node) -> Expr {
        let id = self.next;
        self.next += 1;
        let node = node(self, id);
        Expr {
            id,
            end: self.next,
            span,
            node,
        }
    }

    pub fn block(
        &mut self,
        block: &syn::Block,
        prefix: TokenStream,
        label: Option<&Lifetime>,
    ) -> Expr {
        self.numbered(block.brace_token.span.join(), |this, id| {
            this.targets
                .extend(label.map(|label| Target::Block(label.clone(), id)));
            let mut built = Block {
                prefix,
                items: Vec::new(),
                statements: Vec::new(),
                tail: None,
            };
            this.scoped(|this| this.statements(&block.stmts, true, &mut built));
            this.targets
                .truncate(this.targets.len() - usize::from(label.is_some()));
            Node::Block(built)
        })
    }

    /// `ends_block` says whether the last of them may be the block's value.
    pub fn statements(&mut self, statements: &[Stmt], ends_block: bool, block: &mut Block) {
        for (position, statement) in statements.iter().enumerate() {
            let is_last = ends_block && position + 1 == statements.len();
            let (attributes, expr, semicolon) = match statement {
                Stmt::Local(local) => {
                    block.statements.push(self.local(local));
                    continue;
                }
                Stmt::Item(item) => {
                    self.item(item, block);
                    continue;
                }
                Stmt::Macro(call) => {
                    let is_tail = is_last && call.semi_token.is_none();
                    if call.attrs.is_empty() && self.statement_macro(&call.mac, is_tail, block) {
                        continue;
                    }
                    (
                        conditions(&call.attrs),
                        self.macro_call(&call.mac),
                        call.semi_token.is_some(),
                    )
                }
                Stmt::Expr(expr, semicolon) => (
                    outer_conditions(expr),
                    self.function_value(expr, None),
                    semicolon.is_some(),
                ),
            };
            if is_last && !semicolon && attributes.is_empty() {
                block.tail = Some(Box::new(expr));
            } else {
                if !semicolon
                    && is_last
                    && matches!(&expr.node, Node::Block(inner) if inner.tail.is_some())
                {
                    self.refuse(
                        expr.span,
                        "`#[cfg]` cannot choose a block's value here; use `if cfg!(..)`",
                    );
                }
                block.statements.push(Statement {
                    conditions: attributes,
                    action: Action::Run(expr),
                });
            }
        }
    }

    fn item(&mut self, item: &syn::Item, block: &mut Block) {
        match item {
            syn::Item::Macro(syn::ItemMacro {
                ident: Some(name),
                mac,
                ..
            }) => {
                self.macros.push(LocalMacro {
                    name: name.clone(),
                    rules: mac.tokens.clone(),
                    visible: self.visible.clone(),
                });
                block.statements.push(Statement {
                    conditions: Vec::new(),
                    action: Action::Define(item.to_token_stream()),
                });
            }
            other => block.items.push(other.clone()),
        }
    }

    fn local(&mut self, local: &syn::Local) -> Statement {
        let conditions = conditions(&local.attrs);
        let value = local
            .init
            .as_ref()
            .map(|init| self.function_value(&init.expr, None));
        let diverge = local.init.as_ref().and_then(|init| init.diverge.as_ref());
        let otherwise = diverge.map(|(_, expr)| self.boxed(expr));
        let before = self.visible.clone();
        let mut pattern = self.pattern(&local.pat, otherwise.is_some());
        for (ident, variable) in &mut pattern.bindings {
            self.variables[*variable].deferred = value.is_none();
            self.variables[*variable].callable |= matches!(
                value,
                Some(Expr {
                    node: Node::Closure(_),
                    ..
                })
            );
            if !conditions.is_empty() {
                // Either declaration may be the one in force, so they count as one.
                if let Some(shadowed) = self.lookup_among(&before, ident) {
                    self.visible.retain(|visible| visible != variable);
                    *variable = shadowed;
                }
                self.variables[*variable].pinned = true;
            }
        }
        Statement {
            conditions,
            action: Action::Let {
                pattern: pattern.into(),
                value,
                otherwise,
            },
        }
    }

    pub fn boxed(&mut self, expr: &syn::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn optional(&mut self, expr: Option<&syn::Expr>) -> Option<Box<Expr>> {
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

    fn node(&mut self, expr: &syn::Expr, id: ExprId) -> Node {
        use syn::Expr as E;
        match expr {
            E::Lit(literal) => Node::Literal(literal.lit.clone()),
            E::Path(path) => {
                let ident = path.path.get_ident().filter(|_| path.qself.is_none());
                match ident.and_then(|ident| Some((self.lookup(ident)?, ident))) {
                    Some((variable, ident)) => Node::Var(variable, ident.clone()),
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

    fn control(&mut self, expr: &syn::Expr, id: ExprId) -> Node {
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
                        .map(|arm| self.scoped(|this| this.arm(arm)))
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
                let target =
                    self.targets
                        .iter()
                        .rev()
                        .find_map(|target| match (target, label) {
                            (Target::Loop(_, id), None) => Some(*id),
                            (
                                Target::Loop(Some(name), id) | Target::Block(name, id),
                                Some(label),
                            ) if name == label => Some(*id),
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

    fn plain_block(&mut self, block: &syn::Block) -> Box<Expr> {
        Box::new(self.block(block, TokenStream::new(), None))
    }

    fn assign(&mut self, operator: Option<BinOp>, place: &syn::Expr, value: &syn::Expr) -> Node {
        let value = self.function_value(value, None).into();
        Node::Assign {
            operator,
            value,
            place: self.boxed(place),
        }
    }

    fn struct_literal(&mut self, literal: &syn::ExprStruct) -> Node {
        let fields = literal.fields.iter().map(|field| FieldValue {
            conditions: conditions(&field.attrs),
            member: field.member.clone(),
            value: self.function_value(&field.expr, None),
        });
        Node::Struct {
            path: literal.path.clone(),
            fields: fields.collect(),
            rest: self.optional(literal.rest.as_deref()),
        }
    }

    fn arm(&mut self, arm: &syn::Arm) -> Arm {
        let (pattern, guard) = match &arm.pat {
            Pat::Guard(guarded) => (&*guarded.pat, Some(&guarded.guard)),
            other => (other, None),
        };
        Arm {
            conditions: conditions(&arm.attrs),
            pattern: self.pattern(pattern, true),
            guard: guard.map(|guard| self.expr(guard)),
            body: self.function_value(&arm.body, None),
        }
    }

    fn cycle(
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

    fn closure(&mut self, closure: &syn::ExprClosure, id: ExprId) -> Node {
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

/// The token that errors about an expression should point at.
pub(super) fn anchor(expr: &syn::Expr) -> Span {
    use syn::spanned::Spanned;
    match expr {
        syn::Expr::Binary(binary) => anchor(&binary.left),
        syn::Expr::MethodCall(call) => call.method.span(),
        syn::Expr::Call(call) => anchor(&call.func),
        syn::Expr::Index(index) => anchor(&index.expr),
        syn::Expr::Assign(assign) => assign.eq_token.span,
        syn::Expr::If(branch) => branch.if_token.span,
        syn::Expr::Match(choice) => choice.match_token.span,
        syn::Expr::ForLoop(cycle) => cycle.for_token.span,
        syn::Expr::While(cycle) => cycle.while_token.span,
        syn::Expr::Loop(cycle) => cycle.loop_token.span,
        syn::Expr::Closure(closure) => closure.inputs_begin.span,
        syn::Expr::Paren(inner) => inner.paren_token.span.join(),
        syn::Expr::Reference(reference) => anchor(&reference.expr),
        other => other.span(),
    }
}

/// The `#[cfg]` attributes of an expression statement, which syn gives to its leftmost part.
fn outer_conditions(expr: &syn::Expr) -> Vec<syn::Attribute> {
    use syn::Expr as E;
    let attributes = match expr {
        E::Assign(syn::ExprAssign { attrs, left, .. })
        | E::Binary(syn::ExprBinary { attrs, left, .. }) => {
            return [conditions(attrs), outer_conditions(left)].concat();
        }
        E::Block(syn::ExprBlock { attrs, .. })
        | E::Unsafe(syn::ExprUnsafe { attrs, .. })
        | E::If(syn::ExprIf { attrs, .. })
        | E::Match(syn::ExprMatch { attrs, .. })
        | E::ForLoop(syn::ExprForLoop { attrs, .. })
        | E::While(syn::ExprWhile { attrs, .. })
        | E::Loop(syn::ExprLoop { attrs, .. })
        | E::Call(syn::ExprCall { attrs, .. })
        | E::MethodCall(syn::ExprMethodCall { attrs, .. })
        | E::Macro(syn::ExprMacro { attrs, .. })
        | E::Return(syn::ExprReturn { attrs, .. })
        | E::Break(syn::ExprBreak { attrs, .. })
        | E::Continue(syn::ExprContinue { attrs, .. })
        | E::Try(syn::ExprTry { attrs, .. })
        | E::Paren(syn::ExprParen { attrs, .. })
        | E::Path(syn::ExprPath { attrs, .. })
        | E::Index(syn::ExprIndex { attrs, .. })
        | E::Field(syn::ExprField { attrs, .. })
        | E::Unary(syn::ExprUnary { attrs, .. }) => attrs,
        _ => return Vec::new(),
    };
    conditions(attributes)
}
