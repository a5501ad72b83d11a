//! The methods of slices, vectors, arrays and options.

use quote::quote;

use super::iterators::Taking;
use super::sequences::Sequence;
use super::spots::Spot;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Method};
use crate::compile::confirmation::Confirmation;
use crate::compile::form::{Op, Root, Temp};
use crate::compile::types::{Head, Sort, Ty};

impl<'a> Lowerer<'a> {
    /// `list` is behind no borrow.
    pub(super) fn list_method(
        &mut self,
        list: Spot<'a>,
        name: &str,
        call: &'a Method,
    ) -> Result<Value<'a>> {
        if let Some(value) = self.owner_method(&list, name, &call.arguments)? {
            return Ok(value);
        }
        if list.ty.head != Head::Slice && call.name == name {
            self.confirmations.push(Confirmation::SliceMethod(
                list.ty.clone(),
                call.name.clone(),
            ));
        }
        if self.moving_method(&list, call)?.is_some() {
            return Ok(Value::unit());
        }
        let (name, is_mutable) = name
            .strip_suffix("_mut")
            .map_or((name, false), |stem| (stem, true));
        if let ("concat" | "to_vec", []) = (name, &call.arguments[..]) {
            return if name == "concat" {
                self.concat(&list)
            } else {
                self.copy_as_vec(&list)
            };
        }
        let is_written =
            is_mutable || matches!(name, "fill" | "copy_from_slice" | "clone_from_slice");
        let sequence = self.sequence(&list, is_written)?;
        let count = sequence.count;
        match (name, &call.arguments[..]) {
            ("iter", []) => Ok(Value::Items(
                self.items_of(sequence, Taking::Borrow(is_mutable)),
            )),
            ("chunks" | "chunks_exact" | "windows", [size]) => {
                let size = self.flat_expr(size, &Ty::usize())?;
                self.groups(sequence, name, size, is_mutable)
                    .map(Value::Items)
            }
            ("split_at", [middle]) => {
                let (start, middle) = (self.number(0), self.flat_expr(middle, &Ty::usize())?);
                let sequence = self.sliceable(sequence)?;
                let halves = [(start, middle), (middle, count)]
                    .map(|(from, to)| Value::borrow(self.slice(&sequence, from, to), is_mutable));
                Ok(Value::Tuple(halves.into()))
            }
            ("split_first" | "split_last", []) => {
                let sequence = self.sliceable(sequence)?;
                let has_items = self.has_items(&sequence);
                self.lent_if(has_items, is_mutable, |this| {
                    let (zero, last) = (
                        this.number(0),
                        this.count(quote!(#count.saturating_sub(1)), &[count]),
                    );
                    let (index, start, end) = match name {
                        "split_first" => (
                            zero,
                            this.count(quote!(#count - #last), &[count, last]),
                            count,
                        ),
                        _ => (last, zero, last),
                    };
                    let parts = [
                        this.item(&sequence, index),
                        this.slice(&sequence, start, end),
                    ];
                    Value::Tuple(parts.map(|part| Value::borrow(part, is_mutable)).into())
                })
            }
            ("first", []) => {
                let index = self.number(0);
                self.optional_item(&sequence, index, is_mutable)
            }
            ("last", []) => {
                let index = self.count(quote!(#count.wrapping_sub(1)), &[count]);
                self.optional_item(&sequence, index, is_mutable)
            }
            ("get", [index]) => {
                let index = self.value(index)?;
                if let (Value::Range(range), false) = (&index, is_mutable) {
                    let (start, end) = (
                        range.start.unwrap_or_else(|| self.number(0)),
                        range.end.unwrap_or(count),
                    );
                    let limits = if range.is_inclusive {
                        quote!(..=)
                    } else {
                        quote!(..)
                    };
                    let exists = self.discrete(
                        Ty::bool(),
                        quote!(__c::units(#count).get(#start #limits #end).is_some()),
                        &[count, start, end],
                    );
                    return self.some_if(exists, |this| {
                        this.index(list, index)
                            .map(|slice| Value::borrow(slice, false))
                    });
                }
                self.require(
                    self.types.sort(&index.ty()) == Sort::Integer,
                    "an index of unknown type",
                )?;
                let index = self.flat(index, &Ty::usize())?;
                self.optional_item(&sequence, index, is_mutable)
            }
            ("repeat", [times]) => {
                let times = self.flat_expr(times, &Ty::usize())?;
                let total = self.count(
                    quote!(#count.checked_mul(#times).expect("capacity overflow")),
                    &[count, times],
                );
                let list = self.list_with(total, &sequence.item, |this, index| {
                    let index = this.count(quote!(#index % #count), &[index, count]);
                    let item = this.item(&sequence, index);
                    this.read(&item)
                })?;
                Ok(self.value_of(list))
            }
            ("fill", [value]) => {
                let value = Spot::flat(
                    Root::Temp(self.flat_expr(value, &sequence.item)?),
                    sequence.item.clone(),
                );
                self.counted(count, |this, index| {
                    let (item, value) = (this.item(&sequence, index), this.cloned(&value)?);
                    this.assign(&item, value)
                })?;
                Ok(Value::unit())
            }
            ("partition_point" | "binary_search_by", [function]) => self
                .value(function)
                .and_then(|function| self.bisect(&sequence, &function, name == "partition_point")),
            ("copy_from_slice" | "clone_from_slice", [source]) => {
                let source = self.sequence_expr(source)?;
                let other = source.count;
                let check = quote!(__c::same_lengths(#count, #other));
                self.count(check, &[count, other]);
                self.copy_items(&sequence, &source).map(|()| Value::unit())
            }
            _ => self.decline("this method of a slice"),
        }
    }

    /// The methods that are found before any dereference to a slice.
    fn owner_method(
        &mut self,
        list: &Spot<'a>,
        name: &str,
        arguments: &'a [Expr],
    ) -> Result<Option<Value<'a>>> {
        let value = match (name, arguments) {
            ("len", []) => Value::Flat(self.sequence(list, false)?.count, Ty::usize()),
            ("is_empty", []) => {
                let count = self.sequence(list, false)?.count;
                Value::Flat(
                    self.discrete(Ty::bool(), quote!(#count == 0), &[count]),
                    Ty::bool(),
                )
            }
            ("to_owned", []) if list.ty.head != Head::Array => self.copy_as_vec(list)?,
            ("into_boxed_slice", []) => self
                .read(list)
                .and_then(|own| self.wrapped(own, &list.ty.clone().within(Head::Boxed)))?,
            ("as_slice" | "as_mut_slice", []) => {
                let is_mutable = name == "as_mut_slice";
                let sequence = self
                    .sequence(list, is_mutable)
                    .and_then(|all| self.sliceable(all))?;
                let start = self.number(0);
                Value::borrow(self.slice(&sequence, start, sequence.count), is_mutable)
            }
            ("map", [function]) if list.ty.head == Head::Array => {
                let array = match self.may_be_written(list) {
                    true => Value::Flat(self.load(list)?, list.ty.clone()),
                    false => self.read(list)?,
                };
                let (sequence, function) =
                    (self.sequence(&array.into(), false)?, self.value(function)?);
                let ty = Ty::new(
                    Head::Array,
                    [self.types.fresh(Sort::Any), list.ty.parts[1].clone()],
                );
                self.array_of(ty, |this, index| {
                    let item = this.item(&sequence, index);
                    let item = this.read(&item)?;
                    this.apply(&function, vec![item])
                })?
            }
            _ if list.ty.head == Head::Vec => return self.resizing_method(list, name, arguments),
            _ => return Ok(None),
        };
        Ok(Some(value))
    }

    fn sequence_expr(&mut self, expr: &'a Expr) -> Result<Sequence<'a>> {
        let spot = self.spot(expr)?;
        let spot = self.peel(spot)?;
        self.sequence(&spot, false)
    }

    fn concat(&mut self, lists: &Spot<'a>) -> Result<Value<'a>> {
        let (outer, item) = (self.sequence(lists, false)?, self.types.fresh(Sort::Any));
        let each =
            |this: &mut Self, visit: &mut dyn FnMut(&mut Self, &Sequence<'a>) -> Result<()>| {
                this.counted(outer.count, |this, index| {
                    let inner = this.item(&outer, index);
                    let inner = this
                        .peel(inner)
                        .and_then(|inner| this.sequence(&inner, false))?;
                    visit(this, &inner)
                })
            };
        // Adds to a counter, and returns what that held before.
        let advance = |this: &mut Self, counter: &Spot<'a>, count: Temp| {
            let before = this
                .read(counter)
                .and_then(|value| this.flat(value, &Ty::usize()))?;
            let after = this.count(quote!(#before + #count), &[before, count]);
            this.write(counter, after, None).map(|()| before)
        };
        let (total, filled) = (self.variable(Ty::usize()), self.variable(Ty::usize()));
        each(self, &mut |this, inner| {
            advance(this, &total, inner.count).map(drop)
        })?;
        let total = self
            .read(&total)
            .and_then(|total| self.flat(total, &Ty::usize()))?;
        let list = self.define(item.clone().within(Head::Vec), Op::Allocate(total));
        each(self, &mut |this, inner| {
            let start = advance(this, &filled, inner.count)?;
            this.counted(inner.count, |this, position| {
                let (source, index) = (
                    this.item(inner, position),
                    this.count(quote!(#start + #position), &[start, position]),
                );
                let value = this
                    .cloned(&source)
                    .and_then(|value| this.flat(value, &item))?;
                this.initialise(Root::Item { list, index }.into(), value);
                Ok(())
            })
        })?;
        Ok(self.value_of(list))
    }
}
