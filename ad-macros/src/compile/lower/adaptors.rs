//! The methods that make one iterator from another.

use std::rc::Rc;

use quote::quote;

use super::iterators::{Items, Nth};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::Method;
use crate::compile::form::Temp;
use crate::compile::types::{Head, Sort, Ty};

impl<'a> Lowerer<'a> {
    /// The adaptor of this name, if it is one.
    pub(super) fn adapt(
        &mut self,
        items: &Items<'a>,
        call: &'a Method,
    ) -> Result<Option<Items<'a>>> {
        let (items, name) = (items.clone(), call.name.to_string());
        Ok(Some(match (name.as_str(), &call.arguments[..]) {
            ("into_iter", []) => items,
            // A recipe starts afresh whenever it is used.
            ("clone", []) => self.require_repeatable(&items).map(|()| items)?,
            ("map", [function]) => items.applying(self.value(function)?),
            ("copied" | "cloned", []) => items.map(|this, item| {
                this.dereference(&item.into())
                    .and_then(|item| this.cloned(&item))
            }),
            ("zip", [others]) => self
                .value(others)
                .and_then(|others| self.zip(items, others))?,
            ("flatten", []) => Items::Flattened(items.into()),
            ("flat_map", [function]) => {
                Items::Flattened(items.applying(self.value(function)?).into())
            }
            ("filter_map", [function]) => items.applying(self.value(function)?).present(),
            ("filter", [test]) => {
                let test = self.value(test)?;
                items.sieve(move |this, item, visit| {
                    let passes = this.passes(&test, item.clone().lent())?;
                    this.when(passes, |this| visit(this, item))
                })
            }
            ("take_while", [test]) => {
                let test = self.value(test)?;
                Items::driven(move |this, visit| {
                    this.for_each_until(&items, |this, item, end| {
                        let fails = this
                            .passes(&test, item.clone().lent())
                            .map(|passes| this.not(passes))?;
                        this.when(fails, |this| this.leave(end))
                            .and_then(|()| visit(this, item))
                    })
                })
            }
            ("skip_while", [test]) => skipping_while(items, self.value(test)?),
            ("map_while", [function]) => {
                let options = items.applying(self.value(function)?);
                Items::driven(move |this, visit| {
                    this.for_each_until(&options, |this, option, end| {
                        this.or_leave(option, end)
                            .and_then(|item| visit(this, item))
                    })
                })
            }
            ("scan", [start, function]) => {
                let (start, ty) = self.value(start).and_then(|start| self.flat_as_is(start))?;
                scanning(items, Value::Flat(start, ty), self.value(function)?)
            }
            ("chain", [others]) => {
                let others = self.value(others).and_then(|others| self.iterate(others))?;
                let ty = self.types.fresh(Sort::Any);
                Items::Chained(Rc::new([items, others].map(|items| {
                    let ty = ty.clone();
                    items.map(move |this, item| this.unify(&item.ty(), &ty).map(|()| item))
                })))
            }
            ("enumerate", []) => match items {
                Items::Counted(count, nth) => Items::counted(count, move |this, index| {
                    Ok(Value::Tuple(vec![this.value_of(index), nth(this, index)?]))
                }),
                other => Items::driven(move |this, visit| {
                    let counter = this.variable(Ty::usize());
                    this.for_each(&other, &mut |this, item| {
                        let position = this.increment(&counter)?;
                        visit(this, Value::Tuple(vec![this.value_of(position), item]))
                    })
                }),
            },
            ("rev", []) => self.reversed(&items)?,
            ("cycle", []) => {
                self.require_repeatable(&items)?;
                let found = self.by_position(&items);
                let (count, nth) = self.some(found, "a cycle of items of unknown number")?;
                let endless = self.count(quote!(if #count == 0 { 0 } else { !0 }), &[count]);
                Items::counted(endless, move |this, index| {
                    let index = this.count(quote!(#index % #count), &[index, count]);
                    nth(this, index)
                })
            }
            ("take", [most]) => self
                .flat_expr(most, &Ty::usize())
                .map(|most| self.taking(items, most))?,
            ("skip", [skipped]) => self
                .flat_expr(skipped, &Ty::usize())
                .map(|skipped| self.skipping(items, skipped))?,
            ("step_by", [step]) => {
                let (step, found) = (
                    self.flat_expr(step, &Ty::usize())?,
                    self.by_position(&items),
                );
                let (count, nth) = self.some(found, "steps through items of unknown number")?;
                let (count, nth) = (
                    self.count(quote!((0..#count).step_by(#step).len()), &[count, step]),
                    unobservable(nth),
                );
                Items::counted(count, move |this, index| {
                    let index = this.count(quote!(#index * #step), &[index, step]);
                    nth(this, index)
                })
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn passes(&mut self, test: &Value<'a>, item: Value<'a>) -> Result<Temp> {
        self.apply(test, vec![item])
            .and_then(|passes| self.flat(passes, &Ty::bool()))
    }

    /// The items in these rows by position, if the rows are borrowed arrays.
    pub(super) fn in_arrays(&mut self, rows: &Items<'a>) -> Option<(Temp, Nth<'a>)> {
        let (count, nth) = self.by_position(rows)?;
        let mut length = None;
        // Only a trial: it ends as declined, so that it is undone.
        let _ = self.attempt(|this| {
            let start = this.block().len();
            let row = nth(this, count).map(|row| this.type_of(&row))?;
            let is_array = row.is_reference() && row.inner().head == Head::Array;
            length = (is_array && !this.has_effects(start))
                .then(|| row.inner().parts[1].words())
                .flatten();
            this.decline::<()>("")
        });
        let length = length.filter(|&length| length > 0)?;
        let total = self.count(quote!(#count.saturating_mul(#length)), &[count]);
        let nth = move |this: &mut Self, index| {
            let (row, column) = (
                this.count(quote!(#index / #length), &[index]),
                this.count(quote!(#index % #length), &[index]),
            );
            let items = nth(this, row).and_then(|row| this.iterate(row))?;
            let found = this.by_position(&items);
            this.some(found, "steps through items of unknown number")?.1(this, column)
        };
        Some((total, Rc::new(nth)))
    }

    fn reversed(&mut self, items: &Items<'a>) -> Result<Items<'a>> {
        let mirrored = |this: &mut Self, count: Temp, index: Temp| {
            this.count(quote!(#count - 1 - #index), &[count, index])
        };
        Ok(match items.clone() {
            Items::Counted(count, nth) => Items::counted(count, move |this, index| {
                let index = mirrored(this, count, index);
                this.backwards(|this| nth(this, index))
            }),
            Items::Sieved(count, sift) => Items::sieved(count, move |this, index, visit| {
                let index = mirrored(this, count, index);
                this.backwards(|this| sift(this, index, visit))
            }),
            Items::Chained(both) => Items::Chained(Rc::new([
                self.reversed(&both[1])?,
                self.reversed(&both[0])?,
            ])),
            Items::Flattened(_) | Items::Driven(_) => {
                return self.decline("this iterator backwards")
            }
        })
    }

    fn backwards<T>(&mut self, item: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.goes_backwards, true);
        let item = item(self);
        self.goes_backwards = outer;
        item
    }

    fn taking(&mut self, items: Items<'a>, most: Temp) -> Items<'a> {
        if let Some((count, nth)) = self.by_position(&items) {
            return Items::Counted(self.least(count, most), cut_short(nth));
        }
        Items::driven(move |this, visit| {
            let wants_any = this.discrete(Ty::bool(), quote!(#most > 0), &[most]);
            this.when(wants_any, |this| {
                let counter = this.variable(Ty::usize());
                this.for_each_until(&items, |this, item, end| {
                    let before = this.increment(&counter)?;
                    visit(this, item)?;
                    let is_last =
                        this.discrete(Ty::bool(), quote!(#before + 1 == #most), &[before, most]);
                    this.when(is_last, |this| this.leave(end))
                })
            })
        })
    }

    pub(super) fn skipping(&mut self, items: Items<'a>, skipped: Temp) -> Items<'a> {
        if let Some((count, nth)) = self.by_position(&items) {
            return self.items_from(skipped, count, unobservable(nth));
        }
        Items::driven(move |this, visit| {
            let counter = this.variable(Ty::usize());
            this.for_each(&items, &mut |this, item| {
                let position = this.increment(&counter)?;
                let is_kept = this.discrete(
                    Ty::bool(),
                    quote!(#position >= #skipped),
                    &[position, skipped],
                );
                this.when(is_kept, |this| visit(this, item))
            })
        })
    }

    pub(super) fn items_from(&mut self, start: Temp, count: Temp, nth: Nth<'a>) -> Items<'a> {
        let left = self.count(quote!(#count.saturating_sub(#start)), &[count, start]);
        Items::counted(left, move |this, index| {
            let index = this.count(quote!(#index + #start), &[index, start]);
            nth(this, index)
        })
    }

    fn least(&mut self, count: Temp, other: Temp) -> Temp {
        let least = self.count(quote!(::core::cmp::min(#count, #other)), &[count, other]);
        self.temps[least.0].1 = self
            .known_number(count)
            .zip(self.known_number(other))
            .map(|(one, other)| one.min(other));
        least
    }

    pub(super) fn zip(&mut self, items: Items<'a>, others: Value<'a>) -> Result<Items<'a>> {
        let lent = match &others {
            Value::Borrow(spot, true) if let Some(Value::Cursor(cursor)) = spot.symbol() => {
                Some(cursor.clone())
            }
            _ => None,
        };
        let others = self.iterate(others)?;
        let theirs = self.by_position(&others);
        if let (Some((count, nth)), Some((other, their_nth))) =
            (self.by_position(&items), theirs.clone())
        {
            let (nth, their_nth) = (unobservable(nth), cut_short(their_nth));
            return Ok(Items::counted(
                self.least(count, other),
                move |this, index| {
                    Ok(Value::Tuple(vec![
                        nth(this, index)?,
                        their_nth(this, index)?,
                    ]))
                },
            ));
        }
        Ok(Items::driven(move |this, visit| {
            let cursor = lent.clone().map_or_else(|| this.cursor(&others), Ok)?;
            this.for_each_until(&items, |this, item, end| {
                let other = this.step(&cursor, end)?;
                visit(this, Value::Tuple(vec![item, other]))
            })
        }))
    }
}

/// `nth`, for an adaptor of `std` that also takes items which it does not yield.
fn unobservable(nth: Nth<'_>) -> Nth<'_> {
    Rc::new(move |this, index| {
        let before = this.block().len();
        let item = nth(this, index)?;
        this.require_no_effects(before, "a closure with effects, on items that are skipped")?;
        Ok(item)
    })
}

/// Likewise, for one that leaves out items at the back, and takes those only if it starts there.
fn cut_short(nth: Nth<'_>) -> Nth<'_> {
    Rc::new(move |this, index| match this.goes_backwards {
        true => unobservable(Rc::clone(&nth))(this, index),
        false => nth(this, index),
    })
}

fn skipping_while<'a>(items: Items<'a>, test: Value<'a>) -> Items<'a> {
    Items::driven(move |this, visit| {
        let has_begun = this.variable(Ty::bool());
        this.for_each(&items, &mut |this, item| {
            let is_waiting = this.load(&has_begun).map(|has_begun| this.not(has_begun))?;
            this.when(is_waiting, |this| {
                let fails = this
                    .passes(&test, item.clone().lent())
                    .map(|passes| this.not(passes))?;
                this.write(&has_begun, fails, None)
            })?;
            let is_kept = this.load(&has_begun)?;
            this.when(is_kept, |this| visit(this, item))
        })
    })
}

fn scanning<'a>(items: Items<'a>, start: Value<'a>, function: Value<'a>) -> Items<'a> {
    Items::driven(move |this, visit| {
        let state = this.variable_with(start.clone())?;
        this.for_each_until(&items, |this, item, end| {
            let option = this.apply(&function, vec![Value::borrow(state.clone(), true), item])?;
            this.or_leave(option, end)
                .and_then(|item| visit(this, item))
        })
    })
}
