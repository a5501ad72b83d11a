//! Calls and struct literals.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned, ToTokens};

use super::convert::Depth;
use super::method::is_slice;
use super::{atom, Rewriter, Strictness, Want};
use crate::analyse::{Callee, Level};
use crate::body::{Expr, Node};
use crate::confirm;
use crate::kind::Kind;
use crate::names::{code, is_capitalised, Rt, M};
use crate::survey::{Function, Namespace, Receiver};
use crate::vocabulary::{exposes_bits, float_method_arity};

/// Confirms that a path such as `Real::sin`, which the twin replaces, is a float's function.
pub(super) fn confirm_float_function(function: &Expr) {
    let Node::Path(written) = &function.node else {
        return;
    };
    let owner = match &written.qself {
        Some(own) => own.ty.to_token_stream(),
        None => crate::body::owner_of(&written.path).to_token_stream(),
    };
    if let Some(last) = written.path.segments.last() {
        confirm::float_function(written, &owner, &last.ident);
    }
}

impl<'a> Rewriter<'a> {
    pub(super) fn call(
        &mut self,
        expr: &'a Expr,
        function: &'a Expr,
        arguments: &'a [Expr],
        want: Want,
    ) -> TokenStream {
        if let Some(cast) = self.numeric_cast(function, arguments) {
            return cast;
        }
        let callee = self.kinds.callee(function);
        if let Kind::Closure(id) = *self.kinds.of(function).peeled() {
            let function = self.called(function);
            let want = |position| {
                if self.activity.parameter_is_traced(id, position) {
                    Want::Twin
                } else {
                    Want::Natural
                }
            };
            let wants: Vec<Want> = (0..arguments.len()).map(want).collect();
            let arguments = arguments
                .iter()
                .zip(wants)
                .map(|(argument, want)| self.expr(argument, want));
            return quote!(#function(#(#arguments),*));
        }
        match (&callee, arguments) {
            _ if !self.activity.is_twinned(expr) => self.plain_call(expr, function, arguments),
            (Callee::Std(origin), [value]) if origin.name().starts_with("transmute") => {
                let (function, value) = (self.called(function), self.plain_value(value));
                if origin.name() == "transmute" { quote!(#function(#value)) } else { quote!(#function(&#value)) }
            }
            (Callee::Std(origin), [work]) if origin.owner() == "thread" && self.activity.is_traced(work) => {
                self.refuse(expr.span, "a value that depends on an input cannot go to another thread; use `ad_runtime::parallel_sum`, or `detach` the value")
            }
            (Callee::Detach, [value]) => {
    if let Node::Path(written) = &function.node {
        let root = crate::names::runtime_root();
        confirm::same_item(&written.path, &quote!(#root::detach));
    }
                let (value, arena) = (self.expr(value, Want::Observed), self.arena());
                code!(expr.span=> #Rt::Detach::<#M, _>(#value, #arena).__cut())
            }
            (Callee::Float(name), [receiver, ..]) if exposes_bits(&name.to_string()) => {
                let (function, value) = (self.called(function), self.bits_source(receiver, want));
                quote!(#function(#value))
            }
            (Callee::Float(name), [receiver, rest @ ..])
                if float_method_arity(&name.to_string()).is_some() =>
{
confirm_float_function(function);
let (receiver, rest) = (
                    atom(self.expr(receiver, Want::Twin)),
                    self.list(rest, Want::Twin),
                );
                quote!(#receiver.#name(#(#rest),*))
            }
            (Callee::Relative, [slice])
                if is_slice(slice, self.kinds.of(slice)) && self.activity.is_traced(slice) =>
            {
                match &function.node {
                    Node::Path(syn::ExprPath {
                        qself: Some(own),
                        path,
                        ..
                    }) if path.segments.len() == 1 && path.segments[0].ident == "try_from" => {
                        let (slice, array) = (
                            atom(self.place(slice)),
                            self.types.twin(&own.ty, Strictness::Lenient),
                        );
                        code!(expr.span=> #slice.__try_into::<#array, _>())
                    }
                    _ => self.twin_call(expr, function, arguments, want),
                }
            }
            _ => self.twin_call(expr, function, arguments, want),
        }
    }

    fn called(&mut self, function: &'a Expr) -> TokenStream {
        match &function.node {
            Node::Path(path) => path.to_token_stream(),
            Node::Var(..) => self.place(function),
            _ => {
                let function = self.place(function);
                quote!((#function))
            }
        }
    }

    fn plain_call(
        &mut self,
        expr: &Expr,
        function: &'a Expr,
        arguments: &'a [Expr],
    ) -> TokenStream {
        let (function, arguments) = (self.called(function), self.list(arguments, Want::Natural));
        quote_spanned!(expr.span=> #function(#(#arguments),*))
    }

    fn twin_call(
        &mut self,
        expr: &Expr,
        function: &'a Expr,
        arguments: &'a [Expr],
        want: Want,
    ) -> TokenStream {
        let (callee, reader) = (self.kinds.callee(function), self.kinds.reader);
        if let Some(call) = self.array_constructor(expr, function, arguments) {
            return call;
        }
        let signature = callee.signature(reader);
        if let (Callee::Member { member, .. }, Some(named), Some(found)) =
            (&callee, callee.named(reader), &signature)
        {
            if named.data.annotated && !found.annotated {
                return self.unannotated_method(&member.ident, &named.name);
            }
        }
        let path = match (&function.node, &callee) {
            (Node::Path(path), Callee::Float(name)) => {
                let owner = path.qself.as_ref().map_or_else(
                    || crate::body::owner_of(&path.path).to_token_stream(),
                    |own| own.ty.to_token_stream(),
                );
                let arguments = self.list(
                    arguments,
                    if name == "from" {
                        Want::Natural
                    } else {
                        Want::Argument
                    },
                );
                return code!(expr.span=> #Rt::Active::<#M, #owner>::#name(#(#arguments),*));
            }
            (Node::Path(written), _) => {
                let path = self.function_path(written, &callee);
                self.confirmed_member(written, path)
            }
            _ => self.called(function),
        };
        let default = match &callee {
            Callee::Std(origin) if want != Want::Argument && origin.is_wrapper() => Want::Twin,
            _ => Want::Argument,
        };
        let is_std = matches!(callee, Callee::Std(_));
        let written = self.arguments(arguments, signature.as_deref(), 0, default, !is_std);
        let written = quote_spanned!(expr.span=> (#(#written),*));
        self.lending_call(function, arguments, &path, &written)
    }

    /// `skipped` counts the receiver. `may_be_plain` says that a closure's parameters may have to
    /// stay plain, whatever the analysis assumed.
    pub(super) fn arguments(
        &mut self,
        arguments: &'a [Expr],
        signature: Option<&Function>,
        skipped: usize,
        default: Want,
        may_be_plain: bool,
    ) -> Vec<TokenStream> {
        let mut written = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let is_receiver =
                position + skipped == 0 && signature.is_some_and(|found| found.receiver.is_some());
            let want = match signature {
                Some(found)
                    if found.takes_plain(position + skipped)
                        && !found.shares_type_with_active(position + skipped)
                        && !self.activity.is_traced(argument) =>
                {
                    Want::Natural
                }
                Some(found)
                    if found.annotated
                        && !found.takes_plain(position + skipped)
                        && !is_receiver =>
                {
                    Want::Twin
                }
                _ => default,
            };
            let parameter = signature.and_then(|found| found.inputs.get(position + skipped));
            let parameter = parameter.filter(|_| want == Want::Twin);
            if let Some(view) = self.borrowed_view(argument, parameter.map(|input| &*input.0)) {
                written.push(view);
                continue;
            }
            // The twin may borrow its receiver, which must then be a twin already.
            let consumes_twin = |found: &Function| {
                found.annotated && found.receiver == Some(Receiver::Value) && !found.takes_plain(0)
            };
            if is_receiver
                && signature.is_some_and(consumes_twin)
                && !self.activity.is_traced(argument)
            {
                let twin = self.expr(argument, Want::Twin);
                written.push(self.fit(&twin, Level::Maybe, Depth::Shallow, argument.span));
                continue;
            }
            // Only a bare reborrow lets a later argument read the same variable.
            let is_read_later = |variable| {
                arguments[position + 1..]
                    .iter()
                    .any(|later| later.any(&|part| part.variable() == Some(variable)))
            };
            let is_two_phase = matches!(self.kinds.of(argument), Kind::Mut(_))
                && argument.variable().is_some_and(is_read_later);
            written.push(match &argument.node {
                Node::Closure(closure) => {
                    self.closure(argument, closure, want, may_be_plain && want != Want::Twin)
                }
                _ => self.expr(argument, if is_two_phase { Want::Natural } else { want }),
            });
        }
        written
    }

    pub(super) fn unannotated_method(&mut self, method: &syn::Ident, owner: &str) -> TokenStream {
        let message = format!("`{owner}::{method}` is not annotated, so derivatives cannot flow through it; put `#[differentiate]` on its `impl`, or `detach` the value");
        self.refuse(method.span(), message)
    }

    /// A call or literal made of constants, built as a twin rather than converted to one: the
    /// value may hold closures, or have type arguments that only its later use decides.
    pub(super) fn constant_as_twin(&mut self, expr: &'a Expr, want: Want) -> Option<TokenStream> {
        let is_rigid = |part: &Expr| {
            matches!(
                self.kinds.of(part),
                Kind::Closure(_) | Kind::Callable(_) | Kind::Mut(_) | Kind::Iter(_)
            )
        };
        let wraps = matches!(&expr.node, Node::Call(function, _) if matches!(self.kinds.callee(function), Callee::Std(origin) if origin.is_wrapper() && origin.name() != "new"));
        if self.activity.is_twinned(expr)
            || self.kinds.of(expr).is_float()
            || !wraps
                && expr
                    .children()
                    .into_iter()
                    .any(|part| part.any(&is_rigid) && !matches!(expr.node, Node::Struct { .. }))
        {
            return None;
        }
        let (path, namespace) = match &expr.node {
            Node::Struct { path, .. } => (path, Namespace::Type),
            Node::Call(function, _) => match &function.node {
                Node::Path(path) if path.qself.is_none() => (&path.path, Namespace::Value),
                _ => return None,
            },
            _ => return None,
        };
        let callee = Callee::of_path(path, namespace, self.kinds.reader);
        let (owner, namespace) = match &callee {
            Callee::Std(origin)
                if origin.is_wrapper()
                    || is_capitalised(origin.owner())
                        && (want == Want::Twin || self.is_open(expr)) =>
            {
                return Some(self.build_twin(expr, want))
            }
            _ if want != Want::Twin => return None,
            Callee::Member { owner, .. }
                if self.types.unalias(owner).is_some()
                    && callee.named(self.kinds.reader).is_none()
                    && !matches!(self.kinds.reader.path(owner), Kind::Unknown) =>
            {
                return Some(self.build_twin(expr, want));
            }
            Callee::Member { owner, .. } => (owner, Namespace::Type),
            Callee::Item(_)
                if !self.kinds.of(expr).is_owned_numbers()
                    && !callee
                        .signature(self.kinds.reader)
                        .is_some_and(|found| found.output.contains("'static")) =>
            {
                (path, namespace)
            }
            _ => return None,
        };
        let is_known = callee.signature(self.kinds.reader).is_some()
            || callee.named(self.kinds.reader).is_some();
        if is_known {
            return callee
                .is_annotated(self.kinds.reader)
                .then(|| self.build_twin(expr, want));
        }
        let twin = self.build_twin(expr, want);
        let plain = match &expr.node {
            Node::Call(function, arguments) => self.plain_call(expr, function, arguments),
            _ => self.struct_literal(expr, false),
        };
        let plain = self.convert(expr, plain, want);
        Some(self.ask(owner, namespace, quote!(either [#twin] [#plain])))
    }

    fn build_twin(&mut self, expr: &'a Expr, want: Want) -> TokenStream {
        match &expr.node {
            Node::Call(function, arguments) => self.twin_call(expr, function, arguments, want),
            _ => self.struct_literal(expr, true),
        }
    }

    pub(super) fn struct_literal(&mut self, expr: &'a Expr, as_twin: bool) -> TokenStream {
        let Node::Struct { path, fields, rest } = &expr.node else {
            return TokenStream::new();
        };
        let callee = Callee::of_path(path, Namespace::Type, self.kinds.reader);
        let named = match self.kinds.of(expr) {
            Kind::Named(named) if named.data.annotated && named.data.passive_fields.is_empty() => {
                Some(named)
            }
            _ => None,
        };
        let want = match named {
            _ if !as_twin => Want::Natural,
            Some(_) => Want::Twin,
            None => Want::Argument,
        };
        let mut written = Vec::new();
        for field in fields {
            let (member, value) = (&field.member, self.expr(&field.value, want));
            written.push(quote!(#member: #value));
        }
        let rest = rest
            .as_deref()
            .map(|rest| self.expr(rest, want))
            .into_iter();
        let fields = quote_spanned!(expr.span=> { #(#written,)* #(..#rest)* });
        if as_twin {
            self.constructor(path, &callee, None, &fields)
        } else {
            quote!(#path #fields)
        }
    }

    /// The twin of a struct or variant in a literal or pattern, followed by `rest`. A tuple
    /// struct's twin has no constructor by this path, and takes `numbered` instead.
    pub(super) fn constructor(
        &mut self,
        path: &syn::Path,
        callee: &Callee,
        numbered: Option<TokenStream>,
        rest: &TokenStream,
    ) -> TokenStream {
        let none = TokenStream::new();
        match (callee, numbered) {
            (Callee::Member { origin, .. }, _)
                if path.segments.len() == 1 && origin.annotated() == Some(false) =>
            {
                quote!(#path #rest)
            }
            (Callee::Member { owner, member, .. }, _) => {
                if path.segments.len() == 1 {
                    confirm::variant(path, owner);
                }
                self.type_path(owner, &none, &none, &quote!(::#member #rest))
            }
            (Callee::Item(_), Some(numbered)) => self.type_path(path, &numbered, rest, &none),
            (Callee::Item(_), None) => self.type_path(path, &none, &none, rest),
            _ => quote!(#path #rest),
        }
    }
}
