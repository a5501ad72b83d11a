//! Method calls. A twin has methods of the same names as its original, so only the receiver and
//! the arguments need care.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::PathArguments;

use super::convert::Depth;
use super::receiver::Taken;
use super::{atom, Rewriter, Want};
use crate::analyse::{is_traversal, Level};
use crate::body::{Expr, Method, Node};
use crate::kind::{Kind, Named};
use crate::names::{code, Rt, M};
use crate::survey::Function;
use crate::vocabulary::{exposes_bits, float_method_arity, only_reads, traverses};

impl<'a> Rewriter<'a> {
    /// `want` matters only to `to_bits`, and to a constant whose type its surroundings decide.
    pub(super) fn method(&mut self, expr: &'a Expr, call: &'a Method, want: Want) -> TokenStream {
        let (name, kind) = (call.name.to_string(), self.kinds.of(&call.receiver));
        let (is_traced, is_twinned) = (
            self.activity.is_traced(&call.receiver),
            self.activity.is_twinned(expr),
        );
        let is_pointer = |part: &Expr| matches!(&part.node, Node::Method(inner) if inner.name.to_string().ends_with("_ptr"));
        if is_traced
            && (name.starts_with("align_to") || name == "cast" && call.receiver.any(&is_pointer))
        {
            return self.refuse(expr.span, super::expr::REINTERPRETED);
        }
        if is_twinned && !is_traced && self.is_known_by_trait(call) {
            return self.call_on_model(expr, call);
        }
        if is_traced && kind.is_scalar() && self.is_plain_float_method(&name) {
            return self.call_on_plain_float(expr, call);
        }
        if let Some(call) = is_traced.then(|| self.call_through_blanket(call)).flatten() {
            return call;
        }
        let signature = self.kinds.method(call);
        let named = if let Kind::Named(named) = kind.peeled() {
            Some(named.clone())
        } else {
            None
        };
        let hosted = signature
            .as_ref()
            .filter(|_| is_twinned && !is_traced)
            .and_then(|found| self.hosted(named.clone(), found, &call.name));
        let owner = named
            .filter(|named| named.data.annotated)
            .map(|named| named.name)
            .or(kind.is_scalar().then(|| "f64".to_owned()));
        if let (Some(found), Some(owner), true) = (&signature, owner, is_twinned) {
            // Of the traits that the twin has without an annotation, these are the methods.
            if !found.annotated && !["clone", "fmt", "eq"].contains(&name.as_str()) {
                return self.unannotated_method(&call.name, &owner);
            }
        }
        self.calls_trait_methods |=
            is_twinned && !traverses(&name) && float_method_arity(&name).is_none()
                || matches!(kind.peeled(), Kind::Named(_) | Kind::Unknown) && is_twinned;

        let mut copy = None;
        let mut receiver = if is_traced && exposes_bits(&name) && kind.may_be_scalar() {
            self.bits_source(
                &call.receiver,
                if name == "to_int_unchecked" {
                    Want::Observed
                } else {
                    want
                },
            )
        } else if is_traced && matches!(kind, Kind::Tuple(_)) && !call.receiver.is_place() {
            self.expr(&call.receiver, Want::Twin)
        } else if is_traced && self.is_changed_by_argument(call, signature.as_deref()) {
            let copy = super::place::copy(&self.place(&call.receiver), &call.receiver);
            if self.kinds.prevails_inherently(call) {
                quote!(&#copy)
            } else {
                copy
            }
        } else if is_traced && self.kinds.prevails_inherently(call) {
            let place = atom(self.place(&call.receiver));
            quote!(&#place)
        } else if is_traced
            && (self.kinds.to_owned_prevails(call) || self.kinds.prevailing_trait(call).is_some())
        {
            self.place(&call.receiver)
        } else if is_traced {
            match self.traced_receiver(call, signature.as_deref()) {
                Taken::AsItIs(receiver) => receiver,
                Taken::Copied(value) => {
                    copy = Some(value);
                    code!(expr.span=> __copy)
                }
            }
        } else if want == Want::Twin
            && ["into", "try_into", "unwrap", "expect", "zip"].contains(&name.as_str())
            && (!kind.is_scalar()
                || name == "into" && crate::arrays::is_imported(&self.kinds.reader.scope()))
        {
            // The result's type is open, and follows from the receiver's.
            let is_borrowed = is_slice(&call.receiver, kind)
                && call.receiver.is_place()
                && !matches!(kind, Kind::Ref(_));
            let place = is_borrowed.then(|| atom(self.place(&call.receiver)));
            match place {
                Some(place) => self.fit(&quote!(&#place), Level::Passive, Depth::Deep, expr.span),
                None => self.expr(&call.receiver, want),
            }
        } else if is_twinned && hosted.is_none() {
            self.constant_receiver(call)
        } else {
            self.place(&call.receiver)
        };
        receiver = atom(receiver);
        // The items must be whole twins to meet others, or to pass for twins from here on.
        let is_mixed = self.activity.is_mixed(&call.receiver);
        // An iterator that has been advanced is no longer known to be mixed.
        let may_be_mixed = is_mixed
            || self.activity.level(&call.receiver) == Level::Maybe
                && matches!(kind, Kind::Iter(item) | Kind::Option(item) if matches!(**item, Kind::Tuple(_)));
        let converts_items = match name.as_str() {
            "collect" => is_mixed || want.converts(),
            "chain" | "unzip" | "partition" | "reduce" => may_be_mixed,
            "or" | "or_else" | "unwrap_or" | "unwrap_or_else" => may_be_mixed,
            _ => false,
        };
        if converts_items && !kind.is_plain() {
            receiver = self.with_twin_items(&receiver, expr);
        }

        let is_std = is_traversal(call, self.kinds)
            || matches!(
                kind.peeled(),
                Kind::List(_) | Kind::Array(_) | Kind::Iter(_) | Kind::Option(_)
            );
        let default = match () {
            () if name == "zip" && want == Want::Twin => want,
            () if !is_twinned || name == "zip" && is_std => Want::Natural,
            () if is_traversal(call, self.kinds) || is_std && is_traced => Want::Twin,
            () => Want::Argument,
        };
        let outer = self.reserved.len();
        self.reserved.extend(call.receiver.variable());
        let mut arguments = self.arguments(
            &call.arguments,
            signature.as_deref().filter(|_| is_twinned),
            1,
            default,
            !is_std,
        );
        self.reserved.truncate(outer);
        if let ("chain" | "extend", [items], true) = (name.as_str(), &call.arguments[..], is_std) {
            if self.activity.is_mixed(items) {
                let given = &arguments[0];
                let iterator = code!(items.span=> ::core::iter::IntoIterator::into_iter(#given));
                arguments[0] = self.with_twin_items(&iterator, items);
            }
        }
        let mut turbofish = call
            .turbofish
            .clone()
            .map_or(PathArguments::None, PathArguments::AngleBracketed);
        if self.activity.is_traced(expr) || is_twinned && !self.kinds.of(expr).is_plain() {
            turbofish = self.types.within(&turbofish, |mapper, list| {
                mapper.visit_path_arguments_mut(list)
            });
        }
        if let Some(hosted) = hosted {
            let turbofish = with_mode(&turbofish);
            return quote_spanned!(expr.span=> #receiver.#hosted #turbofish(#(#arguments),*));
        }
        if is_traced && self.kinds.to_owned_prevails(call) {
            return code!(expr.span=> #Rt::copy_index(#receiver));
        }
        if let Some(path) = self
            .kinds
            .prevailing_trait(call)
            .filter(|_| is_traced)
            .and_then(|origin| self.trait_twin(&origin))
        {
            let mut kind = kind;
            while let Kind::Ref(target) = kind {
                if matches!(**target, Kind::Ref(_)) {
                    receiver = quote!(*#receiver);
                }
                kind = target;
            }
            return self.call_through_trait(call, &path, &receiver, &arguments);
        }
        let method = if (is_traced || want == Want::Twin) && signature.is_none() {
            without_copy_bound(call, kind)
        } else {
            call.name.clone()
        };
        let is_copied = copy.is_some();
        let finish = |receiver: &TokenStream| {
            let name = code!(expr.span=> __copy);
            let target = if is_copied { &name } else { receiver };
            let call = quote_spanned!(expr.span=> #target.#method #turbofish(#(#arguments),*));
            match is_copied {
                true => code!(expr.span=> (match #receiver { #name => #call })),
                false => call,
            }
        };
        let receiver = copy.map_or(receiver, atom);
        match is_traced || is_twinned {
            true => self.confirmed(call, &receiver, finish),
            false => finish(&receiver),
        }
    }

    /// Makes whole twins of the items of an iterator, `Option` or `Result`.
    fn with_twin_items(&mut self, items: &TokenStream, at: &Expr) -> TokenStream {
        let item = self.fit(
            &code!(at.span=> __item),
            Level::Passive,
            Depth::Deep,
            at.span,
        );
        code!(at.span=> #items.map(|__item| #item))
    }

    /// The name of the twin of a method that stands on the original type, since it needs none of
    /// the type's floats to be active.
    pub(super) fn hosted(
        &self,
        owner: Option<Named>,
        function: &Function,
        name: &Ident,
    ) -> Option<Ident> {
        let has_plain_self = function.receiver.is_some() && function.takes_plain(0);
        let is_hosted =
            function.annotated && !function.in_trait && (has_plain_self || !owner?.data.annotated);
        is_hosted.then(|| crate::names::hosted(name))
    }

    /// The float whose bits are asked for. Comparing them is as free as comparing the float.
    pub(super) fn bits_source(&mut self, value: &'a Expr, want: Want) -> TokenStream {
        if want != Want::Observed {
            return self.plain_value(value);
        }
        let place = atom(self.place(value));
        code!(value.span=> *#Rt::Detach::<#M, _>(&#place, &#Rt::Arena::new()).__cut())
    }

    /// A constant receiver that is given traced arguments must be a twin to take them.
    fn constant_receiver(&mut self, call: &'a Method) -> TokenStream {
        let (expr, name) = (&*call.receiver, call.name.to_string());
        let kind = self.kinds.of(expr);
        let supplies_value = name.split('_').any(|word| word == "or") && !name.starts_with("map");
        let is_writable = expr.is_place()
            && expr.root().variable().is_some_and(|root| {
                self.body.variables[root].mutable
                    || matches!(self.kinds.variable(root), Kind::Mut(_))
            });
        if kind.is_plain()
            || is_traversal(call, self.kinds) && !supplies_value
            || is_writable && !only_reads(&name) && !supplies_value
        {
            return self.place(expr);
        }
        let by_value = !expr.is_place()
            || supplies_value
            || name == "chain"
            || matches!(kind, Kind::Ref(_) | Kind::Iter(_) | Kind::Float);
        if by_value {
            return self.expr(expr, Want::Twin);
        }
        let place = atom(self.place(expr));
        self.fit(&quote!(&#place), Level::Passive, Depth::Deep, expr.span)
    }
}

/// The mode comes first among the arguments of a hosted twin.
pub fn with_mode(arguments: &PathArguments) -> TokenStream {
    match arguments {
        PathArguments::AngleBracketed(list) => {
            let arguments = &list.args;
            quote!(::<#M, #arguments>)
        }
        _ => quote!(::<#M>),
    }
}

pub fn is_slice(expr: &Expr, kind: &Kind) -> bool {
    match &expr.node {
        Node::Index(_, index) => matches!(index.node, Node::Range(..)),
        Node::Reference { place, .. } => is_slice(place, &Kind::Unknown),
        _ => matches!(kind, Kind::Ref(inner) if matches!(**inner, Kind::List(_))),
    }
}

/// The counterpart of a method that `std` offers to `Copy` types only.
fn without_copy_bound(call: &Method, receiver: &Kind) -> Ident {
    let is_sequence = matches!(receiver.peeled(), Kind::List(_) | Kind::Array(_));
    let name = match (call.name.to_string().as_str(), call.arguments.len()) {
        ("copied", 0) => "cloned",
        ("copy_from_slice", 1) => "clone_from_slice",
        ("try_extend_from_slice", 1) if cfg!(feature = "arrayvec") => "__try_extend_from_slice",
        ("copy_within", 2) => "__copy_within",
        ("try_into", 0) if is_slice(&call.receiver, receiver) => "__try_into",
        ("repeat", 1) if is_sequence => "__repeat",
        _ => return call.name.clone(),
    };
    format_ident!("{name}", span = call.name.span())
}
