//! Makes sure that a form will compile. One that would not is declined.

use std::collections::HashSet;

use super::form::{Code, Form, Function, Op, Statement, Temp, Variable};
use super::lower::{Host, Lowered};
use super::plan::Plan;
use super::types::{Head, Signature, Ty};

type Checked = Result<(), &'static str>;

fn require(holds: bool, reason: &'static str) -> Checked {
    holds.then_some(()).ok_or(reason)
}

pub fn form(lowered: &Lowered, plan: &Plan, signature: &Signature) -> Checked {
    require(
        signature.output.head != Head::Mut || !plan.writes_memory(),
        "a function that writes, and returns `&mut`",
    )?;
    let form = &lowered.form;
    Scopes {
        form,
        plan,
        temps: HashSet::new(),
        variables: HashSet::new(),
    }
    .function(&form.function)?;
    let mut doubles = lowered
        .targets
        .iter()
        .flat_map(|target| &target.signature.doubles);
    require(
        doubles.all(|ty| *ty == Ty::f64()),
        "a type argument other than `f64`",
    )?;
    let is_callable = |target: &super::lower::Target| {
        target.signature.lengths.iter().all(Ty::is_nameable)
            && !matches!(&target.host, Host::Type(ty) if !ty.is_nameable())
    };
    require(
        lowered.targets.iter().all(is_callable),
        "a callee whose type cannot be named here",
    )?;
    require(
        lowered
            .confirmations
            .iter()
            .all(|each| each.ty().is_none_or(Ty::is_nameable)),
        "a type that cannot be named here",
    )
}

/// What is in scope.
#[derive(Clone)]
struct Scopes<'a> {
    form: &'a Form,
    plan: &'a Plan<'a>,
    temps: HashSet<Temp>,
    variables: HashSet<Variable>,
}

impl Scopes<'_> {
    fn function(&mut self, function: &Function) -> Checked {
        function
            .parameters
            .iter()
            .try_for_each(|&parameter| self.define(parameter, true))?;
        self.block(&function.body)?;
        require(
            self.form.ty(function.result).is_nameable(),
            "a result whose type cannot be named here",
        )?;
        self.uses(&[function.result])
    }

    fn block(&mut self, block: &[Statement]) -> Checked {
        let after_exit = block
            .iter()
            .skip_while(|statement| !statement.may_exit())
            .skip(1);
        require(
            after_exit
                .into_iter()
                .all(|statement| matches!(statement, Statement::Rest(_))),
            "a statement after an exit",
        )?;
        block
            .iter()
            .try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Checked {
        let mut temps = statement.mentions();
        temps.retain(|&temp| !matches!(statement, Statement::Call(call) if call.closure.iter().any(|closure| closure.result == temp)));
        self.uses(&temps)?;
        match statement {
            Statement::Declare(variable) => {
                self.variables.insert(*variable);
                self.is_spelt(
                    &self.form.variables[variable.0],
                    self.plan.is_in_reverse(*variable),
                )?;
            }
            Statement::Plain(temp, Code::Tokens(_)) => {
                require(
                    temp.is_none_or(|temp| self.form.ty(temp).is_plain()),
                    "a value of plain code that is no number",
                )?;
            }
            Statement::Plain(_, Code::Bind(_, ty, _)) => {
                ty.iter().try_for_each(|ty| self.is_spelt(ty, false))?;
            }
            Statement::Let(_, Op::Length(length)) => {
                require(length.is_nameable(), "an array of unknown length")?
            }
            Statement::Call(call) => call
                .closure
                .iter()
                .try_for_each(|closure| self.clone().function(closure))?,
            _ => {}
        }
        let mut variables = statement.reads().into_iter().chain(statement.writes());
        require(
            variables.all(|variable| self.variables.contains(&variable)),
            "a borrow that outlives its block",
        )?;
        for block in statement
            .blocks()
            .into_iter()
            .filter(|_| !matches!(statement, Statement::Call(_)))
        {
            let mut inner = self.clone();
            inner.temps.extend(statement.provides());
            inner.block(block)?;
        }
        let is_annotated = matches!(statement, Statement::Call(_));
        statement
            .defines()
            .map_or(Ok(()), |temp| self.define(temp, is_annotated))
    }

    fn define(&mut self, temp: Temp, is_annotated: bool) -> Checked {
        self.temps.insert(temp);
        self.is_spelt(
            self.form.ty(temp),
            is_annotated || self.plan.is_used_in_reverse(temp),
        )
    }

    /// Forward code may leave the type of a number to rustc, which infers it as in the original.
    fn is_spelt(&self, ty: &Ty, must_be_whole: bool) -> Checked {
        // Within a body, a `&mut Vec` is a list whose length cannot change.
        let mut shared = |part: &Ty| {
            (part.head == Head::Mut && part.inner().is_list()).then(|| part.inner().clone())
        };
        let is_flat = ty.map(&mut shared).stored().is_flat();
        require(
            is_flat && (ty.is_nameable() || ty.is_plain() && !must_be_whole),
            "a type that cannot be named here",
        )
    }

    fn uses(&self, temps: &[Temp]) -> Checked {
        require(
            temps.iter().all(|temp| self.temps.contains(temp)),
            "a value that outlives its block",
        )
    }
}
