//! Iterators that are stepped: a recipe, and a variable with the next position in it.

use quote::quote;

use super::iterators::{Items, Nth, Sift};
use super::spots::Spot;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::Method;
use crate::compile::form::Temp;
use crate::compile::types::Ty;
use crate::vocabulary::among;

#[derive(Clone)]
pub struct Cursor<'a> {
    position: Box<Spot<'a>>,
    count: Temp,
    over: Positions<'a>,
}

#[derive(Clone)]
enum Positions<'a> {
    Full(Nth<'a>),
    Sieved(Sift<'a>),
}

impl<'a> Cursor<'a> {
    /// Its items, each of which moves it on.
    pub fn by_ref(self) -> Items<'a> {
        Items::driven(move |this, visit| {
            this.forever(|this, end| {
                let index = this.advance(&self, end)?;
                match &self.over {
                    Positions::Full(nth) => nth(this, index).and_then(|item| visit(this, item)),
                    Positions::Sieved(sift) => sift(this, index, visit),
                }
            })
        })
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn cursor(&mut self, items: &Items<'a>) -> Result<Cursor<'a>> {
        let (count, over) = match (self.by_position(items), items) {
            (Some((count, nth)), _) => (count, Positions::Full(nth)),
            (_, Items::Sieved(count, sift)) => (*count, Positions::Sieved(sift.clone())),
            _ => return self.decline("steps through items of unknown number"),
        };
        let position = self.variable(Ty::usize()).into();
        Ok(Cursor {
            position,
            count,
            over,
        })
    }

    /// The next position. If there is none, it leaves the scope `end`.
    fn advance(&mut self, cursor: &Cursor<'a>, end: usize) -> Result<Temp> {
        let (index, count) = (self.load(&cursor.position)?, cursor.count);
        let is_over = self.discrete(Ty::bool(), quote!(#index >= #count), &[index, count]);
        self.when(is_over, |this| this.leave(end))?;
        self.increment(&cursor.position).map(|_| index)
    }

    /// The next item. If there is none, it leaves the scope `end`.
    pub(super) fn step(&mut self, cursor: &Cursor<'a>, end: usize) -> Result<Value<'a>> {
        match &cursor.over {
            Positions::Full(nth) => self.advance(cursor, end).and_then(|index| nth(self, index)),
            Positions::Sieved(_) => self
                .next(cursor)
                .and_then(|option| self.or_leave(option, end)),
        }
    }

    pub(super) fn next(&mut self, cursor: &Cursor<'a>) -> Result<Value<'a>> {
        let Positions::Full(nth) = &cursor.over else {
            return self.first(&cursor.clone().by_ref());
        };
        let (index, count) = (self.load(&cursor.position)?, cursor.count);
        let exists = self.discrete(Ty::bool(), quote!(#index < #count), &[index, count]);
        self.some_if(exists, |this| {
            this.increment(&cursor.position)
                .and_then(|_| nth(this, index))
        })
    }

    /// The items that it has left, for whoever takes it by value.
    pub(super) fn remaining(&mut self, cursor: &Cursor<'a>) -> Result<Items<'a>> {
        let (start, count) = (self.load(&cursor.position)?, cursor.count);
        Ok(match cursor.over.clone() {
            Positions::Full(nth) => self.items_from(start, count, nth),
            Positions::Sieved(sift) => {
                let left = self.count(quote!(#count - #start), &[count, start]);
                Items::sieved(left, move |this, index, visit| {
                    let index = this.count(quote!(#index + #start), &[index, start]);
                    sift(this, index, visit)
                })
            }
        })
    }

    /// `own` is the cursor's place, and `is_lent` says whether the receiver is a borrow of that.
    pub(super) fn cursor_method(
        &mut self,
        cursor: &Cursor<'a>,
        own: Spot<'a>,
        is_lent: bool,
        call: &'a Method,
    ) -> Result<Value<'a>> {
        let name = call.name.to_string();
        let items = match name.as_str() {
            "by_ref" => return Ok(Value::borrow(own, true)),
            "next" => return self.next(cursor),
            "clone" | "len" => self.remaining(cursor)?,
            name if is_lent || among(name, "nth any all position find find_map") => {
                cursor.clone().by_ref()
            }
            _ => self.remaining(cursor)?,
        };
        self.iterator_method(&items, call)
    }
}
