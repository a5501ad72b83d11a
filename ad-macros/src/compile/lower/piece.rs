//! The form of a *piece*: one loop or iterator chain of a function that runs on the tape.

use std::collections::BTreeMap;
use std::rc::Rc;

use quote::ToTokens;

use super::captures::Capture;
use super::spots::{Access, At, Spot, WRITE_TO_COPY};
use super::values::Value;
use super::{Lowered, Lowerer, Result, Stop};
use crate::body::{Expr, Node};
use crate::compile::form::{Function, Op};
use crate::compile::types::{Head, Inference, Passing, Signature, Sort, Ty, MAX_PARTS};
use crate::names::temporary;

/// How a piece reaches a place outside it.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Forward code names it, as `__place` with its position.
    Plain,
    Constant,
    Read,
    /// Through so many borrows.
    Written(usize),
}

pub struct Piece<'a> {
    pub expr: &'a Expr,
    pub places: Vec<(&'a Expr, Reach)>,
    /// It has a parameter for each place that is not plain.
    pub signature: Signature,
    pub lowered: Lowered,
}

/// A capture, with its type and that of its variable.
struct Typed<'a> {
    capture: Capture<'a>,
    ty: Ty,
    whole: Ty,
    reach: Reach,
}

impl<'a> Lowerer<'a> {
    /// `self` knows the types of the variables around it, and learns from it. `wanted` is its type,
    /// if that is written.
    pub(super) fn piece(&mut self, expr: &'a Expr, wanted: Option<Ty>) -> Result<Piece<'a>> {
        self.at = expr.span;
        let each = self.captures(expr).into_iter();
        let mut captures: Vec<Typed> = each
            .map(|capture| self.typed_capture(capture, expr))
            .collect::<Result<_>>()?;
        let is_lent = |lender: &Typed| {
            lender.reach != Reach::Plain
                && captures
                    .iter()
                    .any(|own| self.may_be_lent(&lender.capture, &own.capture, &own.whole, expr))
        };
        self.require(
            !captures.iter().any(is_lent),
            "a variable that may still be borrowed mutably",
        )?;
        let mut result = self.with_captures(expr, wanted.as_ref(), &captures);
        // What it writes is what it cannot do without writing.
        let writable: Vec<usize> = (0..captures.len())
            .filter(|&at| self.is_writable(&captures[at]))
            .collect();
        if result.is_err() && !writable.is_empty() {
            let written = |own: &Typed| {
                Reach::Written(
                    std::iter::successors(Some(&own.ty), |ty| {
                        ty.is_reference().then(|| ty.inner())
                    })
                    .count()
                        - 1,
                )
            };
            writable
                .iter()
                .for_each(|&at| captures[at].reach = written(&captures[at]));
            result = Ok(self.with_captures(expr, wanted.as_ref(), &captures)?);
            for &at in writable.iter().filter(|_| writable.len() > 1) {
                let reach = std::mem::replace(&mut captures[at].reach, Reach::Read);
                match self.with_captures(expr, wanted.as_ref(), &captures) {
                    Ok(narrower) => result = Ok(narrower),
                    Err(_) => captures[at].reach = reach,
                }
            }
        }
        let (piece, types) = result?;
        self.types = types;
        Ok(piece)
    }

    fn typed_capture(&mut self, capture: Capture<'a>, piece: &Expr) -> Result<Typed<'a>> {
        let declared = &self.facts.body.variables[capture.variable];
        self.require(
            !declared.deferred && !declared.pinned,
            "a variable that may have no value yet",
        )?;
        let mut type_of = |place| {
            let spot = self.attempt(|this| this.place(place, false));
            spot.map_or(Head::Opaque.into(), |spot| self.types.resolve(&spot.ty))
        };
        let (ty, whole) = (type_of(capture.place), type_of(capture.place.root()));
        let is_number = ty.is_plain() && !self.types.is_vague(&ty);
        self.require(
            is_number || !capture.starts_assigned(piece),
            "a variable that may have been moved",
        )?;
        let is_whole = !capture.is_taken_apart(piece) || !self.is_split(&capture, piece);
        let reach = if self.facts.activity.is_traced(capture.place) {
            self.require(
                is_whole,
                "a variable of which a part may be moved or borrowed",
            )?;
            let target = ty.peeled();
            self.require(
                target.is_flat() && !target.contains(&|part| part.head == Head::Mut),
                "a variable that has no flat form",
            )?;
            Reach::Read
        } else if is_number
            && !super::spots::is_long(&ty)
            && is_whole
            && !self.is_changed_by(&capture, piece)
        {
            Reach::Constant
        } else {
            self.types.escape(&ty);
            Reach::Plain
        };
        Ok(Typed {
            capture,
            ty,
            whole,
            reach,
        })
    }

    /// Whether the piece may change a number that has no derivative.
    fn is_changed_by(&self, capture: &Capture, piece: &Expr) -> bool {
        let declared = &self.facts.body.variables[capture.variable];
        let is_own = |place: &Expr| {
            place.is_place()
                && place.root().variable() == Some(capture.variable)
                && capture.overlaps(place)
        };
        (declared.mutable || capture.place.variable().is_none())
            && piece.any(&|expr| match &expr.node {
                Node::Assign { place, .. }
                | Node::Reference {
                    mutable: true,
                    place,
                }
                | Node::Let(_, place)
                | Node::Match(place, _) => is_own(place),
                Node::Method(call) => is_own(&call.receiver),
                _ => false,
            })
    }

    fn is_writable(&self, own: &Typed) -> bool {
        let is_mutable = self.facts.body.variables[own.capture.variable].mutable;
        let behind_shared =
            std::iter::successors(Some(&own.ty), |ty| ty.is_reference().then(|| ty.inner()))
                .any(|ty| ty.head == Head::Ref);
        own.reach == Reach::Read
            && !behind_shared
            && !own.ty.peeled().has_borrows()
            && (is_mutable || own.ty.head == Head::Mut || own.whole.head == Head::Mut)
    }

    /// Also returns what is then known of the types.
    fn with_captures(
        &self,
        expr: &'a Expr,
        wanted: Option<&Ty>,
        captures: &[Typed<'a>],
    ) -> Result<(Piece<'a>, Inference)> {
        let lower = |spills_all| {
            let mut own =
                Lowerer::new(self.facts, self.signature, self.reading.clone(), spills_all);
            own.types = self.types.clone();
            own.returned.clear();
            own.lower_piece(expr, wanted, captures)
        };
        match lower(false) {
            Err(Stop::Declined(declined))
                if declined.reason == WRITE_TO_COPY
                    && captures
                        .iter()
                        .any(|own| own.ty.contains(&|part| part.head == Head::Array)) =>
            {
                lower(true)
            }
            other => other,
        }
    }

    fn lower_piece(
        &mut self,
        expr: &'a Expr,
        wanted: Option<&Ty>,
        captures: &[Typed<'a>],
    ) -> Result<(Piece<'a>, Inference)> {
        let (mut temps, mut constants, mut parameters, mut updated) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut variables: BTreeMap<_, (&Ty, Vec<_>)> = BTreeMap::new();
        for (
            position,
            Typed {
                capture,
                ty,
                whole,
                reach,
            },
        ) in captures.iter().enumerate()
        {
            let spot = if *reach == Reach::Plain {
                let declared = &self.facts.body.variables[capture.variable];
                let spot = Spot::new(
                    At::Plain(temporary("place", position).into_token_stream()),
                    ty.clone(),
                );
                self.outer_names.push(declared.ident.clone());
                self.note_changes(&spot, declared.mutable || whole.head == Head::Mut);
                spot
            } else {
                let (target, is_written) =
                    (ty.peeled().clone(), matches!(reach, Reach::Written(_)));
                let (passed, passing) = match (&target.head, reach) {
                    (_, Reach::Constant) => (target.clone(), Passing::Constant),
                    (Head::Slice, _) => (target.clone().borrowed(is_written), Passing::Active),
                    _ if is_written => (target.clone().borrowed(true), Passing::Updated),
                    _ => (target.clone(), Passing::Active),
                };
                let temp = self.temp(passing.flat(&passed).clone());
                temps.push(temp);
                constants.extend((passing == Passing::Constant).then_some(temp));
                parameters.push((passed, passing));
                let mut spot = Spot::from(Value::Flat(temp, target.clone()));
                if passing == Passing::Updated {
                    spot = self.variable_with(Value::Flat(temp, target))?;
                    updated.push(spot.clone());
                } else if !is_written {
                    spot.access = Access::Read;
                }
                borrowed_as(spot, ty)
            };
            variables
                .entry(capture.variable)
                .or_insert((whole, Vec::new()))
                .1
                .push((capture, spot));
        }
        self.require(parameters.len() < MAX_PARTS, "so many variables")?;
        for (variable, (whole, parts)) in variables {
            let spot = self.partial(whole, &parts, 0)?;
            Rc::make_mut(&mut self.bindings)[variable] = Some(spot);
        }

        let output = wanted
            .cloned()
            .unwrap_or_else(|| self.types.fresh(Sort::Any));
        let value = self.scope(None, output.clone(), |this| this.typed(expr))?;
        let mut results = vec![self.flat(value, &output)?];
        let known = self.types.resolve(&output);
        // Otherwise what follows may have a say in it.
        let is_told = wanted.is_some()
            || matches!(&expr.node, Node::Method(call) if call.turbofish.is_some());
        self.require(
            known.is_flat() && !known.has_borrows() && (is_told || known.is_plain()),
            "a value of this type",
        )?;
        for spot in &updated {
            let value = self.read(spot)?;
            results.push(self.flat(value, &spot.ty)?);
        }
        let mut signature = Signature {
            parameters,
            output,
            returns_place: false,
            lends_first: false,
            ..self.signature.clone()
        };
        let result = self.define(signature.results(), Op::Build(results));
        let (body, types) = (self.blocks.pop().unwrap_or_default(), self.types.clone());
        let lowered = Lowered {
            form: self.settle(
                Function {
                    parameters: temps,
                    body,
                    result,
                },
                constants,
            )?,
            plain_parameters: Vec::new(),
            targets: std::mem::take(&mut self.targets),
            confirmations: std::mem::take(&mut self.confirmations),
        };
        signature.output = self.types.resolve(&signature.output);
        signature
            .parameters
            .iter_mut()
            .for_each(|(ty, _)| *ty = self.types.resolve(ty));
        let places = captures
            .iter()
            .map(|own| (own.capture.place, own.reach))
            .collect();
        Ok((
            Piece {
                expr,
                places,
                signature,
                lowered,
            },
            types,
        ))
    }
}

/// The spot, behind as many borrows as `ty` has.
fn borrowed_as<'a>(target: Spot<'a>, ty: &Ty) -> Spot<'a> {
    match ty.is_reference() {
        true => Value::borrow(borrowed_as(target, ty.inner()), ty.head == Head::Mut).into(),
        false => target,
    }
}
