//! What an expression yields, and how that becomes a flat value.

use std::rc::Rc;

use proc_macro2::Ident;
use quote::quote;

use super::cursors::Cursor;
use super::entries::Parameter;
use super::iterators::Items;
use super::orderings::Order;
use super::spots::{Access, At, Spot};
use super::{Bindings, Lowerer, Result};
use crate::body::{self, Expr};
use crate::compile::form::{Code, Op, Statement, Temp};
use crate::compile::types::{Head, Sort, Ty};

#[derive(Clone)]
pub enum Value<'a> {
    /// A temp, with the type that it has here.
    Flat(Temp, Ty),
    Borrow(Box<Spot<'a>>, bool),
    Tuple(Vec<Value<'a>>),
    /// What a place of plain code holds, moved out of it.
    Plain(Box<Spot<'a>>),
    Closure(Rc<Closure<'a>>),
    Parameter(Parameter),
    Items(Items<'a>),
    Range(Range),
    Cursor(Cursor<'a>),
    Ordering(Order),
    /// An `Option` of a mutable borrow, which is used only if the flag is set.
    Optional(Temp, Box<Value<'a>>),
    /// The `Result` of a binary search: whether it is `Ok`, and its index.
    Found(Temp, Temp),
    /// The value of a call that may have failed, and the variable with its status.
    Fallible(Box<Value<'a>>, Ident),
}

pub struct Closure<'a> {
    pub expr: &'a Expr,
    pub closure: &'a body::Closure,
    pub bindings: Bindings<'a>,
    /// How many events came before it.
    pub made_at: usize,
    /// Of its parameters and its result. It is written out at each call, but has one type.
    pub types: Vec<Ty>,
}

#[derive(Clone)]
pub struct Range {
    pub start: Option<Temp>,
    pub end: Option<Temp>,
    pub is_inclusive: bool,
    pub ty: Ty,
}

impl<'a> Value<'a> {
    pub fn unit() -> Self {
        Self::Tuple(Vec::new())
    }

    pub fn borrow(spot: Spot<'a>, is_mutable: bool) -> Self {
        Self::Borrow(spot.into(), is_mutable)
    }

    /// A shared borrow of it.
    pub fn lent(self) -> Self {
        Self::borrow(self.into(), false)
    }

    pub fn ty(&self) -> Ty {
        match self {
            Self::Flat(_, ty) => ty.clone(),
            Self::Borrow(spot, is_mutable) => spot.ty.clone().borrowed(*is_mutable),
            Self::Tuple(parts) => Ty::new(Head::Tuple, parts.iter().map(Self::ty)),
            Self::Plain(spot) => spot.ty.clone(),
            Self::Optional(_, inner) => inner.ty().within(Head::Option),
            _ => Head::Opaque.into(),
        }
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn type_of(&self, value: &Value<'a>) -> Ty {
        self.types.resolve(&value.ty())
    }

    pub(super) fn value_of(&self, temp: Temp) -> Value<'a> {
        Value::Flat(temp, self.temps[temp.0].0.clone())
    }

    pub(super) fn defined(&mut self, ty: Ty, op: Op) -> Value<'a> {
        Value::Flat(self.define(ty.clone(), op), ty)
    }

    /// The flat form of a value, coerced to this type.
    pub(super) fn flat(&mut self, value: Value<'a>, wanted: &Ty) -> Result<Temp> {
        let wanted = self.types.resolve(wanted);
        match (value, &wanted.head) {
            (value, Head::Ref | Head::Mut) => {
                let (target, is_mutable) = (wanted.inner(), wanted.head == Head::Mut);
                let mut spot = self.dereference(&value.into())?;
                if !target.is_reference() && !matches!(target.head, Head::Open(_)) {
                    spot = self.peel(spot)?;
                }
                if target.head == Head::Slice {
                    let sequence = self.sequence(&spot, is_mutable)?;
                    self.unify(&sequence.item, target.inner())?;
                    return self.list_of(&sequence, is_mutable);
                }
                // The copy of a `Vec` has the same items, and a write to the copy itself is declined.
                let is_own_vec = spot.ty.head == Head::Vec
                    && matches!(spot.at, At::Flat(_))
                    && spot.access == Access::Any;
                self.require(!is_mutable || is_own_vec, "a stored `&mut` borrow")?;
                let value = self.read(&spot)?;
                self.unify(&spot.ty, target)?;
                self.flat(value, target)
            }
            // `Some(&vector)` may have been coerced where it was built, and has the same flat form.
            (Value::Flat(temp, ty), Head::Option) => {
                let mut as_slice = |part: &Ty| {
                    (part.head == Head::Ref && part.inner().head == Head::Vec).then(|| {
                        part.inner()
                            .inner()
                            .clone()
                            .within(Head::Slice)
                            .borrowed(false)
                    })
                };
                let coerced = self.types.resolve(&ty).map(&mut as_slice);
                self.either(
                    |this| this.unify(&ty, &wanted),
                    |this| this.unify(&coerced, &wanted),
                )
                .map(|()| temp)
            }
            (Value::Flat(temp, ty), _) => self.unify(&ty, &wanted).map(|()| temp),
            (Value::Tuple(parts), Head::Tuple) if parts.len() == wanted.parts.len() => {
                let each = parts.into_iter().zip(&wanted.parts);
                let parts = each
                    .map(|(part, ty)| self.flat(part, ty))
                    .collect::<Result<_>>()?;
                Ok(self.define(wanted, Op::Build(parts)))
            }
            (Value::Plain(spot), _) => self
                .unify(&spot.ty, &wanted)
                .and_then(|()| self.import(&spot)),
            (value @ (Value::Borrow(..) | Value::Tuple(_)), Head::Open(_)) => {
                self.unify(&value.ty(), &wanted)?;
                self.flat(value, &wanted)
            }
            _ => self.decline("a stored closure, iterator or `Result`"),
        }
    }

    pub(super) fn flat_as_is(&mut self, value: Value<'a>) -> Result<(Temp, Ty)> {
        let ty = self.type_of(&value);
        Ok((self.flat(value, &ty)?, ty))
    }

    /// Copies what plain code holds.
    pub(super) fn import(&mut self, spot: &Spot<'a>) -> Result<Temp> {
        let ty = self.types.resolve(&spot.ty);
        let At::Plain(place) = &spot.at else {
            return self.decline("a value of plain code");
        };
        let can_copy = ty.is_flat() && !ty.contains(&|part| part.head == Head::Mut);
        self.require(
            can_copy && !self.types.is_vague(&ty),
            "a type that has no flat form",
        )?;
        let code = match ty.is_plain() {
            true => Code::Tokens(quote!(#place)),
            false => Code::Import(quote!(#place)),
        };
        let temp = self.temp(ty);
        self.emit(Statement::Plain(Some(temp), code));
        Ok(temp)
    }

    /// A number or `bool`, from behind any borrows.
    pub(super) fn scalar(&mut self, value: Value<'a>) -> Result<(Temp, Ty)> {
        let spot = self.peel(value.into())?;
        self.require(self.is_scalar(&spot.ty), "an operand that is not a number")?;
        let value = self.read(&spot)?;
        self.flat_as_is(value)
    }

    pub(super) fn is_scalar(&self, ty: &Ty) -> bool {
        self.types.sort(ty) != Sort::Any || self.types.resolve(ty) == Ty::bool()
    }

    /// Unlike [`Ty::has_floats`], it counts literals whose type is not yet settled.
    pub(super) fn may_have_floats(&self, ty: &Ty) -> bool {
        ty.contains(&|part| self.types.sort(part) == Sort::Float)
    }

    pub(super) fn flat_expr(&mut self, expr: &'a Expr, wanted: &Ty) -> Result<Temp> {
        let value = self.value_for(expr, wanted)?;
        self.flat(value, wanted)
    }

    /// Marks a value that plain code is given. Reverse code finds out whether that loses a derivative.
    pub(super) fn hand_over(&mut self, temp: Temp) {
        self.emit(Statement::Lose(temp, self.at));
    }

    pub(super) fn detached(&mut self, temp: Temp, ty: &Ty) -> Temp {
        self.discrete(ty.clone(), quote!(#temp), &[temp])
    }

    /// The value for a `#[passive]` parameter or field.
    pub(super) fn made_constant(&mut self, temp: Temp, ty: &Ty) -> Temp {
        self.hand_over(temp);
        self.detached(temp, ty)
    }
}
