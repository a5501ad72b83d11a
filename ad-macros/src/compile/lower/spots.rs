//! Places, as the body names them: reading, writing, and finding their parts.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Member;

use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Node};
use crate::compile::form::{Effect, Op, Place, Root, Rule, Statement, Step, Store, Temp, Variable};
use crate::compile::types::{Field, Head, Ty};

/// A variable with a longer array keeps it in memory.
const MAX_ITEMS_IN_REGISTERS: usize = 16;

pub const WRITE_TO_COPY: &str = "a write to something that compiled code has only a copy of";

#[derive(Clone)]
pub struct Spot<'a> {
    pub at: At<'a>,
    pub ty: Ty,
    pub access: Access,
}

#[derive(Clone)]
pub enum At<'a> {
    Flat(Place),
    /// A place of plain code.
    Plain(TokenStream),
    /// A struct whose fields are variables of their own.
    Fields(Vec<Spot<'a>>),
    /// An array whose items are those of this list.
    Spilled(Temp),
    /// A value with no flat form.
    Value(Box<Value<'a>>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Any,
    /// In a `#[passive]` field.
    Constant,
    /// It is a copy, so a write would be lost.
    Read,
}

impl<'a> Spot<'a> {
    pub fn new(at: At<'a>, ty: Ty) -> Self {
        let access = Access::Any;
        Self { at, ty, access }
    }

    pub fn flat(root: Root, ty: Ty) -> Self {
        Self::new(At::Flat(root.into()), ty)
    }

    /// Its value, if that has no flat form.
    pub fn symbol(&self) -> Option<&Value<'a>> {
        match &self.at {
            At::Value(value) => Some(value),
            _ => None,
        }
    }

    /// A place that is reached from this one.
    pub fn leading_to(&self, at: At<'a>, ty: Ty) -> Self {
        let access = self.access;
        Self { at, ty, access }
    }
}

impl<'a> From<Value<'a>> for Spot<'a> {
    fn from(value: Value<'a>) -> Self {
        match value {
            Value::Flat(temp, ty) => Self::flat(Root::Temp(temp), ty),
            Value::Plain(spot) => *spot,
            other => Self::new(At::Value(other.clone().into()), other.ty()),
        }
    }
}

impl<'a> Lowerer<'a> {
    /// The place that an expression names, or else one that holds its value.
    pub(super) fn spot(&mut self, expr: &'a Expr) -> Result<Spot<'a>> {
        self.spot_for(expr, false)
    }

    pub(super) fn spot_to_write(&mut self, expr: &'a Expr) -> Result<Spot<'a>> {
        self.spot_for(expr, true)
    }

    /// `is_writing` decides between `Index` and `IndexMut`.
    pub(super) fn spot_for(&mut self, expr: &'a Expr, is_writing: bool) -> Result<Spot<'a>> {
        match expr.is_place() {
            true => self.either(
                |this| this.place(expr, is_writing),
                |this| this.plain_place(expr),
            ),
            false => self.value(expr).map(Spot::from),
        }
    }

    pub(super) fn place(&mut self, expr: &'a Expr, is_writing: bool) -> Result<Spot<'a>> {
        self.at = expr.span;
        match &expr.node {
            Node::Var(variable, _) => {
                self.require(
                    !self.facts.body.variables[*variable].pinned,
                    "a variable that a macro names",
                )?;
                self.some(self.bindings[*variable].clone(), "a variable of plain code")
            }
            Node::Deref(inner) => {
                let inner = self.spot_for(inner, is_writing)?;
                self.dereference(&inner)
            }
            Node::Field(base, member) => {
                let base = self.spot_for(base, is_writing)?;
                let base = self.peel(base)?;
                self.member(&base, member)
            }
            Node::Index(base, index) => {
                let base = self.spot_for(base, is_writing)?;
                let (base, index) = (self.peel(base)?, self.value(index)?);
                match base.ty.record() {
                    Some(_) => self.overloaded_index(base, index, is_writing),
                    None => self.index(base, index),
                }
            }
            _ => self.decline("not a place"),
        }
    }

    pub(super) fn dereference(&mut self, spot: &Spot<'a>) -> Result<Spot<'a>> {
        let ty = self.types.resolve(&spot.ty);
        self.require(
            ty.is_reference(),
            "a dereference of something else than a borrow",
        )?;
        let target = ty.inner().clone();
        match &spot.at {
            At::Plain(place) => Ok(spot.leading_to(At::Plain(quote!((*#place))), target)),
            _ => match self.read(spot)? {
                Value::Borrow(spot, _) => Ok(*spot),
                Value::Flat(temp, _) => {
                    Ok(spot.leading_to(At::Flat(Root::Temp(temp).into()), target))
                }
                _ => self.decline("a borrow of unknown origin"),
            },
        }
    }

    /// A `&mut` borrow that the function returns, as a slice of one item.
    pub(super) fn address_of(&mut self, borrow: Value<'a>) -> Result<Value<'a>> {
        let spot = self.dereference(&borrow.into())?;
        let (
            At::Flat(
                place @ Place {
                    root: Root::Item { .. },
                    ..
                },
            ),
            Access::Any,
        ) = (spot.at, spot.access)
        else {
            return self.decline("a returned borrow of something that is not in a list");
        };
        Ok(self.defined(
            spot.ty.within(Head::Slice).borrowed(true),
            Op::Address(place),
        ))
    }

    /// Follows all borrows.
    pub(super) fn peel(&mut self, mut spot: Spot<'a>) -> Result<Spot<'a>> {
        loop {
            spot.ty = self.types.resolve(&spot.ty);
            if !spot.ty.is_reference() {
                return Ok(spot);
            }
            spot = self.dereference(&spot)?;
        }
    }

    /// A field of a struct or tuple.
    pub(super) fn member(&mut self, base: &Spot<'a>, member: &Member) -> Result<Spot<'a>> {
        let (ty, name) = (self.types.resolve(&base.ty), quote!(#member).to_string());
        let found = match (&ty.head, member) {
            (Head::Tuple, Member::Unnamed(index)) => {
                let position = index.index as usize;
                ty.parts
                    .get(position)
                    .map(|ty| (position, Field::of_tuple(position, ty)))
            }
            (Head::Record(record), _) if !record.is_enum() => record
                .fields(0, &ty.parts)
                .into_iter()
                .enumerate()
                .find(|(_, field)| field.name == name),
            _ => None,
        };
        let (position, own) = self.some(found, "a field that the survey has not seen")?;
        let mut field = match &base.at {
            At::Plain(place) => base.leading_to(At::Plain(quote!(#place.#member)), own.own_type()),
            _ => self.flat_field(base, position, &own)?,
        };
        if own.is_passive && field.access == Access::Any {
            field.access = Access::Constant;
        }
        Ok(field)
    }

    /// The part of its flat form at this position.
    pub(super) fn part(&mut self, base: &Spot<'a>, position: usize, ty: Ty) -> Result<Spot<'a>> {
        match &base.at {
            At::Flat(place) => {
                let mut place = place.clone();
                place.steps.push(Step::Field(position));
                Ok(base.leading_to(At::Flat(place), ty))
            }
            At::Fields(fields) if fields[position].access == Access::Read => Ok(Spot {
                ty,
                ..fields[position].clone()
            }),
            At::Fields(fields) => Ok(base.leading_to(fields[position].at.clone(), ty)),
            At::Value(value) => match &**value {
                Value::Tuple(parts) => Ok(parts[position].clone().into()),
                Value::Optional(is_some, _) if position == 0 => Ok(self.value_of(*is_some).into()),
                Value::Optional(_, inner) => Ok((**inner).clone().into()),
                _ => self.decline("a field of a closure or iterator"),
            },
            _ => self.decline("a part of a value of plain code"),
        }
    }

    pub(super) fn read(&mut self, spot: &Spot<'a>) -> Result<Value<'a>> {
        let ty = self.types.resolve(&spot.ty);
        match &spot.at {
            At::Value(value) => Ok((**value).clone()),
            At::Flat(Place {
                root: Root::Temp(temp),
                steps,
            }) if steps.is_empty() => Ok(Value::Flat(*temp, ty)),
            At::Flat(place) => Ok(self.defined(ty, Op::Load(place.clone()))),
            At::Fields(fields) => {
                let each = fields.iter().map(|field| {
                    self.read(field)
                        .and_then(|value| self.flat(value, &field.ty))
                });
                let parts = each.collect::<Result<_>>()?;
                Ok(self.defined(ty, Op::Build(parts)))
            }
            At::Spilled(_) => {
                let sequence = self.sequence(spot, false)?;
                self.array_of(ty, |this, index| {
                    let item = this.item(&sequence, index);
                    this.read(&item)
                })
            }
            // The variable that holds the borrow may change.
            At::Plain(place) if ty.is_reference() => {
                let mutability = (ty.head == Head::Mut).then(|| quote!(mut));
                let own = self.plain_variable(quote!(&#mutability *#place), ty.clone());
                Ok(Value::borrow(self.dereference(&own)?, mutability.is_some()))
            }
            At::Plain(_) if ty.is_plain() => Ok(Value::Flat(self.import(spot)?, ty)),
            At::Plain(_) if ty.head == Head::Opaque => self.decline("a value of unknown type"),
            At::Plain(_) => Ok(Value::Plain(spot.clone().into())),
        }
    }

    /// The flat form of what it holds.
    pub(super) fn load(&mut self, spot: &Spot<'a>) -> Result<Temp> {
        self.read(spot).and_then(|value| self.flat(value, &spot.ty))
    }

    pub(super) fn assign(&mut self, spot: &Spot<'a>, value: Value<'a>) -> Result<()> {
        let value = self.flat(value, &spot.ty)?;
        self.write(spot, value, None)
    }

    /// `old` is what the place holds now, if the caller has read that.
    pub(super) fn write(
        &mut self,
        spot: &Spot<'a>,
        mut value: Temp,
        old: Option<Temp>,
    ) -> Result<()> {
        let ty = self.types.resolve(&spot.ty);
        self.require(spot.access != Access::Read, WRITE_TO_COPY)?;
        if spot.access == Access::Constant {
            value = self.made_constant(value, &ty);
        }
        let whole = Spot::flat(Root::Temp(value), ty.clone());
        match &spot.at {
            At::Flat(place) if !matches!(place.root, Root::Temp(_)) => {
                let latest = old.or_else(|| self.latest_load(place));
                let effect = latest
                    .and_then(|old| self.addition(value, old))
                    .unwrap_or(Effect::Replace);
                let old = (place.list())
                    .map(|_| latest.unwrap_or_else(|| self.define(ty, Op::Load(place.clone()))));
                let place = place.clone();
                self.emit(Statement::Store(Store {
                    place,
                    value,
                    effect,
                    old,
                }));
                Ok(())
            }
            At::Plain(place) if ty.is_plain() => {
                self.hand_over(value);
                self.plain_statement(quote!(#place = #value;));
                Ok(())
            }
            At::Fields(fields) => fields.iter().enumerate().try_for_each(|(position, field)| {
                let part = self.part(&whole, position, field.ty.clone())?;
                let part = self.read(&part)?;
                self.assign(field, part)
            }),
            At::Spilled(_) => {
                let (target, source) = (self.sequence(spot, true)?, self.sequence(&whole, false)?);
                self.copy_items(&target, &source)
            }
            _ => self.decline("a write to a temporary, or to a value of plain code"),
        }
    }

    /// A temp of this block that has what the place holds now.
    fn latest_load(&mut self, place: &Place) -> Option<Temp> {
        let may_change = |statement: &Statement| match place.variable() {
            Some(variable) => {
                statement.writes() == Some(variable)
                    || matches!(statement, Statement::Plain(..)) && self.exposed.contains(&variable)
            }
            None => matches!(statement, Statement::Store(_) | Statement::Call(_)),
        };
        let unchanged = self
            .blocks
            .last()?
            .iter()
            .rev()
            .take_while(|statement| !statement.any(&may_change));
        unchanged.into_iter().find_map(|statement| match statement {
            Statement::Let(temp, Op::Load(loaded)) if loaded == place => Some(*temp),
            _ => None,
        })
    }

    fn addition(&mut self, value: Temp, old: Temp) -> Option<Effect> {
        match self.block().last()? {
            Statement::Let(sum, Op::Float(rule @ (Rule::Add | Rule::Subtract), _, terms))
                if *sum == value && terms[0] == old =>
            {
                let (term, is_negated) = (terms[1], *rule == Rule::Subtract);
                Some(Effect::Add { term, is_negated })
            }
            _ => None,
        }
    }

    pub(super) fn initialise(&mut self, place: Place, value: Temp) {
        let (effect, old) = (Effect::Initialise, None);
        self.emit(Statement::Store(Store {
            place,
            value,
            effect,
            old,
        }));
    }

    /// A variable that is yet to be declared.
    pub(super) fn undeclared(&mut self, ty: Ty) -> Variable {
        self.variables.push(ty);
        Variable(self.variables.len() - 1)
    }

    pub(super) fn variable(&mut self, ty: Ty) -> Spot<'a> {
        let variable = self.undeclared(ty.clone());
        self.emit(Statement::Declare(variable));
        Spot::flat(Root::Variable(variable), ty)
    }

    /// A variable that starts with this value.
    pub(super) fn variable_with(&mut self, value: Value<'a>) -> Result<Spot<'a>> {
        let (temp, ty) = self.flat_as_is(value)?;
        let whole = Spot::flat(Root::Temp(temp), ty.clone());
        match &ty.head {
            // A write to one field then leaves the others known.
            Head::Record(record) if !record.is_enum() => {
                let each = ty
                    .fields()
                    .into_iter()
                    .enumerate()
                    .map(|(position, field)| {
                        let part = self.part(&whole, position, field)?;
                        let part = self.read(&part)?;
                        self.variable_with(part)
                    });
                Ok(Spot::new(At::Fields(each.collect::<Result<_>>()?), ty))
            }
            Head::Array if is_long(&ty) || self.spills_all && self.may_have_floats(&ty) => {
                let items = self.sequence(&whole, false)?;
                Ok(Spot::new(At::Spilled(self.list_of(&items, false)?), ty))
            }
            _ => {
                let spot = self.variable(ty);
                self.write(&spot, temp, None).map(|()| spot)
            }
        }
    }
}

pub fn is_long(ty: &Ty) -> bool {
    let is_many = |ty: &Ty, most| ty.words().is_some_and(|words| words > most);
    ty.head == Head::Array
        && (is_many(&ty.parts[1], MAX_ITEMS_IN_REGISTERS)
            || is_many(ty, 4 * MAX_ITEMS_IN_REGISTERS))
}
