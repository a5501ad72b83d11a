//! Calls into nalgebra, ndarray and num-complex. `ad_runtime`'s `integrations::arrays` is the
//! other half.

use std::cell::RefCell;

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned, ToTokens};
use syn::spanned::Spanned;

use super::convert::Depth;
use super::{atom, Rewriter, Strictness, Want};
use crate::analyse::{Callee, Level};
use crate::arrays;
use crate::body::{Expr, Method, Node};
use crate::kind::Kind;
use crate::names::{code, substitute, temporary, Rt, M};
use crate::survey::{Namespace, Scope};

impl<'a> Rewriter<'a> {
    /// `Rotation3::new(w)` becomes `Rotation3::__from_rotation_vector(w)`, and `Complex64::new(a, b)`
    /// a call on the twin of that alias. Returns `None` where the usual rewrite is right.
    pub(super) fn array_constructor(
        &mut self,
        expr: &Expr,
        function: &Expr,
        arguments: &'a [Expr],
    ) -> Option<TokenStream> {
        let scope = &self.kinds.reader.scope();
        let (mut owner, mut member) = match self.kinds.callee(function) {
            Callee::Member { owner, member, .. } => (owner, member),
            Callee::Item(origin) => {
                let float = Ident::new(arrays::complex_shorthand(&origin)?, expr.span);
                if let Node::Path(written) = &function.node {
                    let name = quote::format_ident!("{}", origin.name());
                    crate::confirm::same_item(&written.path, &quote!(#Rt::arrays::#name));
                }
                let parts = self.list(arguments, Want::Natural);
                return Some(code!(expr.span=> #Rt::arrays::complex::<#M, #float>(#(#parts),*)));
            }
            _ => return None,
        };
        if let Some(syn::Type::Path(target)) = self.types.unalias(&owner) {
            owner = target.path;
        }
        let (origin, name) = (
            scope.resolve(&owner, Namespace::Type),
            member.ident.to_string(),
        );
        let aliased = arrays::aliased_name(scope, &owner);
        let type_name = aliased.clone().or_else(|| arrays::type_name(scope, &owner));
        if let Some(owner) = type_name
            .as_ref()
            .filter(|owner| arrays::loses_derivative(owner, &name))
        {
            let message = format!("`{owner}::{name}` loses its derivative near the identity; build the rotation with `new`, `rotation_between` or `from_rotation_matrix`, or `detach` the arguments");
            return Some(self.refuse(member.ident.span(), message));
        }
        if let (Some(_), true, [receiver, rest @ ..]) =
            (&type_name, arrays::is_mended(&name), arguments)
        {
            let receiver = mended(&self.expr(receiver, Want::Twin), &member.ident);
            let rest = self.arguments(rest, None, 1, Want::Argument, true);
            return Some(quote_spanned!(expr.span=> #receiver.#member(#(#rest),*)));
        }
        let replacement = match &type_name {
            Some(type_name) => arrays::constructor(type_name, &name),
            // Perhaps another crate's re-export.
            None if origin.definition().is_none() => arrays::rotation(origin.name(), &name),
            None => None,
        };
        let hides_float =
            aliased.is_some() || type_name.as_deref().is_some_and(arrays::hides_float);
        let written = member.clone();
        match replacement {
            Some(replacement) => member.ident = Ident::new(replacement, member.ident.span()),
            None if hides_float => {}
            None => return None,
        }
        let mut path = if hides_float || owner.segments.iter().any(|step| !step.arguments.is_none())
        {
            let twin = self
                .types
                .twin(&syn::parse_quote!(#owner), Strictness::Lenient);
            quote!(<#twin>::#member)
        } else {
            quote!(#owner::#member)
        };
        if type_name.is_none() {
            let none = TokenStream::new();
            let annotated = self.type_path(&owner, &none, &none, &quote!(::#written));
            path = self.ask(&owner, Namespace::Type, quote!(either [#annotated] [#path]));
        }
        let arguments = self.arguments(arguments, None, 0, Want::Argument, true);
        Some(quote_spanned!(expr.span=> #path(#(#arguments),*)))
    }

    /// A constant for a parameter such as `&ArrayView1<f64>`. The arena cannot keep a view, so the
    /// view is converted by value and borrowed again.
    pub(super) fn borrowed_view(
        &mut self,
        argument: &'a Expr,
        parameter: Option<&str>,
    ) -> Option<TokenStream> {
        let syn::Type::Reference(reference) =
            syn::parse_str(parameter.filter(|_| arrays::ENABLED)?).ok()?
        else {
            return None;
        };
        let syn::Type::Path(view) = *reference.elem else {
            return None;
        };
        let name = view.path.segments.last()?.ident.to_string();
        if !arrays::is_shared_view(&name) || self.activity.is_traced(argument) {
            return None;
        }
        let borrow = atom(self.expr(argument, Want::Natural));
        let view = self.fit(
            &quote!(*#borrow),
            Level::Passive,
            Depth::Deep,
            argument.span,
        );
        Some(quote!(&#view))
    }

    /// Whether this `sum` or `product` is an array's, which unlike an iterator's has a type of its own.
    pub(super) fn reduces_array(&self, call: &Method) -> bool {
        let (receiver, kind) = (&*call.receiver, self.kinds.of(&call.receiver));
        let is_no_iterator = match &receiver.node {
            Node::Var(variable, _) => {
                matches!(kind, Kind::Ref(_)) || !self.liveness.is_dead_after(*variable, receiver)
            }
            Node::Method(inner) => arrays::returns_array(&inner.name.to_string()),
            Node::Field(..) | Node::Index(..) | Node::Binary(..) => true,
            _ => false,
        };
        arrays::ENABLED
            && (call.name == "sum" || call.name == "product")
            && (matches!(kind, Kind::Ref(_)) || kind.is_unknown())
            && is_no_iterator
    }

    /// `left Op right`, for operands that are not both floats.
    pub(super) fn operator(
        &self,
        left: &TokenStream,
        operator: &impl ToTokens,
        right: &TokenStream,
    ) -> TokenStream {
        if !arrays::may_broadcast(&self.kinds.reader.scope()) {
            return quote!(#left #operator #right);
        }
        code! {operator.span()=>
            match #Rt::arrays::Operands(#left, #right).__broadcast() {
                (__left, __right) => __left #operator __right,
            }
        }
    }

    /// `*__place Op= __value`
    pub(super) fn compound(&self, operator: &TokenStream, span: Span) -> TokenStream {
        if !arrays::may_broadcast(&self.kinds.reader.scope()) {
            return code!(span=> *__place #operator __value);
        }
        code! {span=> {
            let mut __slot = ::core::option::Option::None;
            let __value = #Rt::arrays::Operands(&*__place, __value).__assigned(&mut __slot);
            *__place #operator __value
        }}
    }

    /// The traced receiver of a method that needs more than autoref, if its type is one of theirs.
    pub(super) fn array_receiver(&mut self, call: &'a Method) -> Option<TokenStream> {
        let (expr, name) = (&*call.receiver, call.name.to_string());
        let kind = self.kinds.of(expr);
        if !kind.may_be_scalar() || self.kinds.is_untyped(expr) {
            return None;
        }
        let may_change = expr.root().variable().is_none_or(|root| {
            self.body.variables[root].mutable
                || !matches!(self.kinds.variable(root), Kind::Float | Kind::Ref(_))
                    && expr.variable().is_none()
        }) || matches!(kind, Kind::Mut(_));
        if arrays::consumes_number(&name, may_change) && expr.is_place() && !self.is_last_use(expr)
        {
            let place = atom(self.place(expr));
            return Some(code!(expr.span=> #Rt::arrays::Receiver(#place.__peek()).__number()));
        }
        if kind.is_scalar() {
            return None;
        }
        let is_shared = matches!(kind, Kind::Ref(_));
        if arrays::is_mended(&name) || is_shared && arrays::needs_view(&name) {
            return Some(mended(&self.place(expr), &call.name));
        }
        if !arrays::consumes_receiver(&name) {
            return None;
        }
        let mut value = atom(self.place(expr));
        if expr.is_place() {
            self.note_move(expr);
            if !self.is_last_use(expr) {
                value = code!(expr.span=> #value.__grab());
            }
        }
        Some(code!(expr.span=> #Rt::arrays::Receiver(#value).__consumed()))
    }
}

/// The twin of `Complex64 { .. }` in a literal or pattern, where only a path can stand.
pub fn complex_fields(scope: &Scope, path: &syn::Path, rest: &TokenStream) -> Option<TokenStream> {
    let TokenTree::Group(fields) = rest.clone().into_iter().next()? else {
        return None;
    };
    let name = arrays::aliased_name(scope, path).or_else(|| arrays::type_name(scope, path))?;
    (fields.delimiter() == Delimiter::Brace && arrays::hides_float(&name)).then_some(())?;
    let name = quote::format_ident!("{name}");
    crate::confirm::same_type(
        path,
        &quote!(#Rt::arrays::#name),
        &Default::default(),
        path.span(),
    );
    Some(quote!(#Rt::arrays::Complex #rest))
}

/// Borrows a receiver, and puts the runtime's methods before its own if it has any.
pub fn mended(receiver: &TokenStream, method: &Ident) -> TokenStream {
    let receiver = atom(receiver.clone());
    code!(method.span()=> #Rt::arrays::Receiver(#receiver.__peek()).__mended())
}

/// Fills in the entries of `vector![..]` or its kin. They are bound first, since such a macro may
/// hold them across statements.
pub fn with_entries(call: &TokenStream, entries: &[TokenStream]) -> TokenStream {
    let names: Vec<Ident> = (0..entries.len())
        .map(|position| temporary("entry", position))
        .collect();
    let unused = RefCell::new(names.iter());
    let call = substitute(call.clone(), &|word| {
        let name = (word == "__entry").then(|| unused.borrow_mut().next())??;
        Some(name.to_token_stream())
    });
    quote!(match (#(#entries,)*) { (#(#names,)*) => #call })
}
