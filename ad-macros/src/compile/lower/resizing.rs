//! The methods that change the length of a `Vec`. Those that would move items make a new list.

use quote::quote;

use super::spots::{At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::Expr;
use crate::compile::form::{Op, Root, Temp};
use crate::compile::types::Ty;

impl<'a> Lowerer<'a> {
    pub(super) fn resizing_method(
        &mut self,
        vector: &Spot<'a>,
        name: &str,
        arguments: &'a [Expr],
    ) -> Result<Option<Value<'a>>> {
        let item = vector.ty.inner().clone();
        match (name, arguments) {
            ("push", [value]) => self
                .value_for(value, &item)
                .and_then(|value| self.push(vector, value))?,
            ("extend" | "extend_from_slice", [source]) => {
                self.extend(vector, source, name != "extend")?
            }
            _ if matches!(vector.at, At::Plain(_)) => return Ok(None),
            ("reserve", [more]) => self.flat_expr(more, &Ty::usize()).map(drop)?,
            ("append", [other]) => {
                let other = self
                    .value(other)
                    .and_then(|other| self.peel(other.into()))?;
                let items = self.read(&other).and_then(|other| self.iterate(other))?;
                self.for_each(&items, &mut |this, item| this.push(vector, item))?;
                self.resizing_method(&other, "clear", &[])
                    .and_then(|done| self.some(done, "a `Vec` of plain code"))?;
            }
            ("retain", [test]) => {
                let (test, kept) = (self.value(test)?, self.variable(vector.ty.clone()));
                let items = self.read(vector).and_then(|all| self.iterate(all))?;
                self.for_each(&items, &mut |this, item| {
                    let passes = this.passes(&test, item.clone().lent())?;
                    this.when(passes, |this| this.push(&kept, item))
                })?;
                self.load(&kept)
                    .and_then(|kept| self.write(vector, kept, None))?;
            }
            ("split_off", [start]) => {
                let (start, all) = (
                    self.flat_expr(start, &Ty::usize())?,
                    self.sequence(vector, true)?,
                );
                let rest = self.slice(&all, start, all.count);
                let rest = self.sequence(&rest, false)?;
                let rest = self.list_with(rest.count, &item, |this, index| {
                    let moved = this.item(&rest, index);
                    this.read(&moved)
                })?;
                return self
                    .truncate(vector, start)
                    .map(|()| Some(self.value_of(rest)));
            }
            ("clear", []) => {
                let empty = self.define(vector.ty.clone(), Op::Zero);
                self.write(vector, empty, None)?;
            }
            ("truncate", [most]) => self
                .flat_expr(most, &Ty::usize())
                .and_then(|most| self.truncate(vector, most))?,
            ("pop", []) => {
                let all = self.sequence(vector, true)?;
                let (count, has_items) = (all.count, self.has_items(&all));
                let last = self.some_if(has_items, |this| {
                    let index = this.count(quote!(#count - 1), &[count]);
                    let last = this.item(&all, index);
                    let value = this.read(&last)?;
                    this.vacate(&last)?;
                    this.shorten(vector, index).map(|()| value)
                });
                return last.map(Some);
            }
            ("resize", [count, value]) => {
                let (count, value) = (
                    self.flat_expr(count, &Ty::usize())?,
                    self.flat_expr(value, &item)?,
                );
                let (own, value) = (
                    self.sequence(vector, true)?.count,
                    Spot::flat(Root::Temp(value), item),
                );
                let more = self.count(quote!(#count.saturating_sub(#own)), &[count, own]);
                self.truncate(vector, count)?;
                self.counted(more, |this, _| {
                    this.cloned(&value)
                        .and_then(|value| this.push(vector, value))
                })?;
            }
            ("insert", [position, value]) => {
                let (position, value) = (
                    self.flat_expr(position, &Ty::usize())?,
                    self.flat_expr(value, &item)?,
                );
                let old = self.sequence(vector, true)?;
                let count = old.count;
                let longer = self.count(
                    quote!({ __c::checked_index(#position, #count + 1); #count + 1 }),
                    &[position, count],
                );
                let new = self.list_with(longer, &item, |this, index| {
                    let is_new =
                        this.discrete(Ty::bool(), quote!(#index == #position), &[index, position]);
                    this.branch(
                        is_new,
                        |_| Ok(Value::Flat(value, item.clone())),
                        |this| {
                            let index = this.count(
                                quote!(#index - (#index > #position) as usize),
                                &[index, position],
                            );
                            let moved = this.item(&old, index);
                            this.read(&moved)
                        },
                    )
                })?;
                self.write(vector, new, None)?;
            }
            ("remove", [position]) => {
                let (position, old) = (
                    self.flat_expr(position, &Ty::usize())?,
                    self.sequence(vector, true)?,
                );
                let (count, removed) = (old.count, self.item(&old, position));
                let (removed, shorter) = (
                    self.read(&removed)?,
                    self.count(quote!(#count - 1), &[count]),
                );
                let new = self.list_with(shorter, &item, |this, index| {
                    let index = this.count(
                        quote!(#index + (#index >= #position) as usize),
                        &[index, position],
                    );
                    let moved = this.item(&old, index);
                    this.read(&moved)
                })?;
                return self.write(vector, new, None).map(|()| Some(removed));
            }
            _ => return Ok(None),
        }
        Ok(Some(Value::unit()))
    }

    /// A later push may use the item's room. This write is what gives reverse code the item back.
    fn vacate(&mut self, item: &Spot<'a>) -> Result<()> {
        let zero = self.define(item.ty.clone(), Op::Zero);
        self.write(item, zero, None)
    }

    fn truncate(&mut self, vector: &Spot<'a>, most: Temp) -> Result<()> {
        let all = self.sequence(vector, true)?;
        let count = all.count;
        let dropped = self.count(quote!(#count.saturating_sub(#most)), &[count, most]);
        self.counted(dropped, |this, offset| {
            let index = this.count(quote!(#most + #offset), &[most, offset]);
            let item = this.item(&all, index);
            this.vacate(&item)
        })?;
        self.shorten(vector, most)
    }

    /// The items that it drops must have been vacated.
    fn shorten(&mut self, vector: &Spot<'a>, most: Temp) -> Result<()> {
        let old = self
            .read(vector)
            .and_then(|old| self.flat(old, &vector.ty))?;
        let new = self.discrete(
            vector.ty.clone(),
            quote!(#old.truncated(#most)),
            &[old, most],
        );
        self.write(vector, new, Some(old))
    }

    /// `extend` copies what it is lent, unless it collects borrows.
    fn extend(&mut self, vector: &Spot<'a>, source: &'a Expr, always_copies: bool) -> Result<()> {
        let items = self.value(source).and_then(|source| self.iterate(source))?;
        self.for_each(&items, &mut |this, value| {
            let (own, is_lent) = (
                this.types.resolve(vector.ty.inner()),
                this.type_of(&value).is_reference(),
            );
            this.require(
                always_copies || !is_lent || !this.types.is_vague(&own),
                "items of unknown type",
            )?;
            let value = match is_lent && (always_copies || !own.is_reference()) {
                true => this
                    .dereference(&value.into())
                    .and_then(|item| this.cloned(&item))?,
                false => value,
            };
            this.push(vector, value)
        })
    }
}
