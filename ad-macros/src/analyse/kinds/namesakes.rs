//! Calls of a name that both an inherent method and a trait's have.
//!
//! Where the inherent method of a float or `Copy` struct takes `self`, that of its twin takes
//! `&self`. Left to itself, rustc would so choose the other method in the twin.

use super::Kinds;
use crate::body::Method;
use crate::kind::{Kind, Named};
use crate::survey::{Origin, Receiver, Scope};
use crate::vocabulary::{consumes_float, float_method_arity};

impl Kinds<'_> {
    /// The trait whose `&self` method the original calls, on a reference.
    pub fn prevailing_trait(&self, call: &Method) -> Option<Origin> {
        let (name, scope) = (call.name.to_string(), &self.reader.scope());
        let Kind::Ref(target) = self.of(&call.receiver) else {
            return None;
        };
        let prevails = |origin: &Origin| {
            let Origin::Here { scope: home, .. } = origin.declaration() else {
                return false;
            };
            let implements = |owner: &str, place: &Scope| {
                [scope, &home, place]
                    .iter()
                    .any(|place| place.implements(owner, origin.name()))
            };
            let hides = |named: &Named| {
                consumes_inherently(named, &name) && implements(&named.name, &named.scope)
            };
            let is_annotated = origin.declaration().as_trait().is_some_and(|found| {
                !found.is_generic
                    && found
                        .methods
                        .get(&name)
                        .is_some_and(|method| method.annotated)
            });
            is_annotated
                && match behind_references(target) {
                    Kind::Float => consumes_float(&name) && implements("f64", scope),
                    Kind::Named(named) => hides(named),
                    // A guess, which rustc confirms.
                    Kind::Unknown if !self.reader.has_traced_parameters() => {
                        let mut types = [scope, &home]
                            .into_iter()
                            .flat_map(|place| place.implementors(origin.name()));
                        types.any(|implementor| {
                            Named::of(&implementor)
                                .is_some_and(|named| consumes_inherently(&named, &name))
                        })
                    }
                    _ => false,
                }
        };
        scope.borrowing_traits(&name).into_iter().find(prevails)
    }

    /// Whether the receiver may be a reference to a float, on which a trait's `&self` method of this
    /// name comes before the float's own.
    pub fn has_float_rival(&self, call: &Method) -> bool {
        let (name, kind) = (call.name.to_string(), self.of(&call.receiver));
        consumes_float(&name)
            && kind.may_be_scalar()
            && !kind.is_float()
            && !self.reader.scope().borrowing_traits(&name).is_empty()
    }

    /// Whether a float method's name, on a value of unknown type, may be that of a struct's method
    /// which a statement's fallback could not call: on a copy, and with an `i32` for `powi`.
    pub fn may_be_namesake(&self, call: &Method) -> bool {
        let name = call.name.to_string();
        float_method_arity(&name).is_some()
            && self.of(&call.receiver).peeled().is_unknown()
            && self
                .reader
                .scope()
                .any_struct_method(&name, |data, method| {
                    let has_other_exponent = name == "powi"
                        && method.inputs.get(1).is_some_and(|input| input.0 != "i32");
                    method.annotated
                        && (has_other_exponent
                            || !data.derives_clone
                            || method.receiver == Some(Receiver::Other))
                })
    }

    /// Whether the original calls `ToOwned`, the one such trait that needs no import and no `impl`.
    pub fn to_owned_prevails(&self, call: &Method) -> bool {
        let is_borrowed = |target: &Kind| matches!(target, Kind::Named(named) if consumes_inherently(named, "to_owned"));
        call.name == "to_owned"
            && matches!(self.of(&call.receiver), Kind::Ref(target) if is_borrowed(target))
    }

    /// Whether the original calls an inherent method on a value, which a trait's might also take.
    pub fn prevails_inherently(&self, call: &Method) -> bool {
        let name = call.name.to_string();
        matches!(self.of(&call.receiver), Kind::Named(named) if consumes_inherently(named, &name)
            && (named.method(&name).is_none() || self.reader.scope().may_have_trait_method(&name)))
    }
}

fn behind_references(kind: &Kind) -> &Kind {
    match kind {
        Kind::Ref(target) => behind_references(target),
        other => other,
    }
}

fn consumes_inherently(named: &Named, name: &str) -> bool {
    let mut methods = named.scope.methods(&named.name, name).iter();
    named.is_copy()
        && named.data.annotated
        && named.data.parameters.is_empty()
        && methods.any(|own| {
            own.annotated
                && !own.in_trait
                && own.receiver == Some(Receiver::Value)
                && !own.takes_plain(0)
        })
}
