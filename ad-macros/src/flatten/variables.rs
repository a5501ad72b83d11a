//! The types of the annotated function's own variables, with the lengths that their `let`s show.

use super::form::{length, Form};
use super::routine::Routines;
use crate::analyse::Facts;
use crate::body::{Collection, Expr, Node, Pattern, Statement};
use crate::kind::mentions;

/// The form of each variable. One that may not be what it seems has none.
pub fn forms(facts: &Facts, routines: &mut Routines) -> Vec<Form> {
    let (body, reader) = (facts.body, facts.kinds.reader);
    let each = body
        .variables
        .iter()
        .enumerate()
        .map(
            |(variable, declared)| match declared.pinned || declared.deferred {
                true => Form::Other,
                false => Form::of_kind(facts.kinds.variable(variable)),
            },
        );
    let mut forms: Vec<Form> = each.collect();
    let mut declare = |pattern: &Pattern, value: Option<&Expr>| {
        let Some(variable) = pattern
            .sole_variable()
            .filter(|&variable| forms[variable] != Form::Other)
        else {
            return;
        };
        match (&pattern.ty, value) {
            (Some(ty), _) if !mentions(ty, &|word| word == "_") => {
                forms[variable] = Form::of(ty, reader)
            }
            (_, Some(value)) if matches!(forms[variable], Form::Array(..)) => {
                let shown = form_shown(value, facts, &forms, routines);
                if let Some(merged) = shown.and_then(|shown| forms[variable].merged(&shown)) {
                    forms[variable] = merged;
                }
            }
            _ => {}
        }
    };
    body.parameters
        .iter()
        .for_each(|pattern| declare(pattern, None));
    body.block.walk(&mut |expr| {
        let Node::Block(block) = &expr.node else {
            return;
        };
        for statement in &block.statements {
            if let Statement::Let { pattern, value, .. } = statement {
                declare(pattern, value.as_ref());
            }
        }
    });
    forms
}

fn form_shown(
    value: &Expr,
    facts: &Facts,
    forms: &[Form],
    routines: &mut Routines,
) -> Option<Form> {
    let reader = facts.kinds.reader;
    let (item, count) = match &value.node {
        Node::Var(variable, _) => return Some(forms[*variable].clone()),
        Node::Call(function, _) => match &function.node {
            Node::Path(path) if path.qself.is_none() => {
                return Some(routines.named(&path.path, reader)?.output.clone())
            }
            _ => return None,
        },
        Node::Sequence(Collection::Array, items) => (items.first()?, Some(items.len())),
        Node::RepeatArray(item, count) => (&**item, length(count, reader)),
        _ => return None,
    };
    let item = form_shown(item, facts, forms, routines)
        .unwrap_or_else(|| Form::of_kind(facts.kinds.of(item)));
    Some(Form::Array(item.into(), count))
}
