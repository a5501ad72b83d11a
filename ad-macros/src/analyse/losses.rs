//! Finds where a function's own companions would be sure to lose a derivative.
//!
//! Its twin cannot refuse these, since another function may call that with constants.

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::Span;

use super::{is_traversal, Callee, Facts, Level};
use crate::body::{arithmetic_name, Expr, Node, Statement, VarId};
use crate::kind::Kind;
use crate::survey::{Definition, Function};
use crate::vocabulary::float_operation;

pub fn certain_losses(facts: &Facts) -> Vec<Span> {
    let mut search = Search {
        facts,
        values: HashMap::new(),
        found: Vec::new(),
    };
    search.visit(&facts.body.block);
    search.found
}

struct Search<'a> {
    facts: &'a Facts<'a>,
    /// Whether each immutable variable is an input or computed from one.
    values: HashMap<VarId, bool>,
    found: Vec<Span>,
}

impl Search<'_> {
    /// Visits what runs whatever the branches do. A value that goes into an error is in a branch.
    fn visit(&mut self, expr: &Expr) {
        let kinds = &self.facts.kinds;
        match &expr.node {
            Node::If {
                condition: first, ..
            }
            | Node::Match(first, _) => return self.visit(first),
            Node::Binary(syn::BinOp::And(_) | syn::BinOp::Or(_), first, _) => {
                return self.visit(first)
            }
            Node::Closure(_) | Node::Format { .. } | Node::Opaque(..) | Node::Exit { .. } => return,
            Node::Block(block) => {
                let _inside = kinds.reader.enter(block.scope.as_ref());
                for statement in &block.statements {
                    statement
                        .expressions()
                        .take(1)
                        .for_each(|part| self.visit(part));
                    if let Statement::Let {
                        pattern,
                        value: Some(value),
                        ..
                    } = statement
                    {
                        let variable = pattern
                            .sole_variable()
                            .filter(|&variable| !self.facts.body.variables[variable].mutable);
                        self.values
                            .extend(variable.map(|variable| (variable, self.is_input(value))));
                    }
                }
                return block.tail.iter().for_each(|tail| self.visit(tail));
            }
            Node::Call(function, arguments) => match kinds.callee(function) {
                Callee::Std(origin) if origin.name() == "Err" => return,
                callee => self.check(self.signature(&callee), arguments, 0),
            },
            Node::Method(call) if call.name.to_string().starts_with("ok_or") => {
                return self.visit(&call.receiver)
            }
            Node::Method(call)
                if is_traversal(call, kinds)
                    && matches!(kinds.of(&call.receiver), Kind::Iter(_)) =>
            {
                for argument in &call.arguments {
                    if let Node::Closure(closure) = &argument.node {
                        self.visit(&closure.body);
                    }
                }
            }
            Node::Method(call) => self.check(kinds.method(call), &call.arguments, 1),
            _ => {}
        }
        expr.children()
            .into_iter()
            .for_each(|part| self.visit(part));
    }

    fn signature(&self, callee: &Callee) -> Option<Rc<Function>> {
        callee
            .signature(self.facts.kinds.reader)
            .or_else(|| match callee {
                Callee::Item(origin) if origin.is_library() => match origin
                    .in_dependency(crate::survey::Namespace::Value)?
                    .definition()?
                {
                    Definition::Function(function) => Some(Rc::clone(function)),
                    _ => None,
                },
                _ => None,
            })
    }

    fn check(&mut self, signature: Option<Rc<Function>>, arguments: &[Expr], skipped: usize) {
        // Calls that feed a `#[passive]` parameter have to go on compiling, and panic when run.
        let Some(function) = signature
            .filter(|function| function.is_plain_code() && !function.output.contains("Err"))
        else {
            return;
        };
        for (position, argument) in arguments.iter().enumerate() {
            let position = position + skipped;
            let is_float = function
                .inputs
                .get(position)
                .is_some_and(|input| input.0.contains("f64") || input.0.contains("f32"));
            if is_float && self.is_input(argument) {
                self.found.push(argument.span);
            }
        }
    }

    fn is_input(&self, expr: &Expr) -> bool {
        let Facts {
            activity, kinds, ..
        } = self.facts;
        let is_numbers = kinds.of(expr).peeled().is_owned_numbers();
        activity.is_traced(expr)
            && match &expr.node {
                Node::Var(variable, _) if self.values.contains_key(variable) => {
                    self.values[variable]
                }
                Node::Var(variable, _) => {
                    activity.level(expr) == Level::Active
                        && !activity.is_written(*variable)
                        && !kinds.of(expr).contains(&Kind::is_unknown)
                }
                Node::Field(base, _) => {
                    (is_numbers || matches!(kinds.of(expr), Kind::Named(_))) && self.is_input(base)
                }
                Node::Index(base, _)
                | Node::Deref(base)
                | Node::Negate(base)
                | Node::Reference { place: base, .. } => self.is_input(base),
                Node::Binary(operator, left, right) => {
                    is_numbers
                        && arithmetic_name(operator).is_some()
                        && (self.is_input(left) || self.is_input(right))
                }
                Node::Method(call) => {
                    let name = call.name.to_string();
                    let is_smooth = !crate::vocabulary::among(
                        &name,
                        "min max clamp floor ceil round round_ties_even trunc signum div_euclid",
                    );
                    is_numbers
                        && is_smooth
                        && float_operation(&name, call.arguments.len()).is_some()
                        && self.is_input(&call.receiver)
                }
                _ => false,
            }
    }
}
