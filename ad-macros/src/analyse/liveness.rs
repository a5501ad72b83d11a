//! Finds each variable's last use, where its index can be handed over or freed.
//!
//! A use that is wrongly thought last is a borrow error in the twin, and one wrongly thought not
//! last costs a copy. Neither can make a count wrong.

use std::collections::HashSet;
use std::ops::Range;

use super::Kinds;
use crate::body::{
    arithmetic_name, for_each_binding, is_comparison, Body, Expr, ExprId, LoopHead, Node, Pattern,
    Statement, VarId,
};
use crate::kind::Kind;
use crate::vocabulary::{consumes_copy, float_method_arity, may_consume_copy, only_reads};

pub struct Liveness {
    uses: Vec<Vec<Use>>,
    /// The variables of which a borrow may outlive its statement.
    lent: HashSet<VarId>,
    last: HashSet<ExprId>,
    /// The loops and closures.
    cycles: Vec<Range<ExprId>>,
    declared_at: Vec<ExprId>,
}

pub struct Use {
    pub id: ExprId,
    /// Whether it only looks at a number, and so neither moves nor changes the variable.
    pub only_reads: bool,
    access: Access,
    /// The arm taken at each `if` or `match` around it.
    arms: Vec<(ExprId, usize)>,
    statement: ExprId,
    /// Whether a loop, closure or guard may evaluate it again.
    repeats: bool,
    /// The end of a `return` or of an assignment to the variable around it: nothing after that
    /// sees this value.
    horizon: Option<ExprId>,
}

impl Use {
    /// Whether they stand in different arms of one branch.
    fn excludes(&self, other: &Self) -> bool {
        self.arms.iter().any(|own| {
            other
                .arms
                .iter()
                .any(|arm| arm.0 == own.0 && arm.1 != own.1)
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Value,
    /// An operand of float arithmetic, or of a comparison.
    Operand,
    /// A borrow that is certain to be shared.
    Look,
    Borrow,
    Write,
}

impl Liveness {
    pub fn of(body: &Body, kinds: &Kinds) -> Self {
        let uses = body.variables.iter().map(|_| Vec::new()).collect();
        let mut walk = Walk {
            body,
            kinds,
            uses,
            lent: HashSet::new(),
            arms: Vec::new(),
        };
        let context = Context {
            statement: 0,
            cycle: None,
            closure: None,
            escapes: true,
            returns: None,
            overwrites: None,
        };
        walk.visit(&body.block, Access::Value, context);
        let Walk { mut uses, lent, .. } = walk;
        uses.iter_mut()
            .for_each(|uses| uses.sort_by_key(|each| each.id));
        let mut last = HashSet::new();
        for (variable, uses) in uses.iter().enumerate() {
            if !body.variables[variable].pinned && !lent.contains(&variable) {
                last.extend(
                    (0..uses.len())
                        .filter(|&at| is_last(uses, at))
                        .map(|at| uses[at].id),
                );
            }
        }
        let mut cycles = Vec::new();
        body.block.walk(&mut |expr| {
            cycles.extend(
                matches!(expr.node, Node::Loop { .. } | Node::Closure(_))
                    .then_some(expr.id..expr.end),
            );
        });
        let declared_at = body
            .variables
            .iter()
            .map(|variable| variable.declared_at)
            .collect();
        Self {
            uses,
            lent,
            last,
            cycles,
            declared_at,
        }
    }

    pub fn is_last(&self, variable_use: &Expr) -> bool {
        self.last.contains(&variable_use.id)
    }

    /// Whether nothing names the variable after `expr`, though it may still be borrowed.
    pub fn is_dead_after(&self, variable: VarId, expr: &Expr) -> bool {
        let repeats = |cycle: &Range<ExprId>| {
            (self.declared_at[variable]..expr.id).contains(&cycle.start) && cycle.contains(&expr.id)
        };
        let own = self.uses_within(variable, expr.id..expr.end);
        let is_apart = |other: &Use| !own.is_empty() && own.iter().all(|own| own.excludes(other));
        self.uses_within(variable, expr.end..ExprId::MAX)
            .iter()
            .all(is_apart)
            && !self.cycles.iter().any(repeats)
    }

    /// Whether a use follows that no branch or exit can keep apart from this one.
    pub fn is_surely_used_after(&self, variable: VarId, this: &Expr) -> bool {
        let (own, later) = (
            self.uses_within(variable, this.id..this.end),
            self.uses_within(variable, this.end..ExprId::MAX),
        );
        own.first().is_some_and(|own| {
            later.iter().any(|other| {
                other.arms.starts_with(&own.arms) && own.horizon.is_none_or(|end| other.id < end)
            })
        })
    }

    pub fn is_lent(&self, variable: VarId) -> bool {
        self.lent.contains(&variable)
    }

    pub fn uses(&self, variable: VarId) -> &[Use] {
        &self.uses[variable]
    }

    pub fn uses_within(&self, variable: VarId, range: Range<ExprId>) -> &[Use] {
        let uses = &self.uses[variable];
        let from = |id| uses.partition_point(|each| each.id < id);
        &uses[from(range.start)..from(range.end.max(range.start))]
    }
}

fn is_last(uses: &[Use], at: usize) -> bool {
    let this = &uses[at];
    let excludes = |other: &Use| this.excludes(other);
    let mut later = uses[at + 1..]
        .iter()
        .take_while(|other| this.horizon.is_none_or(|end| other.id < end));
    let mut earlier = uses[..at]
        .iter()
        .rev()
        .take_while(|other| other.id >= this.statement);
    let still_borrowed = |other: &Use| match other.access {
        Access::Look | Access::Borrow => true,
        Access::Operand => this.access != Access::Operand,
        Access::Value | Access::Write => false,
    };
    !this.repeats
        && later.all(excludes)
        && !earlier.any(|other| still_borrowed(other) && !excludes(other))
}

#[derive(Clone, Copy)]
struct Context {
    statement: ExprId,
    /// The innermost loop, closure or guard, and the innermost closure.
    cycle: Option<ExprId>,
    closure: Option<ExprId>,
    /// Whether a borrow taken here could be part of the statement's result.
    escapes: bool,
    /// The extent of the `return` around here.
    returns: Option<(ExprId, ExprId)>,
    /// The variable that is being assigned, and the extent of its new value.
    overwrites: Option<(VarId, (ExprId, ExprId))>,
}

impl Context {
    /// The context of a statement or branch of `parent`. Unless that is itself a statement, the
    /// borrows of the half-evaluated one around it are still in force.
    fn inside(self, parent: &Expr, part: ExprId) -> Self {
        if parent.id == self.statement {
            Self {
                statement: part,
                ..self
            }
        } else {
            self
        }
    }
}

struct Walk<'a> {
    body: &'a Body,
    kinds: &'a Kinds<'a>,
    uses: Vec<Vec<Use>>,
    lent: HashSet<VarId>,
    arms: Vec<(ExprId, usize)>,
}

impl Walk<'_> {
    fn record(&mut self, place: &Expr, variable: VarId, access: Access, context: Context) {
        let root = place.root();
        let declared_at = self.body.variables[variable].declared_at;
        let is_outside = |scope: Option<ExprId>| scope.is_some_and(|id| declared_at <= id);
        let captured = is_outside(context.closure);
        let own_kind = self.kinds.variable(variable);
        if context.escapes && matches!(access, Access::Look | Access::Borrow) {
            self.lent.insert(variable);
        }
        let overwrite = context
            .overwrites
            .filter(|target| target.0 == variable)
            .map(|target| target.1);
        let horizon = overwrite
            .or(context.returns)
            .filter(|extent| !captured && context.cycle.is_none_or(|id| id < extent.0));
        let is_number =
            self.kinds.of(place).is_float() || matches!(self.kinds.of(place), Kind::Plain);
        let only_reads = match access {
            Access::Write => false,
            _ if matches!(own_kind, Kind::Ref(_)) => true,
            Access::Operand | Access::Look => true,
            Access::Value => is_number && (root.id != place.id || !own_kind.is_float()),
            Access::Borrow => false,
        };
        self.uses[variable].push(Use {
            id: root.id,
            only_reads: only_reads && !captured,
            access: if captured { Access::Borrow } else { access },
            arms: self.arms.clone(),
            statement: context.statement,
            repeats: horizon.is_none() && is_outside(context.cycle),
            horizon: horizon.map(|extent| extent.1),
        });
    }

    fn visit(&mut self, expr: &Expr, access: Access, mut context: Context) {
        if expr.is_place() {
            return self.place(expr, access, context);
        }
        let kind = self.kinds.of(expr);
        let is_effect = matches!(
            expr.node,
            Node::Assign { .. } | Node::Method(_) | Node::Call(..)
        ) && matches!(kind, Kind::Plain);
        if kind.is_float() || matches!(kind, Kind::Plain) && !is_effect {
            context.escapes = false;
        }
        let on_floats = || {
            expr.children().into_iter().all(|operand| {
                self.kinds.of(operand).may_be_scalar() || self.kinds.of(operand).is_plain()
            })
        };
        let arithmetic = if kind.is_float() && on_floats() {
            Access::Operand
        } else {
            Access::Value
        };
        let inner = Context {
            escapes: true,
            ..context
        };
        match &expr.node {
            Node::Reference { place, mutable } => self.visit(
                place,
                if *mutable {
                    Access::Borrow
                } else {
                    Access::Look
                },
                context,
            ),
            Node::Binary(operator, ..) if is_comparison(operator) => {
                self.all(expr, Access::Operand, context)
            }
            Node::Binary(operator, ..) if arithmetic_name(operator).is_some() => {
                self.all(expr, arithmetic, context)
            }
            Node::Negate(_) => self.all(expr, arithmetic, context),
            Node::Assign {
                operator,
                place,
                value,
            } => {
                let overwrites = place
                    .variable()
                    .filter(|_| operator.is_none())
                    .map(|variable| (variable, (value.id, value.end)));
                let is_update = operator.is_some()
                    && self.kinds.of(place).is_float()
                    && self.kinds.of(value).is_scalar();
                self.visit(
                    value,
                    if is_update {
                        Access::Operand
                    } else {
                        Access::Value
                    },
                    Context {
                        overwrites,
                        ..inner
                    },
                );
                self.visit(place, Access::Write, context);
            }
            Node::Method(call) => {
                let name = call.name.to_string();
                let on_float = float_method_arity(&name).is_some()
                    && self.kinds.of(&call.receiver).is_scalar();
                let receiver = match self.kinds.of(&call.receiver) {
                    _ if on_float => Access::Operand,
                    _ if float_method_arity(&name).is_some()
                        && kind.is_unknown()
                        && self.kinds.of(&call.receiver).is_unknown() =>
                    {
                        Access::Value
                    }
                    Kind::Array(_) | Kind::Option(_) if may_consume_copy(&name) => Access::Value,
                    _ if consumes_copy(&name) => Access::Value,
                    own if only_reads(&name)
                        && matches!(own.peeled(), Kind::Array(_) | Kind::List(_)) =>
                    {
                        Access::Look
                    }
                    _ => Access::Borrow,
                };
                let escapes =
                    context.escapes && !matches!(kind, Kind::Plain) && !kind.is_owned_numbers();
                self.visit(&call.receiver, receiver, Context { escapes, ..context });
                let access = if on_float { arithmetic } else { Access::Value };
                call.arguments
                    .iter()
                    .for_each(|argument| self.visit(argument, access, context));
            }
            Node::Call(function, arguments) => {
                self.visit(
                    function,
                    Access::Borrow,
                    Context {
                        escapes: false,
                        ..context
                    },
                );
                arguments
                    .iter()
                    .for_each(|argument| self.visit(argument, Access::Value, context));
            }
            Node::Format { .. } => self.all(
                expr,
                Access::Borrow,
                Context {
                    escapes: false,
                    ..context
                },
            ),
            Node::Exit {
                keyword,
                value: Some(value),
                ..
            } => {
                let returns = (keyword.to_string() == "return").then_some((value.id, value.end));
                self.visit(value, Access::Value, Context { returns, ..inner });
            }
            Node::Closure(closure) => {
                let context = Context {
                    cycle: Some(expr.id),
                    closure: Some(expr.id),
                    returns: None,
                    overwrites: None,
                    ..context
                };
                self.closure(expr, closure, context);
            }
            _ => self.control(expr, context),
        }
    }

    fn control(&mut self, expr: &Expr, context: Context) {
        let inner = Context {
            escapes: true,
            ..context
        };
        match &expr.node {
            Node::Block(block) => {
                for statement in &block.statements {
                    let start = statement.expressions().next().map_or(0, |first| first.id);
                    let context = inner.inside(expr, start);
                    match statement {
                        Statement::Let {
                            pattern,
                            value: Some(value),
                            otherwise,
                        } => {
                            self.visit(value, matched([&**pattern]), context);
                            otherwise.iter().for_each(|otherwise| {
                                self.visit(otherwise, Access::Value, context)
                            });
                        }
                        _ => statement
                            .expressions()
                            .for_each(|expr| self.visit(expr, Access::Value, context)),
                    }
                }
                if let Some(tail) = &block.tail {
                    self.visit(tail, Access::Value, context.inside(expr, tail.id));
                }
            }
            Node::If { condition, .. } => {
                self.visit(condition, Access::Value, context);
                for (arm, branch) in expr.children().into_iter().skip(1).enumerate() {
                    self.arms.push((expr.id, arm));
                    self.visit(branch, Access::Value, context.inside(expr, branch.id));
                    self.arms.pop();
                }
            }
            Node::Let(pattern, value) => self.visit(value, matched([&**pattern]), inner),
            Node::Match(scrutinee, arms) => {
                self.visit(
                    scrutinee,
                    matched(arms.iter().map(|arm| &arm.pattern)),
                    inner,
                );
                for (position, arm) in arms.iter().enumerate() {
                    if let Some(guard) = &arm.guard {
                        self.visit(
                            guard,
                            Access::Value,
                            Context {
                                cycle: Some(guard.id),
                                ..context
                            },
                        );
                    }
                    self.arms.push((expr.id, position));
                    self.visit(&arm.body, Access::Value, context.inside(expr, arm.body.id));
                    self.arms.pop();
                }
            }
            Node::Loop { head, body, .. } => {
                let cycle = Context {
                    cycle: Some(expr.id),
                    ..context
                };
                match head {
                    LoopHead::Forever => {}
                    LoopHead::While(condition) => self.visit(condition, Access::Value, cycle),
                    LoopHead::For(_, items) => self.visit(items, Access::Value, inner),
                }
                self.visit(body, Access::Value, cycle.inside(expr, body.id));
            }
            _ => self.all(expr, Access::Value, context),
        }
    }

    fn closure(&mut self, expr: &Expr, closure: &crate::body::Closure, context: Context) {
        if context.escapes && !closure.moves {
            closure.body.walk(&mut |part| {
                self.lent.extend(
                    part.variable()
                        .filter(|&variable| self.body.variables[variable].declared_at <= expr.id),
                );
            });
        }
        self.visit(
            &closure.body,
            Access::Value,
            Context {
                escapes: true,
                ..context
            },
        );
    }

    fn all(&mut self, expr: &Expr, access: Access, context: Context) {
        expr.children()
            .into_iter()
            .for_each(|child| self.visit(child, access, context));
    }

    fn place(&mut self, place: &Expr, access: Access, context: Context) {
        let mut part = place;
        while let Some(base) = part.base() {
            if let Node::Index(_, index) = &part.node {
                self.visit(index, Access::Value, context);
            }
            part = base;
        }
        match part.variable() {
            Some(variable) => self.record(place, variable, access, context),
            None => self.visit(part, Access::Value, context),
        }
    }
}

/// How matching against these patterns uses the value.
fn matched<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> Access {
    let mut borrows = false;
    for pattern in patterns {
        for_each_binding(&pattern.syntax, &mut |binding| {
            borrows |= binding.by_ref.is_some()
        });
    }
    if borrows {
        Access::Borrow
    } else {
        Access::Value
    }
}
