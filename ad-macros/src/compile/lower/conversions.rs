//! `From` and its kin, and the types that a context expects of them.

use quote::quote;

use super::values::Value;
use super::{control, Lowerer, Result};
use crate::body::{Expr, Method};
use crate::compile::types::{Head, Sort, Ty};

impl<'a> Lowerer<'a> {
    /// The value of an expression that is about to be given this type.
    pub(super) fn value_for(&mut self, expr: &'a Expr, wanted: &Ty) -> Result<Value<'a>> {
        let outer = self.expected.len();
        control::for_each_tail(expr, &mut |tail| self.expected.push((tail, wanted.clone())));
        let value = self.value(expr);
        self.expected.truncate(outer);
        value
    }

    /// The type that its context expects of it, if that is known.
    pub(super) fn expectation(&self, expr: &Expr) -> Option<Ty> {
        let given = self
            .expected
            .iter()
            .rfind(|known| known.0 == expr.id)
            .map(|known| &known.1);
        let returned = self
            .returned
            .contains(&expr.id)
            .then_some(&self.signature.output);
        let ty = self.types.resolve(given.or(returned)?);
        (ty.is_flat() && !matches!(ty.head, Head::Open(_))).then_some(ty)
    }

    /// `value.into()`
    pub(super) fn converted_as_expected(
        &mut self,
        expr: &'a Expr,
        value: &'a Expr,
    ) -> Result<Value<'a>> {
        let target = self
            .expectation(expr)
            .filter(|ty| !ty.is_reference() && !self.reading.scope.has_trait_method("into"));
        let (target, value) = (
            self.some(target, "a conversion to an unknown type")?,
            self.value(value)?,
        );
        let own = self.type_of(&value);
        if own.peeled().record().is_some() {
            self.require(own.record().is_some(), "`into` on a borrow")?;
            self.confirm_member(
                &own,
                "into",
                quote!(::core::convert::Into),
                vec![target.clone()],
            );
        }
        self.converted(value, target)
    }

    /// What `From` makes of a value.
    pub(super) fn converted(&mut self, value: Value<'a>, target: Ty) -> Result<Value<'a>> {
        let own = self.type_of(&value);
        match (&own.peeled().head, &target.head) {
            (Head::Record(_), _) | (_, Head::Record(_)) => self.converted_by_impl(value, &target),
            (_, Head::Scalar(name)) => {
                // These are made from many numbers, and so leave a literal its default type.
                let takes_literal = matches!(
                    (*name, self.types.sort(&own)),
                    ("f64" | "i64", Sort::Integer) | ("f64", Sort::Float)
                );
                self.require(
                    matches!(own.head, Head::Scalar(_)) || takes_literal,
                    "a conversion from this type",
                )?;
                self.cast(value, target)
            }
            (
                Head::Slice | Head::Array | Head::Vec | Head::Boxed | Head::Deque,
                Head::Vec | Head::Boxed | Head::Deque,
            ) => {
                let items = self.peel(value.into())?;
                let copy = self
                    .copy_as_vec(&items)
                    .and_then(|copy| self.wrapped(copy, &target))?;
                self.unify(&copy.ty(), &target).map(|()| copy)
            }
            _ => self.decline("a conversion from this type"),
        }
    }

    /// `slice.try_into().unwrap()`, where `unwrap` is the outer call.
    pub(super) fn slice_as_array(
        &mut self,
        expr: &'a Expr,
        slice: &'a Expr,
        unwrap: &'a Method,
    ) -> Result<Value<'a>> {
        let wanted = self
            .expectation(expr)
            .filter(|ty| ty.stored().head == Head::Array);
        let wanted = self.some(wanted, "a conversion to an unknown type")?;
        let (array, slice) = (
            wanted.stored(),
            self.spot(slice).and_then(|slice| self.peel(slice))?,
        );
        let is_plain_call = unwrap
            .arguments
            .iter()
            .all(|message| matches!(message.node, crate::body::Node::Literal(_)));
        self.require(
            slice.ty.head == Head::Slice
                && is_plain_call
                && !self.reading.scope.has_trait_method("try_into"),
            "a conversion from this type",
        )?;
        let (items, length) = (self.sequence(&slice, false)?, self.length(&array.parts[1]));
        let (name, count) = (&unwrap.name, items.count);
        let message = unwrap
            .arguments
            .first()
            .map(|message| self.verbatim(message))
            .transpose()?;
        let check = quote!(<[(); 1] as ::core::convert::TryFrom<&[()]>>::try_from(__c::units((#count == #length) as usize)));
        self.count(quote!(#check.#name(#message).len()), &[count, length]);
        let copy = self.array_of(array.clone(), |this, index| {
            let item = this.item(&items, index);
            this.read(&item)
        })?;
        Ok(if wanted.is_reference() {
            copy.lent()
        } else {
            copy
        })
    }
}
