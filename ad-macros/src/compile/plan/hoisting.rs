//! Reads the row of a nested list once, before the loop over its items. The optimiser cannot, since
//! to it any item may be in the same word as the row's position.

use std::collections::HashSet;

use quote::quote;

use super::aliases::{Aliases, Class};
use crate::compile::form::{Block, Op, Root, Statement, Temp};
use crate::compile::types::Ty;

pub struct Hoisting<'a> {
    pub temps: &'a mut Vec<Ty>,
    pub aliases: &'a Aliases,
}

impl Hoisting<'_> {
    pub fn block(&mut self, block: &mut Block) {
        for mut statement in std::mem::take(block) {
            statement
                .blocks_mut()
                .into_iter()
                .for_each(|inner| self.block(inner));
            let steady = self.steady(&statement);
            let Statement::Loop {
                count: Some(count),
                body,
                ..
            } = &mut statement
            else {
                block.push(statement);
                continue;
            };
            let is_steady =
                |inner: &Statement| inner.defines().is_some_and(|temp| steady.contains(&temp));
            let reads_row = |inner: &Statement| {
                matches!(inner, Statement::Let(_, Op::Load(place)) if place.list().is_some())
                    && is_steady(inner)
            };
            if !body.iter().any(reads_row) {
                block.push(statement);
                continue;
            }
            // With no turn, a position may be out of bounds.
            let (count, has_turns) = (*count, Temp(self.temps.len()));
            self.temps.push(Ty::bool());
            block.push(Statement::Let(
                has_turns,
                Op::Discrete(quote!(#count > 0), vec![count]),
            ));
            let mut before;
            (before, *body) = std::mem::take(body).into_iter().partition(is_steady);
            Vec::push(&mut before, statement);
            block.push(Statement::If(has_turns, before, Vec::new()));
        }
    }

    /// The positions and rows that each turn computes alike, and before it can leave or have an effect.
    fn steady(&self, cycle: &Statement) -> HashSet<Temp> {
        let mut steady = HashSet::new();
        let Statement::Loop { counter, body, .. } = cycle else {
            return steady;
        };
        let mut written: HashSet<Class> = HashSet::new();
        cycle.walk(&mut |inner| written.extend(self.aliases.written(inner)));
        let mut varying = HashSet::from([*counter]);
        for statement in body {
            if statement.may_exit()
                || statement
                    .any(&|inner| matches!(inner, Statement::Plain(..) | Statement::Call(_)))
            {
                break;
            }
            let Statement::Let(temp, op) = statement else {
                continue;
            };
            let ty = self.temps[temp.0].stored();
            let is_fixed = match op {
                Op::Count(_) | Op::Length(_) => true,
                Op::Discrete(..) => !ty.has_adjoint(),
                Op::Load(place) if !matches!(place.root, Root::Variable(_)) => {
                    ty.is_list()
                        && self
                            .aliases
                            .read(statement)
                            .iter()
                            .all(|class| !written.contains(class))
                }
                _ => false,
            };
            match is_fixed
                && op
                    .operands()
                    .iter()
                    .all(|operand| !varying.contains(operand))
            {
                true => steady.insert(*temp),
                false => varying.insert(*temp),
            };
        }
        steady
    }
}
