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
                    Value::borrow(item.clone().into(), false)
                } else {
                    item.clone()
                };
                let passes = this
                    .apply(test, vec![tested])
                    .and_then(|passes| this.flat(passes, &Ty::bool()))?;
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

    /// Bisects. Only in a slice that is not partitioned could `std` find another point.
    pub(super) fn partition_point(
        &mut self,
        sequence: &Sequence<'a>,
        test: &Value<'a>,
    ) -> Result<Value<'a>> {
        let (low, high) = (
            self.variable(Ty::usize()),
            self.variable_with(self.value_of(sequence.count))?,
        );
        self.forever(|this, end| {
            let mut bound = |bound| {
                this.read(bound)
                    .and_then(|bound| this.flat(bound, &Ty::usize()))
            };
            let (from, to) = (bound(&low)?, bound(&high)?);
            let is_found = this.discrete(Ty::bool(), quote!(#from == #to), &[from, to]);
            this.when(is_found, |this| this.leave(end))?;
            let middle = this.count(quote!(#from.midpoint(#to)), &[from, to]);
            let (item, start) = (this.item(sequence, middle), this.block().len());
            let passes = this
                .apply(test, vec![Value::borrow(item, false)])
                .and_then(|passes| this.flat(passes, &Ty::bool()))?;
            let (has_effects, next) = (
                this.has_effects(start),
                this.count(quote!(#middle + 1), &[middle]),
            );
            this.require(!has_effects, "a search with effects")?;
            let set = |this: &mut Self, bound, value| {
                this.write(bound, value, None).map(|()| Value::unit())
            };
            this.branch(
                passes,
                |this| set(this, &low, next),
                |this| set(this, &high, middle),
            )
            .map(drop)
        })?;
        self.read(&low)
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
        compare: &Value<'a>,
    ) -> Result<Value<'a>> {
        self.reduce(items, |this, so_far, item| {
            let both = [&so_far, &item].map(|value| Value::borrow(value.clone().into(), false));
            let Value::Ordering(code, operands, true) = this.apply(compare, both.into())? else {
                return this.decline("this way to compare");
            };
            let is_greater = this.discrete(Ty::bool(), quote!(#code.is_gt()), &operands);
            let (greater, other) = if is_max {
                (so_far, item)
            } else {
                (item, so_far)
            };
            this.branch(is_greater, |_| Ok(greater), |_| Ok(other))
        })
    }
}
