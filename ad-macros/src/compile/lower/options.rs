//! `Option`, whose flat form is a flag and a value that is zero without it.

use quote::quote;

use super::iterators::Taking;
use super::sequences::Sequence;
use super::spots::Spot;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Method, Node};
use crate::compile::form::{Op, Temp};
use crate::compile::types::{Head, Sort, Ty};

impl<'a> Lowerer<'a> {
    pub(super) fn truth(&mut self, holds: bool) -> Value<'a> {
        Value::Flat(self.discrete(Ty::bool(), quote!(#holds), &[]), Ty::bool())
    }

    pub(super) fn some_of(&mut self, value: Value<'a>) -> Result<Value<'a>> {
        let (value, ty) = self.flat_as_is(value)?;
        let is_some = self.discrete(Ty::bool(), quote!(true), &[]);
        Ok(self.defined(ty.within(Head::Option), Op::Build(vec![is_some, value])))
    }

    pub(super) fn none(&mut self) -> Value<'a> {
        let ty = self.types.fresh(Sort::Any).within(Head::Option);
        self.defined(ty, Op::Zero)
    }

    pub(super) fn some_if(
        &mut self,
        holds: Temp,
        value: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        self.branch(
            holds,
            |this| value(this).and_then(|value| this.some_of(value)),
            |this| Ok(this.none()),
        )
    }

    /// The borrows that `lend` makes, if the flag is set. It must not panic if that is not.
    pub(super) fn lent_if(
        &mut self,
        holds: Temp,
        is_mutable: bool,
        lend: impl FnOnce(&mut Self) -> Value<'a>,
    ) -> Result<Value<'a>> {
        match is_mutable {
            true => Ok(Value::Optional(holds, lend(self).into())),
            false => self.some_if(holds, |this| Ok(lend(this))),
        }
    }

    pub(super) fn optional_item(
        &mut self,
        sequence: &Sequence<'a>,
        index: Temp,
        is_mutable: bool,
    ) -> Result<Value<'a>> {
        let count = sequence.count;
        self.require(
            !is_mutable || !sequence.is_inside_item(),
            "a mutable borrow that may not exist",
        )?;
        let exists = self.discrete(Ty::bool(), quote!(#index < #count), &[index, count]);
        self.lent_if(exists, is_mutable, |this| {
            Value::borrow(this.item(sequence, index), is_mutable)
        })
    }

    /// Its value. If it has none, the scope `end` is left.
    pub(super) fn or_leave(&mut self, option: Value<'a>, end: usize) -> Result<Value<'a>> {
        let (is_some, inner) = self.option_parts(&option.into())?;
        let is_none = self.not(is_some);
        self.when(is_none, |this| this.leave(end))?;
        self.read(&inner)
    }

    /// Whether it has a value, and the place of that.
    pub(super) fn option_parts(&mut self, option: &Spot<'a>) -> Result<(Temp, Spot<'a>)> {
        let ty = self.types.resolve(&option.ty);
        self.require(ty.head == Head::Option, "`?` on this type")?;
        let flag = self.part(option, 0, Ty::bool())?;
        let is_some = self
            .read(&flag)
            .and_then(|flag| self.flat(flag, &Ty::bool()))?;
        Ok((is_some, self.part(option, 1, ty.inner().clone())?))
    }

    /// `then` and `then_some`.
    pub(super) fn bool_method(
        &mut self,
        receiver: Value<'a>,
        call: &'a Method,
    ) -> Result<Value<'a>> {
        let (holds, _) = self.scalar(receiver)?;
        match (
            call.name.to_string().as_str(),
            self.values(&call.arguments)?.pop(),
        ) {
            ("then", Some(function)) => {
                self.some_if(holds, |this| this.apply(&function, Vec::new()))
            }
            ("then_some", Some(value)) => self.some_if(holds, |_| Ok(value)),
            _ => self.decline("this method of a `bool`"),
        }
    }

    pub(super) fn option_method(
        &mut self,
        mut option: Spot<'a>,
        call: &'a Method,
    ) -> Result<Value<'a>> {
        let name = &call.name;
        if name == "as_mut" {
            let (is_some, inner) = self.option_parts(&option)?;
            return self.lent_if(is_some, true, |_| Value::borrow(inner, true));
        }
        if name == "iter" || name == "iter_mut" {
            let taking = Taking::Borrow(name == "iter_mut");
            return self.item_of_option(&option, taking).map(Value::Items);
        }
        if name == "take" || name == "replace" {
            let new = match self.values(&call.arguments)?.pop() {
                Some(value) => self.some_of(value)?,
                None => self.none(),
            };
            let old = self.load(&option)?;
            return self
                .assign(&option, new)
                .map(|()| Value::Flat(old, option.ty));
        }
        // The arguments may change the variable that it was in.
        if option.symbol().is_none() {
            option = Value::Flat(self.load(&option)?, option.ty).into();
        }
        let (is_some, inner) = self.option_parts(&option)?;

        if let ("unwrap", [])
        | (
            "expect",
            [Expr {
                node: Node::Literal(_),
                ..
            }],
        ) = (name.to_string().as_str(), &call.arguments[..])
        {
            let message = call
                .arguments
                .first()
                .map(|message| self.verbatim(message))
                .transpose()?;
            self.branch(
                is_some,
                |_| Ok(Value::unit()),
                |this| {
                    this.plain_statement(
                        quote!(::core::option::Option::<()>::None.#name(#message);),
                    );
                    this.panicked()
                },
            )?;
            return self.read(&inner);
        }
        let given = |this: &mut Self, function: &Value<'a>| {
            this.read(&inner)
                .and_then(|value| this.apply(function, vec![value]))
        };
        match (
            name.to_string().as_str(),
            &self.values(&call.arguments)?[..],
        ) {
            ("is_some", []) => Ok(self.value_of(is_some)),
            ("is_none", []) => Ok(Value::Flat(self.not(is_some), Ty::bool())),
            ("as_ref", []) => self.some_if(is_some, |_| Ok(Value::borrow(inner.clone(), false))),
            ("copied" | "cloned", []) => self.some_if(is_some, |this| {
                this.dereference(&inner)
                    .and_then(|value| this.cloned(&value))
            }),
            ("map", [function]) => self.some_if(is_some, |this| given(this, function)),
            ("and_then", [function]) => self.branch(
                is_some,
                |this| given(this, function),
                |this| Ok(this.none()),
            ),
            ("is_some_and", [test]) => self.branch(
                is_some,
                |this| given(this, test),
                |this| Ok(this.truth(false)),
            ),
            ("is_none_or", [test]) => self.branch(
                is_some,
                |this| given(this, test),
                |this| Ok(this.truth(true)),
            ),
            ("map_or", [other, function]) => {
                self.branch(is_some, |this| given(this, function), |_| Ok(other.clone()))
            }
            ("map_or_else", [other, function]) => self.branch(
                is_some,
                |this| given(this, function),
                |this| this.apply(other, Vec::new()),
            ),
            ("or", [other]) => {
                self.branch(is_some, |this| this.read(&option), |_| Ok(other.clone()))
            }
            ("or_else", [other]) => self.branch(
                is_some,
                |this| this.read(&option),
                |this| this.apply(other, Vec::new()),
            ),
            // Without a value it holds zeros, which are `None`.
            ("flatten", []) if self.types.resolve(&inner.ty).head == Head::Option => {
                self.read(&inner)
            }
            ("unwrap_or_default", []) if self.is_scalar(&inner.ty) => self.read(&inner),
            ("unwrap_or", [other]) => {
                self.branch(is_some, |this| this.read(&inner), |_| Ok(other.clone()))
            }
            ("unwrap_or_else", [other]) => self.branch(
                is_some,
                |this| this.read(&inner),
                |this| this.apply(other, Vec::new()),
            ),
            ("filter", [test]) => {
                let passes = self.branch(
                    is_some,
                    |this| this.apply(test, vec![Value::borrow(inner.clone(), false)]),
                    |this| Ok(this.truth(false)),
                )?;
                let passes = self.flat(passes, &Ty::bool())?;
                self.some_if(passes, |this| this.read(&inner))
            }
            _ => self.decline("this method of an `Option`"),
        }
    }
}
