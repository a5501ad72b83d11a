//! Blocks, branches and loops. Loops are unrolled, and a branch that only run time can decide
//! computes both arms and selects.

use quote::quote;
use syn::{Pat, RangeLimits};

use super::{Cell, Evaluator, MAX_ITEMS};
use crate::body::{Arm, Expr, LoopHead, Node, Statement};
use crate::flatten::graph::{Node as Float, Preamble, Role};
use crate::flatten::place::{Plain, Temporary};
use crate::flatten::value::Value;

/// Evaluates the arm for a condition that holds, or does not.
type Arms<'c, 'a> = &'c mut dyn FnMut(&mut Evaluator<'a>, bool) -> Option<Value>;

impl<'a> Evaluator<'a> {
    pub(super) fn control(&mut self, expr: &Expr) -> Option<Value> {
        match &expr.node {
            Node::Block(block) if block.prefix.is_empty() => {
                block
                    .statements
                    .iter()
                    .try_for_each(|statement| self.statement(statement))?;
                self.optional(block.tail.as_deref())
            }
            Node::If {
                condition,
                then,
                otherwise,
            } => {
                let condition = self.value(condition)?;
                let condition = self.unless_panicking(condition, then, otherwise.as_deref())?;
                self.branch(&condition, &mut |this, holds| {
                    this.optional(if holds {
                        Some(then)
                    } else {
                        otherwise.as_deref()
                    })
                })
            }
            Node::Match(scrutinee, arms) => {
                let scrutinee = self.value(scrutinee)?;
                self.arms(&scrutinee, arms)
            }
            Node::Loop {
                head: LoopHead::For(pattern, items),
                body,
                ..
            } => {
                let items = self.value(items)?;
                for item in self.items(items)? {
                    let item = self.forced(item)?;
                    self.declare(pattern, item)?;
                    self.value(body)?;
                }
                Some(Value::UNIT)
            }
            Node::Range(Some(start), limits, Some(end)) => {
                let (Value::Plain(Plain::Integer(start)), Value::Plain(Plain::Integer(end))) =
                    (self.value(start)?, self.value(end)?)
                else {
                    return None;
                };
                let end = end.checked_add(matches!(limits, RangeLimits::Closed(_)).into())?;
                let items = Some(start..end).filter(|range| range.len() <= MAX_ITEMS)?;
                Some(Value::Iterator(
                    items
                        .map(|item| Value::Plain(Plain::Integer(item)))
                        .collect(),
                ))
            }
            Node::Format {
                path, arguments, ..
            } => self.assertion(&path.get_ident()?.to_string(), arguments),
            Node::Exit { keyword, value, .. } if keyword.to_string() == "return" => {
                self.returned = Some(self.optional(value.as_deref())?);
                None
            }
            _ => None,
        }
    }

    fn optional(&mut self, expr: Option<&Expr>) -> Option<Value> {
        expr.map_or(Some(Value::UNIT), |expr| self.value(expr))
    }

    fn statement(&mut self, statement: &Statement) -> Option<()> {
        match statement {
            Statement::Let {
                pattern,
                value: Some(value),
                otherwise: None,
            } => {
                let value = self.value(value)?;
                self.declare(pattern, value)
            }
            Statement::Run(expr) => self.value(expr).map(drop),
            _ => None,
        }
    }

    pub(super) fn function_body(&mut self, body: &Expr) -> Option<Value> {
        match &body.node {
            Node::Block(block) if block.prefix.is_empty() => {
                self.until_return(&block.statements, block.tail.as_deref())
            }
            _ => self.until_return(&[], Some(body)),
        }
    }

    /// The rest of a function. What follows `if .. { return .. }` is that branch's other arm.
    fn until_return(&mut self, statements: &[Statement], tail: Option<&Expr>) -> Option<Value> {
        self.until_end(statements, tail)
            .or_else(|| self.returned.take())
    }

    fn until_end(&mut self, statements: &[Statement], tail: Option<&Expr>) -> Option<Value> {
        let returns = |then: &Expr| then.any(&|part| matches!(part.node, Node::Exit { .. }));
        for (position, statement) in statements.iter().enumerate() {
            if let Statement::Run(Expr {
                node:
                    Node::If {
                        condition,
                        then,
                        otherwise: None,
                    },
                ..
            }) = statement
            {
                if returns(then) {
                    let (condition, rest) = (self.value(condition)?, &statements[position + 1..]);
                    return self.branch(&condition, &mut |this, holds| match holds {
                        true if this.value(then).is_none() => this.returned.take(),
                        _ => this.until_return(rest, tail),
                    });
                }
            }
            self.statement(statement)?;
        }
        self.optional(tail)
    }

    /// A `match` on an integer or `bool`.
    fn arms(&mut self, scrutinee: &Value, arms: &[Arm]) -> Option<Value> {
        let ([arm, rest @ ..], Value::Plain(plain)) = (arms, scrutinee) else {
            return None;
        };
        let matches = match (&arm.pattern.syntax, plain) {
            _ if arm.guard.is_some() => return None,
            (Pat::Wild(_), _) => Plain::Truth(true),
            (Pat::Lit(_), _) if rest.is_empty() => Plain::Truth(true),
            (Pat::Lit(pattern), Plain::Computed { name, .. }) => self
                .graph
                .declare(Preamble::Code(quote!(#name == #pattern)))
                .into(),
            (Pat::Lit(pattern), _) => Plain::Truth(self.literal(&pattern.lit)? == *scrutinee),
            _ => return None,
        };
        let last = rest
            .first()
            .filter(|_| rest.len() == 1)
            .map(|last| &last.body);
        let matches = self.unless_panicking(Value::Plain(matches), &arm.body, last)?;
        self.branch(&matches, &mut |this, holds| {
            if holds {
                this.value(&arm.body)
            } else {
                this.arms(scrutinee, rest)
            }
        })
    }

    pub(super) fn branch(&mut self, condition: &Value, arms: Arms<'_, 'a>) -> Option<Value> {
        let name = match *condition {
            Value::Plain(Plain::Truth(holds)) => return arms(self, holds),
            Value::Plain(Plain::Computed { name, .. }) => name,
            _ => return None,
        };
        let outer = std::mem::replace(&mut self.is_speculating, true);
        let before = self.cells.clone();
        let mut arm = |holds| {
            self.conditions.push((name, holds));
            let value = arms(self, holds);
            self.conditions.pop();
            self.returned = None;
            let after = std::mem::replace(&mut self.cells, before.clone());
            // The arm's own cells go, so nothing may be left in them for the memory outside.
            let is_lost = |cell: &Cell| {
                cell.home
                    .as_ref()
                    .is_some_and(|home| cell.value != Value::Stored(home.clone()))
            };
            value
                .filter(|_| !after[before.len()..].iter().any(is_lost))
                .map(|value| (value, after))
        };
        let (then, otherwise) = (arm(true)?, arm(false)?);
        for (position, (first, second)) in then
            .1
            .into_iter()
            .zip(otherwise.1)
            .take(before.len())
            .enumerate()
        {
            self.cells[position].value =
                if first.value == before[position].value && first.value == second.value {
                    before[position].value.clone()
                } else {
                    self.select(name, first.value, second.value)?
                };
        }
        let value = self.select(name, then.0, otherwise.0)?;
        self.is_speculating = outer;
        Some(value)
    }

    /// `if condition { then } else { otherwise }`, of values that hold numbers only.
    pub(super) fn select(
        &mut self,
        condition: Temporary,
        then: Value,
        otherwise: Value,
    ) -> Option<Value> {
        if then == otherwise && matches!(then, Value::Float(_) | Value::Plain(_) | Value::Stored(_))
        {
            return Some(then);
        }
        match (self.settle(then)?, self.settle(otherwise)?) {
            (Value::Float(then), Value::Float(otherwise)) => {
                let choice = self.graph.node(Float::Operand(condition, Role::Choice));
                self.apply("Select", &[choice, then, otherwise])
            }
            (Value::Plain(then), Value::Plain(otherwise)) => {
                let code = quote!(if #condition { #then } else { #otherwise });
                let (name, typing) = (
                    self.graph.declare_anew(Preamble::Code(code)),
                    then.typing().max(otherwise.typing()),
                );
                Some(Value::Plain(Plain::Computed {
                    name,
                    least: 0,
                    typing,
                }))
            }
            (then, otherwise) => {
                let ((whole, then), (_, otherwise)) = (self.parts(then)?, self.parts(otherwise)?);
                (then.len() == otherwise.len()).then_some(())?;
                let parts = then
                    .into_iter()
                    .zip(otherwise)
                    .map(|(then, otherwise)| self.select(condition, then, otherwise));
                Some(Value::Parts(whole, parts.collect::<Option<_>>()?))
            }
        }
    }
}
