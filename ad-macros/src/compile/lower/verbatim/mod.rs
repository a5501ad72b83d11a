//! Writes an expression out again as the user's own code, with the names that its variables have here.

mod control;
mod formats;
mod patterns;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};

use super::spots::{Access, At};
use super::values::Value;
use super::{Lowerer, Result};
use crate::analyse::{Activity, Callee};
use crate::body::{Collection, Expr, ExprId, Method, Node, VarId};
use crate::compile::form::{Place, Root};
use crate::survey::Receiver;
use crate::vocabulary::among;
pub use patterns::{renamed, without_variables};

/// What plain code does with a value that may have a derivative.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// It might pass it to annotated code, or change it.
    Unknown,
    /// It takes plain floats.
    Lost,
    /// It is printed, or goes into an error.
    Shown,
}

struct Writer<'l, 'a> {
    lowerer: &'l mut Lowerer<'a>,
    /// The expressions being written.
    whole: std::ops::Range<ExprId>,
    /// Whether the present one may run more than once, or not at all.
    is_conditional: bool,
    is_error: bool,
    /// The mutable variables that plain code names, and those that are read before it runs.
    named: Vec<VarId>,
    read_early: Vec<VarId>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn verbatim(&mut self, expr: &'a Expr) -> Result<TokenStream> {
        self.writing(expr, false, |writer| writer.structure(expr, Use::Unknown))
    }

    /// The payload of an `Err` that the function returns.
    pub(super) fn error_value(&mut self, expr: &'a Expr) -> Result<TokenStream> {
        self.writing(expr, true, |writer| writer.expr(expr, Use::Shown))
    }

    /// A formatting macro, whose first arguments have been worked out.
    pub(super) fn format_with(
        &mut self,
        expr: &'a Expr,
        first: &[TokenStream],
    ) -> Result<TokenStream> {
        self.writing(expr, false, |writer| writer.format(expr, first))
    }

    fn writing(
        &mut self,
        expr: &'a Expr,
        is_error: bool,
        write: impl FnOnce(&mut Writer<'_, 'a>) -> Result<TokenStream>,
    ) -> Result<TokenStream> {
        let (named, read_early) = (Vec::new(), Vec::new());
        let mut writer = Writer {
            lowerer: self,
            whole: expr.id..expr.end,
            is_conditional: false,
            is_error,
            named,
            read_early,
        };
        let code = write(&mut writer)?;
        let is_reordered = writer.read_early.iter().any(|&variable| {
            writer
                .named
                .iter()
                .any(|&named| named == variable || writer.lowerer.may_reach(named, variable))
        });
        self.require(
            !is_reordered,
            "a variable that plain code may change before it is read",
        )
        .map(|()| code)
    }
}

impl<'a> Writer<'_, 'a> {
    /// As it is written, or else as a temp that is computed beforehand.
    fn expr(&mut self, expr: &'a Expr, usage: Use) -> Result<TokenStream> {
        let (whole, is_conditional, is_error) =
            (self.whole.clone(), self.is_conditional, self.is_error);
        let mut inner = (Vec::new(), Vec::new());
        let structure = |lowerer: &mut Lowerer<'a>| {
            let mut writer = Writer {
                lowerer,
                whole,
                is_conditional,
                is_error,
                named: Vec::new(),
                read_early: Vec::new(),
            };
            let code = writer.structure(expr, usage)?;
            inner = (writer.named, writer.read_early);
            Ok((code, false))
        };
        let early = |lowerer: &mut Lowerer<'a>| {
            let is_traced = lowerer.facts.activity.is_traced(expr);
            lowerer.require(
                !is_traced || usage != Use::Unknown,
                "a value with a derivative in plain code",
            )?;
            lowerer.require(
                !is_conditional || expr.variable().is_some(),
                "a flat value in a branch of plain code",
            )?;
            let start = lowerer.block().len();
            // A macro only borrows what it shows.
            let is_lent = usage == Use::Shown && !is_error && expr.is_place();
            let value = match is_lent {
                true => Value::borrow(lowerer.place(expr, false)?, false),
                false => lowerer.typed(expr)?,
            };
            lowerer.require_no_effects(start, "an effect in the argument of plain code")?;
            let code = lowerer.exported(value, usage == Use::Shown)?;
            Ok((if is_lent { quote!((*#code)) } else { code }, true))
        };
        let (code, is_early) = self.lowerer.either(structure, early)?;
        self.named.extend(inner.0);
        self.read_early.extend(inner.1);
        if is_early {
            expr.walk(&mut |part| self.read_early.extend(part.variable()));
        }
        Ok(code)
    }

    fn operand(&mut self, expr: &'a Expr) -> Result<TokenStream> {
        self.expr(
            expr,
            if self.is_error {
                Use::Shown
            } else {
                Use::Unknown
            },
        )
    }

    fn conditionally<T>(&mut self, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.is_conditional, true);
        let written = write(self);
        self.is_conditional = outer;
        written
    }

    fn list(&mut self, exprs: &'a [Expr], usage: Use) -> Result<TokenStream> {
        let usage = if self.is_error { Use::Shown } else { usage };
        let each: Vec<_> = exprs
            .iter()
            .map(|expr| self.expr(expr, usage))
            .collect::<Result<_>>()?;
        Ok(quote!(#(#each,)*))
    }

    fn optional(&mut self, expr: &'a Option<Box<Expr>>) -> Result<Option<TokenStream>> {
        expr.as_ref().map(|expr| self.operand(expr)).transpose()
    }

    /// Each result is one token tree or a postfix expression, so it needs no parentheses.
    fn structure(&mut self, expr: &'a Expr, usage: Use) -> Result<TokenStream> {
        let (activity, lowerer) = (&self.lowerer.facts.activity, &mut *self.lowerer);
        lowerer.fuel = lowerer.some(lowerer.fuel.checked_sub(1), "a body of this size")?;
        let is_wrapper =
            usage != Use::Unknown && matches!(expr.node, Node::Reference { mutable: false, .. });
        let is_constant = is_constant(expr, activity) || matches!(expr.node, Node::Format { .. });
        let is_built = self.is_error && matches!(expr.node, Node::Struct { .. } | Node::Call(..));
        lowerer.require(
            is_constant || is_wrapper || is_built,
            "a value with a derivative in plain code",
        )?;
        lowerer.note_replacement(expr);
        Ok(match &expr.node {
            Node::Literal(literal) => literal.to_token_stream(),
            Node::Path(path) => path.to_token_stream(),
            Node::Var(variable, name) => self.variable(*variable, name)?,
            Node::Negate(inner) => self.operand(inner).map(|inner| quote!((-#inner)))?,
            Node::Not(inner) => self.operand(inner).map(|inner| quote!((!#inner)))?,
            Node::Deref(inner) => self.place(inner).map(|inner| quote!((*#inner)))?,
            Node::Reference {
                mutable: true,
                place,
            } => self.place(place).map(|place| quote!((&mut #place)))?,
            Node::Reference { place, .. } => {
                self.expr(place, usage).map(|place| quote!((&#place)))?
            }
            Node::Binary(operator, left, right) => {
                let left = self.operand(left)?;
                let right = match operator {
                    syn::BinOp::And(_) | syn::BinOp::Or(_) => {
                        self.conditionally(|this| this.operand(right))?
                    }
                    _ => self.operand(right)?,
                };
                self.lowerer.require(
                    !expr
                        .children()
                        .iter()
                        .any(|side| matches!(side.node, Node::Let(..))),
                    "a chain of `let`s",
                )?;
                quote!((#left #operator #right))
            }
            Node::Assign {
                operator,
                place,
                value,
            } => {
                let (value, place) = (self.operand(value)?, self.place(place)?);
                let operator = operator.map_or(quote!(=), ToTokens::into_token_stream);
                quote!((#place #operator #value))
            }
            Node::Cast(inner, ty) => self.operand(inner).map(|inner| quote!((#inner as #ty)))?,
            Node::Field(base, member) => self.place(base).map(|base| quote!(#base.#member))?,
            Node::Index(base, index) => {
                let (base, index) = (self.place(base)?, self.operand(index)?);
                quote!(#base[#index])
            }
            Node::Call(function, arguments) => {
                let reader = self.lowerer.facts.kinds.reader;
                let usage = if Callee::of(function, reader).is_plain_code(reader) {
                    Use::Lost
                } else {
                    Use::Unknown
                };
                let (function, arguments) = (self.place(function)?, self.list(arguments, usage)?);
                quote!((#function)(#arguments))
            }
            Node::Method(call) => {
                let (receiver, arguments) = (
                    self.receiver(call)?,
                    self.list(&call.arguments, Use::Unknown)?,
                );
                let (name, turbofish) = (&call.name, &call.turbofish);
                quote!(#receiver.#name #turbofish(#arguments))
            }
            Node::Tuple(parts) => self
                .list(parts, Use::Unknown)
                .map(|parts| quote!((#parts)))?,
            Node::Sequence(Collection::Array, items) => self
                .list(items, Use::Unknown)
                .map(|items| quote!([#items]))?,
            Node::Sequence(Collection::Vec(path), items) => self
                .list(items, Use::Unknown)
                .map(|items| quote!(#path![#items]))?,
            Node::RepeatArray(item, length) => {
                self.operand(item).map(|item| quote!([#item; #length]))?
            }
            Node::RepeatVec(item, count, path) => {
                let (item, count) = (self.operand(item)?, self.operand(count)?);
                quote!(#path![#item; #count])
            }
            Node::Struct { path, fields, rest } => {
                let values: Vec<_> = fields
                    .iter()
                    .map(|field| self.operand(&field.value))
                    .collect::<Result<_>>()?;
                let (members, rest) = (
                    fields.iter().map(|field| &field.member),
                    self.optional(rest)?.into_iter(),
                );
                quote!((#path { #(#members: #values,)* #(..#rest)* }))
            }
            Node::Range(start, limits, end) => {
                let (start, end) = (self.optional(start)?, self.optional(end)?);
                quote!((#start #limits #end))
            }
            Node::Format { .. } => self.format(expr, &[])?,
            Node::Opaque(verbatim, inner) if inner.is_empty() && is_stringify(&verbatim.tokens) => {
                verbatim.tokens.clone()
            }
            _ => self.conditionally(|this| this.control(expr))?,
        })
    }

    /// A field that a flat value holds has a place of plain code, which can only be read.
    fn receiver(&mut self, call: &'a Method) -> Result<TokenStream> {
        let (receiver, name) = (&*call.receiver, call.name.to_string());
        let is_outer = receiver
            .root()
            .variable()
            .is_some_and(|root| !self.is_inner(root));
        let is_total = !receiver.any(&|part| matches!(part.node, Node::Index(..)));
        let held = self.lowerer.attempt(|lowerer| {
            lowerer.require(is_outer && (is_total || !self.is_conditional), "")?;
            let (start, spot) = (lowerer.block().len(), lowerer.place(receiver, false)?);
            let only_reads = match spot.ty.record() {
                _ if name == "clone" => true,
                Some(_) => lowerer.member_of(&spot.ty, &name).is_ok_and(|(_, method)| {
                    method.receiver == Some(Receiver::Shared)
                        || method.receiver == Some(Receiver::Value) && spot.ty.is_copied_record()
                }),
                None => among(&name, "len is_empty as_str to_owned to_string"),
            };
            lowerer.require_no_effects(start, "")?;
            match spot.at {
                At::Plain(place) if only_reads && spot.access == Access::Read => Ok(place),
                _ => lowerer.decline(""),
            }
        });
        if held.is_ok() {
            receiver.walk(&mut |part| self.read_early.extend(part.variable()));
        }
        held.or_else(|_| self.place(receiver))
    }

    /// Something that may be written to, and so cannot be a copy that is made beforehand.
    fn place(&mut self, expr: &'a Expr) -> Result<TokenStream> {
        match expr.is_place() {
            true => self.structure(expr, Use::Unknown),
            false => self.operand(expr),
        }
    }

    fn is_inner(&self, variable: VarId) -> bool {
        let declared = self.lowerer.facts.body.variables[variable].declared_at;
        self.whole.start < declared && declared <= self.whole.end
    }

    fn variable(&mut self, variable: VarId, name: &Ident) -> Result<TokenStream> {
        let declared = &self.lowerer.facts.body.variables[variable];
        self.lowerer
            .require(!declared.pinned, "a variable that a macro names")?;
        if self.is_inner(variable) {
            return Ok(name.to_token_stream());
        }
        let spot = self.lowerer.some(
            self.lowerer.bindings[variable].clone(),
            "a variable with no value",
        )?;
        let ty = self.lowerer.types.resolve(&spot.ty);
        self.lowerer.types.escape(&ty);
        self.named
            .extend(self.lowerer.is_changeable(variable).then_some(variable));
        // It may stand for a place outside the piece, under a name that means something else here.
        let (variables, outer) = (
            &self.lowerer.facts.body.variables,
            &self.lowerer.outer_names,
        );
        let is_hidden = (0..variables.len()).any(|own| {
            self.is_inner(own)
                && variables[own].ident != *name
                && outer.contains(&variables[own].ident)
        });
        let is_alias = matches!(spot.at, At::Value(_) | At::Plain(_)) && !outer.contains(name);
        self.lowerer.require(
            !is_hidden || !is_alias,
            "a borrow of a variable that is shadowed",
        )?;
        match &spot.at {
            // It was only borrowed from where the user moved it out, so it cannot be moved again.
            At::Plain(_) if spot.access == Access::Read => {
                self.lowerer.decline("a part of a value of plain code")
            }
            At::Plain(place) => Ok(place.clone()),
            At::Flat(Place {
                root: Root::Variable(own),
                steps,
            }) if steps.is_empty() && ty.is_plain() => {
                self.lowerer.exposed.push(*own);
                Ok(own.to_token_stream())
            }
            _ if declared.mutable => self.lowerer.decline("a flat variable in plain code"),
            _ => self
                .lowerer
                .read(&spot)
                .and_then(|value| self.lowerer.exported(value, false)),
        }
    }
}

fn is_stringify(call: &TokenStream) -> bool {
    let call = syn::parse2::<syn::Macro>(call.clone());
    call.is_ok_and(|call| {
        call.path
            .segments
            .last()
            .is_some_and(|last| last.ident == "stringify")
    })
}

/// Whether it has no derivative. A twin takes `Self::zero()` for active, since that has a twin's type.
fn is_constant(expr: &Expr, activity: &Activity) -> bool {
    match &expr.node {
        _ if !activity.is_traced(expr) && !activity.is_twinned(expr) => true,
        Node::Call(function, arguments) => {
            matches!(function.node, Node::Path(_))
                && arguments
                    .iter()
                    .all(|argument| is_constant(argument, activity))
        }
        other => matches!(other, Node::Path(_)),
    }
}
