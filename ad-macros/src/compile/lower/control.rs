//! Blocks, branches, loops and exits.

use std::collections::HashSet;

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};
use syn::Lifetime;

use super::spots::Spot;
use super::values::Value;
use super::{Lowerer, Result, Stop};
use crate::body::{self, Arm, Expr, ExprId, LoopHead, Node, Pattern};
use crate::compile::form::{Label, Op, Root, Statement, Temp, Variable};
use crate::compile::types::{Head, Sort, Ty};
use crate::names::hygiene;

/// The pattern of a `let` in a condition, and what it is matched against.
type Matched<'a> = Option<(&'a Pattern, Spot<'a>)>;

/// A scope that is being written.
pub struct Goal {
    /// The function, closure, block or loop that an exit names to get here.
    of: Option<ExprId>,
    /// For one turn of a loop, which `continue` ends: the loop's label.
    turn: Option<Option<Lifetime>>,
    label: Label,
    result: Variable,
    is_used: bool,
}

/// Visits the expressions whose value is that of this one.
pub fn for_each_tail(expr: &Expr, visit: &mut impl FnMut(ExprId)) {
    visit(expr.id);
    match &expr.node {
        Node::Block(block) => block
            .tail
            .iter()
            .for_each(|tail| for_each_tail(tail, visit)),
        Node::If {
            then, otherwise, ..
        } => std::iter::once(then)
            .chain(otherwise)
            .for_each(|arm| for_each_tail(arm, visit)),
        Node::Match(_, arms) => arms.iter().for_each(|arm| for_each_tail(&arm.body, visit)),
        _ => {}
    }
}

/// The expressions whose value the function returns as it is.
pub fn returned(function: &Expr) -> HashSet<ExprId> {
    let mut found = HashSet::new();
    let mut add = |expr| for_each_tail(expr, &mut |tail| found.extend([tail]));
    add(function);
    function.walk(&mut |expr| match &expr.node {
        Node::Exit {
            target,
            value: Some(value),
            ..
        } if *target == function.id => add(value),
        _ => {}
    });
    found
}

/// The arm once for each of its alternatives, if those have variables.
fn cases(arm: &Arm) -> Vec<(Pattern, &Arm)> {
    let Pattern {
        syntax,
        ty,
        bindings,
    } = &arm.pattern;
    let all = match syntax {
        syn::Pat::Or(either) if !bindings.is_empty() => either.cases.iter().collect(),
        only => vec![only],
    };
    let case = |syntax: &syn::Pat| Pattern {
        syntax: syntax.clone(),
        ty: ty.clone(),
        bindings: bindings.clone(),
    };
    all.into_iter().map(|syntax| (case(syntax), arm)).collect()
}

/// The conditions that `&&` joins.
fn links(condition: &Expr) -> Vec<&Expr> {
    match &condition.node {
        Node::Binary(syn::BinOp::And(_), left, right) => [links(left), vec![right]].concat(),
        _ => vec![condition],
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn control(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        match &expr.node {
            Node::Block(block) => {
                self.require(
                    block.items.is_empty() && block.scope.is_none(),
                    "an item in an inner block",
                )?;
                let ty = self.types.fresh(Sort::Any);
                self.scope(Some(expr.id), ty, |this| this.statements(block))
            }
            Node::If {
                condition,
                then,
                otherwise,
            } => self.conditional(
                condition,
                |this| match otherwise {
                    Some(_) => this.value(then),
                    None => this.run(then).map(|()| Value::unit()),
                },
                |this| {
                    otherwise
                        .as_ref()
                        .map_or(Ok(Value::unit()), |arm| this.value(arm))
                },
            ),
            Node::Match(scrutinee, arms) => {
                let scrutinee = self.spot(scrutinee)?;
                let cases: Vec<_> = arms.iter().flat_map(cases).collect();
                self.arms(&scrutinee, &cases)
            }
            Node::Loop { label, head, body } => {
                let ty = self.types.fresh(Sort::Any);
                self.scope(Some(expr.id), ty, |this| this.cycle(label, head, body))
            }
            Node::Exit {
                keyword,
                target,
                value,
            } => {
                let value = value
                    .as_ref()
                    .map_or(Ok(Value::unit()), |value| self.value(value))?;
                let goal = match *target == expr.id {
                    true => self.turn_of(keyword),
                    false => self.goals.iter().rposition(|goal| goal.of == Some(*target)),
                };
                self.exit(self.some(goal, "an exit to an unknown place")?, value)
            }
            Node::Try(inner) => self.attempted(inner),
            _ => self.decline("this kind of expression"),
        }
    }

    /// The function's own block, whose items stand around all generated code.
    pub(super) fn body_block(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        let Node::Block(block) = &expr.node else {
            return self.decline("a body that is no block");
        };
        self.statements(block)
    }

    fn statements(&mut self, block: &'a body::Block) -> Result<Value<'a>> {
        self.require(!block.prefix.to_string().contains("unsafe"), "`unsafe`")?;
        for (position, statement) in block.statements.iter().enumerate() {
            let result = match statement {
                body::Statement::Let {
                    pattern,
                    value,
                    otherwise,
                } => self.declaration(pattern, value.as_ref(), otherwise.as_deref()),
                body::Statement::Run(expr) => self.run(expr),
                body::Statement::Define(_) => Ok(()),
            };
            let is_last = position + 1 == block.statements.len() && block.tail.is_none();
            // What follows might have had a say in the types.
            self.require(
                is_last || !matches!(result, Err(Stop::Diverged)),
                "unreachable code",
            )?;
            result?;
        }
        block
            .tail
            .as_ref()
            .map_or(Ok(Value::unit()), |tail| self.value(tail))
    }

    /// Writes something that exits may leave with a value of this type.
    pub(super) fn scope(
        &mut self,
        of: Option<ExprId>,
        ty: Ty,
        inside: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        let (label, result, guards) = (self.label(), self.undeclared(ty), self.guards);
        let (turn, is_used) = (None, false);
        self.goals.push(Goal {
            of,
            turn,
            label,
            result,
            is_used,
        });
        let (position, mut is_needed) = (self.goals.len() - 1, false);
        let (block, value) = self.nested(|this| {
            let value = inside(this);
            is_needed =
                this.goals.get(position).is_some_and(|goal| goal.is_used) || this.guards > guards;
            match is_needed {
                true => this.join(result, value?).map(|()| Value::unit()),
                false => value,
            }
        })?;
        let is_used = self.goals.pop().is_some_and(|goal| goal.is_used);
        self.guards = guards;
        if !is_needed {
            self.block().extend(block);
            return value.ok_or(Stop::Diverged);
        }
        self.joined(
            result,
            Statement::Scope(label, block),
            is_used || value.is_some(),
        )
    }

    /// Gives the variable in which branches meet one's value.
    fn join(&mut self, result: Variable, value: Value<'a>) -> Result<()> {
        let ty = self.variables[result.0].clone();
        if self.type_of(&value).is_unit() {
            return self.unify(&ty, &Ty::unit());
        }
        let value = self.flat(value, &ty)?;
        self.initialise(Root::Variable(result).into(), value);
        Ok(())
    }

    /// Adds a statement whose branches have joined their values in `result`, and reads that.
    fn joined(
        &mut self,
        result: Variable,
        statement: Statement,
        is_passed: bool,
    ) -> Result<Value<'a>> {
        let ty = self.types.resolve(&self.variables[result.0]);
        let has_value = statement.any(&|inner| inner.writes() == Some(result));
        if has_value {
            self.emit(Statement::Declare(result));
        }
        self.emit(statement);
        match (is_passed, has_value) {
            (false, _) => Err(Stop::Diverged),
            (_, false) => Ok(Value::unit()),
            _ => self.read(&Spot::flat(Root::Variable(result), ty)),
        }
    }

    pub(super) fn exit<T>(&mut self, goal: usize, value: Value<'a>) -> Result<T> {
        let Goal { result, label, .. } = self.goals[goal];
        self.join(result, value)?;
        self.goals[goal].is_used = true;
        self.emit(Statement::Exit(label));
        Err(Stop::Diverged)
    }

    /// Leaves the scope at this position among the goals.
    pub(super) fn leave(&mut self, goal: usize) -> Result<()> {
        self.exit(goal, Value::unit())
    }

    fn turn_of(&self, keyword: &TokenStream) -> Option<usize> {
        let named = syn::parse2::<syn::ExprContinue>(keyword.clone())
            .ok()?
            .label;
        self.goals
            .iter()
            .rposition(|goal| match (&goal.turn, &named) {
                (Some(Some(own)), Some(named)) => {
                    own == named && hygiene(own.span()) == hygiene(named.span())
                }
                (turn, named) => turn.is_some() && named.is_none(),
            })
    }

    pub(super) fn branch(
        &mut self,
        condition: Temp,
        then: impl FnOnce(&mut Self) -> Result<Value<'a>>,
        otherwise: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        let ty = self.types.fresh(Sort::Any);
        let result = self.undeclared(ty);
        let (then, first) =
            self.nested(|this| then(this).and_then(|value| this.join(result, value)))?;
        let (otherwise, second) =
            self.nested(|this| otherwise(this).and_then(|value| this.join(result, value)))?;
        self.joined(
            result,
            Statement::If(condition, then, otherwise),
            first.or(second).is_some(),
        )
    }

    pub(super) fn when(
        &mut self,
        condition: Temp,
        then: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (then, _) = self.nested(then)?;
        self.emit(Statement::If(condition, then, Vec::new()));
        Ok(())
    }

    pub(super) fn short_circuit(
        &mut self,
        is_and: bool,
        left: &'a Expr,
        right: &'a Expr,
    ) -> Result<Value<'a>> {
        let left = self.flat_expr(left, &Ty::bool())?;
        let goes_on = if is_and { left } else { self.not(left) };
        let right =
            |this: &mut Self| Ok(Value::Flat(this.flat_expr(right, &Ty::bool())?, Ty::bool()));
        self.branch(goes_on, right, |this| Ok(this.value_of(left)))
    }

    /// `if` or `if let`.
    fn conditional(
        &mut self,
        condition: &'a Expr,
        then: impl FnOnce(&mut Self) -> Result<Value<'a>>,
        otherwise: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        let links = links(condition);
        if links.len() == 1 || !links.iter().any(|link| matches!(link.node, Node::Let(..))) {
            let (holds, matched) = self.condition(condition)?;
            return self.branch(
                holds,
                |this| this.bind_matched(matched).and_then(|()| then(this)),
                otherwise,
            );
        }
        let ty = self.types.fresh(Sort::Any);
        self.scope(None, ty, |this| {
            let end = this.goals.len() - 1;
            this.when_all(&links, |this| {
                then(this).and_then(|value| this.exit(end, value))
            })?;
            otherwise(this)
        })
    }

    fn condition(&mut self, condition: &'a Expr) -> Result<(Temp, Matched<'a>)> {
        let Node::Let(pattern, scrutinee) = &condition.node else {
            return Ok((self.flat_expr(condition, &Ty::bool())?, None));
        };
        let scrutinee = self.spot(scrutinee)?;
        Ok((
            self.matches(pattern, &scrutinee)?,
            Some((pattern, scrutinee)),
        ))
    }

    fn bind_matched(&mut self, matched: Matched<'a>) -> Result<()> {
        matched.map_or(Ok(()), |(pattern, scrutinee)| {
            self.bind_to(pattern, &scrutinee)
        })
    }

    fn when_all(
        &mut self,
        links: &[&'a Expr],
        then: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let Some((first, others)) = links.split_first() else {
            return then(self);
        };
        let (holds, matched) = self.condition(first)?;
        self.when(holds, |this| {
            this.bind_matched(matched)
                .and_then(|()| this.when_all(others, then))
        })
    }

    fn arms(&mut self, scrutinee: &Spot<'a>, arms: &[(Pattern, &'a Arm)]) -> Result<Value<'a>> {
        let ((pattern, arm), others) =
            self.some(arms.split_first(), "a `match` with no arm left")?;
        let take = |this: &mut Self| {
            this.bind_to(pattern, scrutinee)
                .and_then(|()| this.value(&arm.body))
        };
        if others.is_empty() && arm.guard.is_none() {
            return take(self);
        }
        let mut matches = self.matches(pattern, scrutinee)?;
        if let Some(guard) = &arm.guard {
            let guarded = |this: &mut Self| {
                this.bind_to(pattern, scrutinee)?;
                let (start, holds) = (this.block().len(), this.value(guard)?);
                // Rust tests it again for each alternative that matches.
                if pattern.syntax.to_token_stream().to_string().contains('|') {
                    this.require_no_effects(start, "a guard with effects, after alternatives")?;
                }
                Ok(holds)
            };
            let holds = self.branch(matches, guarded, |this| Ok(this.value_of(matches)))?;
            matches = self.flat(holds, &Ty::bool())?;
        }
        self.branch(matches, take, |this| this.arms(scrutinee, others))
    }

    /// A loop that only an exit ends. `body` is told the goal that is just outside it.
    pub(super) fn forever(
        &mut self,
        body: impl FnOnce(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        self.scope(None, Ty::unit(), |this| {
            let (end, counter) = (this.goals.len() - 1, this.temp(Ty::usize()));
            let body = this.turn(|this| body(this, end))?;
            let (count, is_short) = (None, false);
            this.emit(Statement::Loop {
                counter,
                count,
                is_short,
                body,
            });
            Err(Stop::Diverged)
        })
        .map(drop)
    }

    fn cycle(
        &mut self,
        label: &Option<Lifetime>,
        head: &'a LoopHead,
        body: &'a Expr,
    ) -> Result<Value<'a>> {
        let turn = |this: &mut Self| {
            this.scope(None, Ty::unit(), |this| {
                this.goals
                    .last_mut()
                    .into_iter()
                    .for_each(|goal| goal.turn = Some(label.clone()));
                this.run(body).map(|()| Value::unit())
            })
        };
        match head {
            LoopHead::Forever => self.forever(|this, _| turn(this).map(drop))?,
            LoopHead::While(condition) => self.forever(|this, end| {
                let stop = |this: &mut Self| this.exit(end, Value::unit());
                this.conditional(condition, turn, stop).map(drop)
            })?,
            LoopHead::For(pattern, source) => {
                let typed =
                    |this: &mut Self| this.value(source).and_then(|source| this.iterate(source));
                let items = self.either(typed, |this| this.plain_source(source))?;
                self.for_each(&items, &mut |this, item| {
                    this.bind(pattern, item).and_then(|()| turn(this).map(drop))
                })?;
            }
        }
        Ok(Value::unit())
    }

    /// `?`
    fn attempted(&mut self, inner: &'a Expr) -> Result<Value<'a>> {
        let (output, own) = (self.signature.output.clone(), self.facts.body.block.id);
        let is_closure = |id| {
            self.facts
                .body
                .block
                .any(&|expr| expr.id == id && matches!(expr.node, Node::Closure(_)))
        };
        let is_in_closure = self.goals.iter().filter_map(|goal| goal.of).any(is_closure);
        let function = self.goals.iter().position(|goal| goal.of == Some(own));
        let function = self.some(function.filter(|_| !is_in_closure), "`?` in a closure")?;
        let give_up = |this: &mut Self| {
            let nothing = this.defined(output.clone(), Op::Zero);
            this.exit(function, nothing)
        };
        if output.head == Head::Option {
            let option = self.value(inner)?;
            let (is_some, value) = self.option_parts(&option.into())?;
            self.branch(is_some, |_| Ok(Value::unit()), give_up)?;
            return self.read(&value);
        }
        self.require(
            output.head == Head::Fallible,
            "`?` with this type of result",
        )?;
        let result = |this: &mut Self| match &inner.node {
            Node::Method(call) if call.name == "ok_or" || call.name == "ok_or_else" => {
                this.option_as_result(call)
            }
            _ => this.typed(inner),
        };
        let typed = |this: &mut Self| match result(this)? {
            Value::Fallible(value, status) => Ok((Some(*value), status)),
            _ => this.decline("`?` on this type"),
        };
        let (value, status) = match self.is_call_of_constants(inner) {
            true => self.either(
                |this| this.plain_result(inner).map(|status| (None, status)),
                typed,
            )?,
            false => self.either(typed, |this| {
                this.plain_result(inner).map(|status| (None, status))
            })?,
        };
        let is_ok = self.plain_temp(quote!(#status.is_ok()), Ty::bool());
        self.branch(
            is_ok,
            |_| Ok(Value::unit()),
            |this| {
                this.plain_statement(quote!(__status = __c::Status::pass_on(#status);));
                give_up(this)
            },
        )?;
        value.map_or_else(|| self.plain_success(inner, &status), Ok)
    }

    /// The function's result, if `__status` holds no error.
    pub(super) fn success(&mut self, value: Value<'a>) -> Result<Value<'a>> {
        let signature = self.signature;
        self.require(
            signature.output.head == Head::Fallible,
            "a `Result` under another name",
        )?;
        Ok(Value::Flat(
            self.flat(value, signature.value())?,
            signature.output.clone(),
        ))
    }
}
