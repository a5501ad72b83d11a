//! Has rustc confirm which of several methods of one name a call means. The runtime's
//! `adapt::namesakes` explains how.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::{atom, Rewriter};
use crate::body::{Method, Node};
use crate::confirm;
use crate::kind::Kind;
use crate::names::{code, method_key, mirror, runtime_at, twin_mirror, Rt, M};
use crate::vocabulary::{consumes_float, float_method_arity};

/// The trait that gives every receiver the mirrors of last resort, and the method itself.
const PROBE: &str = "WriteThisCallAsTraitMethodOrTypeMethod";

fn probe_module(name: &Ident) -> Ident {
    format_ident!(
        "__ad_probe_{}",
        name,
        span = crate::names::generated(name.span())
    )
}

impl<'a> Rewriter<'a> {
    /// Whether the receiver may have methods that the user wrote, which a bound does not pin down.
    fn may_have_namesakes(&self, call: &Method) -> bool {
        let kind = self.kinds.of(&call.receiver).peeled();
        let is_float_method = float_method_arity(&call.name.to_string()).is_some();
        let is_open = self.kinds.is_untyped(&call.receiver);
        !is_open
            && (matches!(kind, Kind::Named(_) | Kind::Unknown)
                || kind.is_float() && (!is_float_method || self.kinds.has_float_rival(call)))
    }

    /// The call that `finish` writes around `receiver`, after the claims about it.
    pub(super) fn confirmed(
        &mut self,
        call: &'a Method,
        receiver: &TokenStream,
        finish: impl FnOnce(&TokenStream) -> TokenStream,
    ) -> TokenStream {
        self.confirm_float_method(call);
        let span = call.name.span();
        if !self.may_have_namesakes(call) {
            return finish(receiver);
        }
        let is_computed = matches!(
            call.receiver.node,
            Node::Call(..) | Node::Method(_) | Node::Binary(..) | Node::Negate(_) | Node::Try(_)
        );
        if is_computed {
            let value = code!(span=> __receiver);
            let claims = self.claims(call, &value, &value, None);
            return finish(&code!(span=> (match #receiver { #value => { #claims #value } })));
        }
        let written = match call.receiver.root().variable() {
            Some(_) => atom(self.place(&call.receiver)),
            None => receiver.clone(),
        };
        let (claims, call) = (
            self.claims(call, &written, receiver, None),
            finish(receiver),
        );
        code!(span=> ({ #claims #call }))
    }

    /// `Twin::method(receiver, ..)`, where the original is taken to call that trait's method.
    pub(super) fn call_through_trait(
        &mut self,
        call: &'a Method,
        twin: &syn::Path,
        receiver: &TokenStream,
        arguments: &[TokenStream],
    ) -> TokenStream {
        let (name, turbofish, span) = (&call.name, &call.turbofish, call.name.span());
        let turbofish = turbofish.as_ref().map(|list| {
            self.types.within(list, |mapper, list| {
                mapper.visit_angle_bracketed_generic_arguments_mut(list)
            })
        });
        let (written, identity) = (
            atom(self.place(&call.receiver)),
            confirm::identity_path(twin),
        );
        let claims = self.claims(call, &written, &written, Some(quote!(#identity)));
        let call = quote_spanned!(span=> #twin::<#M>::#name #turbofish(#receiver, #(#arguments),*));
        code!(span=> ({ #claims #call }))
    }

    /// Code that is type-checked and never runs. `expected` stands in for the twin's mirror.
    fn claims(
        &mut self,
        call: &Method,
        written: &TokenStream,
        passed: &TokenStream,
        expected: Option<TokenStream>,
    ) -> TokenStream {
        let (name, span) = (&call.name, call.name.span());
        self.probed_methods.insert(name.clone());
        let (rt, module, probe) = (
            runtime_at(span),
            probe_module(name),
            format_ident!("{PROBE}"),
        );
        let (key, is_float_method) = (method_key(name), self.kinds.has_float_rival(call));
        let (mirror, twin_mirror) = (mirror(name), twin_mirror(name));
        let unrivalled = expected
            .is_none()
            .then(|| code!(span=> __receivers.__unrivalled::<&dyn #module::#probe>().#name();));
        let expected =
            expected.unwrap_or_else(|| code!(span=> __passed.#twin_mirror(#rt::Mode::<#M>)));
        code! {span=>
                    if false {
                        loop {}
                        use #module::#probe as _;
                        let __receivers = #rt::Receivers::<#key, #is_float_method, _, _>::of(&#written, &#passed);
                        let (mut __original, mut __passed) = __receivers.__both();
                        #rt::Visibility::<#key, _, _>::of(&__passed).__confirm();
                        #rt::same_method(__original.#mirror(), #expected);
                        #unrivalled

        }
                }
    }

    /// `path`, the twin of `Type::function`, after the claim that no inherent function hides it.
    pub(super) fn confirmed_member(
        &self,
        written: &syn::ExprPath,
        path: TokenStream,
    ) -> TokenStream {
        let owner = crate::body::owner_of(&written.path).filter(|_| written.qself.is_none());
        let is_concrete = |owner: &syn::Path| matches!(self.kinds.reader.path(owner), Kind::Named(named) if named.data.annotated && named.data.parameters.is_empty());
        let (Some(owner), Some(last)) = (owner.filter(is_concrete), written.path.segments.last())
        else {
            return path;
        };
        if crate::names::is_capitalised(&last.ident.to_string()) {
            return path;
        }
        let (span, key) = (last.ident.span(), method_key(&last.ident));
        let rt = runtime_at(span);
        // Through a block, a closure among the arguments would not get its types from the callee.
        code!(span=> ((#rt::Visibility::<#key, #owner, _>::NEW.__confirm(), #path).1))
    }

    /// A statement takes the float's own method, which on a reference a trait's would come before.
    pub(super) fn confirm_float_method(&self, call: &Method) {
        let kind = self.kinds.of(&call.receiver);
        if consumes_float(&call.name.to_string())
            && kind.may_be_scalar()
            && !kind.is_float()
            && !self.kinds.has_float_rival(call)
        {
            confirm::float_method(&call.name, &format_ident!("{PROBE}"));
        }
    }

    /// A receiver by value, for a call that may be of an inherent method that borrows in the twin.
    pub(super) fn held(&self, call: &Method, value: TokenStream) -> TokenStream {
        let is_float_method = consumes_float(&call.name.to_string());
        let key = method_key(&call.name);
        code!(call.name.span()=> #Rt::Held::<#key, #is_float_method, _>::new(#value).__passed())
    }

    /// The traits that the claims of this function use.
    pub(super) fn method_probes(&self) -> TokenStream {
        let each = self.probed_methods.iter().map(|name| {
            let (module, probe) = (probe_module(name), format_ident!("{PROBE}"));
            let (mirror, twin_mirror) = (mirror(name), twin_mirror(name));
            quote! {
                mod #module {
                    pub trait #probe { fn #name(&self) {} fn #mirror(&mut self) {} fn #twin_mirror<T>(&mut self, _: T) where Self: Sized {} }
                    impl<T: #Rt::Candidate> #probe for T {}
                }
            }
        });
        each.collect()
    }
}
