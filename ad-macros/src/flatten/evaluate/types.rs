//! Matches values against the types that inlined functions declare.

use proc_macro2::Ident;
use quote::quote;
use syn::Type;

use super::operators::primitive;
use super::{Evaluator, MAX_ITEMS};
use crate::flatten::form::Form;
use crate::flatten::graph::Preamble;
use crate::flatten::place::{Place, Plain};
use crate::flatten::value::{Value, Whole};

impl Evaluator<'_> {
    /// What the const parameter `name` must be for `value` to have the type `ty`.
    pub(super) fn length_in(&mut self, name: &Ident, ty: &Type, value: Value) -> Option<usize> {
        match (ty, self.settle(value)?) {
            (Type::Reference(ty), Value::Reference(target, _)) => {
                let value = self.peek(&target)?;
                self.length_in(name, &ty.elem, value)
            }
            (Type::Array(ty), array) => {
                let (_, items) = self.parts(array).filter(|parts| parts.0 == Whole::Array)?;
                match &ty.len {
                    syn::Expr::Path(length) if length.path.is_ident(name) => Some(items.len()),
                    _ => self.length_in(name, &ty.elem, items.into_iter().next()?),
                }
            }
            _ => None,
        }
    }

    pub(super) fn is_passive(&self, value: &Value) -> bool {
        match value {
            Value::Float(node) => !self.graph.varies(*node),
            Value::Plain(_) => true,
            Value::Parts(_, parts) => parts.iter().all(|part| self.is_passive(part)),
            Value::Stored(place) => !place.is_traced,
            Value::Reference(target, mutable) => {
                !mutable && self.is_passive(&self.cells[target.cell].value)
            }
            Value::Iterator(_) | Value::Closure(_) | Value::Generated(_) => false,
        }
    }

    /// Makes sure that a value has a declared type, and learns the lengths of its arrays.
    pub(super) fn coerce(&mut self, value: Value, form: &Form) -> Option<Value> {
        match (self.settle(value)?, form) {
            (float @ Value::Float(_), Form::Float) => Some(float),
            (Value::Plain(plain), Form::Plain(ty)) => {
                if let (Plain::Computed { name, .. }, Some(ty)) =
                    (plain, ty.as_deref().map(primitive))
                {
                    self.graph.declare(Preamble::Code(
                        quote!(::core::convert::identity::<#ty>(#name)),
                    ));
                }
                Some(Value::Plain(plain))
            }
            (Value::Reference(target, _), Form::Pointer(wanted, mutable)) => {
                let target = self.peeled(target)?;
                let value = self.peek(&target)?;
                match (value, &**wanted) {
                    (Value::Stored(place), wanted) => {
                        let learnt = with_form(place, wanted)?;
                        if target.keys.is_empty() {
                            self.cells[target.cell].value = Value::Stored(learnt);
                        }
                    }
                    (Value::Parts(Whole::Array, _), Form::List(_)) => {}
                    (value, wanted) => drop(self.coerce(value, wanted)?),
                }
                Some(Value::Reference(target, *mutable))
            }
            (Value::Stored(place), _) => with_form(place, form).map(Value::Stored),
            (Value::Generated(closure), Form::Array(_, Some(count @ ..=MAX_ITEMS)))
                if closure.writes == self.writes =>
            {
                let indices = (0..*count).map(|index| Plain::Integer(index as i32));
                let items =
                    indices.map(|index| self.call_closure(&closure, vec![Value::Plain(index)]));
                let array = Value::Parts(Whole::Array, items.collect::<Option<_>>()?);
                self.coerce(array, form)
            }
            (Value::Parts(whole, parts), _) => {
                let forms = match (&whole, form) {
                    (Whole::Struct(own), Form::Struct(wanted)) => {
                        return (own == wanted).then(|| Value::Parts(whole.clone(), parts))
                    }
                    (Whole::Array, Form::Array(item, _)) => vec![(**item).clone(); parts.len()],
                    (Whole::Tuple, Form::Tuple(forms)) if forms.len() == parts.len() => {
                        forms.clone()
                    }
                    _ => return None,
                };
                let parts = parts
                    .into_iter()
                    .zip(&forms)
                    .map(|(part, form)| self.coerce(part, form));
                Some(Value::Parts(whole, parts.collect::<Option<_>>()?))
            }
            _ => None,
        }
    }
}

/// The place with what a declared type adds to its own, if the two agree.
fn with_form(place: Place, declared: &Form) -> Option<Place> {
    Some(Place {
        form: place.form.merged(declared)?,
        ..place
    })
}
