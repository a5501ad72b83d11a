//! Iterators, as recipes for loops.

use std::rc::Rc;

use quote::quote;

use super::sequences::Sequence;
use super::spots::Spot;
use super::values::{Range, Value};
use super::{Lowerer, Result, Stop};
use crate::body::Expr;
use crate::compile::form::{Code, Statement, Temp};
use crate::compile::types::{Head, Sort, Ty};

const MAX_UNROLLED_TURNS: usize = 4;
const MAX_UNROLLED_STATEMENTS: usize = 200;
const UNROLLED: &str = "a loop that is to be unrolled";

/// The optimiser unrolls other short loops itself, but finds these too large once it has inlined the calls.
fn is_better_unrolled(cycle: &Statement, turns: usize) -> bool {
    let mut size = 0;
    cycle.walk(&mut |_| size += 1);
    cycle.any(&|inner| matches!(inner, Statement::Call(_)))
        && !cycle.may_exit()
        && turns > 0
        && size * turns <= MAX_UNROLLED_STATEMENTS
}

pub type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Lowerer<'a>, Value<'a>) -> Result<()>;
pub type Sift<'a> = Rc<dyn Fn(&mut Lowerer<'a>, Temp, Visit<'_, 'a>) -> Result<()> + 'a>;
pub type Nth<'a> = Rc<dyn Fn(&mut Lowerer<'a>, Temp) -> Result<Value<'a>> + 'a>;
type Change<'a> = Rc<dyn Fn(&mut Lowerer<'a>, Value<'a>) -> Result<Value<'a>> + 'a>;
type Drive<'a> = Rc<dyn Fn(&mut Lowerer<'a>, Visit<'_, 'a>) -> Result<()> + 'a>;

#[derive(Clone)]
pub enum Items<'a> {
    /// So many, each of which can be had by its position.
    Counted(Temp, Nth<'a>),
    /// So many positions, each of which has at most one item.
    Sieved(Temp, Sift<'a>),
    Chained(Rc<[Self; 2]>),
    /// Those of each of these items.
    Flattened(Rc<Self>),
    /// Writes the loops that visit each.
    Driven(Drive<'a>),
}

#[derive(Clone, Copy)]
pub enum Taking {
    Borrow(bool),
    Move,
}

impl<'a> Items<'a> {
    pub fn counted(
        count: Temp,
        nth: impl Fn(&mut Lowerer<'a>, Temp) -> Result<Value<'a>> + 'a,
    ) -> Self {
        Self::Counted(count, Rc::new(nth))
    }

    pub fn sieved(
        count: Temp,
        sift: impl Fn(&mut Lowerer<'a>, Temp, Visit<'_, 'a>) -> Result<()> + 'a,
    ) -> Self {
        Self::Sieved(count, Rc::new(sift))
    }

    pub fn driven(drive: impl Fn(&mut Lowerer<'a>, Visit<'_, 'a>) -> Result<()> + 'a) -> Self {
        Self::Driven(Rc::new(drive))
    }

    /// The values of the options that `next` gives, up to the first `None`.
    pub fn generated(next: impl Fn(&mut Lowerer<'a>) -> Result<Value<'a>> + 'a) -> Self {
        Self::driven(move |this, visit| {
            this.forever(|this, end| {
                let item = next(this).and_then(|option| this.or_leave(option, end))?;
                visit(this, item)
            })
        })
    }

    pub fn map(
        self,
        change: impl Fn(&mut Lowerer<'a>, Value<'a>) -> Result<Value<'a>> + 'a,
    ) -> Self {
        self.changed(Rc::new(change))
    }

    fn changed(self, change: Change<'a>) -> Self {
        match self {
            Self::Counted(count, nth) => Self::counted(count, move |this, index| {
                nth(this, index).and_then(|item| change(this, item))
            }),
            Self::Chained(both) => Self::Chained(Rc::new(
                (*both)
                    .clone()
                    .map(|items| items.changed(Rc::clone(&change))),
            )),
            other => other.sieve(move |this, item, visit| {
                change(this, item).and_then(|item| visit(this, item))
            }),
        }
    }

    pub fn applying(self, function: Value<'a>) -> Self {
        self.map(move |this, item| this.apply(&function, vec![item]))
    }

    /// `pass` visits at most one item for each.
    pub fn sieve(
        self,
        pass: impl Fn(&mut Lowerer<'a>, Value<'a>, Visit<'_, 'a>) -> Result<()> + 'a,
    ) -> Self {
        match self {
            Self::Counted(count, nth) => Self::sieved(count, move |this, index, visit| {
                nth(this, index).and_then(|item| pass(this, item, visit))
            }),
            Self::Sieved(count, sift) => Self::sieved(count, move |this, index, visit| {
                sift(this, index, &mut |this, item| pass(this, item, visit))
            }),
            other => Self::driven(move |this, visit| {
                this.for_each(&other, &mut |this, item| pass(this, item, visit))
            }),
        }
    }

    /// The values in these options.
    pub fn present(self) -> Self {
        self.sieve(|this, option, visit| {
            let (is_some, inner) = this.option_parts(&option.into())?;
            this.when(is_some, |this| {
                this.read(&inner).and_then(|item| visit(this, item))
            })
        })
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn for_each(&mut self, items: &Items<'a>, visit: Visit<'_, 'a>) -> Result<()> {
        match items {
            Items::Counted(count, nth) => {
                let mut turn =
                    |this: &mut Self, index| nth(this, index).and_then(|item| visit(this, item));
                let Some(turns) = self
                    .known_number(*count)
                    .filter(|&turns| turns <= MAX_UNROLLED_TURNS)
                else {
                    return self.counted(*count, turn);
                };
                let rolled = self.attempt(|this| {
                    this.counted(*count, &mut turn)?;
                    let is_better_unrolled = this
                        .block()
                        .last()
                        .is_some_and(|cycle| is_better_unrolled(cycle, turns));
                    this.require(!is_better_unrolled, UNROLLED)
                });
                match rolled {
                    Err(Stop::Declined(declined)) if declined.reason == UNROLLED => (0..turns)
                        .try_for_each(|index| {
                            let index = self.number(index);
                            let own_scope =
                                |this: &mut Self| turn(this, index).map(|()| Value::unit());
                            self.scope(None, Ty::unit(), own_scope).map(drop)
                        }),
                    other => other,
                }
            }
            Items::Sieved(count, sift) => {
                self.counted(*count, |this, index| sift(this, index, visit))
            }
            Items::Chained(both) => both
                .iter()
                .try_for_each(|items| self.for_each(items, visit)),
            Items::Flattened(rows) => self.for_each(rows, &mut |this, row| {
                this.iterate(row).and_then(|row| this.for_each(&row, visit))
            }),
            Items::Driven(drive) => drive(self, visit),
        }
    }

    /// `visit` is told the goal by which it may stop early.
    pub(super) fn for_each_until(
        &mut self,
        items: &Items<'a>,
        mut visit: impl FnMut(&mut Self, Value<'a>, usize) -> Result<()>,
    ) -> Result<()> {
        let inside = |this: &mut Self| {
            let end = this.goals.len() - 1;
            this.for_each(items, &mut |this, item| visit(this, item, end))
                .map(|()| Value::unit())
        };
        self.scope(None, Ty::unit(), inside).map(drop)
    }

    /// What `into_iter` gives.
    pub(super) fn iterate(&mut self, value: Value<'a>) -> Result<Items<'a>> {
        let (spot, taking) = match (self.type_of(&value).head, value) {
            (_, Value::Items(items)) => return Ok(items),
            (_, Value::Range(range)) => return self.numbers(range),
            (_, Value::Cursor(cursor)) => return self.remaining(&cursor),
            (_, Value::Parameter(parameter)) => return self.items_of_parameter(&parameter),
            (head @ (Head::Ref | Head::Mut), value) => (
                self.dereference(&value.into())?,
                Taking::Borrow(head == Head::Mut),
            ),
            (_, value) => (value.into(), Taking::Move),
        };
        match spot.symbol() {
            Some(Value::Cursor(cursor)) => return Ok(cursor.clone().by_ref()),
            Some(Value::Parameter(parameter)) => return self.items_of_parameter(parameter),
            _ => {}
        }
        if self.types.resolve(&spot.ty).head == Head::Option {
            return self.item_of_option(&spot, taking);
        }
        let sequence = self.sequence(&spot, matches!(taking, Taking::Borrow(true)))?;
        Ok(self.items_of(sequence, taking))
    }

    pub(super) fn item_of_option(
        &mut self,
        option: &Spot<'a>,
        taking: Taking,
    ) -> Result<Items<'a>> {
        let (is_some, inner) = self.option_parts(option)?;
        Ok(Items::driven(move |this, visit| {
            this.when(is_some, |this| match taking {
                Taking::Borrow(is_mutable) => visit(this, Value::borrow(inner.clone(), is_mutable)),
                Taking::Move => this.read(&inner).and_then(|item| visit(this, item)),
            })
        }))
    }

    pub(super) fn items_of(&self, sequence: Sequence<'a>, taking: Taking) -> Items<'a> {
        Items::counted(sequence.count, move |this, index| {
            let item = this.item(&sequence, index);
            match taking {
                Taking::Borrow(is_mutable) => Ok(Value::borrow(item, is_mutable)),
                Taking::Move => {
                    // Plain code could tell that the item is still in its collection.
                    this.require(
                        this.types.resolve(&item.ty).is_flat(),
                        "items that are moved out of plain code",
                    )?;
                    this.read(&item)
                }
            }
        })
    }

    fn numbers(
        &mut self,
        Range {
            start,
            end,
            is_inclusive,
            ty,
        }: Range,
    ) -> Result<Items<'a>> {
        let start = self.some(start, "a range with no start")?;
        let integer = self.types.fresh(Sort::Integer);
        self.unify(&ty, &integer)?;
        let count = match end {
            Some(last) if is_inclusive => self.count(
                quote!(__c::Counting::count_to(#start, #last)),
                &[start, last],
            ),
            Some(end) => self.count(
                quote!(__c::Counting::count_until(#start, #end)),
                &[start, end],
            ),
            None => self.number(usize::MAX),
        };
        if let (Some(start), Some(end)) = (
            self.known_number(start),
            end.and_then(|end| self.known_number(end)),
        ) {
            self.temps[count.0].1 = Some(
                end.saturating_add(is_inclusive.into())
                    .saturating_sub(start),
            );
        }
        Ok(Items::counted(count, move |this, index| {
            let number = this.discrete(
                ty.clone(),
                quote!(__c::Counting::after(#start, #index)),
                &[start, index],
            );
            Ok(Value::Flat(number, ty.clone()))
        }))
    }

    /// `chunks`, `chunks_exact` or `windows`.
    pub(super) fn groups(
        &mut self,
        sequence: Sequence<'a>,
        name: &str,
        size: Temp,
        is_mutable: bool,
    ) -> Result<Items<'a>> {
        let (sequence, method) = (self.sliceable(sequence)?, quote::format_ident!("{name}"));
        let (all, overlaps, is_exact) = (sequence.count, name == "windows", name != "chunks");
        let count = self.count(quote!(__c::units(#all).#method(#size).len()), &[all, size]);
        Ok(Items::counted(count, move |this, index| {
            let start = if overlaps {
                index
            } else {
                this.count(quote!(#index * #size), &[index, size])
            };
            let end = match is_exact {
                true => this.count(quote!(#start + #size), &[start, size]),
                false => this.count(
                    quote!(#start + ::core::cmp::min(#size, #all - #start)),
                    &[start, size, all],
                ),
            };
            Ok(Value::borrow(this.slice(&sequence, start, end), is_mutable))
        }))
    }

    /// Adds one to a variable, and returns what it held before.
    pub(super) fn increment(&mut self, counter: &Spot<'a>) -> Result<Temp> {
        let before = self.load(counter)?;
        let after = self.count(quote!(#before + 1), &[before]);
        self.write(counter, after, None).map(|()| before)
    }

    /// The same items by position, if they can be had so.
    pub(super) fn by_position(&mut self, items: &Items<'a>) -> Option<(Temp, Nth<'a>)> {
        match items {
            Items::Counted(count, nth) => Some((*count, Rc::clone(nth))),
            Items::Flattened(rows) => self.in_arrays(rows),
            Items::Chained(both) => {
                let ((count, first), (more, second)) =
                    (self.by_position(&both[0])?, self.by_position(&both[1])?);
                let nth = move |this: &mut Self, index| {
                    let is_first =
                        this.discrete(Ty::bool(), quote!(#index < #count), &[index, count]);
                    this.branch(
                        is_first,
                        |this| first(this, index),
                        |this| {
                            let index = this.count(quote!(#index - #count), &[index, count]);
                            second(this, index)
                        },
                    )
                };
                Some((
                    self.count(quote!(#count.saturating_add(#more)), &[count, more]),
                    Rc::new(nth),
                ))
            }
            _ => None,
        }
    }

    /// The function of `std::iter` that has this name.
    pub(super) fn source(&mut self, name: &str, arguments: &'a [Expr]) -> Result<Items<'a>> {
        let values = self.values(arguments)?;
        let copies = |count, value: &Value<'a>| {
            let original = Spot::from(value.clone());
            Items::counted(count, move |this, _| this.cloned(&original))
        };
        Ok(match (name, &values[..]) {
            ("once", [value]) => {
                let value = value.clone();
                Items::counted(self.number(1), move |_, _| Ok(value.clone()))
            }
            ("zip", [first, second]) => {
                let first = self.iterate(first.clone())?;
                self.zip(first, second.clone())?
            }
            ("repeat", [value]) => copies(self.number(usize::MAX), value),
            ("repeat_n", [value, count]) => copies(self.flat(count.clone(), &Ty::usize())?, value),
            ("repeat_with", [function]) => {
                let function = function.clone();
                Items::generated(move |this| {
                    this.apply(&function, Vec::new())
                        .and_then(|item| this.some_of(item))
                })
            }
            ("from_fn", [function]) => {
                let function = function.clone();
                Items::generated(move |this| this.apply(&function, Vec::new()))
            }
            ("successors", [first, function]) => {
                let (first, function) = (self.flat_as_is(first.clone())?, function.clone());
                Items::driven(move |this, visit| {
                    let next = this.variable_with(Value::Flat(first.0, first.1.clone()))?;
                    this.forever(|this, end| {
                        let item = this.read(&next).and_then(|item| this.or_leave(item, end))?;
                        let after = this.apply(&function, vec![item.clone().lent()])?;
                        this.assign(&next, after).and_then(|()| visit(this, item))
                    })
                })
            }
            _ => return self.decline("this function of `std`"),
        })
    }

    /// The items of an iterator of plain code. Its temporaries must live as long as the loop.
    pub(super) fn plain_items(&mut self, source: proc_macro2::TokenStream, ty: Ty) -> Items<'a> {
        let bind = |this: &mut Self, value| {
            let name = this.name();
            this.emit(Statement::Plain(
                None,
                Code::Bind(quote!(mut #name), None, value),
            ));
            name
        };
        Items::driven(move |this, visit| {
            let inside = |this: &mut Self| {
                this.guards += 1;
                let iterator = bind(this, quote!(::core::iter::IntoIterator::into_iter(#source)));
                this.forever(|this, end| {
                    let next = bind(this, quote!(::core::iter::Iterator::next(&mut #iterator)));
                    let is_over = this.plain_temp(quote!(#next.is_none()), Ty::bool());
                    this.when(is_over, |this| this.leave(end))?;
                    let item = this.plain_variable(quote!(#next.unwrap()), ty.clone());
                    let item = if ty.head == Head::Opaque {
                        Value::Plain(item.into())
                    } else {
                        this.read(&item)?
                    };
                    visit(this, item)
                })
                .map(|()| Value::unit())
            };
            this.scope(None, Ty::unit(), inside).map(drop)
        })
    }
}
