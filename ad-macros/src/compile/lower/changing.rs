//! A place of plain code is read where its value is used. These rules are for one that may change first.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::spots::{Access, At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, VarId};
use crate::compile::types::{Head, Ty};
use crate::syntax::mentions;

/// Names of variables of plain code.
#[derive(Default)]
pub struct Changing {
    /// Those that can be assigned to.
    mutable: Vec<Ident>,
    /// Those that hold a mutable borrow.
    lending: Vec<Ident>,
}

fn has_mutable_borrow(ty: &Ty) -> bool {
    ty.contains(&|part| part.head == Head::Mut)
}

pub fn is_copy(ty: &Ty) -> bool {
    match ty.head {
        Head::Option | Head::Tuple => ty.parts.iter().all(is_copy),
        Head::Array => is_copy(ty.inner()),
        _ => ty.head == Head::Ref || ty.is_plain() || ty.is_copied_record(),
    }
}

/// Whether the way to a place leads through a borrow, which an assignment could point elsewhere.
fn is_indirect(place: &TokenStream) -> bool {
    place.to_string().contains('*')
}

impl<'a> Lowerer<'a> {
    /// Takes note of a new variable.
    pub(super) fn note_changes(&mut self, variable: &Spot<'a>, is_mutable: bool) {
        let At::Plain(name) = &variable.at else {
            return;
        };
        let names = match is_mutable {
            true => &mut self.changing.mutable,
            _ if has_mutable_borrow(&self.types.resolve(&variable.ty)) => {
                &mut self.changing.lending
            }
            _ => return,
        };
        names.extend(syn::parse2(name.clone()).ok());
    }

    /// Whether it is a place of plain code that may be written to.
    pub(super) fn may_be_written(&self, spot: &Spot<'a>) -> bool {
        let Changing { mutable, lending } = &self.changing;
        matches!(&spot.at, At::Plain(place) if mentions(place, &|word| mutable.contains(word) || lending.contains(word)))
    }

    /// Whether it, or something that it borrows, may be written to.
    pub(super) fn is_changeable(&self, variable: VarId) -> bool {
        let lends = |whole: &Spot| has_mutable_borrow(&self.types.resolve(&whole.ty));
        self.facts.body.variables[variable].mutable
            || self.bindings[variable].as_ref().is_none_or(lends)
    }

    fn has_unknown_part(&self, variable: VarId) -> bool {
        let is_unknown = |part: &Ty| part.head == Head::Opaque;
        (self.bindings[variable].as_ref())
            .is_none_or(|whole| self.types.resolve(&whole.ty).contains(&is_unknown))
    }

    /// The value of `place`, which is taken out if the place may change or be moved.
    pub(super) fn taken_now(&mut self, place: &Expr, value: Value<'a>) -> Value<'a> {
        // An unknown type may hide a mutable borrow.
        let may_change = (place.root().variable())
            .is_none_or(|variable| self.is_changeable(variable) || self.has_unknown_part(variable));
        let is_due = |spot: &Spot| {
            spot.access != Access::Read
                && (may_change || is_copy(&spot.ty) && place.variable().is_none())
        };
        match &value {
            Value::Plain(spot) if let (At::Plain(own), true) = (&spot.at, is_due(spot)) => {
                Value::Plain(self.plain_variable(own.clone(), spot.ty.clone()).into())
            }
            _ => value,
        }
    }

    /// The value of an operand that Rust leaves where it is.
    pub(super) fn unmoved(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        match expr.is_place() {
            true => self.either(
                |this| this.place(expr, false).and_then(|spot| this.read(&spot)),
                |this| this.plain_value(expr),
            ),
            false => self.value(expr),
        }
    }

    /// A borrow that keeps its target, whatever becomes of the borrows that led there.
    pub(super) fn borrowed_now(&mut self, spot: Spot<'a>, is_mutable: bool) -> Result<Value<'a>> {
        let place = match &spot.at {
            At::Plain(_) if is_mutable && spot.access == Access::Read => None,
            // An unknown type may be dereferenced unseen.
            At::Plain(place)
                if spot.ty.head == Head::Opaque
                    && !is_mutable
                    && place.to_string().contains('.') =>
            {
                Some(place)
            }
            At::Plain(place) => {
                Some(place).filter(|place| is_indirect(place) && self.may_be_written(&spot))
            }
            _ => None,
        };
        let Some(place) = place else {
            return Ok(Value::borrow(spot, is_mutable));
        };
        let mutability = is_mutable.then(|| quote!(mut));
        let own = self.plain_variable(
            quote!(&#mutability #place),
            spot.ty.clone().borrowed(is_mutable),
        );
        let target = Spot {
            access: spot.access,
            ..self.dereference(&own)?
        };
        Ok(Value::borrow(target, is_mutable))
    }

    /// Likewise in a pattern. Only that can borrow two items of a slice mutably, so those are not made.
    pub(super) fn part_borrowed_now(
        &mut self,
        spot: &Spot<'a>,
        is_mutable: bool,
    ) -> Result<Value<'a>> {
        if !is_mutable {
            return self.borrowed_now(spot.clone(), false);
        }
        let may_move = matches!(&spot.at, At::Plain(place) if is_indirect(place) && mentions(place, &|word| self.changing.mutable.contains(word)));
        self.require(
            !may_move,
            "a pattern for a mutable borrow that may be replaced",
        )?;
        Ok(Value::borrow(spot.clone(), true))
    }
}
