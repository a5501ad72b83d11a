//! Binds the variables of an inlined function.

use quote::ToTokens;
use syn::Pat;

use super::Evaluator;
use crate::body::{subpatterns, Pattern};
use crate::flatten::form::Form;
use crate::flatten::place::{Key, Plain};
use crate::flatten::value::Value;

impl Evaluator<'_> {
    /// Binds a whole pattern, with its type if it has one.
    pub(super) fn declare(&mut self, pattern: &Pattern, value: Value) -> Option<()> {
        let value = match &pattern.ty {
            Some(ty) => self.coerce(value, &Form::of(ty, self.reader()))?,
            None => value,
        };
        self.bind(pattern, &pattern.syntax, value)
    }

    pub(super) fn bind(&mut self, pattern: &Pattern, part: &Pat, value: Value) -> Option<()> {
        let inner = subpatterns(part);
        let keys: Vec<Key> = match (part, &value) {
            (Pat::Wild(_), _) => return Some(()),
            (Pat::Ident(binding), _) if binding.by_ref.is_none() && inner.is_empty() => {
                let (variable, cell) =
                    (pattern.binding(&binding.ident)?, self.allocate(value).cell);
                self.frames.last_mut()?.cells.insert(variable, cell);
                return Some(());
            }
            (Pat::Paren(_), _) => return self.bind(pattern, inner[0], value),
            (Pat::Reference(_), Value::Reference(target, _)) => {
                let value = self.take(target)?;
                return self.bind(pattern, inner[0], value);
            }
            (Pat::Tuple(_) | Pat::TupleStruct(_), _) => (0..inner.len())
                .map(|position| Key::Field(position.to_string()))
                .collect(),
            (Pat::Slice(_), _) => (0..)
                .map(Plain::Integer)
                .map(Key::Element)
                .take(inner.len())
                .collect(),
            (Pat::Struct(whole), _) => whole
                .fields
                .iter()
                .map(|field| Key::Field(field.member.to_token_stream().to_string()))
                .collect(),
            _ => return None,
        };
        let (whole, reference) = match value {
            Value::Reference(target, mutable) => (self.peeled(target)?, Some(mutable)),
            other => (self.allocate(other), None),
        };
        for (inner, key) in inner.into_iter().zip(keys) {
            let location = self.descend(whole.clone(), key)?;
            let value = match (reference, inner) {
                // Editions differ on what these mean behind a reference.
                (
                    Some(_),
                    Pat::Reference(_)
                    | Pat::Ident(syn::PatIdent {
                        mutability: Some(_),
                        ..
                    }),
                ) => return None,
                (Some(mutable), _) => Value::Reference(location, mutable),
                (None, _) => self.take(&location)?,
            };
            self.bind(pattern, inner, value)?;
        }
        Some(())
    }
}
