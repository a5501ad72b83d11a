//! Sorts lists into *families*, so that those of different families share no item. A list and the
//! rows in it are one family, but the position of a row is in another *class* of words than numbers are.

use std::collections::HashSet;

use crate::compile::form::{walk, Form, Op, Root, Statement, Temp};

use crate::compile::types::Ty;

type Family = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Class {
    family: Family,
    is_row: bool,
}

pub struct Aliases {
    /// By temp, and then by variable.
    leaders: Vec<Family>,
    temps: Vec<Ty>,
    /// Other functions may have read these.
    shared: HashSet<Family>,
}

impl Aliases {
    pub fn of(form: &Form) -> Self {
        let (temps, mut outside) = (form.temps.len(), form.function.parameters.clone());
        let mut aliases = Self {
            leaders: (0..temps + form.variables.len()).collect(),
            temps: form.temps.clone(),
            shared: HashSet::new(),
        };
        walk(&form.function.body, &mut |statement| {
            let has_lists = |temp: &Temp| form.ty(*temp).has_lists();
            let (temp, others): (Temp, Vec<Root>) = match statement {
                Statement::Let(temp, Op::Load(place)) => (*temp, vec![place.root]),
                Statement::Let(temp, op) => (
                    *temp,
                    op.operands()
                        .into_iter()
                        .filter(has_lists)
                        .map(Root::Temp)
                        .collect(),
                ),
                Statement::Store(store) => (store.value, vec![store.place.root]),
                Statement::Call(call) => {
                    outside.extend(statement.provides());
                    // A result that owns its lists has made them, or was given them.
                    let takes_borrows =
                        |(_, ty): &(Temp, Ty)| ty.owns_lists() && ty.stored().has_borrows();
                    let borrows = form.ty(call.result).has_borrows()
                        || call.closure.is_some()
                        || call.arguments.iter().any(takes_borrows);
                    let given = call
                        .arguments
                        .iter()
                        .filter(|(_, ty)| borrows || ty.owns_lists())
                        .map(|argument| argument.0);
                    let closure = call
                        .closure
                        .iter()
                        .flat_map(|closure| closure.parameters.iter().chain([&closure.result]));
                    let all: Vec<Temp> = given
                        .chain(closure.copied())
                        .chain([call.result])
                        .filter(has_lists)
                        .collect();
                    // With no list in its result, a callee can move one only between the lists that it writes.
                    let can_move = has_lists(&call.result)
                        || call.closure.is_some()
                        || call.arguments.iter().any(|(_, ty)| {
                            ty.owns_lists() && ty.stored().parts.iter().any(|item| item.has_lists())
                        });
                    match all.split_first().filter(|_| can_move) {
                        Some((first, others)) => {
                            (*first, others.iter().copied().map(Root::Temp).collect())
                        }
                        None => return,
                    }
                }
                _ => return,
            };
            for other in others.into_iter().filter(|_| has_lists(&temp)) {
                let (own, other) = (aliases.family(Root::Temp(temp)), aliases.family(other));
                aliases.leaders[own] = other;
            }
        });
        aliases.shared = outside
            .into_iter()
            .map(|temp| aliases.family(Root::Temp(temp)))
            .collect();
        aliases
    }

    fn family(&self, root: Root) -> Family {
        let mut family = match root {
            Root::Temp(temp) | Root::Item { list: temp, .. } => temp.0,
            Root::Variable(variable) => self.temps.len() + variable.0,
        };
        while self.leaders[family] != family {
            family = self.leaders[family];
        }
        family
    }

    fn classes(&self, list: Temp, has_rows: bool, has_numbers: bool) -> Vec<Class> {
        let family = self.family(Root::Temp(list));
        let sorts = has_rows
            .then_some(true)
            .into_iter()
            .chain(has_numbers.then_some(false));
        sorts.map(|is_row| Class { family, is_row }).collect()
    }

    /// Of the words of `value`, as a part of an item of `list`.
    fn of_part(&self, list: Option<Temp>, value: Temp) -> Vec<Class> {
        let ty = self.temps[value.0].stored();
        list.map_or_else(Vec::new, |list| {
            self.classes(list, ty.has_lists(), !ty.is_list())
        })
    }

    /// Of all the words that can be reached from a value.
    fn behind(&self, value: Temp) -> Vec<Class> {
        let ty = &self.temps[value.0];
        let has_rows = ty.contains(&|part| part.is_list() && part.inner().has_lists());
        self.classes(value, has_rows, ty.has_lists())
    }

    pub fn is_shared(&self, class: Class) -> bool {
        self.shared.contains(&class.family)
    }

    pub fn may_overlap(&self, first: Root, second: Root) -> bool {
        match (first, second) {
            (Root::Item { .. }, Root::Item { .. }) => self.family(first) == self.family(second),
            _ => first == second,
        }
    }

    /// The classes in which the statement itself may overwrite an item.
    pub fn written(&self, statement: &Statement) -> Vec<Class> {
        match statement {
            Statement::Store(store) if store.old.is_some() => {
                self.of_part(store.place.list(), store.value)
            }
            Statement::Call(call) => (call.arguments.iter())
                .filter(|argument| argument.1.owns_lists())
                .flat_map(|argument| self.behind(argument.0))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The classes that the statement itself may read.
    pub fn read(&self, statement: &Statement) -> Vec<Class> {
        match statement {
            Statement::Let(temp, Op::Load(place)) => self.of_part(place.list(), *temp),
            Statement::Call(call) => (statement.operands().into_iter().chain([call.result]))
                .flat_map(|temp| self.behind(temp))
                .collect(),
            _ => Vec::new(),
        }
    }
}
