//! Loops that update one float from a few others. Forward code carries the derivatives of that float
//! along, and saves them once, however often the loop turns.

use super::{free_temps, is_cheap, Plan};
use crate::compile::form::{Effect, Op, Statement, Temp, Variable};

/// Each costs a multiplication and an addition in every turn.
const MAX_INPUTS: usize = 8;

pub struct Recurrence {
    pub variable: Variable,
    /// The active temps from outside the loop.
    pub inputs: Vec<Temp>,
}

impl Plan<'_> {
    pub fn recurrence(&self, cycle: &Statement) -> Option<Recurrence> {
        let body = cycle.long_counted_body()?;
        let (mut variables, mut would_save) = (Vec::new(), false);
        for statement in body {
            match statement {
                Statement::Let(_, Op::Allocate(_) | Op::Push(..)) => return None,
                Statement::Let(temp, Op::Load(place)) if self.is_active(*temp) => {
                    place.list().is_none().then_some(())?;
                    variables.extend(place.variable());
                }
                Statement::Let(temp, op) => would_save |= self.is_active(*temp) && !is_cheap(op),
                Statement::Store(store) => {
                    variables.extend(
                        Some(store.place.variable()?)
                            .filter(|&variable| self.has_adjoint(variable)),
                    );
                    would_save |= store.effect == Effect::Replace && self.is_active(store.value);
                }
                Statement::Plain(..) => would_save = true,
                Statement::Declare(_) => {}
                Statement::Lose(temp, _) if !self.is_active(*temp) => {}
                _ => return None,
            }
        }
        let is_own = |variable| {
            body.iter()
                .any(|statement| matches!(statement, Statement::Declare(own) if *own == variable))
        };
        variables.retain(|&variable| !is_own(variable));
        let mut inputs: Vec<Temp> = free_temps(cycle)
            .into_iter()
            .filter(|&temp| self.is_active(temp))
            .collect();
        inputs.sort();
        inputs.dedup();
        let variable = *variables.first()?;
        let is_scalar = self.form.variables[variable.0].is_float()
            && inputs
                .iter()
                .all(|&input| self.form.ty(input).stored().is_float());
        let is_alone = variables.iter().all(|&other| other == variable)
            && cycle.all(Statement::writes).contains(&variable);
        (would_save && is_scalar && is_alone && inputs.len() <= MAX_INPUTS)
            .then_some(Recurrence { variable, inputs })
    }
}
