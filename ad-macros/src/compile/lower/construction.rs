//! Arrays, vectors, structs and variants, as the body builds them.

use quote::{quote, ToTokens};
use syn::Path;

use super::spots::Spot;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{owner_of, Collection, Expr, FieldValue};
use crate::compile::confirmation::Confirmation;
use crate::compile::form::{Op, Root};
use crate::compile::types::{Head, Sort, Ty};
use crate::confirm;
use crate::names::Rt;
use crate::survey::{Definition, Namespace, Origin};

impl<'a> Lowerer<'a> {
    pub(super) fn listed(
        &mut self,
        collection: &Collection,
        items: &'a [Expr],
    ) -> Result<Value<'a>> {
        let item = self.types.fresh(Sort::Any);
        let items: Vec<_> = items
            .iter()
            .map(|expr| self.flat_expr(expr, &item))
            .collect::<Result<_>>()?;
        match collection {
            Collection::Array => Ok(self.defined(
                Ty::new(Head::Array, [item, Head::Number(items.len()).into()]),
                Op::Build(items),
            )),
            Collection::Vec(path) => {
                confirm::same_item(path, &quote!(#Rt::std::vec));
                let count = self.number(items.len());
                let list = self.define(item.within(Head::Vec), Op::Allocate(count));
                for (position, value) in items.into_iter().enumerate() {
                    let index = self.number(position);
                    self.initialise(Root::Item { list, index }.into(), value);
                }
                Ok(self.value_of(list))
            }
            Collection::Entries(_) => self.decline("a matrix"),
        }
    }

    pub(super) fn repeated_array(
        &mut self,
        item: &'a Expr,
        written: &syn::Expr,
    ) -> Result<Value<'a>> {
        let (item, ty) = self.value(item).and_then(|item| self.flat_as_is(item))?;
        let array = self.written(&syn::parse_quote!([f64; #written]));
        self.require(
            array.is_flat() && !ty.owns_lists(),
            "an array of unknown length",
        )?;
        Ok(self.defined(
            Ty::new(Head::Array, [ty, array.parts[1].clone()]),
            Op::Repeat(item),
        ))
    }

    pub(super) fn repeated_vec(
        &mut self,
        item: &'a Expr,
        count: &'a Expr,
        path: &Path,
    ) -> Result<Value<'a>> {
        confirm::same_item(path, &quote!(#Rt::std::vec));
        let (item, ty) = self.value(item).and_then(|item| self.flat_as_is(item))?;
        let count = self.flat_expr(count, &Ty::usize())?;
        // Whatever an empty `Vec` will hold, there is nothing in it to copy.
        let is_empty = self.block().iter().any(|statement| matches!(statement, crate::compile::form::Statement::Let(temp, Op::Zero) if *temp == item));
        let original = Spot::flat(Root::Temp(item), ty.clone());
        let list = self.list_with(count, &ty, |this, _| {
            if is_empty {
                this.read(&original)
            } else {
                this.cloned(&original)
            }
        })?;
        Ok(self.value_of(list))
    }

    /// The type that a path names, which rustc is asked to confirm.
    pub(super) fn named_type(&mut self, path: &Path) -> Ty {
        self.confirmations
            .extend(Confirmation::of_path(path, &self.reading));
        self.types.open(&self.reading.path(path))
    }

    /// The struct, or the enum and its variant, that a path names.
    pub(super) fn constructor(&mut self, path: &Path) -> Option<(Ty, usize)> {
        let is_flat = |ty: &Ty| ty.record().is_some_and(|record| record.is_flat);
        let whole = self.reading.path(path);
        if is_flat(&whole) {
            return (!whole.record()?.is_enum()).then(|| (self.named_type(path), 0));
        }
        if let Some((ty, variant)) = self.imported_variant(path) {
            return is_flat(&ty).then(|| (self.types.open(&ty), variant));
        }
        let owner = owner_of(path).filter(|owner| is_flat(&self.reading.path(owner)))?;
        let last = path
            .segments
            .last()
            .filter(|last| last.arguments.is_none())?;
        let variant = self.reading.path(&owner).record()?.variant(&last.ident)?;
        Some((self.named_type(&owner), variant))
    }

    /// The enum and the variant that a bare name stands for.
    pub(super) fn imported_variant(&mut self, path: &Path) -> Option<(Ty, usize)> {
        path.get_ident()?;
        let Origin::Here {
            scope,
            name,
            definition: Definition::Variant { of, .. },
        } = self.reading.scope.resolve(path, Namespace::Value)
        else {
            return None;
        };
        let ty = self.reading.elsewhere(&scope).text(&of);
        let record = ty
            .record()
            .filter(|record| ty.parts.is_empty() && !record.named.scope.is_in_dependency())?;
        let variant = record.variant(&name)?;
        self.confirmations
            .push(Confirmation::Variant(ty.clone(), path.clone(), variant));
        Some((ty, variant))
    }

    pub(super) fn struct_literal(
        &mut self,
        path: &Path,
        fields: &'a [FieldValue],
        rest: Option<&'a Expr>,
    ) -> Result<Value<'a>> {
        let found = self.constructor(path);
        let (ty, variant) = self.some(found, "a type that has no flat form")?;
        let given = fields
            .iter()
            .map(|field| (field.member.to_token_stream().to_string(), &field.value));
        self.construct(ty, variant, given.collect(), rest)
    }

    pub(super) fn construct(
        &mut self,
        ty: Ty,
        variant: usize,
        given: Vec<(String, &'a Expr)>,
        rest: Option<&'a Expr>,
    ) -> Result<Value<'a>> {
        let record = self.some(ty.record().cloned(), "a type that has no flat form")?;
        let fields = record.fields(variant, &ty.parts);
        let mut parts = vec![None; fields.len()];
        for (name, expr) in given {
            let position = self.some(
                fields.iter().position(|field| field.name == name),
                "a field that the survey has not seen",
            )?;
            let field = &fields[position];
            let value = match &field.held {
                Some(held) => self.hold(expr, held)?,
                None => self.flat_expr(expr, &field.ty)?,
            };
            self.require(
                !field.is_passive || !field.ty.has_lists() || !self.facts.activity.is_traced(expr),
                "an active list in a passive field",
            )?;
            parts[position] = Some(if field.is_passive {
                self.made_constant(value, &field.ty)
            } else {
                value
            });
        }
        if let Some(rest) = rest {
            let rest = match rest.is_place() {
                true => self.unmoved(rest)?,
                false => self.value_for(rest, &ty)?,
            };
            let rest = Spot::flat(Root::Temp(self.flat(rest, &ty)?), ty.clone());
            for (position, part) in parts
                .iter_mut()
                .enumerate()
                .filter(|(_, part)| part.is_none())
            {
                let field = self.part(&rest, position, fields[position].ty.clone())?;
                *part = Some(
                    self.read(&field)
                        .and_then(|value| self.flat(value, &field.ty))?,
                );
            }
        }
        let parts = self.some(
            parts.into_iter().collect::<Option<Vec<_>>>(),
            "a field that is left out",
        )?;
        if !record.is_enum() {
            return Ok(self.defined(ty, Op::Build(parts)));
        }
        let mut all = vec![self.number(variant)];
        for (number, payload) in ty.fields().into_iter().skip(1).enumerate() {
            all.push(self.define(
                payload,
                if number == variant {
                    Op::Build(parts.clone())
                } else {
                    Op::Zero
                },
            ));
        }
        Ok(self.defined(ty, Op::Build(all)))
    }

    /// A constant, `None`, or a variant without fields.
    pub(super) fn path_value(&mut self, written: &syn::ExprPath) -> Result<Value<'a>> {
        let path = &written.path;
        self.require(written.qself.is_none(), "a qualified path")?;
        if path.is_ident("None") {
            confirm::same_item(path, &quote!(::core::option::Option::None));
            return Ok(self.none());
        }
        // A constant may have the name of a struct.
        let is_struct = self.reading.path(path).record().is_some() && path.segments.len() == 1;
        match (!is_struct).then(|| self.constructor(path)).flatten() {
            Some((ty, variant)) => self.construct(ty, variant, Vec::new(), None),
            None => self.named_constant(written),
        }
    }
}
