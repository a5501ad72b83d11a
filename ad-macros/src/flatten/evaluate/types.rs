//! Matches values against the types that inlined functions declare.

use proc_macro2::Ident;
use quote::quote;
use syn::Type;

use super::operators::primitive;
use super::{Evaluator, MAX_ITEMS};
use crate::flatten::form::Form;
use crate::flatten::graph::Preamble;
use crate::flatten::place::{Place, Plain, Typing};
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
            _ => false,
        }
    }

    fn typed(&mut self, plain: Plain, ty: &str) -> Plain {
        let typing = if ty == "usize" {
            Typing::Fixed
        } else {
            Typing::Other
        };
        if matches!(
            (plain, typing),
            (Plain::Truth(_), _) | (Plain::Integer(_), Typing::Fixed)
        ) {
            return plain;
        }
        let ty = primitive(ty);
        let typed = self.graph.declare(Preamble::Code(
            quote!(::core::convert::identity::<#ty>(#plain)),
        ));
        match plain {
            // Its old name shows which indices are equal.
            Plain::Computed { name, least, .. } => Plain::Computed {
                name,
                least,
                typing,
            },
            _ => Plain::Computed {
                name: typed,
                least: 0,
                typing,
            },
        }
    }

    /// Makes sure that a value has a declared type, and learns the lengths of its arrays.
    pub(super) fn coerce(&mut self, value: Value, form: &Form) -> Option<Value> {
        match (self.settle(value)?, form) {
            (float @ Value::Float(_), Form::Float) => Some(float),
            (Value::Plain(plain), Form::Plain(ty)) => {
                Some(Value::Plain(self.typed(plain, ty.as_deref()?)))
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
            (Value::Generated(closure), Form::Array(item, Some(count @ ..=MAX_ITEMS)))
                if closure.writes == self.writes =>
            {
                let items = (0..*count as i32).map(|index| {
                    let value =
                        self.call_closure(&closure, vec![Value::Plain(Plain::Integer(index))])?;
                    self.coerce(value, item)
                });
                Some(Value::Parts(Whole::Array, items.collect::<Option<_>>()?))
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
