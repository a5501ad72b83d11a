//! What reverse code needs, and where it gets that.
//!
//! The reverse of a block starts by popping the temps that forward code saved at the block's end. It
//! then takes the statements backwards, putting back each item of a list that was overwritten, so that
//! memory is always as forward code saw it. The other temps are computed anew, when first needed.

mod activity;
mod aliases;
mod hoisting;
mod needs;
mod preparation;
mod recurrences;
mod sharing;

use std::collections::{HashMap, HashSet};

use super::form::{
    walk, Call, Callee, Code, Effect, Form, Op, Root, Rule, Statement, Temp, Variable,
};
use super::types::MAX_PARTS;
use crate::syntax::mentions;
use activity::Activity;
use aliases::Aliases;
pub use needs::{free_temps, reads_of};
pub use preparation::prepare;
pub use recurrences::Recurrence;

pub struct Plan<'a> {
    pub form: &'a Form,
    activity: Activity,
    aliases: Aliases,
    /// The temps that forward code pushes.
    saved: HashSet<Temp>,
    /// Those that reverse code computes again, with the position in their block of the last statement
    /// that needs each. For a call's result, that is so if the callee allows it.
    repeated: HashMap<Temp, usize>,
    /// The results of the repeated calls whose lists may have changed by then.
    overtaken: HashSet<Temp>,
    repeated_variables: HashSet<Variable>,
    /// The old values that reverse code puts back.
    restored: HashSet<Temp>,
}

impl<'a> Plan<'a> {
    pub fn of(form: &'a Form) -> Self {
        let mut plan = Self {
            form,
            activity: Activity::of(form),
            aliases: Aliases::of(form),
            saved: HashSet::new(),
            repeated: HashMap::new(),
            overtaken: HashSet::new(),
            repeated_variables: HashSet::new(),
            restored: HashSet::new(),
        };
        plan.find_needs();
        plan
    }

    /// Whether it may depend on an input, and so have a tangent.
    pub fn is_varied(&self, temp: Temp) -> bool {
        self.activity.is_varied(temp)
    }

    pub fn varies(&self, variable: Variable) -> bool {
        self.activity.varies(variable)
    }

    pub fn is_active(&self, temp: Temp) -> bool {
        self.activity.is_active(temp)
    }

    pub fn has_adjoint(&self, variable: Variable) -> bool {
        self.activity.has_adjoint(variable)
    }

    pub fn is_saved(&self, temp: Temp) -> bool {
        self.saved.contains(&temp)
    }

    pub fn is_overtaken(&self, call: &Call) -> bool {
        self.overtaken.contains(&call.result)
    }

    pub fn is_restored(&self, old: Option<Temp>) -> bool {
        old.is_some_and(|old| self.restored.contains(&old))
    }

    pub fn is_used_in_reverse(&self, temp: Temp) -> bool {
        self.is_active(temp) || self.is_saved(temp) || self.repeated.contains_key(&temp)
    }

    pub fn is_in_reverse(&self, variable: Variable) -> bool {
        self.has_adjoint(variable) || self.repeated_variables.contains(&variable)
    }

    /// The position in its block of the statement just before whose reverse a repeated one runs. Past
    /// the end, it runs first of all.
    pub fn repeated_at(&self, statement: &Statement) -> usize {
        let position = statement
            .defines()
            .and_then(|temp| self.repeated.get(&temp));
        position.copied().unwrap_or(usize::MAX)
    }

    /// Whether reverse code runs this statement again.
    pub fn is_repeated(&self, statement: &Statement, declared: &HashSet<Variable>) -> bool {
        let is_repeated =
            |variable| declared.contains(&variable) && self.repeated_variables.contains(&variable);
        match statement.defines() {
            Some(temp) => self.repeated.contains_key(&temp),
            None => statement.any(&|inner| inner.writes().is_some_and(is_repeated)),
        }
    }

    /// Whether reverse code runs a callee's. If not, forward code drops what the callee has saved.
    pub fn is_kept(&self, call: &Call) -> bool {
        self.activity.is_kept(call, self.form)
    }

    /// Whether it has a part in reverse code, apart from being repeated.
    pub fn is_reversed(&self, statement: &Statement) -> bool {
        match statement {
            Statement::Let(_, Op::Push(_, item)) => self.form.ty(*item).has_adjoint(),
            Statement::Let(temp, _) | Statement::Lose(temp, _) => self.is_active(*temp),
            Statement::Store(store) => {
                self.is_restored(store.old)
                    || match (store.place.root, store.effect) {
                        (Root::Variable(variable), _) if !self.has_adjoint(variable) => false,
                        (_, Effect::Replace) => self.form.ty(store.value).has_adjoint(),
                        (_, Effect::Initialise) => self.is_active(store.value),
                        (_, Effect::Add { term, .. }) => self.is_active(term),
                    }
            }
            Statement::Call(call) => self.is_kept(call),
            other if self.recurrence(other).is_some() => true,
            other => other
                .blocks()
                .into_iter()
                .flatten()
                .any(|inner| self.is_reversed(inner)),
        }
    }

    /// Whether forward code pushes how often a loop turned, or whether the rest of a block was reached.
    pub fn is_counted(&self, statement: &Statement) -> bool {
        let is_open = match statement {
            Statement::Loop { count, .. } => count.is_none() || statement.may_exit(),
            other => matches!(other, Statement::Rest(_)),
        };
        is_open && self.is_reversed(statement)
    }

    fn saves(&self, statement: &Statement) -> bool {
        statement.defines().is_some_and(|temp| self.is_saved(temp))
    }

    /// Whether it pushes something itself, whatever its callees do.
    fn pushes(&self, statement: &Statement) -> bool {
        self.saves(statement)
            || self.is_counted(statement)
            || self.recurrence(statement).is_some()
            || matches!(statement, Statement::Let(_, Op::Push(..)))
    }

    /// Whether all turns of a loop save the same temps and no more, so that it takes their room at once.
    pub fn has_slots(&self, cycle: &Statement) -> bool {
        let Some(body) = cycle.long_counted_body() else {
            return false;
        };
        let saved = body.iter().filter(|statement| self.saves(statement));
        let uses_stack = |inner: &Statement| self.pushes(inner) || inner.is_long_loop();
        let mut others = body.iter().filter(|statement| !self.saves(statement));
        (1..=MAX_PARTS).contains(&saved.count())
            && !cycle.may_exit()
            && self.is_sealed(cycle)
            && !others.any(|statement| statement.any(&uses_stack))
    }

    /// Whether a loop only reads and writes words of memory that are there already, and calls nothing.
    pub fn is_sealed(&self, cycle: &Statement) -> bool {
        !cycle.any(&|inner| match inner {
            Statement::Plain(_, Code::Tokens(code) | Code::Bind(_, _, code)) => {
                mentions(code, &|word| word == "__memory")
            }
            Statement::Plain(Some(temp), Code::Import(_)) => !self.form.ty(*temp).is_direct(),
            Statement::Let(_, op) => matches!(op, Op::Allocate(_) | Op::Push(..)),
            Statement::Lose(temp, _) => self.is_active(*temp),
            other => {
                matches!(other, Statement::Call(_) | Statement::Plain(..))
                    || self.recurrence(other).is_some()
            }
        })
    }

    /// Whether the turns of a loop may be reversed in any order. Forwards is faster.
    pub fn commutes(&self, cycle: &Statement) -> bool {
        let own = cycle.all(|inner| match inner {
            Statement::Declare(variable) => Some(*variable),
            _ => None,
        });
        let is_loaded = |root: Root| {
            cycle.any(&|inner| match inner {
                Statement::Let(temp, Op::Load(place)) => {
                    self.is_active(*temp) && self.aliases.may_overlap(place.root, root)
                }
                _ => false,
            })
        };
        let has_slots = self.has_slots(cycle);
        !cycle.any(&|inner| match inner {
            _ if !has_slots && self.pushes(inner) => true,
            Statement::Call(call) => self.is_kept(call) || self.repeated.contains_key(&call.result),
            Statement::Store(store)
                if self.is_reversed(inner)
                    && !store
                        .place
                        .variable()
                        .is_some_and(|variable| own.contains(&variable)) =>
            {
                store.effect == Effect::Replace
                    || self.is_restored(store.old)
                    || is_loaded(store.place.root)
            }
            _ => false,
        })
    }

    fn any(&self, test: impl Fn(&Statement) -> bool) -> bool {
        self.form
            .function
            .body
            .iter()
            .any(|statement| statement.any(&test))
    }

    /// Whether the function may run again in reverse code, if its callees may.
    pub fn is_repeatable(&self) -> bool {
        let is_dear = |statement: &Statement| match statement {
            _ if self.pushes(statement) => true,
            Statement::Let(_, op) => !is_cheap(op),
            Statement::Store(store) => store.place.list().is_some(),
            Statement::Loop { is_short, .. } => !is_short,
            Statement::Call(call) => {
                call.callee == Callee::Parameter
                    || call.closure.is_some()
                    || !call.plain_arguments.is_empty()
                    || self.is_overtaken(call)
            }
            other => matches!(other, Statement::Plain(..)),
        };
        // An assertion that held once holds again.
        !self
            .form
            .function
            .body
            .iter()
            .any(|statement| statement.any_before_panic(&is_dear))
    }

    /// About how many operations a tape would record for a block, apart from its long loops.
    pub fn work(&self, block: &[Statement]) -> usize {
        const TURNS: usize = 3;
        const CALL: usize = 8;
        let of = |statement: &Statement| match statement {
            Statement::Let(temp, Op::Float(..)) => usize::from(self.is_active(*temp)),
            Statement::If(_, then, otherwise) => self.work(then).max(self.work(otherwise)),
            Statement::Loop {
                is_short: true,
                body,
                ..
            } => TURNS * self.work(body),
            Statement::Scope(_, body) | Statement::Rest(body) => self.work(body),
            Statement::Call(call) if self.is_kept(call) => CALL,
            _ => 0,
        };
        block.iter().map(of).sum()
    }

    /// Whether it saves two values or more for each active operation, if these calls are of itself.
    pub fn mostly_saves(&self, is_own: impl Fn(&Call) -> bool) -> bool {
        let (mut saved, mut operations) = (0, 0);
        walk(&self.form.function.body, &mut |statement| {
            saved += usize::from(self.saves(statement));
            match statement {
                Statement::Call(call) if is_own(call) => saved += 1,
                Statement::Call(_) | Statement::Let(..) => {
                    operations += self.work(std::slice::from_ref(statement))
                }
                _ => {}
            }
        });
        saved >= 2 * operations
    }

    fn has_long_loop(&self, test: impl Fn(&[Statement]) -> bool) -> bool {
        self.any(|statement| matches!(statement, Statement::Loop { is_short: false, body, .. } if test(body)))
    }

    /// Whether a long loop has another inside that computes with active values.
    pub fn has_nest(&self) -> bool {
        let is_busy = |inner: &Statement| matches!(inner, Statement::Loop { is_short: false, body, .. } if self.work(body) > 0);
        self.has_long_loop(|body| body.iter().any(|statement| statement.any(&is_busy)))
    }

    /// Whether a turn of some long loop may repay the copying of an item.
    pub fn has_heavy_loop(&self) -> bool {
        self.has_long_loop(|body| self.work(body) >= 4)
    }

    pub fn has_loop(&self) -> bool {
        self.any(|statement| matches!(statement, Statement::Loop { .. }))
    }

    /// Whether it has only loops that are unrolled.
    pub fn is_straight(&self) -> bool {
        !self.any(Statement::is_long_loop)
    }

    pub fn reads_memory(&self) -> bool {
        self.any(|statement| matches!(statement, Statement::Let(_, Op::Load(place)) if place.list().is_some()))
    }

    pub fn writes_memory(&self) -> bool {
        self.any(|statement| !self.aliases.written(statement).is_empty())
    }

    pub fn restores(&self) -> bool {
        !self.restored.is_empty()
    }

    pub fn may_lose(&self) -> bool {
        self.any(|statement| matches!(statement, Statement::Lose(temp, _) if self.is_active(*temp)))
    }

    /// The calls that are given a derivative, and whose reverse code never runs.
    pub fn dropped_calls(&self) -> Vec<&'a Call> {
        let mut calls = Vec::new();
        walk(&self.form.function.body, &mut |statement| match statement {
            Statement::Call(call) if !self.is_kept(call) && self.activity.is_fed(call) => {
                calls.push(call)
            }
            _ => {}
        });
        calls
    }
}

/// Whether it costs less to compute again than to save.
fn is_cheap(op: &Op) -> bool {
    match op {
        Op::Float(Rule::Named(name), ..) => crate::vocabulary::among(
            name,
            "Div Sqrt Recip Abs Min Max Clamp Copysign Powi Midpoint ToDegrees ToRadians",
        ),
        other => !matches!(other, Op::Allocate(_) | Op::Push(..)),
    }
}
