//! `Box<[T]>` and `VecDeque<T>`, which have the flat form of a `Vec`.

use quote::quote;

use super::spots::{At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::Method;
use crate::compile::confirmation::Confirmation;
use crate::compile::types::{Head, Ty};
use crate::vocabulary::among;

impl<'a> Lowerer<'a> {
    /// The list in it, if it is one of these and has that at hand.
    pub(super) fn unwrapped(&self, spot: &Spot<'a>) -> Spot<'a> {
        let ty = self.types.resolve(&spot.ty);
        match (&ty.head, &spot.at) {
            (Head::Boxed, At::Plain(place)) => spot.leading_to(
                At::Plain(quote!((*#place))),
                ty.inner().inner().clone().within(Head::Slice),
            ),
            (Head::Boxed | Head::Deque, At::Flat(_)) => {
                spot.leading_to(spot.at.clone(), ty.inner().clone())
            }
            _ => spot.leading_to(spot.at.clone(), ty),
        }
    }

    /// A `Vec` as the collection that is wanted.
    pub(super) fn wrapped(&mut self, vector: Value<'a>, wanted: &Ty) -> Result<Value<'a>> {
        let wanted = self.types.resolve(wanted);
        match wanted.head {
            Head::Boxed | Head::Deque => {
                Ok(Value::Flat(self.flat(vector, wanted.inner())?, wanted))
            }
            _ => Ok(vector),
        }
    }

    pub(super) fn wrapper_method(&mut self, own: &Spot<'a>, call: &'a Method) -> Result<Value<'a>> {
        let (list, name) = (self.unwrapped(own), call.name.to_string());
        self.require(list.ty.is_list(), "a queue of plain code")?;
        let name = match name.as_str() {
            "into_vec" => {
                return self
                    .load(&list)
                    .map(|vector| Value::Flat(vector, own.ty.inner().clone()))
            }
            name if own.ty.head == Head::Boxed => {
                self.confirmations
                    .push(Confirmation::SliceMethod(own.ty.clone(), call.name.clone()));
                name
            }
            "pop_front" => return self.pop_front(&list),
            "push_back" => "push",
            "front" => "first",
            "back" => "last",
            "front_mut" => "first_mut",
            "back_mut" => "last_mut",
            name if among(
                name,
                "len is_empty iter iter_mut get get_mut clear extend retain",
            ) =>
            {
                name
            }
            // To add at the front, or after a removal from the back, would copy all items each time.
            _ => return self.decline("this method of a queue"),
        };
        self.list_method(list, name, call)
    }

    fn pop_front(&mut self, list: &Spot<'a>) -> Result<Value<'a>> {
        let (all, old) = (self.sequence(list, true)?, self.load(list)?);
        let has_items = self.has_items(&all);
        self.some_if(has_items, |this| {
            let (index, rest) = (
                this.number(0),
                this.discrete(list.ty.clone(), quote!(#old.without_first()), &[old]),
            );
            let first = this.item(&all, index);
            this.write(list, rest, None)
                .and_then(|()| this.read(&first))
        })
    }
}
