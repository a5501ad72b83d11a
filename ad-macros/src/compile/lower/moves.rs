//! The methods of a slice that move its items about.

use quote::{format_ident, quote};

use super::sequences::Sequence;
use super::spots::Spot;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::Method;
use crate::compile::form::Temp;
use crate::compile::types::Ty;

impl<'a> Lowerer<'a> {
    /// Does the method of this name, if it is one of these.
    pub(super) fn moving_method(
        &mut self,
        list: &Spot<'a>,
        call: &'a Method,
    ) -> Result<Option<()>> {
        let name = call.name.to_string();
        match (name.as_str(), &call.arguments[..]) {
            ("swap", [first, second]) => {
                let all = self.sequence(list, true)?;
                let (first, second) = (
                    self.flat_expr(first, &Ty::usize())?,
                    self.flat_expr(second, &Ty::usize())?,
                );
                self.swap_items(&all, first, second)?;
            }
            ("reverse", []) => {
                let all = self.sequence(list, true)?;
                let count = all.count;
                let half = self.count(quote!(#count / 2), &[count]);
                self.counted(half, |this, index| {
                    let other = this.count(quote!(#count - 1 - #index), &[count, index]);
                    this.swap_items(&all, index, other)
                })?;
            }
            ("rotate_left" | "rotate_right", [steps]) => {
                let (all, steps) = (
                    self.sequence(list, true)?,
                    self.flat_expr(steps, &Ty::usize())?,
                );
                let (count, method) = (all.count, format_ident!("{name}"));
                let first = if name == "rotate_left" {
                    quote!(#steps)
                } else {
                    quote!(#count - #steps)
                };
                let first = self.count(
                    quote!({ [(); !0][..#count].#method(#steps); #first }),
                    &[count, steps],
                );
                self.permute(&all, |this, index| {
                    this.count(quote!((#index + #first) % #count), &[index, first, count])
                })?;
            }
            ("copy_within", [range, start]) => {
                let all = self.sequence(list, true)?;
                let (range, start) = (self.value(range)?, self.flat_expr(start, &Ty::usize())?);
                self.require(matches!(range, Value::Range(_)), "a range of unknown type")?;
                let copy = self
                    .index(list.clone(), range)
                    .and_then(|source| self.copy_as_vec(&source))?;
                let source = self.sequence(&copy.into(), false)?;
                let (count, moved) = (all.count, source.count);
                self.count(
                    quote!({ [(); !0][..#count].copy_within(..#moved, #start); 0 }),
                    &[count, moved, start],
                );
                self.counted(moved, |this, index| {
                    let position = this.count(quote!(#start + #index), &[start, index]);
                    let (to, from) = (this.item(&all, position), this.item(&source, index));
                    this.read(&from).and_then(|value| this.assign(&to, value))
                })?;
            }
            (
                "sort"
                | "sort_by"
                | "sort_by_key"
                | "sort_unstable"
                | "sort_unstable_by"
                | "sort_unstable_by_key",
                function,
            ) => {
                let (all, function) = (self.sequence(list, true)?, self.values(function)?.pop());
                self.sort(&all, &name, function)?;
            }
            _ => return Ok(None),
        }
        Ok(Some(()))
    }

    /// Moves to each position the item that `source` names for it.
    pub(super) fn permute(
        &mut self,
        sequence: &Sequence<'a>,
        source: impl FnOnce(&mut Self, Temp) -> Temp,
    ) -> Result<()> {
        let moved = self.list_with(sequence.count, &sequence.item, |this, index| {
            let index = source(this, index);
            let item = this.item(sequence, index);
            this.read(&item)
        })?;
        let moved = self.sequence(&self.value_of(moved).into(), false)?;
        self.counted(sequence.count, |this, index| {
            let (to, from) = (this.item(sequence, index), this.item(&moved, index));
            this.read(&from).and_then(|value| this.assign(&to, value))
        })
    }

    fn swap_items(&mut self, all: &Sequence<'a>, first: Temp, second: Temp) -> Result<()> {
        let (first, second) = (self.item(all, first), self.item(all, second));
        self.swap(&first, &second).map(drop)
    }

    pub(super) fn swap(&mut self, first: &Spot<'a>, second: &Spot<'a>) -> Result<Value<'a>> {
        let one = self
            .read(first)
            .and_then(|value| self.flat(value, &second.ty))?;
        let other = self
            .read(second)
            .and_then(|value| self.flat(value, &first.ty))?;
        self.write(first, other, Some(one))?;
        self.write(second, one, None).map(|()| Value::unit())
    }
}
