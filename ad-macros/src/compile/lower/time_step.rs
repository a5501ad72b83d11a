//! The form of the step of a `time_loop`, as a function of its own.

use super::{Lowered, Lowerer, Result};
use crate::body::{Expr, Node};
use crate::compile::types::{Head, Passing, Signature, Ty};

pub struct Step<'a> {
    /// The argument that it is to take the place of.
    pub slot: &'a Expr,
    /// The owned types of the state and the parameters.
    pub types: [Ty; 2],
    pub signature: Signature,
    pub lowered: Lowered,
}

/// The arguments of a call that has a slot for a compiled step.
pub fn time_loop(expr: &Expr) -> Option<&[Expr; 7]> {
    let Node::Call(_, arguments) = &expr.node else {
        return None;
    };
    let is_slot = |last: &Expr| matches!(&last.node, Node::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == "NO_STEP"));
    arguments[..]
        .try_into()
        .ok()
        .filter(|all: &&[Expr; 7]| is_slot(&all[6]))
}

impl<'a> Lowerer<'a> {
    /// `self` is a sketch.
    pub(super) fn time_step(
        &mut self,
        [state, params, _, _, step, _, slot]: &'a [Expr; 7],
    ) -> Result<Step<'a>> {
        self.at = step.span;
        let Node::Closure(closure) = &step.node else {
            return self.decline("a step that is no closure");
        };
        let types = self
            .sketch_expr(state, None)
            .zip(self.sketch_expr(params, None));
        let (state, params) = self.some(types, "a state or parameters of unknown type")?;
        let mut types = self.types.clone();
        types.settle();
        let (state, params) = (
            types.resolve(&state),
            types.resolve(&params).peeled().clone(),
        );
        let is_stored = |ty: &Ty| ty.is_flat() && ty.is_nameable() && !ty.has_borrows();
        self.require(
            is_stored(&state) && is_stored(&params) && closure.parameters.len() == 3,
            "a state or parameters with no flat form",
        )?;
        let signature = Signature {
            parameters: vec![
                (state.clone().borrowed(true), Passing::Updated),
                (params.clone().borrowed(false), Passing::Active),
                (Ty::usize(), Passing::Constant),
            ],
            output: Ty::unit(),
            returns_place: false,
            lends_first: false,
            name: quote::format_ident!("__ad_step"),
            ..self.signature.clone()
        };
        let mut own = Lowerer::new(self.facts, &signature, self.reading.clone(), false);
        own.returned.clear();
        let lowered = own.function_of(&closure.parameters, step.id, |own| {
            own.run(&closure.body).map(|()| super::Value::unit())
        })?;
        drop(own);
        let owned = match params.head {
            Head::Slice => params.inner().clone().within(Head::Vec),
            _ => params,
        };
        Ok(Step {
            slot,
            types: [state, owned],
            signature,
            lowered,
        })
    }
}
