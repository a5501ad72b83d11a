//! Whether a method takes a traced receiver by value, which in the original is a copy.
//!
//! The survey only suggests that it does. The copy is then bound immutably, so a method that
//! would write to it does not compile.

use proc_macro2::TokenStream;

use super::method::is_slice;
use super::{atom, Rewriter};
use crate::body::{Expr, Method, Node};
use crate::kind::Kind;
use crate::names::{code, Rt};
use crate::survey::{Function, Receiver};
use crate::vocabulary::{
    consumes_copy, float_method_arity, is_operator_method, may_consume_copy, only_reads,
};

pub enum Taken {
    AsItIs(TokenStream),
    Copied(TokenStream),
}

impl<'a> Rewriter<'a> {
    pub(super) fn traced_receiver(
        &mut self,
        call: &'a Method,
        signature: Option<&Function>,
    ) -> Taken {
        if let Some(receiver) = self.array_receiver(call) {
            return Taken::AsItIs(receiver);
        }
        let (expr, name) = (&*call.receiver, call.name.to_string());
        let (place, kind) = (self.place(expr), self.kinds.of(expr));
        if expr.is_place() && !only_reads(&name) && (!kind.is_float() || self.is_last_use(expr)) {
            self.note_move(expr);
        }
        let may_be_copy = matches!(
            kind.peeled(),
            Kind::Unknown | Kind::Array(_) | Kind::Option(_)
        ) && !kind.peeled().passes_natively();
        if may_be_copy
            && !name.contains("into")
            && (consumes_copy(&name) || may_consume_copy(&name))
        {
            return Taken::AsItIs(self.consumed_receiver(expr, place, consumes_copy(&name)));
        }
        if is_slice(expr, kind) || !self.takes_by_value(call, signature) {
            return Taken::AsItIs(self.unhinted_receiver(call, place));
        }
        let taken = self.receiver_by_value(call, place);
        let may_have_inherent = matches!(kind.peeled(), Kind::Unknown | Kind::Named(_))
            || float_method_arity(&name).is_some();
        match taken {
            _ if !may_have_inherent || consumes_copy(&name) => taken,
            Taken::AsItIs(value) if !kind.passes_natively() => {
                Taken::AsItIs(self.held(call, value))
            }
            Taken::Copied(value) => Taken::Copied(self.held(call, value)),
            other => other,
        }
    }

    fn receiver_by_value(&mut self, call: &'a Method, place: TokenStream) -> Taken {
        let (expr, name) = (&*call.receiver, call.name.to_string());
        let kind = self.kinds.of(expr);
        match kind {
            Kind::Ref(_) | Kind::Mut(_) if self.copies_through_reference(call) => {
                let (mut target, mut kind) = (atom(place), kind);
                while let Kind::Ref(inner) | Kind::Mut(inner) = kind {
                    (target, kind) = (code!(expr.span=> *#target), inner);
                }
                Taken::Copied(super::place::copy(&target, expr))
            }
            _ if !expr.is_place() || self.is_last_use(expr) || kind.passes_natively() => {
                Taken::AsItIs(place)
            }
            _ if self.is_frozen(expr) || consumes_copy(&name) => {
                Taken::AsItIs(self.value_of_place(expr))
            }
            _ => Taken::Copied(self.value_of_place(expr)),
        }
    }

    /// Whether the original copies its receiver before an argument changes it. The twin would borrow it.
    pub(super) fn is_changed_by_argument(
        &self,
        call: &Method,
        signature: Option<&Function>,
    ) -> bool {
        let is_copied = match self.kinds.of(&call.receiver) {
            Kind::Named(named) => {
                named.is_copy()
                    && signature.is_some_and(|found| found.receiver == Some(Receiver::Value))
            }
            _ => false,
        };
        let Some(root) = call
            .receiver
            .root()
            .variable()
            .filter(|_| is_copied && !self.is_frozen(&call.receiver))
        else {
            return false;
        };
        let changes = |part: &Expr| match &part.node {
            Node::Assign { place, .. }
            | Node::Reference {
                mutable: true,
                place,
            } => place.root().variable() == Some(root),
            Node::Method(inner) => {
                inner.receiver.root().variable() == Some(root)
                    && self
                        .kinds
                        .method(inner)
                        .is_some_and(|found| found.receiver == Some(Receiver::Other))
            }
            _ => false,
        };
        call.arguments.iter().any(|argument| argument.any(&changes))
    }

    fn takes_by_value(&self, call: &Method, signature: Option<&Function>) -> bool {
        let (name, kind, scope) = (
            call.name.to_string(),
            self.kinds.of(&call.receiver).peeled(),
            &self.kinds.reader.scope(),
        );
        let in_traits = || {
            self.kinds.reader.any_trait(|found| {
                found
                    .methods
                    .get(&name)
                    .is_some_and(|method| method.receiver == Some(Receiver::Value))
            }) || scope.has_consuming_method_elsewhere(&name)
        };
        match (signature, kind) {
            // The twin's inherent methods borrow. Those of a trait cannot, nor all of a generic type.
            (Some(found), _) => {
                let is_generic = matches!(kind, Kind::Named(named) if named.data.parameters.iter().any(|parameter| named.stores(parameter)));
                (found.in_trait || is_generic) && found.receiver == Some(Receiver::Value)
            }
            (None, Kind::Named(named)) if named.has_only_consuming(&name) => true,
            (None, Kind::Float) if name == "clone" => false,
            (None, Kind::Float) if float_method_arity(&name).is_some() => in_traits(),
            _ if consumes_copy(&name) => true,
            (None, Kind::Float) => {
                let may_write = name.ends_with("_assign")
                    || name == "clone_from"
                    || name.ends_with("_mut")
                    || scope
                        .any_trait_method(&name, |method| method.receiver == Some(Receiver::Other));
                self.is_frozen(&call.receiver) || !may_write
            }
            (None, Kind::Named(named)) if !named.scope.methods(&named.name, &name).is_empty() => {
                self.is_frozen(&call.receiver) && in_traits()
            }
            _ => {
                in_traits()
                    && (self.is_frozen(&call.receiver)
                        || !scope.any_trait_method(&name, |method| {
                            method.receiver == Some(Receiver::Other)
                        }))
                    || is_operator_method(&name, call.arguments.len())
                        && matches!(kind, Kind::Named(_))
            }
        }
    }

    /// Whether the original dereferences its receiver and copies it, for want of an `impl` for references.
    fn copies_through_reference(&self, call: &Method) -> bool {
        let (name, kind) = (call.name.to_string(), self.kinds.of(&call.receiver));
        let has_own_impl = |scope: &crate::survey::Scope| !scope.methods("", &name).is_empty();
        !consumes_copy(&name)
            && !has_own_impl(&self.kinds.reader.scope())
            && match kind.peeled() {
                Kind::Float => {
                    !is_operator_method(&name, call.arguments.len())
                        && self.kinds.reader.scope().has_consuming_trait_method(&name)
                }
                // `Self` in a trait, or a type parameter.
                Kind::Unknown => {
                    call.receiver
                        .variable()
                        .is_some_and(|variable| self.body.variables[variable].declared_at == 0)
                        && matches!(kind, Kind::Ref(inner) | Kind::Mut(inner) if inner.is_unknown())
                        && (self.kinds.reader.has_traced_parameters()
                            || self.kinds.reader.self_kind.is_unknown())
                        && !self.kinds.reader.scope().any_trait_method(&name, |method| {
                            method.receiver != Some(Receiver::Value)
                        })
                }
                Kind::Named(named) => named.is_copy() && !has_own_impl(&named.scope),
                _ => false,
            }
    }

    fn is_frozen(&self, place: &Expr) -> bool {
        place.root().variable().is_some_and(|root| {
            let may_lend = |kind: &Kind| matches!(kind, Kind::Mut(_) | Kind::Unknown);
            !self.body.variables[root].mutable
                && (place.variable().is_some() || !self.kinds.variable(root).contains(&may_lend))
        })
    }

    /// A trait of another crate may take it by value. If it is needed again, it is either borrowed
    /// or `Copy`, and rustc knows which of those it can be.
    fn unhinted_receiver(&self, call: &Method, place: TokenStream) -> TokenStream {
        let (expr, name) = (&*call.receiver, call.name.to_string());
        let is_candidate = self.kinds.of(expr).is_unknown()
            && !self.kinds.is_untyped(expr)
            && !crate::vocabulary::traverses(&name)
            && !only_reads(&name)
            && expr.variable().is_some_and(|variable| {
                self.is_frozen(expr) && self.liveness.is_surely_used_after(variable, expr)
            });
        if !is_candidate {
            return place;
        }
        code!(expr.span=> #Rt::Needed(#place.__peek()).__receiver())
    }

    /// The receiver of a method that would consume an array or `Option`, even behind a reference.
    fn consumed_receiver(
        &mut self,
        expr: &'a Expr,
        place: TokenStream,
        always_consumes: bool,
    ) -> TokenStream {
        let kind = self.kinds.of(expr);
        let is_dead = expr.variable().is_some_and(|variable| {
            kind.is_unknown()
                && !self.is_borrowed_self(variable)
                && self.liveness.is_dead_after(variable, expr)
        });
        let value = match kind {
            Kind::Array(_) | Kind::Option(_) if expr.is_place() => {
                return self.value_of_place(expr)
            }
            Kind::Array(_) | Kind::Option(_) => return place,
            _ if !expr.is_place() || self.is_last_use(expr) || is_dead && !always_consumes => place,
            _ => {
                let place = atom(place);
                if always_consumes {
                    code!(expr.span=> #place.__grab())
                } else {
                    code!(expr.span=> #place.__peek())
                }
            }
        };
        code!(expr.span=> #Rt::Received(#value).__receiver())
    }
}
