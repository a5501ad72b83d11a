//! Lays out one fused statement: its operands, each evaluated once, and the steps that combine them.

use std::collections::{HashMap, HashSet};

use proc_macro2::Ident;
use syn::{BinOp, Lit};

use super::fusion::choice;
use super::Fusion;
use crate::body::{Expr, ExprId, Node, VarId};
use crate::kind::Kind;

pub struct Group<'a> {
    pub operands: Vec<Operand<'a>>,
    /// The last one gives the result.
    pub steps: Vec<Step<'a>>,
    /// Whether every operand is certain to be a float.
    pub is_known: bool,
    /// The calls that are taken for those of a float's own functions.
    pub calls: Vec<&'a Expr>,
}

pub struct Operand<'a> {
    pub expr: &'a Expr,
    pub passing: Passing,
    /// The value of the absorbed `let` that evaluates it, if the statement itself does not.
    pub site: Option<ExprId>,
    /// The `Choice` operand, and its value, without which this one must not be evaluated.
    pub arm: Option<(usize, bool)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    /// A place that stays borrowed until the statement is recorded.
    Lent,
    /// A variable at its last use.
    Moved,
    /// A place that may change before the statement is recorded.
    Copied,
    Computed,
    Exponent,
    Choice,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Operand(usize),
    Step(usize),
}

pub enum Step<'a> {
    Literal(&'a Lit),
    Apply {
        operation: String,
        spelling: Spelling<'a>,
        inputs: Vec<Slot>,
    },
}

/// How the user wrote a step, for operands that turn out not to be floats.
pub enum Spelling<'a> {
    Operator(&'a BinOp),
    Negation,
    Method(Ident),
    /// `powi` with a literal exponent.
    Power(Ident, i32),
    /// `Identity` or `Select`.
    Implicit,
}

impl<'a> Fusion<'a> {
    pub fn group(&self, root: &'a Expr) -> Group<'a> {
        let mut own_uses = HashSet::new();
        self.note_own_uses(root, true, &mut own_uses);
        let group = Group {
            operands: Vec::new(),
            steps: Vec::new(),
            is_known: true,
            calls: Vec::new(),
        };
        let mut layout = Layout {
            fusion: self,
            root,
            group,
            own_uses,
            lets: HashMap::new(),
            site: None,
            arm: None,
        };
        let result = layout.add(root, false);
        if layout.group.steps.len().checked_sub(1).map(Slot::Step) != Some(result) {
            layout.apply("Identity", Spelling::Implicit, vec![result]);
        }
        layout.move_last_uses();
        layout.group
    }

    /// Collects the variable uses that are the roots of a statement's own leaves.
    fn note_own_uses(&self, expr: &'a Expr, is_root: bool, uses: &mut HashSet<ExprId>) {
        let operation = if is_root {
            self.operation(expr)
        } else {
            self.inner_operation(expr)
        };
        if let Some(operation) = operation {
            operation
                .operands
                .into_iter()
                .for_each(|operand| self.note_own_uses(operand, false, uses));
        } else if uses.insert(expr.root().id) {
            let Some(value) = self.absorbed_value(expr) else {
                return;
            };
            if uses.insert(value.id) {
                let parts = choice(value).map_or(vec![value], |(_, arms)| arms.to_vec());
                parts
                    .into_iter()
                    .for_each(|part| self.note_own_uses(part, true, uses));
            }
        }
    }
}

struct Layout<'a, 'f> {
    fusion: &'f Fusion<'a>,
    root: &'a Expr,
    group: Group<'a>,
    own_uses: HashSet<ExprId>,
    lets: HashMap<ExprId, Slot>,
    site: Option<ExprId>,
    arm: Option<(usize, bool)>,
}

impl<'a> Layout<'a, '_> {
    fn apply(&mut self, operation: &str, spelling: Spelling<'a>, inputs: Vec<Slot>) -> Slot {
        self.group.steps.push(Step::Apply {
            operation: operation.to_owned(),
            spelling,
            inputs,
        });
        Slot::Step(self.group.steps.len() - 1)
    }

    fn add(&mut self, expr: &'a Expr, is_known: bool) -> Slot {
        let kind = self.fusion.facts.kinds.of(expr);
        let operation = if expr.id == self.root.id {
            self.fusion.operation(expr)
        } else {
            self.fusion.inner_operation(expr)
        };
        if let Some(operation) = operation {
            self.group
                .calls
                .extend(operation.method.as_ref().map(|_| expr));
            let first = self.add(operation.operands[0], kind.is_float());
            let spelling = match (&expr.node, operation.method) {
                (_, Some(name)) if operation.name == "Powi" => {
                    return self.power(name, first, operation.operands[1])
                }
                (_, Some(name)) => Spelling::Method(name),
                (Node::Binary(operator, ..), _) => Spelling::Operator(operator),
                _ => Spelling::Negation,
            };
            let mut inputs = vec![first];
            inputs.extend(
                operation.operands[1..]
                    .iter()
                    .map(|operand| self.add(operand, kind.is_float())),
            );
            return self.apply(&operation.name, spelling, inputs);
        }
        if let Some(value) = self.fusion.absorbed_value(expr) {
            return self.absorbed(value);
        }
        match &expr.node {
            Node::Literal(literal) if kind.is_float() => {
                self.group.steps.push(Step::Literal(literal));
                Slot::Step(self.group.steps.len() - 1)
            }
            _ => {
                self.group.is_known &= is_known || kind.is_scalar();
                self.leaf(expr)
            }
        }
    }

    fn power(&mut self, name: Ident, base: Slot, exponent: &'a Expr) -> Slot {
        let literal = |expr: &Expr| match &expr.node {
            Node::Literal(Lit::Int(int)) => int.base10_parse::<i32>().ok(),
            _ => None,
        };
        let constant = match &exponent.node {
            Node::Negate(inner) => literal(inner).map(|value| -value),
            _ => literal(exponent),
        };
        match constant {
            Some(power) => self.apply("PowiBy", Spelling::Power(name, power), vec![base]),
            None => {
                let exponent = self.push(exponent, Passing::Exponent);
                self.apply(
                    "Powi",
                    Spelling::Method(name),
                    vec![base, Slot::Operand(exponent)],
                )
            }
        }
    }

    fn absorbed(&mut self, value: &'a Expr) -> Slot {
        if let Some(slot) = self.lets.get(&value.id) {
            return *slot;
        }
        let outer = self.site.replace(value.id);
        let slot = match choice(value) {
            None => self.add(value, false),
            Some((condition, [then, otherwise])) => {
                let test = self.push(condition, Passing::Choice);
                let mut inputs = vec![Slot::Operand(test)];
                for (arm, taken) in [(then, true), (otherwise, false)] {
                    self.arm = Some((test, taken));
                    inputs.push(self.add(arm, true));
                }
                self.arm = None;
                self.apply("Select", Spelling::Implicit, inputs)
            }
        };
        self.site = outer;
        self.lets.insert(value.id, slot);
        slot
    }

    fn push(&mut self, expr: &'a Expr, passing: Passing) -> usize {
        self.group.operands.push(Operand {
            expr,
            passing,
            site: self.site,
            arm: self.arm,
        });
        self.group.operands.len() - 1
    }

    fn leaf(&mut self, expr: &'a Expr) -> Slot {
        if !expr.is_place() || !self.fusion.facts.activity.is_traced(expr) {
            return Slot::Operand(self.push(expr, Passing::Computed));
        }
        if !self.stays_put(expr) {
            return Slot::Operand(self.push(expr, Passing::Copied));
        }
        let same = self.group.operands.iter().position(|other| {
            let compatible = match (other.arm, self.arm) {
                (Some(first), Some(second)) => first.0 == second.0,
                _ => true,
            };
            compatible && other.passing == Passing::Lent && self.is_same(other.expr, expr)
        });
        let Some(position) = same else {
            return Slot::Operand(self.push(expr, Passing::Lent));
        };
        let known = &mut self.group.operands[position];
        if known.arm.is_some() && known.arm != self.arm {
            // Needed whichever arm is taken, so evaluating it always cannot add a panic.
            *known = Operand {
                expr,
                passing: Passing::Lent,
                site: self.site,
                arm: None,
            };
        }
        Slot::Operand(position)
    }

    fn is_touched(&self, variable: VarId, range: std::ops::Range<ExprId>) -> bool {
        let uses = self.fusion.facts.liveness.uses_within(variable, range);
        uses.iter()
            .any(|each| !each.only_reads && !self.own_uses.contains(&each.id))
    }

    /// Whether nothing moves or changes a place between its mention and the statement.
    fn stays_put(&self, place: &Expr) -> bool {
        let facts = self.fusion.facts;
        let Some(root) = place.root().variable() else {
            return false;
        };
        let range = place.end..self.root.end;
        let is_parameter = facts.body.variables[root].declared_at == 0;
        if self.is_touched(root, range.clone()) {
            return false;
        }
        // A reference may point into any variable that lends.
        let lends = |other: &VarId| {
            facts.liveness.is_lent(*other)
                || matches!(facts.kinds.variable(*other), Kind::Mut(_) | Kind::Unknown)
        };
        is_parameter
            || facts.kinds.variable(root).is_owned_numbers()
            || !(0..facts.body.variables.len())
                .filter(|&other| facts.activity.variable_is_traced(other))
                .filter(lends)
                .any(|other| self.is_touched(other, range.clone()))
    }

    fn is_same(&self, a: &Expr, b: &Expr) -> bool {
        let range = a.id.min(b.id)..a.end.max(b.end);
        self.fusion.same_place(a, b)
            && !a.any(&|part| {
                part.variable()
                    .is_some_and(|variable| self.is_touched(variable, range.clone()))
            })
    }

    /// An operand of unknown type may have no `Clone`, so it is moved where the original moves it.
    fn move_last_uses(&mut self) {
        let facts = self.fusion.facts;
        for position in 0..self.group.operands.len() {
            let Operand { expr, passing, .. } = self.group.operands[position];
            let Some(variable) = expr
                .variable()
                .filter(|_| passing == Passing::Lent && facts.kinds.of(expr).is_unknown())
            else {
                continue;
            };
            let uses = facts.liveness.uses_within(variable, 0..self.root.end);
            let is_alone = uses
                .iter()
                .filter(|each| self.own_uses.contains(&each.id))
                .count()
                == 1;
            if is_alone && facts.liveness.is_last(expr) {
                self.group.operands[position].passing = Passing::Moved;
            }
        }
    }
}
