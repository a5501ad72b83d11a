//! Assertions and arms that panic. A region requires that they pass, and otherwise leaves the call
//! to the ordinary twin, which panics in the user's words.

use proc_macro2::Ident;
use quote::quote;
use syn::parse_quote;

use super::Evaluator;
use crate::body::{Expr, Node, Statement};
use crate::flatten::graph::Preamble;
use crate::flatten::place::Plain;
use crate::flatten::value::Value;
use crate::vocabulary::diverges;

impl Evaluator<'_> {
    pub(super) fn assertion(
        &mut self,
        name: &str,
        arguments: &[(Option<Ident>, Expr)],
    ) -> Option<Value> {
        if let Some(name) = name.strip_prefix("debug_") {
            let is_on = self
                .graph
                .declare(Preamble::Code(quote!(::core::cfg!(debug_assertions))));
            return self.branch(
                &Value::Plain(is_on.into()),
                &mut |this, holds| match holds {
                    true => this.assertion(name, arguments),
                    false => Some(Value::UNIT),
                },
            );
        }
        let condition = match (name, arguments) {
            ("assert", [(_, condition), ..]) => self.value(condition)?,
            ("assert_eq" | "assert_ne", [(_, left), (_, right), ..]) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                let operator = if name == "assert_eq" {
                    parse_quote!(==)
                } else {
                    parse_quote!(!=)
                };
                self.compare(&operator, left, right)?
            }
            _ => return None,
        };
        self.require(&condition, true).map(|()| Value::UNIT)
    }

    /// The condition of a branch, which is known if one arm only panics.
    pub(super) fn unless_panicking(
        &mut self,
        condition: Value,
        then: &Expr,
        otherwise: Option<&Expr>,
    ) -> Option<Value> {
        let holds = match (panics(then), otherwise.is_some_and(panics)) {
            _ if matches!(condition, Value::Plain(Plain::Truth(_))) => return Some(condition),
            (false, false) => return Some(condition),
            (then_panics, _) => !then_panics,
        };
        self.require(&condition, holds)
            .map(|()| Value::Plain(Plain::Truth(holds)))
    }

    fn require(&mut self, condition: &Value, wanted: bool) -> Option<()> {
        match condition {
            Value::Plain(Plain::Truth(holds)) => (*holds == wanted).then_some(()),
            Value::Plain(holds) => {
                let excuses = self
                    .conditions
                    .iter()
                    .map(|(name, holds)| quote!(#name != #holds));
                self.graph
                    .declare(Preamble::Require(quote!(#(#excuses ||)* #holds == #wanted)));
                Some(())
            }
            _ => None,
        }
    }
}

fn panics(expr: &Expr) -> bool {
    match &expr.node {
        Node::Format { path, .. } => path
            .get_ident()
            .is_some_and(|name| diverges(&name.to_string())),
        Node::Block(block) => match (&block.statements[..], &block.tail) {
            ([], Some(tail)) => panics(tail),
            ([only], None) => matches!(only, Statement::Run(inner) if panics(inner)),
            _ => false,
        },
        _ => false,
    }
}
