//! Calls of trait methods that method lookup on the twin would not find, or would find twice.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::{atom, Rewriter, Want};
use crate::body::{Expr, Method};
use crate::kind::Kind;
use crate::names::{code, hosted, Rt, M};
use crate::survey::{Origin, Receiver};
use crate::vocabulary::{float_method_arity, traverses};

impl<'a> Rewriter<'a> {
    /// Whether the call is of an annotated trait's method, on a value of which no more is known.
    pub(super) fn is_known_by_trait(&self, call: &Method) -> bool {
        let (reader, name) = (self.kinds.reader, call.name.to_string());
        let is_unread =
            |origin: &Origin| origin.definition().is_none() && self.types.has_twin(origin);
        matches!(self.kinds.of(&call.receiver).peeled(), Kind::Dynamic)
            && match reader.any_trait(|found| found.methods.contains_key(&name)) {
                true => reader.any_trait(|found| found.dispatchable.contains(&name)),
                false => !traverses(&name) && reader.traits.iter().any(is_unread),
            }
    }

    /// See `emit::traits::constants`.
    pub(super) fn call_on_model(&mut self, expr: &Expr, call: &'a Method) -> TokenStream {
        let (receiver, method) = (atom(self.place(&call.receiver)), hosted(&call.name));
        let arguments = self.arguments(&call.arguments, None, 1, Want::Argument, true);
        let arena = code!(expr.span=> &#Rt::Arena::new());
        quote_spanned!(expr.span=> #receiver.#method().twin::<#M>(#arena).#method(#(#arguments),*))
    }

    pub(super) fn is_plain_float_method(&self, name: &str) -> bool {
        let scope = &self.kinds.reader.scope();
        float_method_arity(name).is_none()
            && !scope.has_trait_method(name)
            && scope.has_plain_float_method(name)
    }

    /// Another crate's method is plain code, and refuses a derivative as its functions do.
    pub(super) fn call_on_plain_float(&mut self, expr: &Expr, call: &'a Method) -> TokenStream {
        let (
            receiver,
            Method {
                name, turbofish, ..
            },
        ) = (atom(self.plain_value(&call.receiver)), call);
        let arguments = self.arguments(&call.arguments, None, 1, Want::Argument, true);
        quote_spanned!(expr.span=> #receiver.#name #turbofish(#(#arguments),*))
    }

    /// Names the trait's twin, where a blanket `impl` gives an active float the original too.
    pub(super) fn call_through_blanket(&mut self, call: &'a Method) -> Option<TokenStream> {
        let (name, kind) = (call.name.to_string(), self.kinds.of(&call.receiver));
        (kind.is_scalar() && float_method_arity(&name).is_none()).then_some(())?;
        let traits = self.kinds.reader.scope().traits_in_sight();
        let (origin, method) = traits
            .iter()
            .filter(|origin| origin.is_universal())
            .find_map(|origin| {
                Some((
                    origin,
                    origin
                        .as_trait()?
                        .methods
                        .get(&name)
                        .filter(|method| method.annotated)?,
                ))
            })?;
        let twin = self.trait_twin(origin)?;
        let receiver = match (method.receiver?, kind.is_float()) {
            (Receiver::Other, true) => {
                let place = atom(self.place(&call.receiver));
                quote!(&mut #place)
            }
            (Receiver::Shared, true) => {
                let value = atom(self.expr(&call.receiver, Want::Twin));
                quote!(&#value)
            }
            (_, true) => self.expr(&call.receiver, Want::Twin),
            (_, false) => self.place(&call.receiver),
        };
        let arguments = self.arguments(&call.arguments, None, 1, Want::Argument, true);
        Some(self.call_through_trait(call, &twin, &receiver, &arguments))
    }
}
