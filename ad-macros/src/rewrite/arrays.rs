//! Calls into nalgebra, ndarray and num-complex. `ad_runtime`'s `integrations::arrays` is the
//! other half.

use std::cell::RefCell;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{atom, substitute, Rewriter, Strictness, Want};
use crate::analyse::Callee;
use crate::arrays;
use crate::body::{Expr, Method};
use crate::kind::Kind;
use crate::names::{code, Rt, M};

impl<'a> Rewriter<'a> {
    /// `Rotation3::new(w)` becomes `Rotation3::__from_rotation_vector(w)`, and `Complex64::new(a, b)`
    /// a call on the twin of that alias. Returns `None` where the usual rewrite is right.
    pub(super) fn array_constructor(
        &mut self,
        expr: &Expr,
        function: &Expr,
        arguments: &'a [Expr],
    ) -> Option<TokenStream> {
        let Callee::Member {
            mut owner,
            mut member,
            ..
        } = self.kinds.callee(function)
        else {
            return None;
        };
        if let Some(syn::Type::Path(target)) = self.types.unalias(&owner) {
            owner = target.path;
        }
        let type_name = arrays::type_name(&self.kinds.reader.scope, &owner)?;
        let name = member.ident.to_string();
        let replacement = arrays::constructor(&type_name, &name);
        let takes_angle = name == "from_axis_angle" && arguments.len() == 2;
        if replacement.is_none() && !takes_angle && !arrays::hides_float(&type_name) {
            return None;
        }
        if let Some(replacement) = replacement {
            member.ident = Ident::new(replacement, member.ident.span());
        }
        let has_float = arrays::hides_float(&type_name)
            || owner.segments.iter().any(|step| !step.arguments.is_none());
        let owner = if has_float {
            let twin = self
                .types
                .twin(&syn::parse_quote!(#owner), Strictness::Lenient);
            quote!(<#twin>)
        } else {
            quote!(#owner)
        };
        let mut arguments = self.arguments(arguments, None, 0, Want::Argument, true);
        if let (true, Some(angle)) = (takes_angle, arguments.last_mut()) {
            *angle = code!(expr.span=> #Rt::arrays::nonzero_angle::<#M, _>(#angle));
        }
        Some(quote_spanned!(expr.span=> #owner::#member(#(#arguments),*)))
    }

    /// The traced receiver of a method that needs more than autoref, if its type is one of theirs.
    pub(super) fn array_receiver(&mut self, call: &'a Method) -> Option<TokenStream> {
        let (expr, name) = (&*call.receiver, call.name.to_string());
        let kind = self.kinds.of(expr);
        if !kind.peeled().is_unknown() || self.kinds.is_untyped(expr) {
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

/// Borrows a receiver, and puts the runtime's methods before its own if it has any.
pub fn mended(receiver: &TokenStream, method: &Ident) -> TokenStream {
    let receiver = atom(receiver.clone());
    code!(method.span()=> #Rt::arrays::Receiver(#receiver.__peek()).__mended())
}

/// Fills in the entries of `vector![..]` or its kin.
pub fn with_entries(call: &TokenStream, entries: Vec<TokenStream>) -> TokenStream {
    let entries = RefCell::new(entries.into_iter());
    substitute(call.clone(), &|word| {
        let entry = (word == "__entry").then(|| entries.borrow_mut().next())??;
        Some(quote!((#entry)))
    })
}
