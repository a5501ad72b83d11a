//! Writes an expression out again as the user's own code, with the names that its variables have here.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};
use syn::visit_mut::VisitMut;
use syn::Pat;

use super::spots::{Access, At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::analyse::{Activity, Callee};
use crate::body::{Block, Collection, Expr, ExprId, LoopHead, Node, Pattern, Statement, VarId};
use crate::compile::form::{Place, Root};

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

    /// A formatting macro, perhaps with another first argument.
    pub(super) fn format_with(
        &mut self,
        expr: &'a Expr,
        first: Option<TokenStream>,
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
        let is_reordered = writer
            .read_early
            .iter()
            .any(|variable| writer.named.contains(variable));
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
            let value = lowerer.typed(expr)?;
            let code = lowerer.exported(value, usage == Use::Shown)?;
            let has_effects = lowerer.has_effects(start);
            lowerer
                .require(!has_effects, "an effect in the argument of plain code")
                .map(|()| (code, true))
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
                    self.place(&call.receiver)?,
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
            Node::Format { .. } => self.format(expr, None)?,
            Node::Opaque(verbatim, inner)
                if inner.is_empty() && verbatim.tokens.to_string().starts_with("stringify") =>
            {
                verbatim.tokens.clone()
            }
            _ => self.conditionally(|this| this.control(expr))?,
        })
    }

    /// Something that may be written to, and so cannot be a copy that is made beforehand.
    fn place(&mut self, expr: &'a Expr) -> Result<TokenStream> {
        match expr.is_place() {
            true => self.structure(expr, Use::Unknown),
            false => self.operand(expr),
        }
    }

    fn control(&mut self, expr: &'a Expr) -> Result<TokenStream> {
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

    fn format(&mut self, expr: &'a Expr, first: Option<TokenStream>) -> Result<TokenStream> {
        let Node::Format {
            path,
            arguments,
            captures,
        } = &expr.node
        else {
            return self.lowerer.decline("no macro");
        };
        let name = path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .unwrap_or_default();
        // The arguments from this one on are worked out only if an assertion fails, or only in debug builds.
        let lazy = match name.as_str() {
            _ if first.is_some() => usize::MAX,
            "assert" => 1,
            "assert_eq" | "assert_ne" => 2,
            other => {
                if other.starts_with("debug_") {
                    0
                } else {
                    usize::MAX
                }
            }
        };
        let mut written = Vec::new();
        for (position, (label, argument)) in arguments.iter().enumerate() {
            let value = match (&first, position) {
                (Some(first), 0) => first.clone(),
                (_, 0) if name.starts_with("write") => self.place(argument)?,
                _ if position >= lazy && !is_total(argument) => {
                    self.conditionally(|this| this.expr(argument, Use::Shown))?
                }
                _ => self.expr(argument, Use::Shown)?,
            };
            let label = label.iter();
            written.push(quote!(#(#label =)* #value));
        }
        // A format string may be a macro's own, so its variables get back the names that it knows.
        let mut names = Vec::new();
        for capture in captures {
            let Node::Var(variable, name) = &capture.node else {
                continue;
            };
            if !self.is_inner(*variable) && !names.iter().any(|(known, _)| known == name) {
                names.push((name.clone(), self.expr(capture, Use::Shown)?));
            }
        }
        let (names, values): (Vec<_>, Vec<_>) = names.into_iter().unzip();
        self.lowerer.require(
            name != "format_args" || names.is_empty(),
            "`format_args!` with captures",
        )?;
        Ok(match names.is_empty() {
            true => quote!(#path!(#(#written),*)),
            false => quote!((match (#(&#values,)*) { (#(#names,)*) => #path!(#(#written),*) })),
        })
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
        self.named.extend(declared.mutable.then_some(variable));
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

impl<'a> Lowerer<'a> {
    /// A value as plain code can have it.
    fn exported(&mut self, value: Value<'a>, is_shown: bool) -> Result<TokenStream> {
        match value {
            Value::Borrow(spot, is_mutable) => match (&spot.at, is_mutable) {
                (At::Plain(place), false) => Ok(quote!((&#place))),
                (At::Plain(place), true) if spot.access != Access::Read => {
                    Ok(quote!((&mut #place)))
                }
                (_, false) => self.exported_borrow(&spot, is_shown),
                _ => self.decline("a mutable borrow for plain code"),
            },
            Value::Flat(_, ref ty)
                if self.types.resolve(ty).head == crate::compile::types::Head::Ref =>
            {
                let spot = self.dereference(&value.into())?;
                self.exported_borrow(&spot, is_shown)
            }
            Value::Range(range) if range.start.is_some() && range.end.is_some() => {
                let (start, end, limits) = (
                    range.start,
                    range.end,
                    if range.is_inclusive {
                        quote!(..=)
                    } else {
                        quote!(..)
                    },
                );
                self.types.escape(&range.ty);
                Ok(quote!((#start #limits #end)))
            }
            other => {
                let (temp, ty) = self.flat_as_is(other)?;
                self.require(
                    ty.is_plain() && !self.types.is_vague(&ty),
                    "a list or struct for plain code",
                )?;
                self.types.escape(&ty);
                if !is_shown {
                    self.hand_over(temp);
                }
                Ok(temp.into_token_stream())
            }
        }
    }

    fn exported_borrow(&mut self, spot: &Spot<'a>, is_shown: bool) -> Result<TokenStream> {
        let value = self
            .read(spot)
            .and_then(|value| self.exported(value, is_shown))?;
        Ok(quote!((&#value)))
    }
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

/// Whether it can be worked out without a panic.
fn is_total(expr: &Expr) -> bool {
    match &expr.node {
        Node::Method(call) => call.name == "len" && is_total(&call.receiver),
        Node::Field(base, _) | Node::Deref(base) => is_total(base),
        other => matches!(other, Node::Var(..) | Node::Literal(_)),
    }
}

fn typed(pattern: &Pattern) -> TokenStream {
    let (syntax, ty) = (&pattern.syntax, pattern.ty.iter());
    quote!(#syntax #(: #ty)*)
}

/// Changes each variable of a pattern.
struct Variables<'p, F>(&'p Pattern, F);

impl<F: FnMut(&mut Pat, usize)> VisitMut for Variables<'_, F> {
    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        field.colon_token.get_or_insert_default();
        self.visit_pat_mut(&mut field.pat);
    }

    fn visit_pat_mut(&mut self, pat: &mut Pat) {
        syn::visit_mut::visit_pat_mut(self, pat);
        if let Pat::Ident(own) = pat {
            let position = self
                .0
                .bindings
                .iter()
                .position(|binding| binding.0 == own.ident);
            position
                .into_iter()
                .for_each(|position| self.1(pat, position));
        }
    }
}

/// The pattern with these names for its variables.
pub fn renamed(pattern: &Pattern, names: &[Ident]) -> Pat {
    let mut syntax = pattern.syntax.clone();
    let rename = |pat: &mut Pat, position: usize| {
        if let Pat::Ident(own) = pat {
            own.ident = names[position].clone();
        }
    };
    Variables(pattern, rename).visit_pat_mut(&mut syntax);
    syntax
}

/// A part of a pattern that matches the same, and binds nothing.
pub fn without_variables(pattern: &Pattern, part: &Pat) -> Pat {
    let mut part = part.clone();
    let erase = |pat: &mut Pat, _| {
        if let Pat::Ident(own) = pat {
            *pat = own
                .subpat
                .take()
                .map_or(syn::parse_quote!(_), |(_, inner)| *inner);
        }
    };
    Variables(pattern, erase).visit_pat_mut(&mut part);
    part
}
