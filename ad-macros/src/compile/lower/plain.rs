//! Expressions that stay the user's own code: their types, and how long their values live.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{quote, ToTokens};

use super::iterators::Items;
use super::spots::{At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Node};
use crate::compile::form::{Code, Statement, Temp};
use crate::compile::types::{Head, Signature, Sort, Ty};
use crate::kind::Kind;
use crate::vocabulary::{among, diverges};

/// Whether plain code that was generated here only reads places and their lengths.
pub fn only_looks(code: &TokenStream) -> bool {
    let mut previous: Option<TokenTree> = None;
    code.clone().into_iter().all(|token| {
        let only_looks = match (&token, &previous) {
            (TokenTree::Group(group), Some(TokenTree::Ident(name)))
                if group.delimiter() == Delimiter::Parenthesis =>
            {
                name == "len" || name == "mut"
            }
            // A call of a function, whose name stands in parentheses.
            (TokenTree::Group(group), Some(TokenTree::Group(_)))
                if group.delimiter() == Delimiter::Parenthesis =>
            {
                false
            }
            (TokenTree::Group(group), _) => only_looks(&group.stream()),
            (TokenTree::Punct(mark), _) => "&*.".contains(mark.as_char()),
            _ => true,
        };
        previous = Some(token);
        only_looks
    })
}

/// Whether it makes no temporary, and has no effect.
pub fn is_inert(expr: &Expr) -> bool {
    let is_inert_itself = match &expr.node {
        Node::Reference { place, .. } => place.is_place() || matches!(place.node, Node::Path(_)),
        Node::Literal(_)
        | Node::Var(..)
        | Node::Path(_)
        | Node::Field(..)
        | Node::Index(..)
        | Node::Deref(_) => true,
        Node::Range(..) | Node::Binary(..) | Node::Cast(..) | Node::Negate(_) | Node::Tuple(_) => {
            true
        }
        _ => false,
    };
    is_inert_itself && expr.children().into_iter().all(is_inert)
}

/// Whether nothing that it yields can borrow from a temporary.
pub fn has_no_temporaries(expr: &Expr) -> bool {
    match &expr.node {
        Node::Call(_, arguments) => arguments.iter().all(is_inert),
        Node::Method(call) => {
            let is_adaptor = crate::vocabulary::traverses(&call.name.to_string())
                && !among(&call.name.to_string(), "iter iter_mut")
                && !call.name.to_string().contains("chunks");
            let is_kept =
                |argument: &Expr| is_inert(argument) || matches!(argument.node, Node::Closure(_));
            (is_inert(&call.receiver)
                || is_adaptor
                    && matches!(&call.receiver.node, Node::Method(_))
                    && has_no_temporaries(&call.receiver)
                    && call.name != "windows")
                && call.arguments.iter().all(is_kept)
        }
        _ => is_inert(expr),
    }
}

impl<'a> Lowerer<'a> {
    /// Whether it calls something, and only with values that have no derivative.
    pub(super) fn is_call_of_constants(&self, expr: &Expr) -> bool {
        let is_of_item = match &expr.node {
            Node::Call(function, _) => match &function.node {
                Node::Path(path) => {
                    let owner =
                        crate::body::owner_of(&path.path).map(|owner| self.reading.path(&owner));
                    let is_member = owner
                        .as_ref()
                        .and_then(Ty::record)
                        .is_some_and(|record| !record.is_enum());
                    is_member
                        || matches!(
                            self.reading
                                .declaration(&path.path, crate::survey::Namespace::Value)
                                .definition(),
                            Some(crate::survey::Definition::Function(_))
                        )
                }
                _ => false,
            },
            Node::Method(call) => {
                matches!(self.facts.kinds.of(&call.receiver).peeled(), Kind::Named(_))
            }
            _ => false,
        };
        is_of_item && !self.facts.activity.is_traced(expr) && !self.facts.activity.is_twinned(expr)
    }

    pub(super) fn plain_temp(&mut self, code: TokenStream, ty: Ty) -> Temp {
        let temp = self.temp(ty);
        self.emit(Statement::Plain(Some(temp), Code::Tokens(code)));
        temp
    }

    /// The signature of what a call calls, with the types of its simple arguments unified.
    pub(super) fn plain_signature(&mut self, expr: &'a Expr) -> Result<Signature> {
        let (signature, arguments) = match &expr.node {
            Node::Call(function, arguments) => match &function.node {
                Node::Path(syn::ExprPath {
                    qself: None, path, ..
                }) => (self.function_at(path)?.0.signature, arguments),
                _ => return self.decline("a call of a value"),
            },
            Node::Method(call) => {
                let receiver = self.type_of_plain(&call.receiver);
                (
                    self.member_of(receiver.peeled(), &call.name.to_string())?
                        .0
                        .signature,
                    &call.arguments,
                )
            }
            _ => return self.decline("no call"),
        };
        for (argument, (ty, _)) in arguments
            .iter()
            .rev()
            .zip(signature.parameters.iter().rev())
        {
            let (argument, ty) = match &argument.node {
                Node::Reference { place, .. } if ty.is_reference() => (&**place, ty.inner()),
                _ => (argument, ty),
            };
            for spot in self.terms(argument).unwrap_or_default() {
                let own = self.types.resolve(&spot.ty);
                let (own, ty) = if own.is_list() && ty.is_list() {
                    (own.inner(), ty.inner())
                } else {
                    (&own, ty)
                };
                let _ = self.attempt(|this| this.unify(own, ty));
            }
        }
        Ok(signature)
    }

    /// The variables that have the type of the whole: itself, or the numbers in a sum or product.
    fn terms(&self, expr: &Expr) -> Option<Vec<Spot<'a>>> {
        match &expr.node {
            Node::Var(variable, _) => Some(vec![self.bindings[*variable].clone()?]),
            Node::Literal(_) => Some(Vec::new()),
            Node::Negate(_) | Node::Binary(..) => {
                let is_arithmetic = !matches!(&expr.node, Node::Binary(operator, ..) if crate::body::arithmetic_name(operator).is_none());
                let terms = expr
                    .children()
                    .into_iter()
                    .map(|part| self.terms(part))
                    .collect::<Option<Vec<_>>>()?
                    .concat();
                (is_arithmetic && terms.iter().all(|term| self.is_scalar(&term.ty)))
                    .then_some(terms)
            }
            _ => None,
        }
    }

    /// The type that typed lowering would give it, found by a trial that is undone.
    fn type_of_plain(&mut self, expr: &'a Expr) -> Ty {
        let mut found = Head::Opaque.into();
        let _ = self.attempt(|this| {
            found = this.spot(expr).map(|spot| this.types.resolve(&spot.ty))?;
            this.decline::<()>("")
        });
        found
    }

    /// The type of the tuple struct or variant that a path names, which is called or not.
    fn constructed(&self, path: &syn::Path, is_called: bool) -> Option<Ty> {
        let (mut ty, mut variant) = (self.reading.path(path), 0);
        if ty.record().is_none_or(|record| record.is_enum()) {
            ty = self.reading.path(&crate::body::owner_of(path)?);
            variant = ty.record()?.variant(&path.segments.last()?.ident)?;
        }
        // A function may have the name of a struct with named fields.
        let first = ty.record()?.variants[variant].fields.first();
        first
            .map_or(!is_called, |field| is_called && field.name == "0")
            .then(|| ty.clone())
    }

    /// As far as signatures and kinds tell it. rustc checks whatever is relied on.
    pub(super) fn plain_type(&mut self, expr: &'a Expr) -> Ty {
        let declared = match &expr.node {
            Node::Binary(operator, ..)
                if crate::body::is_comparison(operator)
                    || matches!(operator, syn::BinOp::And(_) | syn::BinOp::Or(_)) =>
            {
                Ty::bool()
            }
            Node::Cast(_, ty) => self.reading.ty(ty),
            Node::Struct { path, .. } => self.reading.path(path),
            Node::Path(path) if let Some(ty) = self.constructed(&path.path, false) => ty,
            Node::Call(function, _)
                if let Node::Path(path) = &function.node
                    && let Some(ty) = self.constructed(&path.path, true) =>
            {
                ty
            }
            Node::Assign { .. }
            | Node::Loop {
                head: crate::body::LoopHead::For(..) | crate::body::LoopHead::While(_),
                ..
            }
            | Node::If {
                otherwise: None, ..
            } => Ty::unit(),
            Node::Method(call)
                if among(&call.name.to_string(), "len count")
                    && call.arguments.is_empty()
                    && matches!(
                        self.facts.kinds.of(&call.receiver).peeled(),
                        Kind::List(_) | Kind::Array(_) | Kind::Iter(_)
                    ) =>
            {
                Ty::usize()
            }
            Node::Method(call)
                if among(&call.name.to_string(), "sum product") && call.turbofish.is_some() =>
            {
                match call.turbofish.as_ref().and_then(|list| list.args.first()) {
                    Some(syn::GenericArgument::Type(ty)) => self.reading.ty(ty),
                    _ => Head::Opaque.into(),
                }
            }
            Node::Call(function, _) if function.variable().is_some() => self
                .type_of_plain(function)
                .peeled()
                .parts
                .last()
                .cloned()
                .unwrap_or(Head::Opaque.into()),
            Node::Call(function, arguments)
                if arguments.is_empty()
                    && matches!(&function.node, Node::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == "default")) =>
            {
                let Node::Path(path) = &function.node else {
                    unreachable!("it was matched")
                };
                let owner =
                    crate::body::owner_of(&path.path).map(|owner| self.reading.path(&owner));
                owner.filter(Ty::is_flat).unwrap_or(Head::Opaque.into())
            }
            _ => self
                .attempt(|this| this.plain_signature(expr))
                .map_or(Head::Opaque.into(), |signature| signature.output),
        };
        let ty = match (&declared.head, self.facts.kinds.of(expr)) {
            (Head::Opaque, Kind::Float) => self.types.fresh(Sort::Float),
            (Head::Opaque, _)
                if let Some(expected) = self.expectation(expr).filter(|ty| {
                    !ty.is_plain() && !ty.has_borrows() && !self.types.is_vague(ty)
                }) =>
            {
                expected
            }
            _ => self.types.open(&declared),
        };
        self.types.escape(&ty);
        ty
    }

    pub(super) fn plain_effect(&mut self, expr: &'a Expr) -> Result<()> {
        self.plain_type(expr);
        let code = self.verbatim(expr)?;
        self.plain_statement(quote!(#code;));
        match &expr.node {
            Node::Format { path, .. }
                if path
                    .segments
                    .last()
                    .is_some_and(|last| diverges(&last.ident.to_string())) =>
            {
                self.panicked()
            }
            _ => Ok(()),
        }
    }

    pub(super) fn plain_value(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        let name = match &expr.node {
            Node::Format { path, .. } => path.segments.last().map(|last| last.ident.to_string()),
            _ => None,
        };
        let mut ty = self.plain_type(expr);
        if ty.is_unit()
            || name.is_some_and(|name| !name.starts_with("format") && !name.starts_with("write"))
        {
            return self.plain_effect(expr).map(|()| Value::unit());
        }
        let code = self.verbatim(expr)?;
        if ty.head == Head::Opaque && has_no_temporaries(expr) {
            if let Ok(Signature {
                item: Some(item), ..
            }) = self.attempt(|this| this.plain_signature(expr))
            {
                return Ok(Value::Items(self.returned_items(&code, item)));
            }
        }
        if ty.head == Head::Opaque {
            // Its use must show that it is a number.
            ty = self.types.fresh(Sort::Any);
            self.types.escape(&ty);
        }
        if ty.is_plain() {
            return Ok(Value::Flat(self.plain_temp(code, ty.clone()), ty));
        }
        // It is dropped later than it would be.
        let is_guard = |part: &Ty| match part.record() {
            Some(record) => {
                !record.is_flat
                    && (record.lifetimes > 0
                        || record.named.scope.implements(&record.named.name, "Drop"))
            }
            None => matches!(part.head, Head::Opaque | Head::Function | Head::Fallible),
        };
        let is_harmless = ty.is_reference() || !ty.contains(&is_guard);
        self.require(
            is_harmless && (!ty.has_borrows() || has_no_temporaries(expr)),
            "a temporary of plain code",
        )?;
        let name = self.name();
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(mut #name), ty.is_flat().then(|| ty.clone()), code),
        ));
        self.read(&Spot::new(At::Plain(name.into_token_stream()), ty))
    }

    /// A place of plain code whose type is not known, for a pattern to look at.
    pub(super) fn plain_place(&mut self, expr: &'a Expr) -> Result<Spot<'a>> {
        self.require(is_inert(expr), "a place with effects")?;
        let is_fixed = |inner: &Expr| !matches!(inner.node, Node::Index(..));
        match self.facts.kinds.of(expr) {
            Kind::Float => self.plain_value(expr).map(Spot::from),
            _ if !expr.any(&|inner| !is_fixed(inner)) => Ok(Spot::new(
                At::Plain(self.verbatim(expr)?),
                Head::Opaque.into(),
            )),
            _ => self.decline("a place of unknown type"),
        }
    }

    pub(super) fn plain_source(&mut self, expr: &'a Expr) -> Result<Items<'a>> {
        self.require(
            has_no_temporaries(expr),
            "a loop over a temporary of plain code",
        )?;
        self.verbatim(expr)
            .map(|source| self.plain_items(source, Head::Opaque.into()))
    }

    /// The items of the iterator that a call of plain code returns.
    fn returned_items(&mut self, call: &TokenStream, item: Ty) -> Items<'a> {
        // Only the loop drops it, or else it would keep what it borrows to the end of the block.
        let (name, kept) = (
            self.name(),
            quote!(::core::mem::ManuallyDrop::new(::core::option::Option::Some(#call))),
        );
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(mut #name), None, kept),
        ));
        self.plain_items(
            quote!(::core::option::Option::take(&mut #name).unwrap()),
            item,
        )
    }

    /// Runs plain code that yields a `Result`.
    pub(super) fn plain_result(&mut self, expr: &'a Expr) -> Result<Ident> {
        let ty = self.plain_type(expr);
        self.require(
            ty.head == Head::Fallible && !ty.inner().has_borrows() && ty.inner().is_flat(),
            "`?` on a value of unknown type",
        )?;
        let (code, name) = (self.verbatim(expr)?, self.name());
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(#name), None, code),
        ));
        Ok(name)
    }

    /// The value in a [`Self::plain_result`] that is `Ok`.
    pub(super) fn plain_success(&mut self, expr: &'a Expr, result: &Ident) -> Result<Value<'a>> {
        let ty = self.plain_type(expr).inner().clone();
        let value = self.plain_variable(quote!(#result.ok().unwrap()), ty);
        self.read(&value)
    }
}
