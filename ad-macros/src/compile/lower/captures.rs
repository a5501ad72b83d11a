//! The places outside a piece that it names.

use syn::Member;

use super::spots::{At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Node, Statement, VarId};
use crate::compile::types::{Head, Ty};

/// A variable, or a field of one. As with a closure's, other fields may be borrowed meanwhile.
pub struct Capture<'a> {
    pub place: &'a Expr,
    pub variable: VarId,
    members: Vec<Member>,
}

impl<'a> Capture<'a> {
    pub fn of(place: &'a Expr) -> Option<Self> {
        match &place.node {
            Node::Var(variable, _) => Some(Self {
                place,
                variable: *variable,
                members: Vec::new(),
            }),
            Node::Field(base, member) => {
                let mut whole = Self::of(base)?;
                whole.members.push(member.clone());
                Some(Self { place, ..whole })
            }
            _ => None,
        }
    }

    pub fn holds(&self, other: &Capture) -> bool {
        self.variable == other.variable && other.members.starts_with(&self.members)
    }

    /// Whether one of it and this place is a part of the other.
    pub fn overlaps(&self, place: &Expr) -> bool {
        let outermost =
            std::iter::successors(Some(place), |place| place.base()).find_map(Capture::of);
        outermost.is_some_and(|other| self.holds(&other) || other.holds(self))
    }

    fn is(&self, place: &Expr) -> bool {
        Capture::of(place).is_some_and(|own| own.holds(self) && self.holds(&own))
    }

    /// Whether the piece names it only to reach its fields.
    pub fn is_taken_apart(&self, piece: &Expr) -> bool {
        let (mut named, mut wholes) = (0, Vec::new());
        piece.walk(&mut |expr| {
            named += usize::from(self.is(expr));
            match &expr.node {
                Node::Field(base, _) | Node::Let(_, base) | Node::Match(base, _) => {
                    wholes.push(&**base)
                }
                Node::Struct { rest, .. } => wholes.extend(rest.as_deref()),
                Node::Block(block) => wholes.extend(block.statements.iter().filter_map(
                    |statement| match statement {
                        Statement::Let { pattern, value, .. }
                            if pattern.sole_variable().is_none() =>
                        {
                            value.as_ref()
                        }
                        _ => None,
                    },
                )),
                _ => {}
            }
        });
        let is_own = |mut place: &Expr| {
            while let Node::Deref(inner) = &place.node {
                place = inner;
            }
            self.is(place)
        };
        wholes.into_iter().filter(|whole| is_own(whole)).count() == named
    }

    /// Whether the piece gives it, or a field of it, a new value before it reads the whole. It may
    /// then have been moved from.
    pub fn starts_assigned(&self, piece: &Expr) -> bool {
        let is_base = |inner: &Expr| {
            piece.any(&|outer| matches!(&outer.node, Node::Field(base, _) if base.id == inner.id))
        };
        let is_whole = |expr: &Expr| self.is(expr) && !is_base(expr);
        piece.any(&|expr| match &expr.node {
            Node::Assign {
                operator: None,
                place,
                ..
            } => {
                Capture::of(place).is_some_and(|own| self.holds(&own))
                    && !piece.any(&|other| other.id < place.id && is_whole(other))
            }
            _ => false,
        })
    }
}

impl<'a> Lowerer<'a> {
    /// None of them holds another. A variable with no derivative is taken whole.
    pub(super) fn captures(&self, piece: &'a Expr) -> Vec<Capture<'a>> {
        let (mut found, mut pending): (Vec<Capture>, _) = (Vec::new(), vec![piece]);
        while let Some(expr) = pending.pop() {
            let is_whole = |own: &Capture| {
                own.members.is_empty() || self.facts.activity.variable_is_traced(own.variable)
            };
            let Some(own) = Capture::of(expr).filter(is_whole) else {
                pending.extend(expr.children().into_iter().rev());
                continue;
            };
            let is_outside = self.facts.body.variables[own.variable].declared_at <= piece.id;
            if is_outside && !found.iter().any(|known| known.holds(&own)) {
                found.retain(|known| !own.holds(known));
                found.push(own);
            }
        }
        found
    }

    /// A variable of this type, of which only these parts exist. They are `depth` fields down.
    pub(super) fn partial(
        &mut self,
        ty: &Ty,
        parts: &[(&Capture, Spot<'a>)],
        depth: usize,
    ) -> Result<Spot<'a>> {
        let ty = self.types.resolve(ty);
        match parts {
            [] => return Ok(Spot::new(At::Value(Value::unit().into()), ty)),
            [(only, spot)] if only.members.len() == depth => return Ok(spot.clone()),
            _ if ty.is_reference() => {
                let target = self.partial(ty.inner(), parts, depth)?;
                return Ok(Value::borrow(target, ty.head == Head::Mut).into());
            }
            _ => {}
        }
        let fields: Vec<(String, Ty)> = match &ty.head {
            Head::Tuple => (0..)
                .map(|position: usize| position.to_string())
                .zip(ty.parts.iter().cloned())
                .collect(),
            Head::Record(record) if !record.is_enum() => record
                .fields(0, &ty.parts)
                .into_iter()
                .map(|field| (field.name, field.ty))
                .collect(),
            _ => return self.decline("a field that the survey has not seen"),
        };
        let each = fields.iter().map(|(name, field)| {
            let is_inside = |part: &&(&Capture, Spot)| {
                quote::ToTokens::to_token_stream(&part.0.members[depth]).to_string() == *name
            };
            let inside: Vec<_> = parts.iter().filter(is_inside).cloned().collect();
            self.partial(field, &inside, depth + 1)
        });
        Ok(Spot::new(At::Fields(each.collect::<Result<_>>()?), ty))
    }
}
