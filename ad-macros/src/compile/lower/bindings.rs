//! `let`: a variable is a value, a variable of the form, or one of plain code.

use std::rc::Rc;

use proc_macro2::Ident;
use quote::{quote, ToTokens};

use super::changing::is_copy;
use super::spots::{is_long, Access, At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Method, Node, Pattern, VarId};
use crate::compile::form::{Code, Statement};
use crate::compile::types::{Head, Sort, Ty};
use crate::vocabulary::among;

impl<'a> Lowerer<'a> {
    fn set(&mut self, variable: VarId, spot: Spot<'a>) {
        self.note_changes(&spot, self.facts.body.variables[variable].mutable);
        Rc::make_mut(&mut self.bindings)[variable] = Some(spot);
    }

    pub(super) fn bind_variable(&mut self, variable: VarId, value: Value<'a>) -> Result<()> {
        let is_traced = self.facts.activity.variable_is_traced(variable);
        let is_mutable = self.facts.body.variables[variable].mutable;
        let spot = match value {
            // Its `unwrap` would panic where it is used.
            Value::Ordering(..) => return self.decline("a stored `Ordering`"),
            Value::Plain(ref spot)
                if let At::Plain(place) = &spot.at
                    && is_copy(&spot.ty)
                    && (!spot.ty.is_flat()
                        || !is_traced
                            && !is_mutable
                            && syn::parse2::<Ident>(place.clone()).is_err()) =>
            {
                self.plain_variable(place.clone(), spot.ty.clone())
            }
            Value::Plain(ref spot)
                if let At::Plain(place) = &spot.at
                    && is_mutable
                    && spot.access == Access::Any
                    && spot.ty.record().is_some_and(|record| !record.is_flat) =>
            {
                self.guards += 1;
                self.plain_variable(place.clone(), spot.ty.clone())
            }
            // It is a borrow of the place that it was moved from, so that nothing else can change that.
            Value::Plain(spot) if !is_traced && !is_mutable && !self.may_be_written(&spot) => {
                match &spot.at {
                    At::Plain(place) if syn::parse2::<Ident>(place.clone()).is_err() => {
                        let own =
                            self.plain_variable(quote!(&#place), spot.ty.clone().borrowed(false));
                        Spot {
                            access: Access::Read,
                            ..self.dereference(&own)?
                        }
                    }
                    _ => *spot,
                }
            }
            value if is_mutable => self.either(
                |this| this.variable_with(value.clone()),
                |this| match value.clone() {
                    // It can be called, or written through, but not replaced.
                    symbolic @ (Value::Closure(_) | Value::Parameter(_) | Value::Borrow(..)) => {
                        Ok(symbolic.into())
                    }
                    items @ (Value::Items(_) | Value::Range(_) | Value::Cursor(_)) => {
                        let items = this.iterate(items)?;
                        Ok(Value::Cursor(this.cursor(&items)?).into())
                    }
                    _ => this.decline("a mutable variable of this type"),
                },
            )?,
            Value::Plain(spot) => Value::Flat(self.import(&spot)?, spot.ty).into(),
            other => other.into(),
        };
        self.set(variable, spot);
        Ok(())
    }

    pub(super) fn bind_plain_parameter(
        &mut self,
        pattern: &Pattern,
        name: &Ident,
        ty: &Ty,
    ) -> Result<()> {
        let spot = Spot::new(At::Plain(name.to_token_stream()), ty.clone());
        let Some(variable) = pattern.sole_variable() else {
            return self.bind_to(pattern, &spot);
        };
        self.set(variable, spot);
        Ok(())
    }

    pub(super) fn declaration(
        &mut self,
        pattern: &'a Pattern,
        value: Option<&'a Expr>,
        otherwise: Option<&'a Expr>,
    ) -> Result<()> {
        let Some(value) = value else {
            let variable = self.some(pattern.sole_variable(), "a deferred pattern")?;
            let ty = match &pattern.ty {
                Some(ty) => self.written(ty),
                None => self.types.fresh(Sort::Any),
            };
            let spot = self.variable(ty);
            self.set(variable, spot);
            return Ok(());
        };
        let activity = &self.facts.activity;
        let is_traced = pattern
            .bindings
            .iter()
            .any(|binding| activity.variable_is_traced(binding.1));
        if is_traced || otherwise.is_some() {
            return self.typed_declaration(pattern, value, otherwise, None);
        }
        // Plain code may want it, so it keeps its own type unless that is flat as it is.
        let mut found = None;
        let numbers =
            self.attempt(|this| this.typed_declaration(pattern, value, None, Some(&mut found)));
        if !matches!(numbers, Err(super::Stop::Declined(_))) {
            return numbers;
        }
        self.either(
            |this| this.plain_declaration(pattern, value, found),
            |this| this.typed_declaration(pattern, value, None, None),
        )
    }

    /// With `found`, it declines what plain code could not use, and leaves its type there.
    fn typed_declaration(
        &mut self,
        pattern: &'a Pattern,
        value: &'a Expr,
        otherwise: Option<&'a Expr>,
        found: Option<&mut Option<Ty>>,
    ) -> Result<()> {
        let spot = match &pattern.ty {
            Some(written) => {
                let ty = self.written(written);
                let value = match pattern.sole_variable().is_none() && value.is_place() {
                    true => self.unmoved(value)?,
                    false => self.value_for(value, &ty)?,
                };
                self.coerce(value, &ty)?.into()
            }
            None if pattern.sole_variable().is_some() => self.value(value)?.into(),
            None => self.spot(value)?,
        };
        if let Some(found) = found {
            let ty = self.types.resolve(&spot.ty);
            let is_symbolic = matches!(&spot.at, At::Value(value) if matches!(**value, Value::Closure(_) | Value::Items(_) | Value::Range(_) | Value::Found(..)));
            let is_taken_apart = pattern.sole_variable().is_none() && value.is_place();
            let are_numbers = ty.is_plain() && !self.types.is_vague(&ty) && !ty.contains(&is_long);
            *found = Some(self.detach_type(&ty));
            self.require(
                is_symbolic || is_taken_apart || are_numbers,
                "a value for plain code",
            )?;
        }
        if let Some(otherwise) = otherwise {
            let matches = self.matches(pattern, &spot)?;
            self.branch(matches, |_| Ok(Value::unit()), |this| this.value(otherwise))?;
        }
        self.bind_to(pattern, &spot)
    }

    /// A type that stays true when the inference that led to it is undone.
    fn detach_type(&mut self, ty: &Ty) -> Ty {
        ty.map(&mut |part| {
            matches!(part.head, Head::Open(_)).then(|| {
                let sort = self.types.sort(part);
                self.types.fresh(sort)
            })
        })
    }

    /// Whether plain code may choose another collection than `Vec`, which a second use would not find out.
    fn is_guessed(&self, pattern: &Pattern, value: &Expr) -> bool {
        let mut tails = Vec::new();
        super::control::for_each_tail(value, &mut |tail| tails.push(tail));
        let collects = |call: &Method| {
            call.turbofish.is_none() && among(&call.name.to_string(), "collect unzip partition")
        };
        let is_open = value.any(&|part| {
            tails.contains(&part.id) && matches!(&part.node, Node::Method(call) if collects(call))
        });
        is_open
            && pattern.bindings.iter().any(|(_, variable)| {
                let mut uses = 0;
                self.facts
                    .body
                    .block
                    .walk(&mut |part| uses += usize::from(part.variable() == Some(*variable)));
                uses > 1
            })
    }

    fn plain_declaration(
        &mut self,
        pattern: &'a Pattern,
        value: &'a Expr,
        found: Option<Ty>,
    ) -> Result<()> {
        let code = self.verbatim(value)?;
        let ty = match &pattern.ty {
            Some(written) => {
                let ty = self.types.open(&self.reading.ty(written));
                // What was found fills in each `_`.
                let _ = found.map(|found| self.attempt(|this| this.unify(&ty, &found)));
                self.types.resolve(&ty)
            }
            None if self.is_guessed(pattern, value) => Head::Opaque.into(),
            None => found.unwrap_or_else(|| self.plain_type(value)),
        };
        self.types.escape(&ty);
        let names: Vec<Ident> = pattern.bindings.iter().map(|_| self.name()).collect();
        let (renamed, written) = (super::verbatim::renamed(pattern, &names), pattern.ty.iter());
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(#renamed #(: #written)*), None, code),
        ));
        self.guards += usize::from(!ty.is_flat() || self.types.is_vague(&ty));
        for ((ident, variable), name) in pattern.bindings.iter().zip(names) {
            let ty = type_of_binding(&pattern.syntax, &ty, ident).unwrap_or(Head::Opaque.into());
            self.set(
                *variable,
                Spot::new(At::Plain(name.into_token_stream()), ty),
            );
        }
        Ok(())
    }
}

/// That of a variable which the pattern takes by value out of tuples.
pub fn type_of_binding(pat: &syn::Pat, ty: &Ty, variable: &Ident) -> Option<Ty> {
    match pat {
        syn::Pat::Ident(own) if own.ident == *variable && own.by_ref.is_none() => Some(ty.clone()),
        syn::Pat::Tuple(tuple) if ty.head == Head::Tuple && ty.parts.len() == tuple.elems.len() => {
            (tuple.elems.iter().zip(&ty.parts))
                .find_map(|(pat, ty)| type_of_binding(pat, ty, variable))
        }
        _ => None,
    }
}
