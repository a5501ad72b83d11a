//! The methods that look through an iterator for an item.

use quote::quote;

use super::iterators::Items;
use super::sequences::Sequence;
use super::values::Value;
use super::{Lowerer, Result};
use crate::compile::types::{Head, Sort, Ty};

impl<'a> Lowerer<'a> {
    /// `any`, `all`, `position` or `find`.
    pub(super) fn search(
        &mut self,
        items: &Items<'a>,
        name: &str,
        test: &Value<'a>,
    ) -> Result<Value<'a>> {
        let (counter, ty) = (self.variable(Ty::usize()), self.types.fresh(Sort::Any));
        self.scope(None, ty, |this| {
            let end = this.goals.len() - 1;
            this.for_each(items, &mut |this, item| {
                let tested = if name == "find" {
                    item.clone().lent()
                } else {
                    item.clone()
                };
                let passes = this.passes(test, tested)?;
                let (is_found, position) = (
                    if name == "all" {
                        this.not(passes)
                    } else {
                        passes
                    },
                    this.increment(&counter)?,
                );
                this.when(is_found, |this| {
                    let found = match name {
                        "find" => this.some_of(item)?,
                        "position" => this.some_of(this.value_of(position))?,
                        _ => this.truth(name == "any"),
                    };
                    this.exit(end, found)
                })
            })?;
            Ok(match name {
                "find" | "position" => this.none(),
                _ => this.truth(name == "all"),
            })
        })
    }

    /// The first item, after which no other is asked for.
    pub(super) fn first(&mut self, items: &Items<'a>) -> Result<Value<'a>> {
        let ty = self.types.fresh(Sort::Any);
        self.scope(None, ty, |this| {
            let end = this.goals.len() - 1;
            this.for_each(items, &mut |this, item| {
                this.some_of(item).and_then(|item| this.exit(end, item))
            })?;
            Ok(this.none())
        })
    }

    /// `binary_search_by`, or `partition_point`. It looks at the items that `std` does, and so finds
    /// the same one among equals.
    pub(super) fn bisect(
        &mut self,
        sequence: &Sequence<'a>,
        function: &Value<'a>,
        is_partition: bool,
    ) -> Result<Value<'a>> {
        // Whether the item is past what is sought, and whether it is before that.
        let side = |this: &mut Self, index| {
            let (item, start) = (this.item(sequence, index), this.block().len());
            let answer = this.apply(function, vec![Value::borrow(item, false)])?;
            this.require_no_effects(start, "a search with effects")?;
            if is_partition {
                let is_before = this.flat(answer, &Ty::bool())?;
                return Ok((this.not(is_before), is_before));
            }
            let order = this.total_order(answer)?;
            Ok((
                this.ask(&order, &quote!(is_gt)),
                this.ask(&order, &quote!(is_lt)),
            ))
        };
        let (base, size) = (
            self.variable(Ty::usize()),
            self.variable_with(self.value_of(sequence.count))?,
        );
        self.forever(|this, end| {
            let (from, left) = (this.load(&base)?, this.load(&size)?);
            let is_narrow = this.discrete(Ty::bool(), quote!(#left <= 1), &[left]);
            this.when(is_narrow, |this| this.leave(end))?;
            let middle = this.count(quote!(#from + #left / 2), &[from, left]);
            let (is_past, _) = side(this, middle)?;
            let from = this.count(
                quote!(::core::hint::select_unpredictable(#is_past, #from, #middle)),
                &[is_past, from, middle],
            );
            let left = this.count(quote!(#left - #left / 2), &[left]);
            this.write(&base, from, None)
                .and_then(|()| this.write(&size, left, None))
        })?;
        let (is_found, has_items) = (self.variable(Ty::bool()), self.has_items(sequence));
        self.when(has_items, |this| {
            let last = this.load(&base)?;
            let (is_past, is_before) = side(this, last)?;
            let is_equal = this.discrete(
                Ty::bool(),
                quote!(#is_past == #is_before),
                &[is_past, is_before],
            );
            let place = this.count(quote!(#last + #is_before as usize), &[last, is_before]);
            this.write(&is_found, is_equal, None)
                .and_then(|()| this.write(&base, place, None))
        })?;
        match is_partition {
            true => self.read(&base),
            false => Ok(Value::Found(self.load(&is_found)?, self.load(&base)?)),
        }
    }

    /// `reduce`, or whatever else keeps one value of the items' type.
    pub(super) fn reduce(
        &mut self,
        items: &Items<'a>,
        combine: impl Fn(&mut Self, Value<'a>, Value<'a>) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        let ty = self.types.fresh(Sort::Any);
        let best = self.variable(ty.clone().within(Head::Option));
        self.for_each(items, &mut |this, item| {
            let item = Value::Flat(this.flat(item, &ty)?, ty.clone());
            let (is_some, so_far) = this.option_parts(&best)?;
            let combined = |this: &mut Self| {
                this.read(&so_far)
                    .and_then(|so_far| combine(this, so_far, item.clone()))
            };
            let next = this.branch(is_some, combined, |_| Ok(item.clone()))?;
            this.some_of(next).and_then(|next| this.assign(&best, next))
        })?;
        self.read(&best)
    }

    /// `min_by` keeps the first of equal items, and `max_by` the last.
    pub(super) fn extreme(
        &mut self,
        items: &Items<'a>,
        is_max: bool,
        compare: impl Fn(&mut Self, [Value<'a>; 2]) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        self.reduce(items, |this, so_far, item| {
            let both = [&so_far, &item].map(|value| value.clone().lent());
            let order = compare(this, both).and_then(|order| this.total_order(order))?;
            let is_greater = this.ask(&order, &quote!(is_gt));
            let (greater, other) = if is_max {
                (so_far, item)
            } else {
                (item, so_far)
            };
            this.branch(is_greater, |_| Ok(greater), |_| Ok(other))
        })
    }
}
