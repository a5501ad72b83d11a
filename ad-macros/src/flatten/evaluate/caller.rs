//! The annotated function's own variables and passive expressions, as a region sees them.

use std::rc::Rc;

use super::Evaluator;
use crate::body::{arithmetic_name, Expr, Node};
use crate::flatten::form::Form;
use crate::flatten::graph::{Node as Float, Preamble, Role};
use crate::flatten::place::{Key, Place, Plain, Root};
use crate::flatten::value::Value;
use crate::kind::Kind;
use crate::survey::Function;
use crate::vocabulary::{float_method_arity, is_typed_by_context};

impl Evaluator<'_> {
    /// Leaves a passive expression to the user's own code, and yields `Some(None)` for any other.
    pub(super) fn value_in_caller(&mut self, expr: &Expr) -> Option<Option<Value>> {
        let (activity, form) = (
            &self.facts.activity,
            Form::of_kind(self.facts.kinds.of(expr)),
        );

        let is_scalar = matches!(form, Form::Float | Form::Plain(_));
        let is_seen_through = matches!(
            expr.node,
            Node::Literal(_)
                | Node::Tuple(_)
                | Node::Sequence(..)
                | Node::RepeatArray(..)
                | Node::Assign { .. }
        ) || is_scalar && expr.variable().is_some()
            || matches!(form, Form::Plain(_))
                && is_integer_arithmetic(expr)
                && expr.any(&|part| part.variable().is_some());
        if activity.is_traced(expr)
            || activity.is_twinned(expr) && !is_length(expr)
            || is_seen_through
            || !form.is_copy()
        {
            return Some(None);
        }
        if !self.is_passive_code(expr) || self.has_written_outside {
            return None;
        }
        let name = match expr.any(&|part| self.may_write(part)) {
            true if self.may_change_unread(expr) => return None,
            true => self.graph.declare_effect(expr.id),
            false => self.graph.declare(Preamble::Passive(expr.id)),
        };
        Some(Some(match form {
            Form::Float => Value::Float(self.graph.node(Float::Operand(name, Role::Constant))),
            Form::Plain(_) => Value::Plain(Plain::open(name)),
            _ => Value::Stored(Place {
                root: Root::Temporary(name),
                keys: Vec::new(),
                form,
                is_traced: false,
            }),
        }))
    }

    fn may_write(&self, expr: &Expr) -> bool {
        let kinds = &self.facts.kinds;
        let is_number = |operand: &Expr| matches!(kinds.of(operand), Kind::Float | Kind::Plain);
        match &expr.node {
            Node::Method(call) => {
                let is_known = float_method_arity(&call.name.to_string()).is_some();
                !(is_length(expr) || is_known && kinds.of(&call.receiver).is_float())
            }
            Node::Binary(..) | Node::Negate(_) | Node::Not(_) => {
                !expr.children().into_iter().all(is_number)
            }
            Node::Index(base, _) => {
                !matches!(kinds.of(base).peeled(), Kind::Array(_) | Kind::List(_))
            }
            Node::Call(..) | Node::Reference { mutable: true, .. } => true,
            _ => false,
        }
    }

    /// Whether `effect` may write to an array or struct that the original has already copied.
    fn may_change_unread(&self, effect: &Expr) -> bool {
        let mut places = self.cells.iter().filter_map(|cell| cell.home.as_ref());
        places.any(|place| match place.root {
            _ if matches!(place.form, Form::Float | Form::Plain(_)) => false,
            Root::Variable(root, _) => {
                let is_local = self.facts.body.variables[root].declared_at > 0;
                is_local && place.keys.contains(&Key::Deref)
                    || effect.any(&|part| part.variable() == Some(root))
            }
            Root::Temporary(_) => place.keys.contains(&Key::Deref),
        })
    }

    /// Whether the code can be written twice, and neither records nor changes anything active.
    fn is_passive_code(&self, expr: &Expr) -> bool {
        let is_generic = |function: Rc<Function>| !function.parameters.is_empty();
        let is_expression = match &expr.node {
            Node::Block(_)
            | Node::Closure(_)
            | Node::Exit { .. }
            | Node::Try(_)
            | Node::Opaque(..) => false,
            Node::Assign { .. } | Node::Format { .. } | Node::Match(..) | Node::Let(..) => false,
            Node::Method(call) if is_length(expr) && call.receiver.variable().is_some() => {
                return matches!(
                    self.facts.kinds.of(&call.receiver).peeled(),
                    Kind::Array(_) | Kind::List(_)
                );
            }
            // In a `let` of its own, nothing might give these a type.
            Node::Method(call)
                if call.turbofish.is_none() && is_typed_by_context(&call.name.to_string()) =>
            {
                false
            }
            Node::Method(call) if self.facts.kinds.method(call).is_some_and(is_generic) => false,
            Node::Call(function, _)
                if self
                    .facts
                    .kinds
                    .callee(function)
                    .signature(self.facts.kinds.reader)
                    .is_some_and(is_generic) =>
            {
                false
            }
            Node::Field(base, _) if base.variable().is_some() => {
                return !self.facts.activity.is_traced(expr)
            }
            _ => true,
        };
        is_expression
            && !self.facts.activity.is_traced(expr)
            && expr
                .children()
                .into_iter()
                .all(|part| self.is_passive_code(part))
    }

    /// Whether it is a place that starts at a variable, with no range and no `Index` of the user's.
    pub(super) fn is_place_in_caller(&self, expr: &Expr) -> bool {
        let is_computed = matches!(&expr.node, Node::Index(base, index) if matches!(self.facts.kinds.of(base).peeled(), Kind::Named(_)) || matches!(index.node, Node::Range(..)));
        !is_computed
            && expr.base().map_or(expr.variable().is_some(), |base| {
                self.is_place_in_caller(base)
            })
    }

    pub(super) fn place_in_caller(&mut self, expr: &Expr) -> Option<Place> {
        let Some(base) = expr.base() else {
            return self.variable_in_caller(expr);
        };
        let mut place = self.place_in_caller(base)?;
        let key = match &expr.node {
            Node::Field(_, member) => {
                Key::Field(quote::ToTokens::to_token_stream(member).to_string())
            }
            Node::Index(_, index) => match self.value(index)? {
                Value::Plain(index) => Key::Element(index),
                _ => return None,
            },
            _ => Key::Deref,
        };
        while key != Key::Deref && matches!(place.form, Form::Pointer(..)) {
            place = place.part(&Key::Deref)?;
        }
        let part = self.part_of_place(&place, &key)?;
        // Half of a pair may be plain.
        let is_traced = part.is_traced && self.facts.activity.is_traced(expr);
        Some(Place { is_traced, ..part })
    }

    fn variable_in_caller(&self, expr: &Expr) -> Option<Place> {
        let variable = expr.variable()?;
        let form = self.forms[variable].clone();
        Some(Place {
            root: Root::Variable(variable, expr.id),
            keys: Vec::new(),
            form,
            is_traced: self.facts.activity.is_traced(expr),
        })
    }
}

fn is_length(expr: &Expr) -> bool {
    matches!(&expr.node, Node::Method(call) if call.name == "len" && call.arguments.is_empty())
}

/// Taking it apart shows which indices are equal.
fn is_integer_arithmetic(expr: &Expr) -> bool {
    match &expr.node {
        Node::Binary(operator, left, right) => {
            arithmetic_name(operator).is_some()
                && is_integer_arithmetic(left)
                && is_integer_arithmetic(right)
        }
        Node::Literal(syn::Lit::Int(int)) => int.suffix().is_empty(),
        _ => expr.variable().is_some(),
    }
}
