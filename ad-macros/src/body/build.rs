//! From syntax to the body's tree: scopes, variables and numbering.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::visit::Visit;
use syn::{Error, FnArg, Lifetime, Pat, Result, Signature, Stmt};

use super::macros::LocalMacro;
use super::{
    for_each_binding, Block, Body, Expr, ExprId, Node, Pattern, Statement, VarId, Variable,
};
use crate::kind::{Kind, Reader};
use crate::names::{hygiene, is_capitalised};

use crate::survey::{Definition, Namespace, Scope};

pub fn build(signature: &Signature, block: &syn::Block, reader: &Reader) -> Result<Body> {
    let mut builder = Builder {
        reader,
        generics: signature.generics.clone(),
        own_mark: hygiene(Span::mixed_site()),
        variables: Vec::new(),
        visible: Vec::new(),
        macros: Vec::new(),
        scopes: Vec::new(),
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
        .filter(|(input, _)| crate::syntax::mentions(input, &|word| word == "Ranks"))
        .flat_map(|(_, pattern)| pattern.bindings.iter().map(|binding| binding.1))
        .collect();
    let block = builder.block(block, TokenStream::new(), None);
    builder.error.map_or(
        Ok(Body {
            variables: builder.variables,

            parameters,
            ranks,
            scopes: builder.scopes,
            block,
        }),
        Err,
    )
}

/// Something that `break` or `return` can leave.
pub(super) enum Target {
    Function(ExprId),
    Loop(Option<Lifetime>, ExprId),
    Block(Lifetime, ExprId),
}

pub(super) struct Builder<'a> {
    pub reader: &'a Reader,
    generics: syn::Generics,
    /// The hygiene of words that see none of the user's variables.
    own_mark: String,
    pub variables: Vec<Variable>,
    /// The variables in scope, innermost last.
    pub visible: Vec<VarId>,
    pub macros: Vec<LocalMacro>,
    scopes: Vec<(std::ops::Range<ExprId>, Scope)>,
    pub targets: Vec<Target>,

    pub next: ExprId,
    pub expansion_depth: usize,
    error: Option<Error>,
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
        let Some(nearest) = named().next() else {
            return super::hidden_variable(ident);
        };
        let mark = hygiene(ident.span());
        let is_ours = !mark.is_empty() && mark == *self.own_mark;
        named()
            .find(|&id| hygiene(self.variables[id].ident.span()) == mark)
            .or((!is_ours).then_some(nearest))
    }

    pub fn lookup(&self, ident: &Ident) -> Option<VarId> {
        self.lookup_among(&self.visible, ident)
    }

    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, macros) = (self.visible.len(), self.macros.len());
        let result = inside(self);
        self.visible.truncate(variables);
        self.macros.truncate(macros);
        result
    }

    fn parameter(&mut self, input: &FnArg) -> Pattern {
        match input {
            FnArg::Typed(typed) => self.pattern(&Pat::Type(typed.clone()), false),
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

    pub fn pattern(&mut self, syntax: &Pat, refutable: bool) -> Pattern {
        let (syntax, ty) = match syntax {
            Pat::Type(typed) => (&*typed.pat, Some((*typed.ty).clone())),
            other => (other, None),
        };
        let callable = ty
            .as_ref()
            .is_some_and(|ty| matches!(self.reader.kind(ty).peeled(), Kind::Callable(_)));
        let arity = ty
            .as_ref()
            .filter(|_| callable)
            .and_then(|ty| arity(ty, &self.generics));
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
                arity,
            });
        });
        Pattern {
            syntax: syntax.clone(),
            ty,
            bindings,
        }
    }

    /// By its declaration if that is in sight, and else by its capitals. A lone one, as in `Some(T)`,
    /// is a variable.
    fn names_constant(&self, ident: &Ident) -> bool {
        let (name, scope) = (ident.to_string(), self.reader.scope());
        let origin = scope.resolve(&ident.clone().into(), Namespace::Value);
        let is_constant = match origin.definition() {
            Some(Definition::Constant { .. } | Definition::Variant { .. }) => true,
            Some(Definition::Function(_)) | None => is_capitalised(&name) && name.len() > 1,
            Some(_) => is_capitalised(&name),
        };
        is_constant && self.lookup(ident).is_none()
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
            let (reader, scope) = (this.reader, this.reader.scope().inside_block(block));
            let _inside = reader.enter(scope.as_ref());
            let mut built = Block {
                prefix,
                scope: scope.clone(),
                items: Vec::new(),
                statements: Vec::new(),
                tail: None,
            };
            let mut build = || this.scoped(|this| this.statements(&block.stmts, true, &mut built));
            if block
                .stmts
                .iter()
                .any(|statement| matches!(statement, Stmt::Item(syn::Item::Use(_))))
            {
                let ((), claims) = crate::confirm::collect(build);
                built.items.extend(claims.map(syn::Item::Verbatim));
            } else {
                build();
            }
            this.targets
                .truncate(this.targets.len() - usize::from(label.is_some()));
            this.scopes
                .extend(scope.map(|scope| (id..this.next, scope)));
            Node::Block(built)
        })
    }

    /// `ends_block` says whether the last of them may be the block's value.
    pub fn statements(&mut self, statements: &[Stmt], ends_block: bool, block: &mut Block) {
        for (position, statement) in statements.iter().enumerate() {
            let is_last = ends_block && position + 1 == statements.len();
            let (expr, semicolon) = match statement {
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
                    if self.statement_macro(&call.mac, is_tail, block) {
                        continue;
                    }
                    (self.macro_call(&call.mac), call.semi_token.is_some())
                }
                Stmt::Expr(expr, semicolon) => {
                    (self.function_value(expr, None), semicolon.is_some())
                }
            };
            if is_last && !semicolon {
                block.tail = Some(Box::new(expr));
            } else {
                block.statements.push(Statement::Run(expr));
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
                block.statements.push(Statement::Define(
                    [
                        item.to_token_stream(),
                        self.paths_to_hidden(mac.tokens.clone()),
                    ]
                    .into_iter()
                    .collect(),
                ));
            }
            // Its expansion stands beside it.
            marked if crate::options::is_marked_as_nested(crate::syntax::attributes(marked)) => {}
            other => block.items.push(other.clone()),
        }
    }

    fn local(&mut self, local: &syn::Local) -> Statement {
        let value = local
            .init
            .as_ref()
            .map(|init| self.function_value(&init.expr, None));
        let diverge = local.init.as_ref().and_then(|init| init.diverge.as_ref());
        let otherwise = diverge.map(|(_, expr)| self.boxed(expr));
        let pattern = self.pattern(&local.pat, otherwise.is_some());
        for (_, variable) in &pattern.bindings {
            self.variables[*variable].deferred = value.is_none();
            if let Some(Expr {
                node: Node::Closure(closure),
                ..
            }) = &value
            {
                self.variables[*variable].arity = Some(closure.parameters.len());
            }
            self.variables[*variable].callable |= matches!(
                value,
                Some(Expr {
                    node: Node::Closure(_),
                    ..
                })
            );
        }
        Statement::Let {
            pattern: pattern.into(),
            value,
            otherwise,
        }
    }
}

/// The number of parameters of a function type, or of the bound of a type parameter.
fn arity(ty: &syn::Type, generics: &syn::Generics) -> Option<usize> {
    struct Search<'a>(&'a syn::Generics, Option<usize>);
    impl Visit<'_> for Search<'_> {
        fn visit_parenthesized_generic_arguments(
            &mut self,
            list: &syn::ParenthesizedGenericArguments,
        ) {
            self.1.get_or_insert(list.inputs.len());
        }

        fn visit_type_fn_ptr(&mut self, pointer: &syn::TypeFnPtr) {
            self.1.get_or_insert(pointer.inputs.len());
        }

        fn visit_type_path(&mut self, ty: &syn::TypePath) {
            let bounds = ty
                .path
                .get_ident()
                .map(|name| crate::syntax::bounds_of(name, self.0));
            let calls = bounds.into_iter().flatten().filter(|bound| {
                crate::syntax::mentions(bound, &|word| word.to_string().starts_with("Fn"))
            });
            calls.for_each(|bound| self.visit_type_param_bound(bound));
            syn::visit::visit_type_path(self, ty);
        }
    }
    let mut search = Search(generics, None);
    search.visit_type(ty);
    search.1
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
