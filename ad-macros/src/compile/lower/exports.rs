//! Gives plain code the values that compiled code has.

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};

use super::plain::{has_no_temporaries, is_inert};
use super::spots::{Access, At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Node};
use crate::compile::form::{Code, Statement};
use crate::compile::types::{Head, Ty};
use crate::names::Rt;

impl<'a> Lowerer<'a> {
    /// A value as plain code can have it. One that is only shown or compared loses no derivative.
    pub(super) fn exported(&mut self, value: Value<'a>, is_shown: bool) -> Result<TokenStream> {
        let ty = self.type_of(&value);
        match value {
            Value::Borrow(spot, is_mutable) => match (&spot.at, is_mutable) {
                (At::Plain(place), false) => Ok(quote!((&#place))),
                (At::Plain(place), true) if spot.access != Access::Read => {
                    Ok(quote!((&mut #place)))
                }
                (_, false) => self.exported_borrow(&spot, is_shown),
                _ => self.decline("a mutable borrow for plain code"),
            },
            Value::Flat(..) if ty.head == Head::Ref => {
                let spot = self.dereference(&value.into())?;
                self.exported_borrow(&spot, is_shown)
            }
            Value::Range(range) if range.start.is_some() && range.end.is_some() => {
                let (start, end) = (range.start, range.end);
                let limits = if range.is_inclusive {
                    quote!(..=)
                } else {
                    quote!(..)
                };
                self.types.escape(&range.ty);
                Ok(quote!((#start #limits #end)))
            }
            Value::Plain(ref spot)
                if let At::Plain(place) = &spot.at
                    && ty.is_copied_record() =>
            {
                Ok(place.clone())
            }
            // A copy costs no more than showing it does.
            list if is_shown && ty.is_list() => self.exported_list(&list.into(), is_shown),
            value if let Some(names) = ty.tags().filter(|_| ty.is_nameable()) => {
                let tag = Spot::from(Value::Flat(self.flat(value, &ty)?, ty));
                let tag = self
                    .part(&tag, 0, Ty::usize())
                    .and_then(|tag| self.load(&tag))?;
                Ok(names.variant(&tag))
            }
            other => {
                let (temp, ty) = self.flat_as_is(other)?;
                self.require(
                    ty.is_plain() && !self.types.is_vague(&ty),
                    "a list or struct for plain code",
                )?;
                self.types.escape(&ty);
                if !is_shown {
                    self.hand_over(temp);
                }
                Ok(temp.into_token_stream())
            }
        }
    }

    fn exported_borrow(&mut self, spot: &Spot<'a>, is_shown: bool) -> Result<TokenStream> {
        let value = self
            .read(spot)
            .and_then(|value| self.exported(value, is_shown))?;
        Ok(quote!((&#value)))
    }

    /// A place of plain code with a copy of this slice or `Vec`.
    fn exported_list(&mut self, list: &Spot<'a>, is_shown: bool) -> Result<TokenStream> {
        let (items, name) = (self.sequence(list, false)?, self.name());
        let (count, item) = (items.count, self.types.resolve(&items.item));
        self.require(!item.has_borrows(), "a list of borrows for plain code")?;
        let new = quote!(#Rt::std::vec::Vec::with_capacity(#count));
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(mut #name), None, new),
        ));
        self.counted(count, |this, index| {
            let item = this.item(&items, index);
            let item = this
                .cloned(&item)
                .and_then(|item| this.exported(item, is_shown))?;
            this.plain_statement(quote!(#name.push(#item);));
            Ok(())
        })?;
        Ok(if list.ty.head == Head::Slice {
            quote!(#name[..])
        } else {
            quote!(#name)
        })
    }

    /// `==` or `!=`, where the operands are no numbers.
    pub(super) fn plain_comparison(
        &mut self,
        operator: &syn::BinOp,
        left: Value<'a>,
        right: Value<'a>,
    ) -> Result<Value<'a>> {
        // Options of numbers are equal if their flat forms are.
        let is_of_numbers = |ty: &Ty| {
            let mut ty = ty.peeled();
            while ty.head == Head::Option {
                ty = ty.inner().peeled();
            }
            ty.is_plain()
        };
        let ty = self.type_of(&left);
        if ty.peeled().head == Head::Option
            && is_of_numbers(&ty)
            && is_of_numbers(&self.type_of(&right))
        {
            let (left, right) = (self.flat(left, &ty)?, self.flat(right, &ty)?);
            let are = self.discrete(Ty::bool(), quote!(#left #operator #right), &[left, right]);
            return Ok(self.value_of(are));
        }
        let (left, right) = (
            self.exported(left.lent(), true)?,
            self.exported(right.lent(), true)?,
        );
        Ok(Value::Flat(
            self.plain_temp(quote!(#left #operator #right), Ty::bool()),
            Ty::bool(),
        ))
    }

    /// The value of an expression for a parameter or field of plain code that has this type.
    pub(super) fn plain_operand(&mut self, value: Value<'a>, ty: &Ty) -> Result<TokenStream> {
        match (&value, &ty.head) {
            (Value::Borrow(spot, _), Head::Ref) if let At::Plain(place) = &spot.at => {
                Ok(quote!(&#place))
            }
            (Value::Plain(spot), _)
                if let At::Plain(place) = &spot.at
                    && (spot.access != Access::Read || spot.ty.is_copied_record()) =>
            {
                // The arguments after it may change its place.
                let name = self.name();
                self.emit(Statement::Plain(
                    None,
                    Code::Bind(quote!(#name), None, place.clone()),
                ));
                Ok(quote!(#name))
            }
            (Value::Borrow(..), Head::Mut) => self.exported(value, false),
            _ => self.decline("a flat value for a passive parameter"),
        }
    }

    /// An argument for a parameter of plain code. `may_copy` allows a list to be copied out for it.
    pub(super) fn plain_argument(
        &mut self,
        expr: &'a Expr,
        ty: &Ty,
        may_copy: bool,
        later: &[Expr],
    ) -> Result<TokenStream> {
        self.either(
            |this| this.written_argument(expr, ty, later),
            |this| {
                let value = this.value(expr)?;
                let is_flat =
                    !matches!(&value, Value::Borrow(spot, _) if matches!(spot.at, At::Plain(_)));
                if !(may_copy && is_flat && ty.head == Head::Ref && ty.inner().is_list()) {
                    return this.plain_operand(value, ty);
                }
                let list = Spot::from(Value::Flat(this.flat(value, ty)?, ty.inner().clone()));
                this.exported_list(&list, false).map(|list| quote!(&#list))
            },
        )
    }

    /// An argument that stays as it is. It must have its type without the callee, which may be missing.
    fn written_argument(&mut self, expr: &'a Expr, ty: &Ty, later: &[Expr]) -> Result<TokenStream> {
        let inner = match &expr.node {
            Node::Reference { place, .. } => place,
            _ => expr,
        };
        let needs_context = |inner: &Expr| matches!(&inner.node, Node::Path(path) if !path.path.segments.last().is_some_and(|last| crate::names::is_shouted(&last.ident.to_string())) && path.path.segments.len() == 1);
        let is_inline = is_inert(expr) && !expr.any(&needs_context);
        let is_typed = is_inline
            || matches!(&inner.node, Node::Sequence(_, items) if !items.is_empty() && items.iter().all(is_inert))
            || self
                .attempt(|this| this.plain_signature(inner))
                .is_ok_and(|signature| {
                    !signature.is_generic
                        && signature.lengths.is_empty()
                        && signature.doubles.is_empty()
                })
                && has_no_temporaries(inner);
        self.require(is_typed, "a passive argument of unknown type")?;
        let mut code = self.verbatim(expr)?;
        let borrowed = |code| match ty.head {
            Head::Ref => quote!(&*#code),
            Head::Mut => quote!(&mut *#code),
            _ => code,
        };
        // The later arguments may change what it names. They may also read what it borrows mutably.
        let is_overtaken = !later.iter().all(is_inert)
            && expr.any(&|part| part.variable().is_some_and(|own| self.is_changeable(own)))
            && (ty.head != Head::Mut || expr.any(&|part| matches!(part.node, Node::Index(..))));
        if !is_inline || is_overtaken {
            let (name, value) = (self.name(), if is_inline { borrowed(code) } else { code });
            self.emit(Statement::Plain(
                None,
                Code::Bind(quote!(#name), None, value),
            ));
            code = name.into_token_stream();
        }
        Ok(borrowed(code))
    }
}
