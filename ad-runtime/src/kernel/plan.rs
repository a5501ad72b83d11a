//! A statement as constant data.

use super::layout::{Kind, Kinds};
use crate::rules::{ErasedRule, Form};

/// A [`Shape`](super::Shape) as data.
pub enum Step {
    /// Applies a rule to three slots.
    Node {
        rule: &'static ErasedRule,
        out: usize,
        arguments: [usize; 3],
    },
    /// Writes a number, as each float type spells it.
    Literal {
        out: usize,
        double: f64,
        single: f32,
    },
    /// One part, then the other.
    Pair(&'static Step, &'static Step),
}

/// Everything about a statement that is known at compile time.
pub struct Plan {
    pub(super) steps: &'static Step,
    pub(super) result: usize,
    pub(super) single: bool,
    pub(crate) kinds: Kinds,
}

/// What compiled code may assume about a slot.
#[derive(Clone, Copy)]
pub struct Role {
    /// It depends on a variable.
    pub(super) varies: bool,
    /// It feeds an arm of a selection and so may hold garbage, whose derivatives are best skipped.
    pub(super) optional: bool,
}

impl Plan {
    pub(super) const fn roles<const SLOTS: usize>(&self) -> [Role; SLOTS] {
        let mut roles = [Role {
            varies: false,
            optional: false,
        }; SLOTS];
        let mut slot = 0;
        while slot < self.kinds.len() {
            roles[slot].varies = matches!(self.kinds.get(slot), Some(Kind::Variable));
            slot += 1;
        }
        self.steps.mark_varying(&mut roles);
        // Without a general rule there is no garbage, and branches would cost more than they save.
        if self.steps.has_general_rule() {
            self.steps.mark_optional(&mut roles);
        }
        roles
    }

    /// Whether finding its partial derivatives may multiply a zero by an infinity.
    pub(super) const fn multiplies_partials<const SLOTS: usize>(&self) -> bool {
        let (mut tame, mut factors) = ([false; SLOTS], [None; SLOTS]);
        self.steps.mark_tame(&mut tame);
        factors[self.result] = Some(0);
        self.steps.count_factors(&tame, &mut factors);
        let mut slot = 0;
        while slot < self.kinds.len() {
            if let (Some(Kind::Variable), Some(2..)) = (self.kinds.get(slot), factors[slot]) {
                return true;
            }
            slot += 1;
        }
        false
    }

    /// How many of its operations may multiply a zero by an infinity in a tangent.
    pub(super) const fn risks<const SLOTS: usize>(&self) -> usize {
        let mut tame = [false; SLOTS];
        self.steps.mark_tame(&mut tame);
        self.steps.count_risks(&tame, &self.roles::<SLOTS>())
    }

    /// Whether the quick partial derivatives of one of its operations may.
    pub(super) const fn may_overflow(&self) -> bool {
        self.steps.may_overflow()
    }

    /// The names of its operations, in order.
    pub(crate) fn operations(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        self.steps.collect_names(&mut names);
        names
    }
}

impl Step {
    const fn mark_varying(&self, roles: &mut [Role]) {
        match *self {
            Self::Node {
                rule,
                out,
                arguments,
            } => {
                let mut position = 0;
                while position < rule.arity {
                    roles[out].varies |= roles[arguments[position]].varies;
                    position += 1;
                }
            }
            Self::Literal { .. } => {}
            Self::Pair(first, second) => {
                first.mark_varying(roles);
                second.mark_varying(roles);
            }
        }
    }

    const fn mark_optional(&self, roles: &mut [Role]) {
        match *self {
            Self::Node {
                rule,
                out,
                arguments,
            } => {
                let optional = roles[out].optional || matches!(rule.form, Form::Selection);
                let mut position = 0;
                while position < rule.arity {
                    roles[arguments[position]].optional |= optional;
                    position += 1;
                }
            }
            Self::Literal { .. } => {}
            Self::Pair(first, second) => {
                second.mark_optional(roles);
                first.mark_optional(roles);
            }
        }
    }

    /// Marks the literals of which no product within one statement can be zero or infinite.
    const fn mark_tame(&self, tame: &mut [bool]) {
        match *self {
            Self::Node { .. } => {}
            Self::Literal { out, double, .. } => tame[out] = 1e-3 <= double && double <= 1e3,
            Self::Pair(first, second) => {
                first.mark_tame(tame);
                second.mark_tame(tame);
            }
        }
    }

    /// For each slot that the result depends on, the most factors in a term of its adjoint that may
    /// be zero or infinite. A sum of terms may cancel, and counts as such a factor.
    const fn count_factors(&self, tame: &[bool], factors: &mut [Option<usize>]) {
        match *self {
            Self::Node {
                rule,
                out,
                arguments,
            } => {
                let Some(before) = factors[out] else {
                    return;
                };
                let mut position = 0;
                while position < rule.arity {
                    let is_tame = match rule.form {
                        Form::Sum => true,
                        Form::Product if rule.arity == 2 => tame[arguments[1 - position]],
                        _ => false,
                    };
                    let own = before + !is_tame as usize;
                    let slot = arguments[position];
                    factors[slot] = Some(match factors[slot] {
                        None => own,
                        Some(other) if other > own => other,
                        Some(_) if own == 0 => 1,
                        Some(_) => own,
                    });
                    position += 1;
                }
            }
            Self::Literal { .. } => {}
            Self::Pair(first, second) => {
                second.count_factors(tame, factors);
                first.count_factors(tame, factors);
            }
        }
    }

    const fn count_risks(&self, tame: &[bool], roles: &[Role]) -> usize {
        match *self {
            Self::Node {
                rule,
                out,
                arguments: [a, b, _],
            } => {
                let is_tame = match rule.form {
                    Form::Sum | Form::Selection => true,
                    Form::Product if rule.arity == 2 => tame[a] || tame[b],
                    _ => false,
                };
                (roles[out].varies && !is_tame) as usize
            }
            Self::Literal { .. } => 0,
            Self::Pair(first, second) => {
                first.count_risks(tame, roles) + second.count_risks(tame, roles)
            }
        }
    }

    const fn may_overflow(&self) -> bool {
        match *self {
            Self::Node { rule, .. } => rule.may_overflow,
            Self::Literal { .. } => false,
            Self::Pair(first, second) => first.may_overflow() || second.may_overflow(),
        }
    }

    const fn has_general_rule(&self) -> bool {
        match *self {
            Self::Node { rule, .. } => matches!(rule.form, Form::General),
            Self::Literal { .. } => false,
            Self::Pair(first, second) => first.has_general_rule() || second.has_general_rule(),
        }
    }

    fn collect_names(&self, names: &mut Vec<&'static str>) {
        match *self {
            Self::Node { rule, .. } => names.push(rule.name),
            Self::Literal { .. } => {}
            Self::Pair(first, second) => {
                first.collect_names(names);
                second.collect_names(names);
            }
        }
    }
}
