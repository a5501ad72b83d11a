//! Expressions, apart from those with a module of their own.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned, ToTokens};
use syn::{BinOp, Type};

use super::convert::Depth;
use super::{atom, Rewriter, Strictness, Want};
use crate::analyse::{Callee, Level};
use crate::body::{arithmetic_name, is_comparison, Collection, Expr, Node};
use crate::kind::Kind;
use crate::names::{code, is_capitalised, Rt, M};

pub const REINTERPRETED: &str = "reading this value's memory as another type would lose its derivative; `detach` it, or wrap the code in a function with `custom_vjp`";

impl<'a> Rewriter<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr, want: Want) -> TokenStream {
        let was_lenient = self.may_get_constants;
        self.may_get_constants |= self.builds_error(expr);
        let code = self
            .erased_error(expr)
            .unwrap_or_else(|| self.converted(expr, want));
        self.may_get_constants = was_lenient;
        code
    }

    pub(super) fn converted(&mut self, expr: &'a Expr, want: Want) -> TokenStream {
        if let Some(code) = self
            .control(expr, want)
            .or_else(|| self.built_as_wanted(expr, want))
        {
            return self.or_compiled(expr, code);
        }
        let code = self.natural(expr, want);
        let code = self.or_compiled(expr, code);

        self.convert(expr, code, want)
    }

    pub(super) fn list(&mut self, items: &'a [Expr], want: Want) -> Vec<TokenStream> {
        items.iter().map(|item| self.expr(item, want)).collect()
    }

    /// Builds a value in the wanted type from the start, where that beats converting it afterwards.
    fn built_as_wanted(&mut self, expr: &'a Expr, want: Want) -> Option<TokenStream> {
        let is_traced = self.activity.is_traced(expr);
        if !want.converts() || self.kinds.of(expr).is_plain() {
            return None;
        }
        match &expr.node {
            // Its type is left open, and might ask for a trait that only plain floats have.
            _ if !is_traced
                && want == Want::Twin
                && self.kinds.of(expr).is_float()
                && self.is_open(expr)
                && matches!(expr.node, Node::Method(_) | Node::Try(_)) =>
            {
                let plain = self.expr(expr, Want::Natural);
                Some(code!(expr.span=> #Rt::Active::<#M, _>::constant(#plain)))
            }
            Node::Path(path)
                if path
                    .path
                    .segments
                    .last()
                    .is_some_and(|last| last.ident == "PhantomData") =>
            {
                Some(match want {
                    Want::Twin => self
                        .types
                        .within(&path.path, |mapper, path| mapper.visit_path_mut(path))
                        .into_token_stream(),
                    _ => code!(expr.span=> ::core::marker::PhantomData),
                })
            }
            Node::Path(_) | Node::Reference { mutable: false, .. }
                if want == Want::Twin && self.is_lasting(expr) =>
            {
                let constant = self.expr(expr, Want::Natural);
                Some(code!(expr.span=> #Rt::Lasting::<#M, _>(#constant).__twin()))
            }
            // Only what is expected of the whole lets the inner arrays become slices.
            Node::Reference { mutable, place } if matches!(&place.node, Node::Sequence(Collection::Array, rows) if is_traced && rows.iter().any(|row| matches!(row.node, Node::Reference { .. }))) =>
            {
                let (value, mutable) = (atom(self.expr(place, want)), mutable.then(|| quote!(mut)));
                Some(quote!(&#mutable #value))
            }
            Node::Cast(inner, ty) if matches!(**ty, Type::Infer(_)) => {
                self.inferred_cast(expr, inner)
            }
            Node::Reference {
                mutable: false,
                place,
            } if matches!(place.node, Node::Literal(_)) => {
                let value = self.expr(place, want);
                Some(quote!(&#value))
            }
            Node::Tuple(items) => {
                let items = self.list(items, want);
                Some(quote!((#(#items,)*)))
            }
            Node::Sequence(..) | Node::RepeatArray(..) | Node::RepeatVec(..) | Node::Range(..)
                if want == Want::Twin =>
            {
                Some(self.collection(expr, Want::Twin))
            }
            Node::Sequence(Collection::Array, _) => Some(self.collection(expr, want)),
            Node::Reference { mutable, place }
                if want == Want::Twin && !place.is_place() && self.activity.is_mixed(place) =>
            {
                let (value, mutable) = (atom(self.expr(place, want)), mutable.then(|| quote!(mut)));
                Some(quote!(&#mutable #value))
            }
            Node::Reference {
                mutable: true,
                place,
            } if !place.is_place() && !is_traced && want == Want::Twin => {
                let value = atom(self.expr(place, want));
                Some(quote!(&mut #value))
            }
            Node::Reference {
                mutable: false,
                place,
            } if !is_traced && want == Want::Twin && self.kinds.of(place).is_unknown() => {
                let value = atom(
                    matches!(place.node, Node::Call(..) | Node::Struct { .. })
                        .then(|| self.constant_as_twin(place, want))??,
                );
                Some(quote!(&#value))
            }
            Node::Call(..) | Node::Struct { .. } if !is_traced => self.constant_as_twin(expr, want),
            Node::Method(call)
                if !is_traced
                    && (self.is_open(expr) || call.name == "zip" && want == Want::Twin) =>
            {
                Some(self.method(expr, call, want))
            }
            Node::Path(path) if !is_traced => {
                let callee = self.kinds.callee(expr);
                let is_function = path
                    .path
                    .segments
                    .last()
                    .is_some_and(|last| !is_capitalised(&last.ident.to_string()));
                (is_function
                    && matches!(callee, Callee::Item(_) | Callee::Member { .. })
                    && self.kinds.of(expr).is_unknown())
                .then(|| self.function_path(path, &callee))
            }
            _ => None,
        }
    }

    /// Whether it borrows a constant whose twin an arena cannot hold: it borrows in turn, or may be returned.
    fn is_lasting(&self, expr: &Expr) -> bool {
        let constant = match &expr.node {
            Node::Reference { place, .. } => place,
            _ => expr,
        };
        let Kind::Ref(target) = self.kinds.of(expr) else {
            return false;
        };
        let returns_borrow = self
            .kinds
            .reader
            .output(self.output)
            .contains(&|part| matches!(part, Kind::Ref(_)) && !part.is_plain());
        let borrows = target.contains(&|part| matches!(part, Kind::Ref(_)) && !part.is_plain());
        let is_promoted = !target.contains(&Kind::is_unknown) && !matches!(**target, Kind::List(_))
            || constant.id == expr.id;
        matches!(constant.node, Node::Path(_))
            && !self.activity.is_traced(expr)
            && is_promoted
            && (returns_borrow || borrows)
    }

    /// `value as _`, where a twin may be expected.
    fn inferred_cast(&mut self, expr: &'a Expr, inner: &'a Expr) -> Option<TokenStream> {
        let kind = self.kinds.of(inner);
        if kind.is_float() && self.activity.is_traced(inner) {
            let value = self.expr(inner, Want::Twin);
            return Some(code!(expr.span=> #Rt::CastFrom::<#M>::cast_from(#value)));
        }
        matches!(kind, Kind::Plain | Kind::Float | Kind::Unknown).then(|| {
            let value = atom(self.expr(inner, Want::Natural));
            code! {expr.span=>
                match #Rt::Inferred::<#M, _>::NEW {
                    __cast if false => __cast.target(),
                    __cast => __cast.__settle(#value as _),
                }
            }
        })
    }

    fn natural(&mut self, expr: &'a Expr, want: Want) -> TokenStream {
        if let Some(code) = self.arithmetic(expr, want).or_else(|| self.bit_field(expr)) {
            return code;
        }
        let is_traced = self.activity.is_traced(expr);
        let span = expr.span;
        match &expr.node {
            _ if expr.is_place() => self.value_of_place(expr),
            Node::Literal(literal) => literal.to_token_stream(),
            Node::Path(path) if is_traced => self.function_path(path, &Callee::Relative),
            Node::Path(path) => self
                .own_constant(path)
                .unwrap_or_else(|| path.to_token_stream()),
            Node::Negate(inner) => {
                let inner = atom(self.expr(inner, Want::Natural));
                quote_spanned!(span=> -#inner)
            }
            Node::Not(inner) => {
                let inner = atom(self.expr(inner, Want::Natural));
                quote_spanned!(span=> !#inner)
            }
            Node::Reference { mutable, place } => {
                let place = atom(self.place(place));
                if *mutable {
                    quote_spanned!(span=> &mut #place)
                } else {
                    quote_spanned!(span=> &#place)
                }
            }
            Node::Binary(operator, left, right) => self.binary(expr, operator, left, right),
            Node::Assign {
                operator,
                place,
                value,
            } => self.assignment(operator.as_ref(), place, value),
            Node::Cast(inner, ty) => self.cast(expr, inner, ty),
            Node::Call(function, arguments) => self.call(expr, function, arguments, want),
            Node::Method(call) => self.method(
                expr,
                call,
                if want == Want::Observed {
                    want
                } else {
                    Want::Natural
                },
            ),
            Node::Struct { .. } => self.struct_literal(expr, self.activity.is_twinned(expr)),
            Node::Tuple(items) => {
                let items = self.list(items, Want::Natural);
                quote!((#(#items,)*))
            }
            Node::Try(inner) => self.attempt(expr, inner),
            Node::Closure(closure) => self.closure(expr, closure, want, false),
            Node::Format {
                path, arguments, ..
            } => self.format(path, arguments),
            Node::Opaque(call, parts) => self.opaque(call, parts),
            _ => self.collection(expr, if is_traced { Want::Twin } else { Want::Natural }),
        }
    }

    /// `Self::NAME` as the original means it. The twin type may have another constant of that name.
    fn own_constant(&self, written: &syn::ExprPath) -> Option<TokenStream> {
        let Kind::Named(named) = &self.kinds.reader.self_kind else {
            return None;
        };
        let name = &written
            .path
            .segments
            .get(1)
            .filter(|_| written.qself.is_none())?
            .ident;
        let is_constant = crate::names::is_shouted(&name.to_string())
            && named.data.variants.iter().all(|variant| *name != variant.0);
        let is_own = written.path.segments[0].ident == "Self"
            && named.data.annotated
            && named.data.parameters.is_empty();
        (is_constant && is_own)
            .then(|| code!(name.span()=> <<Self as #Rt::Concrete>::Original>::#name))
    }

    /// Arrays, vectors and ranges, whose items all have one type.
    fn collection(&mut self, expr: &'a Expr, want: Want) -> TokenStream {
        match &expr.node {
            Node::Sequence(collection, items) => {
                let items = self.list(items, want);
                match collection {
                    Collection::Array => quote_spanned!(expr.span=> [#(#items),*]),
                    Collection::Vec(path) => quote_spanned!(expr.span=> #path![#(#items),*]),
                    Collection::Entries(call) => super::arrays::with_entries(call, &items),
                }
            }
            Node::RepeatArray(item, length) => {
                let is_constant = matches!(&item.node, Node::Opaque(..));
                let item = self.expr(item, want);
                if want == Want::Twin && is_constant {
                    code!(expr.span=> [(); #length].map(|()| #item))
                } else if want == Want::Twin {
                    code!(expr.span=> #Rt::repeat(#item, [(); #length]))
                } else {
                    quote!([#item; #length])
                }
            }
            Node::RepeatVec(item, length, path) => {
                let (item, length) = (self.expr(item, want), self.expr(length, Want::Natural));
                quote_spanned!(expr.span=> #path![#item; #length])
            }
            Node::Range(start, limits, end) => {
                let mut bound = |bound: &'a Option<Box<Expr>>| {
                    bound.as_deref().map(|bound| atom(self.expr(bound, want)))
                };
                let (start, end) = (bound(start), bound(end));
                quote!(#start #limits #end)
            }
            _ => self.refuse(
                expr.span,
                "this kind of expression cannot be differentiated",
            ),
        }
    }

    fn binary(
        &mut self,
        expr: &'a Expr,
        operator: &BinOp,
        left: &'a Expr,
        right: &'a Expr,
    ) -> TokenStream {
        if let (Kind::Named(named), Some(name)) =
            (self.kinds.of(left).peeled(), arithmetic_name(operator))
        {
            let method =
                syn::Ident::new(&name.to_lowercase(), syn::spanned::Spanned::span(operator));
            let found = named.scope.methods(&named.name, &method.to_string());
            if named.data.annotated
                && self.activity.is_traced(expr)
                && !found.is_empty()
                && found.iter().all(|each| each.in_trait && !each.annotated)
            {
                return self.unannotated_method(&method, &named.name);
            }
        }
        let (left, right) = if is_comparison(operator) {
            (self.compared(left, right), self.compared(right, left))
        } else {
            let is_twin = |operand| {
                self.activity.is_traced(operand)
                    && matches!(self.kinds.of(operand).peeled(), Kind::Named(_))
            };
            let want = if self.activity.is_traced(expr) || is_twin(left) || is_twin(right) {
                Want::Twin
            } else {
                Want::Natural
            };
            // A closure's untyped parameter may be a plain float or an integer.
            let want = if self.kinds.is_untyped(expr) {
                Want::Natural
            } else {
                want
            };
            (self.operand(left, want), self.operand(right, want))
        };
        let (left, right) = (atom(left), atom(right));
        quote!(#left #operator #right)
    }

    /// An operand of an operator that is not float arithmetic.
    fn operand(&mut self, expr: &'a Expr, want: Want) -> TokenStream {
        let code = self.expr(expr, Want::Natural);
        let is_settled = self.activity.is_traced(expr) && !self.kinds.of(expr).is_float();
        if is_settled {
            code
        } else {
            self.convert(expr, code, want)
        }
    }

    /// One side of a comparison, which borrows both.
    fn compared(&mut self, expr: &'a Expr, other: &Expr) -> TokenStream {
        // Built as a twin, it can borrow its parts.
        let is_built = match &expr.node {
            Node::Tuple(_) => true,
            Node::Call(function, _) => {
                matches!(self.kinds.callee(function), Callee::Std(origin) if origin.is_wrapper())
            }
            _ => false,
        };
        if is_built
            && !self.activity.is_traced(expr)
            && self.activity.is_traced(other)
            && !self.activity.is_mixed(other)
        {
            return self.expr(expr, Want::Twin);
        }
        let code = if expr.is_place() {
            self.place(expr)
        } else {
            self.expr(expr, Want::Observed)
        };
        let kind = self.kinds.of(expr);
        let is_comparable = kind.is_scalar()
            || kind.is_plain()
            || self.kinds.of(other).is_scalar()
            || self.is_open(expr)
            || self.kinds.is_untyped(other);
        if is_comparable || self.activity.is_traced(expr) || !self.activity.is_traced(other) {
            return code;
        }
        let code = atom(code);
        if matches!(kind, Kind::Ref(_))
            || matches!(kind, Kind::Option(value) if matches!(**value, Kind::Ref(_)))
        {
            return super::convert::fit(
                &code,
                &quote!(&#Rt::Arena::new()),
                Level::Passive,
                Depth::Deep,
                expr.span,
            );
        }
        let twin = super::convert::fit(
            &quote!(&#code),
            &quote!(&#Rt::Arena::new()),
            Level::Passive,
            Depth::Deep,
            expr.span,
        );
        quote!(*(#twin))
    }

    fn assignment(
        &mut self,
        operator: Option<&BinOp>,
        place: &'a Expr,
        value: &'a Expr,
    ) -> TokenStream {
        let may_be_plain = !self.kinds.of(place).is_float()
            && place.any(&|part| matches!(part.node, Node::Field(..)));
        let want = match (
            self.activity.is_traced(place),
            self.activity.is_traced(value),
        ) {
            (true, _) if !may_be_plain || operator.is_some() => Want::Twin,
            (false, false) => Want::Natural,
            _ => Want::Argument,
        };
        let Some(operator) = operator else {
            let (value, place) = (self.expr(value, want), self.place(place));
            return quote!(#place = #value);
        };
        let value = match want {
            // An operator gives its operand no expected type.
            Want::Argument if self.kinds.of(value).may_be_scalar() => self.plain_value(value),
            Want::Argument => self.expr(value, Want::Natural),
            _ => self.operand(value, want),
        };
        let place = self.place(place);
        quote!(#place #operator #value)
    }

    /// The plain form of a value that must not be active.
    pub(super) fn plain_value(&mut self, expr: &'a Expr) -> TokenStream {
        let certainty =
            super::convert::certainty(self.provable(self.activity.level(expr)), expr.span);
        let (rt, place) = (crate::names::runtime_at(expr.span), atom(self.place(expr)));
        code!(expr.span=> #rt::plain::<#M, #certainty, _>(&#place))
    }

    fn cast(&mut self, expr: &'a Expr, inner: &'a Expr, ty: &Type) -> TokenStream {
        let target = self.kinds.of(expr);
        if target.is_code() {
            let (value, ty) = (
                atom(self.expr(inner, Want::Twin)),
                self.types.twin(ty, Strictness::Lenient),
            );
            return quote!(#value as #ty);
        }
        let is_number = matches!(target, Kind::Plain | Kind::Float | Kind::Unknown)
            && !matches!(ty, Type::Infer(_));
        let value = self.expr(
            inner,
            if matches!(target, Kind::Plain) {
                Want::Observed
            } else {
                Want::Natural
            },
        );
        match ty {
            _ if !self.activity.is_traced(inner) || self.kinds.of(inner).is_code() => {
                let value = atom(value);
                quote!(#value as #ty)
            }
            Type::Infer(_) if self.kinds.of(inner).is_float() => {
                code!(expr.span=> #Rt::CastFrom::<#M>::cast_from(#Rt::scalar::<#M, _, _>(#value)))
            }
            Type::Ptr(_) => self.refuse(expr.span, REINTERPRETED),
            _ if !is_number => {
                let (value, ty) = (atom(value), self.types.twin(ty, Strictness::Lenient));
                quote!(#value as #ty)
            }
            _ if matches!(target, Kind::Plain) => {
                code!(expr.span=> #Rt::Integral(#value).__for_cast::<#ty>() as #ty)
            }
            _ => code!(expr.span=> #Rt::CastTo::<#M, #ty>::cast_to(#value)),
        }
    }

    fn format(
        &mut self,
        path: &syn::Path,
        arguments: &'a [(Option<syn::Ident>, Expr)],
    ) -> TokenStream {
        let name = path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .unwrap_or_default();
        let compares =
            (name.ends_with("assert_eq") || name.ends_with("assert_ne")) && arguments.len() > 1;
        let mut written = Vec::new();
        for (position, (name, argument)) in arguments.iter().enumerate() {
            let code = match position {
                0 | 1 if compares => self.compared(argument, &arguments[1 - position].1),
                _ if argument.is_place() => self.place(argument),
                _ if self.kinds.of(argument).is_plain() => self.expr(argument, Want::Observed),
                // A macro that only has such a name may keep the value.
                _ => self.expr(argument, Want::Natural),
            };
            let name = name.iter();
            written.push(quote!(#(#name =)* #code));
        }
        let call = quote!(#path!(#(#written),*));
        if name.contains("print") {
            quote!({ let __printing = #Rt::Printing::begin(); #call; })
        } else {
            call
        }
    }
}
