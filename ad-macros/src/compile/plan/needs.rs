//! Finds the values that reverse code reads, and for each whether it is saved or computed again.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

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
    /// For each class, the positions of the statements that write it, and whether each is undone.
    writes: HashMap<Class, Vec<(usize, bool)>>,
    /// The variables that it declares, and whose every write can be repeated.
    clean: HashSet<Variable>,
}

impl Plan<'_> {
    pub(super) fn find_needs(&mut self) {
        // To put an item back takes its position, which may in turn be read from memory.
        loop {
            let before = self.restored.len();
            self.saved.clear();
            self.repeated.clear();
            self.overtaken.clear();
            self.repeated_variables.clear();
            self.needs_of_block(&self.form.function.body);
            self.find_restorations();
            if self.restored.len() == before {
                return;
            }
        }
    }

    /// What it needs of the blocks around it.
    fn needs_of_block(&mut self, block: &[Statement]) -> HashSet<Temp> {
        let (surroundings, mut own_needs) = (self.surroundings(block), HashMap::new());
        for (position, statement) in block.iter().enumerate() {
            if self.is_reversed(statement) {
                let needs = self.needs_of_statement(statement).into_iter();
                own_needs.extend(needs.map(|temp| (temp, position)));
            }
        }
        // All writes of a variable are repeated if one read is, so a later one may add to the needs.
        loop {
            let (before, mut needed) = (self.repeated_variables.len(), own_needs.clone());
            for (position, statement) in block.iter().enumerate().rev() {
                if let Some(until) = self.obtain(statement, position, &needed, &surroundings) {
                    for temp in free_temps(statement) {
                        let last = needed.entry(temp).or_insert(until);
                        *last = until.max(*last);
                    }
                }
            }
            if self.repeated_variables.len() == before {
                for own in block.iter().filter_map(Statement::defines) {
                    needed.remove(&own);
                }
                return needed.into_keys().collect();
            }
        }
    }

    /// Saves or repeats a statement that is needed. If it is repeated, returns [`Self::repeated_at`].
    fn obtain(
        &mut self,
        statement: &Statement,
        position: usize,
        needed: &HashMap<Temp, usize>,
        surroundings: &Surroundings,
    ) -> Option<usize> {
        let mut variables = statement.all(|inner| inner.reads().or(inner.writes()));
        let mut until = usize::MAX;
        if let Some(temp) = statement.defines() {
            self.saved.remove(&temp);
            self.repeated.remove(&temp);
            let last = *needed.get(&temp)?;
            // Variables change, so their reads keep their order.
            if variables.is_empty() {
                until = last;
            }
            let is_unchanged = self.is_unchanged(statement, &(position..until), surroundings);
            let can_repeat = match statement {
                Statement::Call(call) => {
                    self.overtaken.extend((!is_unchanged).then_some(temp));
                    let is_simple = call.closure.is_none() && call.plain_arguments.is_empty();
                    call.callee != Callee::Parameter
                        && is_simple
                        && (is_unchanged || self.is_kept(call))
                }
                _ => self.can_repeat(statement, position..until, surroundings),
            };
            if !can_repeat {
                self.saved.insert(temp);
                return None;
            }
            self.repeated.insert(temp, until);
        } else if !self.is_repeated(statement, &surroundings.clean) {
            return None;
        }
        variables.retain(|variable| surroundings.clean.contains(variable));
        self.repeated_variables.extend(variables);
        Some(until)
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
            writes: HashMap::new(),
            clean: HashSet::new(),
        };
        for (position, statement) in block.iter().enumerate() {
            statement.walk(&mut |inner| {
                // A callee always undoes its writes.
                let is_undone =
                    !matches!(inner, Statement::Store(store) if !self.is_restored(store.old));
                for class in self.aliases.written(inner) {
                    surroundings
                        .writes
                        .entry(class)
                        .or_default()
                        .push((position, is_undone));
                }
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
                let can_repeat = || self.can_repeat(statement, position..usize::MAX, &surroundings);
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

    /// Whether the items that it reads itself are the same again. `life` is from its position to where it would run again.
    fn is_unchanged(
        &self,
        statement: &Statement,
        life: &Range<usize>,
        surroundings: &Surroundings,
    ) -> bool {
        let is_harmless = |&(position, is_undone): &(usize, bool)| {
            position < life.start || position > life.end && is_undone
        };
        let classes = self.aliases.read(statement);
        let writes = classes
            .iter()
            .filter_map(|class| surroundings.writes.get(class));
        writes.flatten().all(is_harmless)
    }

    fn can_repeat(
        &self,
        statement: &Statement,
        life: Range<usize>,
        surroundings: &Surroundings,
    ) -> bool {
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
                Statement::Let(_, op) => {
                    is_cheap(op) && self.is_unchanged(inner, &life, surroundings)
                }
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
