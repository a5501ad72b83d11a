//! The methods of arrays, and of iterators over them.

use super::Evaluator;
use crate::body::Method;
use crate::flatten::form::Form;
use crate::flatten::graph::Preamble;
use crate::flatten::place::{Place, Plain};
use crate::flatten::value::{Location, Value, Whole};

impl Evaluator<'_> {
    /// What a `for` loop over the value yields.
    pub(super) fn items(&mut self, value: Value) -> Option<Vec<Value>> {
        let (whole, items) = match self.settle(value)? {
            Value::Iterator(items) => return Some(items),
            Value::Reference(target, mutable) => {
                let array = self.peek(&target)?;
                let (whole, items) = self.parts(array)?;
                let each = (0..items.len()).map(|position| {
                    Some(Value::Reference(
                        self.descend(target.clone(), whole.key(position)?)?,
                        mutable,
                    ))
                });
                let items = each.collect::<Option<_>>()?;
                (whole, items)
            }
            array => {
                let (whole, items) = self.parts(array)?;
                (
                    whole,
                    items
                        .into_iter()
                        .map(|item| self.settle(item))
                        .collect::<Option<_>>()?,
                )
            }
        };
        (whole == Whole::Array).then_some(items)
    }

    /// Runs the closures that an item waits for.
    pub(super) fn forced(&mut self, item: Value) -> Option<Value> {
        match item {
            Value::Pending(closure, argument) => {
                let argument = self.forced(*argument)?;
                self.call_closure(&closure, vec![argument])
            }
            Value::Parts(Whole::Tuple, parts) => {
                let parts = parts.into_iter().map(|part| self.forced(part));
                Some(Value::Parts(Whole::Tuple, parts.collect::<Option<_>>()?))
            }
            other => Some(other),
        }
    }

    /// `given` is the receiver as written, and `receiver` is behind its references.
    pub(super) fn library_method(
        &mut self,
        call: &Method,
        given: &Value,
        receiver: Location,
    ) -> Option<Value> {
        let name = call.name.to_string();
        if self.is_in_caller() || self.reader().scope.may_have_trait_method(&name) {
            return None;
        }
        if let Value::Iterator(items) = given {
            let arguments = self.values(&call.arguments)?;
            return self.iterator_method(&name, items.clone(), &arguments, call.turbofish.as_ref());
        }
        let (value, arguments) = (self.peek(&receiver)?, self.values(&call.arguments)?);
        let source = match (name.as_str(), &arguments[..], &value) {
            (
                "len",
                [],
                Value::Stored(
                    place @ Place {
                        form: Form::List(_) | Form::Array(_, None),
                        ..
                    },
                ),
            ) => {
                return Some(Value::Plain(
                    self.graph.declare(Preamble::Length(place.clone())).into(),
                ));
            }
            ("len", [], _) => {
                let count = self.items(Value::Reference(receiver, false))?.len();
                return Some(Value::Plain(Plain::Integer(count.try_into().ok()?)));
            }
            ("map", [Value::Closure(closure)], Value::Parts(..) | Value::Stored(_)) => {
                let items = self
                    .items(value)?
                    .into_iter()
                    .map(|item| self.call_closure(closure, vec![item]));
                return Some(Value::Parts(Whole::Array, items.collect::<Option<_>>()?));
            }
            ("iter" | "iter_mut", [], _) => Value::Reference(receiver, name == "iter_mut"),
            ("into_iter", [], _) => given.clone(),
            _ => return None,
        };
        self.items(source).map(Value::Iterator)
    }

    /// Each of these consumes the iterator, so that its variable needs no update.
    fn iterator_method(
        &mut self,
        name: &str,
        items: Vec<Value>,
        arguments: &[Value],
        turbofish: Option<&syn::AngleBracketedGenericArguments>,
    ) -> Option<Value> {
        let is_float = |argument: &syn::GenericArgument| matches!(argument, syn::GenericArgument::Type(ty) if Form::of(ty, self.reader()) == Form::Float);
        turbofish
            .is_none_or(|list| list.args.iter().all(is_float))
            .then_some(())?;
        let pair = |(first, second)| Value::Parts(Whole::Tuple, vec![first, second]);
        let mut items = items.into_iter();
        Some(Value::Iterator(match (name, arguments) {
            ("into_iter", []) => items.collect(),
            ("rev", []) => items.rev().collect(),
            ("enumerate", []) => (0..)
                .map(|count| Value::Plain(Plain::Integer(count)))
                .zip(items)
                .map(pair)
                .collect(),
            ("zip", [other]) => items.zip(self.items(other.clone())?).map(pair).collect(),
            ("cloned", []) => items
                .map(|item| {
                    self.number(item)
                        .filter(|item| matches!(item, Value::Float(_)))
                })
                .collect::<Option<_>>()?,
            ("skip", &[Value::Plain(Plain::Integer(count))]) => {
                items.skip(count.try_into().ok()?).collect()
            }
            ("take", &[Value::Plain(Plain::Integer(count))]) => {
                items.take(count.try_into().ok()?).collect()
            }
            ("copied", []) => items
                .map(|item| match item {
                    Value::Reference(target, _) => self.take(&target),
                    _ => None,
                })
                .collect::<Option<_>>()?,
            ("map", [Value::Closure(closure)]) => items
                .map(|item| Value::Pending(closure.clone(), item.into()))
                .collect(),
            ("fold", [start, Value::Closure(closure)]) => {
                return items.try_fold(start.clone(), |state, item| {
                    let item = self.forced(item)?;
                    self.call_closure(closure, vec![state, item])
                });
            }
            // These start from negative zero and from one, which leave the first item as it is.
            ("sum" | "product", []) => {
                let items = items
                    .map(|item| self.forced(item))
                    .collect::<Option<Vec<_>>>()?;
                let first = self
                    .number(items.first()?.clone())
                    .filter(|first| matches!(first, Value::Float(_)))?;
                let operation = if name == "sum" { "Add" } else { "Mul" };
                return items
                    .into_iter()
                    .skip(1)
                    .try_fold(first, |total, item| self.arithmetic(operation, total, item));
            }
            _ => return None,
        }))
    }
}
