//! Which values have an adjoint: those that depend on an input, and on which something depends.

use std::collections::HashSet;

use crate::compile::form::{walk, Call, Callee, Effect, Form, Op, Root, Statement, Temp, Variable};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Temp(Temp),
    Variable(Variable),
}

#[derive(Default)]
pub struct Activity {
    varied: HashSet<Holder>,
    useful: HashSet<Holder>,
}

/// The values whose derivatives an operation passes on.
fn sources(op: &Op) -> Vec<Holder> {
    match op {
        Op::Float(..) | Op::Build(_) | Op::Repeat(_) => {
            op.operands().into_iter().map(Holder::Temp).collect()
        }
        Op::Load(place) => match place.root {
            Root::Temp(temp) => vec![Holder::Temp(temp)],
            Root::Variable(variable) => vec![Holder::Variable(variable)],
            Root::Item { .. } => Vec::new(),
        },
        _ => Vec::new(),
    }
}

impl Activity {
    pub fn of(form: &Form) -> Self {
        let (mut activity, function, mut statements) =
            (Self::default(), &form.function, Vec::new());
        walk(&function.body, &mut |statement| statements.push(statement));
        let parameters = function
            .parameters
            .iter()
            .filter(|parameter| !form.constants.contains(parameter));
        parameters.for_each(|&parameter| activity.vary(parameter, form));
        activity.repeat(|activity| {
            statements
                .iter()
                .for_each(|statement| activity.forwards(statement, form))
        });
        activity.useful.insert(Holder::Temp(function.result));
        activity.repeat(|activity| {
            statements
                .iter()
                .rev()
                .for_each(|statement| activity.backwards(statement, form))
        });
        activity
    }

    fn repeat(&mut self, pass: impl Fn(&mut Self)) {
        let mut before = None;
        while before.replace(self.varied.len() + self.useful.len())
            != Some(self.varied.len() + self.useful.len())
        {
            pass(self);
        }
    }

    fn vary(&mut self, temp: Temp, form: &Form) {
        self.varied
            .extend(form.ty(temp).has_adjoint().then_some(Holder::Temp(temp)));
    }

    fn forwards(&mut self, statement: &Statement, form: &Form) {
        match statement {
            Statement::Let(temp, op) => {
                let is_from_memory = matches!(op, Op::Load(place) if place.list().is_some());
                if is_from_memory
                    || sources(op)
                        .iter()
                        .any(|source| self.varied.contains(source))
                {
                    self.vary(*temp, form);
                }
            }
            Statement::Store(store) if self.varied.contains(&Holder::Temp(store.value)) => {
                let variable = store
                    .place
                    .variable()
                    .filter(|variable| !form.exposed.contains(variable));
                self.varied.extend(variable.map(Holder::Variable));
            }
            Statement::Call(call) if self.is_fed(call) => {
                self.vary(call.result, form);
                statement
                    .provides()
                    .iter()
                    .for_each(|&parameter| self.vary(parameter, form));
            }
            _ => {}
        }
    }

    fn backwards(&mut self, statement: &Statement, form: &Form) {
        let needed = match statement {
            Statement::Let(_, Op::Push(_, temp)) | Statement::Lose(temp, _) => vec![*temp],
            Statement::Let(temp, op) if self.is_active(*temp) => {
                return self.useful.extend(sources(op))
            }
            Statement::Store(store)
                if store
                    .place
                    .variable()
                    .is_none_or(|variable| self.has_adjoint(variable)) =>
            {
                match store.effect {
                    Effect::Add { term, .. } => vec![term],
                    _ => vec![store.value],
                }
            }
            Statement::Call(call) if self.is_kept(call, form) => statement
                .operands()
                .into_iter()
                .chain(call.closure.iter().map(|closure| closure.result))
                .collect(),
            _ => Vec::new(),
        };
        self.useful.extend(needed.into_iter().map(Holder::Temp));
    }

    fn is_both(&self, holder: Holder) -> bool {
        self.varied.contains(&holder) && self.useful.contains(&holder)
    }

    pub fn is_varied(&self, temp: Temp) -> bool {
        self.varied.contains(&Holder::Temp(temp))
    }

    pub fn varies(&self, variable: Variable) -> bool {
        self.varied.contains(&Holder::Variable(variable))
    }

    pub fn is_active(&self, temp: Temp) -> bool {
        self.is_both(Holder::Temp(temp))
    }

    pub fn has_adjoint(&self, variable: Variable) -> bool {
        self.is_both(Holder::Variable(variable))
    }

    /// Whether the callee may get at a derivative.
    pub fn is_fed(&self, call: &Call) -> bool {
        let is_fed = |(temp, ty): &(Temp, crate::compile::types::Ty)| {
            self.varied.contains(&Holder::Temp(*temp)) || ty.has_lists() && ty.has_floats()
        };
        call.callee == Callee::Parameter
            || call.closure.is_some()
            || call.arguments.iter().any(is_fed)
    }

    pub fn is_kept(&self, call: &Call, form: &Form) -> bool {
        let has_effects = call.callee == Callee::Parameter
            || call.closure.is_some()
            || call
                .arguments
                .iter()
                .any(|argument| argument.1.owns_lists());
        has_effects
            || self.is_fed(call)
                && (self.is_active(call.result) || form.ty(call.result).has_lists())
    }
}
