//! Rewrites of a form that leave less to be saved.

use std::collections::{HashMap, HashSet};

use proc_macro2::Span;

use super::aliases::Aliases;
use super::hoisting::Hoisting;
use super::sharing::Sharing;
use crate::compile::form::{walk, Block, Form, Function, Op, Root, Statement, Temp, Variable};
use crate::compile::types::Ty;

pub fn prepare(form: &mut Form) {
    enclose_rests(&mut form.function.body);
    let Form {
        temps,
        variables,
        exposed,
        function,
        ..
    } = form;
    Values {
        temps,
        variables,
        exposed,
    }
    .block(&mut function.body, HashMap::new());
    let replaced = HashMap::new();
    Sharing { temps, replaced }.function(&mut function.body, &mut function.result);
    drop_unused(function);
    let (aliases, temps) = (&Aliases::of(form), &mut form.temps);
    Hoisting { temps, aliases }.block(&mut form.function.body);
}

/// Puts what follows a possible exit into a block of its own, so that a block's temps all exist at its end.
fn enclose_rests(block: &mut Block) {
    if let Some(position) = block
        .iter()
        .position(Statement::may_exit)
        .filter(|position| position + 1 < block.len())
    {
        let rest = block.split_off(position + 1);
        let exits = |arm: &Block| matches!(arm.last(), Some(Statement::Exit(_)));
        match &mut block[position] {
            Statement::If(_, then, otherwise) if exits(then) && otherwise.is_empty() => {
                *otherwise = rest
            }
            Statement::If(_, then, otherwise) if exits(otherwise) && then.is_empty() => {
                *then = rest
            }
            _ => block.push(Statement::Rest(rest)),
        }
    }
    block
        .iter_mut()
        .flat_map(Statement::blocks_mut)
        .for_each(enclose_rests);
}

/// Drops the temps that nothing reads, and that cannot panic. They would only take time to compile.
fn drop_unused(function: &mut Function) {
    fn retain(block: &mut Block, used: &HashSet<Temp>) {
        block.retain(|statement| match statement {
            Statement::Let(temp, op) if !used.contains(temp) => match op {
                Op::Load(place) => !place.address().is_empty(),
                Op::Count(_) | Op::Length(_) | Op::Zero => false,
                _ => true,
            },
            _ => true,
        });
        block
            .iter_mut()
            .flat_map(Statement::blocks_mut)
            .for_each(|inner| retain(inner, used));
    }
    let mut used = HashSet::from([function.result]);
    walk(&function.body, &mut |statement| {
        used.extend(statement.mentions())
    });
    retain(&mut function.body, &used);
}

/// Replaces the read of a variable by the temp that is known to have its value.
struct Values<'a> {
    temps: &'a mut Vec<Ty>,
    variables: &'a [Ty],
    exposed: &'a [Variable],
}

impl Values<'_> {
    fn block(&mut self, block: &mut Block, mut known: HashMap<Variable, Temp>) {
        for mut statement in std::mem::take(block) {
            let written = statement.all(Statement::writes);
            // Nothing may come between an exit and the rest.
            if !statement.blocks().is_empty() && !matches!(statement, Statement::Rest(_)) {
                // What stays the same in there is read once.
                for &variable in statement.all(Statement::reads).difference(&written) {
                    if !self.exposed.contains(&variable) && !known.contains_key(&variable) {
                        known.insert(variable, Temp(self.temps.len()));
                        block.push(Statement::Let(
                            Temp(self.temps.len()),
                            Op::Load(Root::Variable(variable).into()),
                        ));
                        self.temps.push(self.variables[variable.0].clone());
                    }
                }
            }
            let mut inside = known.clone();
            known.retain(|variable, _| !written.contains(variable));
            if matches!(statement, Statement::Loop { .. } | Statement::Call(_)) {
                inside.clone_from(&known);
            }
            for inner in statement.blocks_mut() {
                self.block(inner, inside.clone());
            }
            match &mut statement {
                Statement::Store(store) => match store.place.variable() {
                    Some(variable) if self.exposed.contains(&variable) => {
                        block.push(Statement::Lose(store.value, Span::call_site()))
                    }
                    Some(variable) if store.place.steps.is_empty() => {
                        known.extend([(variable, store.value)])
                    }
                    _ => {}
                },
                Statement::Let(temp, Op::Load(place)) => match place
                    .variable()
                    .filter(|variable| !self.exposed.contains(variable))
                {
                    Some(variable) if known.contains_key(&variable) => {
                        place.root = Root::Temp(known[&variable])
                    }
                    Some(variable) if place.steps.is_empty() => known.extend([(variable, *temp)]),
                    _ => {}
                },
                _ => {}
            }
            block.push(statement);
        }
    }
}
