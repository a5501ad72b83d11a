//! Sorts lists into *classes*, so that those of different classes share no item.

use std::collections::HashSet;

use crate::compile::form::{walk, Form, Op, Root, Statement, Temp};

use crate::compile::types::Ty;

pub type Class = usize;

pub struct Aliases {
    /// By temp, and then by variable.
    leaders: Vec<Class>,
    temps: usize,
    /// Other functions may have read these.
    shared: HashSet<Class>,
}

impl Aliases {
    pub fn of(form: &Form) -> Self {
        let (temps, mut outside) = (form.temps.len(), form.function.parameters.clone());
        let mut aliases = Self {
            leaders: (0..temps + form.variables.len()).collect(),
            temps,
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
                let (own, other) = (aliases.class(temp), aliases.class_of(other));
                aliases.leaders[own] = other;
            }
        });
        aliases.shared = outside
            .into_iter()
            .map(|temp| aliases.class(temp))
            .collect();
        aliases
    }

    pub fn class(&self, temp: Temp) -> Class {
        self.class_of(Root::Temp(temp))
    }

    fn class_of(&self, root: Root) -> Class {
        let mut class = match root {
            Root::Temp(temp) | Root::Item { list: temp, .. } => temp.0,
            Root::Variable(variable) => self.temps + variable.0,
        };
        while self.leaders[class] != class {
            class = self.leaders[class];
        }
        class
    }

    pub fn is_shared(&self, class: Class) -> bool {
        self.shared.contains(&class)
    }

    pub fn may_overlap(&self, first: Root, second: Root) -> bool {
        match (first, second) {
            (Root::Item { .. }, Root::Item { .. }) => self.class_of(first) == self.class_of(second),
            _ => first == second,
        }
    }

    /// The classes in which the statement itself may overwrite an item.
    pub fn written(&self, statement: &Statement) -> Vec<Class> {
        match statement {
            Statement::Store(store) if store.old.is_some() => vec![self.class_of(store.place.root)],
            Statement::Call(call) => call
                .arguments
                .iter()
                .filter(|argument| argument.1.owns_lists())
                .map(|argument| self.class(argument.0))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The classes that the statement itself may read.
    pub fn read(&self, statement: &Statement, form: &Form) -> Vec<Class> {
        let lists = match statement {
            Statement::Let(_, Op::Load(place)) => Vec::from_iter(place.list()),
            Statement::Call(call) => statement
                .operands()
                .into_iter()
                .chain([call.result])
                .collect(),
            _ => Vec::new(),
        };
        lists
            .into_iter()
            .filter(|&temp| form.ty(temp).has_lists())
            .map(|temp| self.class(temp))
            .collect()
    }
}
