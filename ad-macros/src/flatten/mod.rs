//! Fusion across calls.
//!
//! An expression that calls small functions or operators of this crate is worked out down to its
//! floats, and becomes a *region*: a few long statements over the caller's own places, with no copy
//! of an argument and no statement for a value in between. The ordinary twin of the expression is
//! written too. It settles the types, and runs in the modes that must see each copy and branch.

mod evaluate;
mod form;
mod graph;
mod partition;
mod place;
mod region;
mod routine;
mod value;
mod variables;

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::analyse::Facts;
use crate::body::{Expr, ExprId, Node as Code};
use crate::kind::Kind;
use form::Form;
pub use graph::{Graph, Node, NodeId, Preamble, Role};
pub use partition::Statement;
pub use place::{Place, Root, Temporary};
pub use region::{collect_floats, Region, Update};
use routine::Routines;
pub use value::{Value, Whole};

/// The most operands and steps in one region, and in all those of a function.
const MAX_REGION_SIZE: usize = 400;
const MAX_TOTAL_SIZE: usize = 800;

/// The regions of a body, by the expression that each stands for.
pub fn regions(facts: &Facts) -> HashMap<ExprId, Region> {
    let mut routines = Routines::default();
    let mut search = Search {
        facts,
        forms: variables::forms(facts, &mut routines),
        routines,
        found: Vec::new(),
    };
    search.visit(&facts.body.block, 0, true);
    search
        .found
        .sort_by_key(|(depth, id, _)| (Reverse(*depth), *id));
    let mut budget = MAX_TOTAL_SIZE;
    let fitting = search.found.into_iter().filter_map(|(_, id, region)| {
        budget = budget.checked_sub(region.size())?;
        Some((id, region))
    });
    fitting.collect()
}

struct Search<'a> {
    facts: &'a Facts<'a>,
    forms: Vec<Form>,
    routines: Routines,
    /// Each with the number of loops around it.
    found: Vec<(usize, ExprId, Region)>,
}

impl Search<'_> {
    fn visit(&mut self, expr: &Expr, depth: usize, may_be_arithmetic: bool) {
        if !expr.any(&|part| self.may_call(part)) {
            return;
        }
        let is_root = match &expr.node {
            Code::Assign { place, .. } => self.facts.activity.is_traced(place),
            _ if self.may_call(expr) => true,
            Code::Binary(..) | Code::Negate(_) | Code::Method(_) | Code::Call(..) => {
                may_be_arithmetic && self.facts.activity.is_traced(expr)
            }
            _ => false,
        };
        if let Some(region) = is_root.then(|| self.region(expr)).flatten() {
            return self.found.push((depth, expr.id, region));
        }
        let depth = depth + usize::from(matches!(expr.node, Code::Loop { .. } | Code::Closure(_)));
        // An assignment runs its arithmetic itself, into its target.
        let is_assignment = matches!(expr.node, Code::Assign { .. });
        for child in expr.children() {
            self.visit(child, depth, !is_assignment);
        }
    }

    /// Whether the expression itself may give active values to a function of the user's.
    fn may_call(&self, expr: &Expr) -> bool {
        let Facts {
            kinds, activity, ..
        } = self.facts;
        let is_struct = |operand: &Expr| matches!(kinds.of(operand).peeled(), Kind::Named(_));
        match &expr.node {
            Code::Call(function, _) => {
                let has_source = || {
                    kinds
                        .callee(function)
                        .signature(kinds.reader)
                        .is_some_and(|found| found.source.is_some())
                };
                let is_own = matches!(&function.node, Code::Path(path) if path.path.segments[0].ident == "Self");
                activity.is_twinned(expr) && (is_own || has_source())
            }
            Code::Method(call) => activity.is_twinned(expr) && is_struct(&call.receiver),
            Code::Binary(..) | Code::Negate(_) => {
                activity.is_traced(expr) && expr.children().into_iter().any(is_struct)
            }
            Code::Assign {
                operator: Some(_),
                place,
                ..
            } => activity.is_traced(place) && is_struct(place),
            _ => false,
        }
    }

    fn region(&mut self, expr: &Expr) -> Option<Region> {
        let outcome = evaluate::evaluate(expr, self.facts, &self.forms, &mut self.routines)?;
        // A result that the analysis takes for passive has no twin type.
        let has_twin_type = self.facts.activity.is_traced(expr) || outcome.value == Value::UNIT;
        (has_twin_type && self.can_name(&outcome.value)).then_some(())?;
        Region::of(outcome).filter(|region| region.size() <= MAX_REGION_SIZE)
    }

    /// Whether the function can write the structs in a value as literals.
    fn can_name(&self, value: &Value) -> bool {
        let Value::Parts(whole, parts) = value else {
            return true;
        };
        let is_in_reach = match whole {
            Whole::Struct(own) => own.can_be_built_by(self.facts.kinds.reader),
            _ => true,
        };
        is_in_reach && parts.iter().all(|part| self.can_name(part))
    }
}
