//! Finds the values that reverse code reads, and for each whether it is saved or computed again.

use std::collections::{HashMap, HashSet};

use super::aliases::Class;
use super::{is_cheap, Plan};
use crate::compile::form::{declared_in, walk, Callee, Op, Rule, Statement, Temp, Variable};
use crate::vocabulary::among;

/// Which operands the derivative of an operation reads, and whether it reads the result.
pub fn reads_of(
    rule: &Rule,
    operands: &[Temp],
    is_active: impl Fn(Temp) -> bool,
) -> (Vec<bool>, bool) {
    let all = |is_read| vec![is_read; operands.len()];
    match rule {
        Rule::Multiply => (vec![is_active(operands[1]), is_active(operands[0])], false),
        Rule::Named(name) => match name.as_str() {
            "Div" => (vec![false, true], is_active(operands[1])),
            name if among(name, "Exp Exp2 Sqrt Cbrt Recip Tan") => (all(false), true),
            name if among(
                name,
                "Sin Cos Ln Ln1p Abs Min Max Clamp MulAdd Atan Atan2 Asin Acos Sinh Cosh",
            ) =>
            {
                (all(true), false)
            }
            _ => (all(true), true),
        },
        _ => (all(false), false),
    }
}

/// One block, as far as it decides what can be computed again.
struct Surroundings {
    /// The position of the last statement that writes each class.
    last_writes: HashMap<Class, usize>,
    /// The variables that it declares, and whose every write can be repeated.
    clean: HashSet<Variable>,
}

impl Plan<'_> {
    pub(super) fn find_needs(&mut self) {
        // To put an item back takes its position, which may in turn be read from memory.
        loop {
            let before = self.restored.len();
            self.needs_of_block(&self.form.function.body);
            self.find_restorations();
            if self.restored.len() == before {
                return;
            }
        }
    }

    /// What it needs of the blocks around it.
    fn needs_of_block(&mut self, block: &[Statement]) -> HashSet<Temp> {
        let (surroundings, mut needed) = (self.surroundings(block), HashSet::new());
        for statement in block
            .iter()
            .filter(|statement| self.is_reversed(statement))
            .collect::<Vec<_>>()
        {
            needed.extend(self.needs_of_statement(statement));
        }
        // All writes of a variable are repeated if one read is, so a later one may add to the needs.
        let mut done = HashSet::new();
        loop {
            let before = done.len();
            for (position, statement) in block.iter().enumerate().rev() {
                let is_needed = statement.defines().map_or_else(
                    || self.is_repeated(statement, &surroundings.clean),
                    |temp| needed.contains(&temp),
                );
                if !is_needed || !done.insert(position) {
                    continue;
                }
                if let Some(temp) = statement.defines() {
                    let can_repeat = self.can_repeat(statement, position, &surroundings);
                    if can_repeat {
                        self.repeated.insert(temp)
                    } else {
                        self.saved.insert(temp)
                    };
                    if !can_repeat {
                        continue;
                    }
                }
                let variables = statement.all(|inner| inner.reads().or(inner.writes()));
                self.repeated_variables.extend(
                    variables
                        .into_iter()
                        .filter(|variable| surroundings.clean.contains(variable)),
                );
                needed.extend(free_temps(statement));
            }
            if done.len() == before {
                break;
            }
        }
        let own: HashSet<Temp> = block.iter().filter_map(Statement::defines).collect();
        &needed - &own
    }

    fn needs_of_statement(&mut self, statement: &Statement) -> HashSet<Temp> {
        let mut needed: HashSet<Temp> = match statement {
            _ if self.recurrence(statement).is_some() => return HashSet::new(),
            Statement::Let(temp, Op::Float(rule, _, operands)) => {
                let (reads, reads_result) =
                    reads_of(rule, operands, |operand| self.is_active(operand));
                let read = operands
                    .iter()
                    .zip(reads)
                    .filter(|pair| pair.1)
                    .map(|pair| *pair.0);
                read.chain(reads_result.then_some(*temp)).collect()
            }
            Statement::Let(_, Op::Load(place)) => place.address().into_iter().collect(),
            Statement::Store(store) => store
                .place
                .address()
                .into_iter()
                .chain(store.old.filter(|_| self.is_restored(store.old)))
                .collect(),
            Statement::Loop { .. } if self.is_counted(statement) => HashSet::new(),
            Statement::If(..) | Statement::Loop { .. } | Statement::Call(_) => {
                statement.operands().into_iter().collect()
            }
            _ => HashSet::new(),
        };
        for block in statement.blocks() {
            needed.extend(self.needs_of_block(block));
        }
        needed.retain(|temp| !statement.provides().contains(temp));
        needed
    }

    fn surroundings(&self, block: &[Statement]) -> Surroundings {
        let mut surroundings = Surroundings {
            last_writes: HashMap::new(),
            clean: HashSet::new(),
        };
        for (position, statement) in block.iter().enumerate() {
            statement.walk(&mut |inner| {
                surroundings.last_writes.extend(
                    self.aliases
                        .written(inner)
                        .into_iter()
                        .map(|class| (class, position)),
                )
            });
            if let Statement::Declare(variable) = statement {
                surroundings.clean.extend(
                    Some(*variable).filter(|variable| !self.form.exposed.contains(variable)),
                );
            }
        }
        loop {
            let before = surroundings.clean.len();
            for (position, statement) in block.iter().enumerate() {
                let written = statement.all(Statement::writes);
                let can_repeat = || {
                    !matches!(statement, Statement::Call(_))
                        && self.can_repeat(statement, position, &surroundings)
                };
                if written
                    .iter()
                    .any(|variable| surroundings.clean.contains(variable))
                    && !can_repeat()
                {
                    surroundings
                        .clean
                        .retain(|variable| !written.contains(variable));
                }
            }
            if surroundings.clean.len() == before {
                return surroundings;
            }
        }
    }

    fn can_repeat(
        &self,
        statement: &Statement,
        position: usize,
        surroundings: &Surroundings,
    ) -> bool {
        let is_unchanged = |inner: &Statement| {
            let mut classes = self.aliases.read(inner).into_iter();
            classes.all(|class| {
                surroundings
                    .last_writes
                    .get(&class)
                    .is_none_or(|&last| last < position)
            })
        };
        if let Statement::Call(call) = statement {
            return call.callee != Callee::Parameter
                && call.closure.is_none()
                && call.plain_arguments.is_empty()
                && is_unchanged(statement);
        }
        let own = statement.all(|inner| match inner {
            Statement::Declare(variable) if !self.form.exposed.contains(variable) => {
                Some(*variable)
            }
            _ => None,
        });
        let is_at_hand =
            |variable: Variable| surroundings.clean.contains(&variable) || own.contains(&variable);
        !statement.any(&|inner| {
            let can_repeat = match inner {
                Statement::Let(_, op) => is_cheap(op) && is_unchanged(inner),
                Statement::Store(store) => store.place.list().is_none(),
                Statement::Loop { is_short, .. } => *is_short,
                other => matches!(
                    other,
                    Statement::Declare(_) | Statement::If(..) | Statement::Lose(..)
                ),
            };
            !can_repeat || !inner.reads().or(inner.writes()).is_none_or(is_at_hand)
        })
    }

    /// An item is put back if reverse code may read it from before it was overwritten.
    fn find_restorations(&mut self) {
        let mut read = HashSet::new();
        self.restore_in(&self.form.function.body, &mut read, false);
    }

    fn restore_in(
        &mut self,
        block: &[Statement],
        read: &mut HashSet<Class>,
        is_all_repeated: bool,
    ) {
        let declared = declared_in(block).collect();
        for statement in block {
            let is_repeated = is_all_repeated || self.is_repeated(statement, &declared);
            if is_repeated || matches!(statement, Statement::Call(call) if self.is_kept(call)) {
                read.extend(self.aliases.read(statement));
            }
            if let Statement::Store(store) = statement {
                let is_read =
                    |class: &Class| read.contains(class) || self.aliases.is_shared(*class);
                let is_needed = self.aliases.written(statement).iter().any(is_read);
                self.restored.extend(store.old.filter(|_| is_needed));
            }
            // What one turn reads comes before what the next one writes.
            let mut before = None;
            while before.replace(read.len()) != Some(read.len()) {
                for inner in statement.blocks() {
                    self.restore_in(
                        inner,
                        read,
                        is_repeated && !matches!(statement, Statement::Call(_)),
                    );
                }
                if !matches!(statement, Statement::Loop { .. } | Statement::Call(_)) {
                    break;
                }
            }
        }
    }
}

/// The temps that it reads and does not define.
pub fn free_temps(statement: &Statement) -> Vec<Temp> {
    let (mut used, mut defined) = (Vec::new(), HashSet::new());
    walk(std::slice::from_ref(statement), &mut |inner| {
        used.extend(inner.operands());
        match inner {
            Statement::Store(store) => used.extend(store.term()),
            Statement::Call(call) => used.extend(call.closure.iter().map(|closure| closure.result)),
            _ => {}
        }
        defined.extend(inner.provides().iter().copied().chain(inner.defines()));
    });
    used.retain(|temp| !defined.contains(temp));
    used
}
