//! Iterators, as recipes for loops.

use std::rc::Rc;

use quote::quote;

use super::sequences::Sequence;
use super::spots::{At, Spot};
use super::values::{Range, Value};
use super::{Lowerer, Result, Stop};
use crate::body::Method;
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
type Nth<'a> = Rc<dyn Fn(&mut Lowerer<'a>, Temp) -> Result<Value<'a>> + 'a>;
type Drive<'a> = Rc<dyn Fn(&mut Lowerer<'a>, Visit<'_, 'a>) -> Result<()> + 'a>;

#[derive(Clone)]
pub enum Items<'a> {
    /// So many, each of which can be had by its position.
    Counted(Temp, Nth<'a>),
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

    fn driven(drive: impl Fn(&mut Lowerer<'a>, Visit<'_, 'a>) -> Result<()> + 'a) -> Self {
        Self::Driven(Rc::new(drive))
    }

    fn map(self, change: impl Fn(&mut Lowerer<'a>, Value<'a>) -> Result<Value<'a>> + 'a) -> Self {
        match self {
            Self::Counted(count, nth) => Self::counted(count, move |this, index| {
                nth(this, index).and_then(|item| change(this, item))
            }),
            Self::Driven(drive) => Self::driven(move |this, visit| {
                drive(this, &mut |this, item| {
                    change(this, item).and_then(|item| visit(this, item))
                })
            }),
        }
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
            Items::Driven(drive) => drive(self, visit),
        }
    }

    /// `body` is told the goal by which it may stop early.
    fn until(&mut self, body: impl FnOnce(&mut Self, usize) -> Result<()>) -> Result<()> {
        let inside = |this: &mut Self| body(this, this.goals.len() - 1).map(|()| Value::unit());
        self.scope(None, Ty::unit(), inside).map(drop)
    }

    /// What `into_iter` gives.
    pub(super) fn iterate(&mut self, value: Value<'a>) -> Result<Items<'a>> {
        let (spot, taking) = match (self.type_of(&value).head, value) {
            (_, Value::Items(items)) => return Ok(items),
            (_, Value::Range(range)) => return self.numbers(range),
            (Head::Option, value) => {
                let (is_some, inner) = self.option_parts(&value.into())?;
                return Ok(Items::driven(move |this, visit| {
                    this.when(is_some, |this| {
                        this.read(&inner).and_then(|item| visit(this, item))
                    })
                }));
            }
            (head @ (Head::Ref | Head::Mut), value) => (
                self.dereference(&value.into())?,
                Taking::Borrow(head == Head::Mut),
            ),
            (_, value) => (value.into(), Taking::Move),
        };
        let sequence = self.sequence(&spot, matches!(taking, Taking::Borrow(true)))?;
        Ok(self.items_of(sequence, taking))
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

    /// `nth`, for an adaptor of `std` that also takes items which it does not yield.
    fn unobservable(&self, nth: Nth<'a>) -> Nth<'a> {
        Rc::new(move |this, index| {
            let before = this.block().len();
            let item = nth(this, index)?;
            let has_effects = this.has_effects(before);
            this.require(
                !has_effects,
                "a closure with effects, on items that are skipped",
            )?;
            Ok(item)
        })
    }

    /// Whether the statements of this block from `start` on do more than compute.
    pub(super) fn has_effects(&mut self, start: usize) -> bool {
        let statements = &self.block()[start..];
        let mut own = Vec::new();
        crate::compile::form::walk(statements, &mut |statement| {
            if let Statement::Declare(variable) = statement {
                own.push(*variable);
            }
        });
        let is_effect = |statement: &Statement| match statement {
            Statement::Store(store) => {
                store.old.is_some()
                    || store
                        .place
                        .variable()
                        .is_some_and(|variable| !own.contains(&variable))
            }
            Statement::Plain(_, Code::Tokens(code) | Code::Bind(_, _, code)) => {
                !super::plain::only_looks(code)
            }
            Statement::Call(_) => true,
            _ => false,
        };
        statements.iter().any(|statement| statement.any(&is_effect))
    }

    /// The adaptor of this name, if it is one.
    pub(super) fn adapt(
        &mut self,
        items: &Items<'a>,
        call: &'a Method,
    ) -> Result<Option<Items<'a>>> {
        let (items, name) = (items.clone(), call.name.to_string());
        Ok(Some(match (name.as_str(), &call.arguments[..]) {
            ("into_iter", []) => items,
            ("map", [function]) => self
                .value(function)
                .map(|function| items.map(move |this, item| this.apply(&function, vec![item])))?,
            ("copied" | "cloned", []) => items.map(|this, item| {
                this.dereference(&item.into())
                    .and_then(|item| this.cloned(&item))
            }),
            ("zip", [others]) => self
                .value(others)
                .and_then(|others| self.zip(items, others))?,
            ("flatten", []) => flattened(items),
            ("flat_map", [function]) => self.value(function).map(|function| {
                flattened(items.map(move |this, item| this.apply(&function, vec![item])))
            })?,
            ("filter_map", [function]) => self.value(function).map(|function| {
                flattened(items.map(move |this, item| this.apply(&function, vec![item])))
            })?,
            ("take_while", [test]) => {
                let test = self.value(test)?;
                Items::driven(move |this, visit| {
                    this.until(|this, end| {
                        this.for_each(&items, &mut |this, item| {
                            let passes =
                                this.apply(&test, vec![Value::borrow(item.clone().into(), false)])?;
                            let fails = this
                                .flat(passes, &Ty::bool())
                                .map(|passes| this.not(passes))?;
                            this.when(fails, |this| this.leave(end))
                                .and_then(|()| visit(this, item))
                        })
                    })
                })
            }
            ("filter", [test]) => {
                let test = self.value(test)?;
                Items::driven(move |this, visit| {
                    this.for_each(&items, &mut |this, item| {
                        let passes =
                            this.apply(&test, vec![Value::borrow(item.clone().into(), false)])?;
                        let passes = this.flat(passes, &Ty::bool())?;
                        this.when(passes, |this| visit(this, item))
                    })
                })
            }
            ("chain", [others]) => {
                let others = self.value(others).and_then(|others| self.iterate(others))?;
                let ty = self.types.fresh(Sort::Any);
                let all = [items, others].map(|items| {
                    let ty = ty.clone();
                    items.map(move |this, item| this.unify(&item.ty(), &ty).map(|()| item))
                });
                Items::driven(move |this, visit| {
                    all.iter().try_for_each(|items| this.for_each(items, visit))
                })
            }
            ("enumerate", []) => match items {
                Items::Counted(count, nth) => Items::counted(count, move |this, index| {
                    Ok(Value::Tuple(vec![this.value_of(index), nth(this, index)?]))
                }),
                driven => Items::driven(move |this, visit| {
                    let counter = this.variable(Ty::usize());
                    this.for_each(&driven, &mut |this, item| {
                        let position = this.increment(&counter)?;
                        visit(this, Value::Tuple(vec![this.value_of(position), item]))
                    })
                }),
            },
            _ => match items {
                Items::Counted(count, nth) => return self.rearrange(count, nth, call),
                Items::Driven(_) => return Ok(None),
            },
        }))
    }

    /// Adds one to a variable, and returns what it held before.
    pub(super) fn increment(&mut self, counter: &Spot<'a>) -> Result<Temp> {
        let before = self
            .read(counter)
            .and_then(|value| self.flat(value, &Ty::usize()))?;
        let after = self.count(quote!(#before + 1), &[before]);
        self.write(counter, after, None).map(|()| before)
    }

    /// The adaptors that need positions.
    fn rearrange(
        &mut self,
        count: Temp,
        nth: Nth<'a>,
        call: &'a Method,
    ) -> Result<Option<Items<'a>>> {
        Ok(Some(
            match (call.name.to_string().as_str(), &call.arguments[..]) {
                ("rev", []) => Items::counted(count, move |this, index| {
                    let index = this.count(quote!(#count - 1 - #index), &[count, index]);
                    nth(this, index)
                }),
                ("take", [most]) => {
                    let most = self.flat_expr(most, &Ty::usize())?;
                    Items::Counted(self.least(count, most), self.unobservable(nth))
                }
                ("skip", [skipped]) => {
                    let (skipped, nth) = (
                        self.flat_expr(skipped, &Ty::usize())?,
                        self.unobservable(nth),
                    );
                    Items::counted(
                        self.count(quote!(#count.saturating_sub(#skipped)), &[count, skipped]),
                        move |this, index| {
                            let index = this.count(quote!(#index + #skipped), &[index, skipped]);
                            nth(this, index)
                        },
                    )
                }
                ("step_by", [step]) => {
                    let (step, nth) = (self.flat_expr(step, &Ty::usize())?, self.unobservable(nth));
                    Items::counted(
                        self.count(quote!((0..#count).step_by(#step).len()), &[count, step]),
                        move |this, index| {
                            let index = this.count(quote!(#index * #step), &[index, step]);
                            nth(this, index)
                        },
                    )
                }
                _ => return Ok(None),
            },
        ))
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
        let Items::Counted(other, their_nth) = self.iterate(others)? else {
            return self.decline("a `zip` with items of unknown number");
        };
        let Items::Counted(count, nth) = items else {
            return Ok(Items::driven(move |this, visit| {
                this.until(|this, end| {
                    let counter = this.variable(Ty::usize());
                    this.for_each(&items, &mut |this, item| {
                        let index = this.increment(&counter)?;
                        let is_over =
                            this.discrete(Ty::bool(), quote!(#index >= #other), &[index, other]);
                        this.when(is_over, |this| this.leave(end))?;
                        their_nth(this, index)
                            .and_then(|theirs| visit(this, Value::Tuple(vec![item, theirs])))
                    })
                })
            }));
        };
        let (nth, their_nth) = (self.unobservable(nth), self.unobservable(their_nth));
        Ok(Items::counted(
            self.least(count, other),
            move |this, index| {
                Ok(Value::Tuple(vec![
                    nth(this, index)?,
                    their_nth(this, index)?,
                ]))
            },
        ))
    }

    /// The items of an iterator of plain code. Its temporaries must live as long as the loop.
    pub(super) fn plain_items(&mut self, source: proc_macro2::TokenStream) -> Items<'a> {
        Items::driven(move |this, visit| {
            let iterator = this.plain_variable(
                quote!(::core::iter::IntoIterator::into_iter(#source)),
                Head::Opaque.into(),
            );
            let At::Plain(iterator) = iterator.at else {
                unreachable!("it is a variable of plain code")
            };
            this.forever(|this, end| {
                let (next, item) = (this.name(), this.name());
                this.emit(Statement::Plain(
                    None,
                    Code::Bind(
                        quote!(#next),
                        None,
                        quote!(::core::iter::Iterator::next(&mut #iterator)),
                    ),
                ));
                let is_over =
                    this.import(&Spot::new(At::Plain(quote!(#next.is_none())), Ty::bool()))?;
                this.when(is_over, |this| this.leave(end))?;
                this.emit(Statement::Plain(
                    None,
                    Code::Bind(quote!(mut #item), None, quote!(#next.unwrap())),
                ));
                visit(
                    this,
                    Value::Plain(Spot::new(At::Plain(quote!(#item)), Head::Opaque.into()).into()),
                )
            })
        })
    }
}

fn flattened(items: Items<'_>) -> Items<'_> {
    Items::driven(move |this, visit| {
        this.for_each(&items, &mut |this, inner| {
            this.iterate(inner)
                .and_then(|inner| this.for_each(&inner, visit))
        })
    })
}
