//! Calls: of other compiled forms, and of a few functions of `std`.

use quote::quote;
use syn::Path;

use super::spots::{Access, At, Spot};
use super::values::Value;
use super::{Lowerer, Result, Target};
use crate::body::{owner_of, Expr, Method, Node};
use crate::compile::confirmation::Confirmation;
use crate::compile::form::{Call, Callee, Op, Root, Statement, Temp};
use crate::compile::types::{Head, Passing, Sort, Ty};
use crate::confirm;
use crate::names::{runtime_root, Rt};
use crate::survey::{Namespace, Receiver};

/// A place that a callee updates, and what it held before.
type Update<'a> = (Spot<'a>, Temp);

impl<'a> Lowerer<'a> {
    pub(super) fn call(
        &mut self,
        expr: &'a Expr,
        function: &'a Expr,
        arguments: &'a [Expr],
    ) -> Result<Value<'a>> {
        let path = match &function.node {
            Node::Path(syn::ExprPath {
                qself: None, path, ..
            }) => path,
            _ => {
                let function = Value::borrow(self.spot(function)?, false);
                let arguments = self.values(arguments)?;
                return self.apply(&function, arguments);
            }
        };
        if let Some((ty, variant)) = self.constructor(path) {
            // A function may have the name of a struct with named fields, but then these are not found.
            return self.construct(
                ty,
                variant,
                arguments
                    .iter()
                    .enumerate()
                    .map(|(position, expr)| (position.to_string(), expr))
                    .collect(),
                None,
            );
        }
        if let Some(value) = self.library_call(expr, path, arguments)? {
            return Ok(value);
        }
        let (target, function) = self.function_at(path)?;
        self.require(function.annotated, "a function that is not annotated")?;
        if let Some(last) = path.segments.last().filter(|_| function.in_trait) {
            self.confirm_trait_call(&target, function.trait_name.as_deref(), &last.ident, None)?;
        }
        self.call_target(target, Vec::new(), arguments)
    }

    fn library_call(
        &mut self,
        expr: &'a Expr,
        path: &'a Path,
        arguments: &'a [Expr],
    ) -> Result<Option<Value<'a>>> {
        let origin = self.reading.scope.resolve(path, Namespace::Value);
        let (Some(last), owner) = (path.segments.last(), owner_of(path)) else {
            return Ok(None);
        };
        let head = owner
            .as_ref()
            .map_or(Head::Opaque, |owner| self.reading.path(owner).head);
        let name = last.ident.to_string();
        self.require(last.arguments.is_none() || !origin.is_std(), "a turbofish")?;
        let value = match (owner, head, name.as_str(), arguments) {
            (Some(owner), Head::Record(record), "from", [value])
                if record
                    .named
                    .scope
                    .methods(&record.named.name, "from")
                    .iter()
                    .all(|own| own.in_trait) =>
            {
                let (ty, value) = (self.named_type(&owner), self.value(value)?);
                self.call_of_from(&ty, value)?
            }
            (Some(owner), Head::Scalar(_) | Head::Vec | Head::Deque, "from", [value]) => {
                let (ty, value) = (self.named_type(&owner), self.value(value)?);
                self.converted(value, ty)?
            }
            (Some(owner), Head::Scalar("f64" | "f32"), _, [own, others @ ..]) => {
                let ty = self.named_type(&owner);
                let own = self.flat_expr(
                    own,
                    &if name.ends_with("_cmp") {
                        ty.clone().borrowed(false)
                    } else {
                        ty.clone()
                    },
                )?;
                let own = self.scalar(self.value_of(own))?.0;
                self.number_method(Value::Flat(own, ty), &last.ident, others)?
            }
            (Some(owner), Head::Vec | Head::Deque, "new" | "with_capacity", _) => {
                let ty = self.named_type(&owner);
                arguments
                    .iter()
                    .try_for_each(|capacity| self.flat_expr(capacity, &Ty::usize()).map(drop))?;
                self.defined(ty, Op::Zero)
            }
            (Some(owner), _, "add" | "sub" | "mul" | "div", [left, right])
                if origin.is_std()
                    && owner.segments.iter().all(|step| step.arguments.is_none()) =>
            {
                let (known, operator) = match name.as_str() {
                    "add" => (quote!(Add), syn::parse_quote!(+)),
                    "sub" => (quote!(Sub), syn::parse_quote!(-)),
                    "mul" => (quote!(Mul), syn::parse_quote!(*)),
                    _ => (quote!(Div), syn::parse_quote!(/)),
                };
                self.require(
                    origin.owner() == known.to_string(),
                    "this function of `std`",
                )?;
                confirm::same_item(&owner, &quote!(::core::ops::#known));
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.arithmetic(&operator, left, right)?
            }
            (.., [value]) if origin.is_detach() => {
                let root = runtime_root();
                confirm::same_item(path, &quote!(#root::detach));
                let (value, ty) = self.value(value).and_then(|value| self.flat_as_is(value))?;
                self.require(
                    !ty.has_lists() && !self.types.is_vague(&ty),
                    "`detach` of a list",
                )?;
                Value::Flat(self.detached(value, &ty), ty)
            }
            _ if origin.is_std() => {
                return self
                    .std_call(expr, path, (origin.owner(), origin.name()), arguments)
                    .map(Some)
            }
            _ => return Ok(None),
        };
        Ok(Some(value))
    }

    fn std_call(
        &mut self,
        expr: &'a Expr,
        path: &Path,
        name: (&str, &str),
        arguments: &'a [Expr],
    ) -> Result<Value<'a>> {
        let is_returned =
            self.returned.contains(&expr.id) && self.signature.output.head == Head::Fallible;
        let (known, value) = match (name, arguments) {
            ((_, "Some"), [value]) => (
                quote!(option::Option::Some),
                self.value(value).and_then(|value| self.some_of(value))?,
            ),
            ((_, "Ok"), [value]) if is_returned => (
                quote!(result::Result::Ok),
                self.value(value).and_then(|value| self.success(value))?,
            ),
            ((_, "Err"), [error]) if is_returned => {
                let error = self.error_value(error)?;
                self.plain_statement(quote!(__status = ::core::result::Result::Err(#error);));
                (
                    quote!(result::Result::Err),
                    self.defined(self.signature.output.clone(), Op::Zero),
                )
            }
            (("mem", "swap"), [first, second]) => {
                let (first, second) = (self.value(first)?, self.value(second)?);
                let (first, second) = (
                    self.dereference(&first.into())?,
                    self.dereference(&second.into())?,
                );
                (quote!(mem::swap), self.swap(&first, &second)?)
            }
            (("mem", "replace"), [place, value]) => {
                let (place, value) = (self.value(place)?, self.value(value)?);
                let place = self.dereference(&place.into())?;
                let old = self
                    .read(&place)
                    .and_then(|old| self.flat(old, &place.ty))?;
                self.assign(&place, value)?;
                (quote!(mem::replace), Value::Flat(old, place.ty))
            }
            (("mem", "take"), [place]) => {
                let place = self
                    .value(place)
                    .and_then(|place| self.dereference(&place.into()))?;
                let ty = self.types.resolve(&place.ty);
                let old = self.load(&place)?;
                let empty =
                    match ty.head == Head::Vec || ty.head == Head::Option || self.is_scalar(&ty) {
                        true => self.define(ty.clone(), Op::Zero),
                        false => {
                            self.require(ty.is_nameable() && !ty.has_borrows(), "this `Default`")?;
                            let written = ty.written(false);
                            let default = self.plain_variable(
                                quote!(<#written as ::core::default::Default>::default()),
                                ty.clone(),
                            );
                            self.import(&default)?
                        }
                    };
                self.write(&place, empty, Some(old))?;
                (quote!(mem::take), Value::Flat(old, ty))
            }
            ((_, "drop"), [value]) => {
                let value = self.value(value)?;
                self.require(
                    matches!(value, Value::Flat(..)),
                    "`drop` of plain code's value",
                )?;
                (quote!(mem::drop), Value::unit())
            }
            (("iter", name), _) => {
                let known = quote::format_ident!("{name}");
                (
                    quote!(iter::#known),
                    Value::Items(self.source(name, arguments)?),
                )
            }
            (("cmp", name @ ("min" | "max")), [first, second]) => {
                let (known, ty) = (
                    quote::format_ident!("{name}"),
                    self.types.fresh(Sort::Integer),
                );
                let first = Value::Flat(self.flat_expr(first, &ty)?, ty);
                (
                    quote!(cmp::#known),
                    self.number_method(first, &known, std::slice::from_ref(second))?,
                )
            }
            (("array", "from_fn"), [function]) => {
                let (function, parts) = (
                    self.value(function)?,
                    [(); 2].map(|()| self.types.fresh(Sort::Any)),
                );
                let array = self.array_of(Ty::new(Head::Array, parts), |this, index| {
                    this.apply(&function, vec![this.value_of(index)])
                })?;
                (quote!(array::from_fn), array)
            }
            _ => return self.decline("this function of `std`"),
        };
        confirm::same_item(path, &quote!(#Rt::std::#known));
        Ok(value)
    }

    /// `outer` is the receiver's type, and `own` is behind its borrows.
    pub(super) fn record_method(
        &mut self,
        outer: &Ty,
        own: Spot<'a>,
        call: &'a Method,
    ) -> Result<Value<'a>> {
        let (target, function) = self.member_of(&own.ty, &call.name.to_string())?;
        self.require(
            function.annotated && call.turbofish.is_none(),
            "a method that is not annotated",
        )?;
        if function.in_trait {
            self.confirm_trait_call(
                &target,
                function.trait_name.as_deref(),
                &call.name,
                Some(outer),
            )?;
        } else {
            self.confirm_inherent_call(&target, &call.name, outer)?;
        }
        let receiver = match (function.receiver, target.signature.parameters.first()) {
            (Some(Receiver::Value), Some((ty, _))) if !ty.is_reference() => self
                .read(&own)
                .map(|own| self.taken_now(&call.receiver, own))?,
            (Some(_), Some((ty, _))) if ty.head == Head::Ref => self.borrowed_now(own, false)?,
            // The arguments may still read it.
            (Some(_), Some((ty, _))) if ty.head == Head::Mut => Value::borrow(own, true),
            _ => return self.decline("this kind of receiver"),
        };
        self.call_target(target, vec![receiver], &call.arguments)
    }

    /// The arguments are `first`, and then the values of `others`.
    pub(super) fn call_target(
        &mut self,
        target: Target,
        first: Vec<Value<'a>>,
        others: &'a [Expr],
    ) -> Result<Value<'a>> {
        let signature = target.signature.clone();
        self.require(signature.is_compilable(), "a callee with this signature")?;
        // Such a function has no form, and runs as plain code.
        self.require(
            signature
                .parameters
                .iter()
                .any(|parameter| !matches!(parameter.1, Passing::Constant | Passing::Plain)),
            "a callee with no active parameter",
        )?;
        self.require(
            signature.parameters.len() == first.len() + others.len(),
            "a callee with other parameters",
        )?;
        // A callee that is given a position may read one item, and a copy of all would then cost far more.
        let takes_position = signature
            .parameters
            .iter()
            .any(|(ty, _)| self.types.sort(ty) == Sort::Integer);
        let is_read_whole =
            |list: &Expr| !takes_position || list.any(&|part| matches!(part.node, Node::Index(..)));
        let (mut plain_arguments, mut values) = (Vec::new(), Vec::new());
        let (mut first, mut others) = (first.into_iter(), others.iter());
        for (ty, passing) in &signature.parameters {
            match (first.next(), passing) {
                (Some(value), Passing::Plain) => {
                    plain_arguments.push(self.plain_operand(value, ty)?)
                }
                (Some(value), _) => values.push(value),
                (None, Passing::Plain) => plain_arguments.extend(
                    others
                        .next()
                        .map(|expr| {
                            self.plain_argument(expr, ty, is_read_whole(expr), others.as_slice())
                        })
                        .transpose()?,
                ),
                (None, _) => values.extend(
                    others
                        .next()
                        .map(|expr| self.value_for(expr, ty))
                        .transpose()?,
                ),
            }
        }
        let is_own = |value: &Value<'a>| matches!(value, Value::Borrow(spot, _) if spot.access != Access::Read && !matches!(spot.at, At::Plain(_)));
        let lends_own = signature.output.head != Head::Mut
            || values
                .first()
                .is_some_and(|value| is_own(value) || matches!(value, Value::Flat(..)));
        self.require(lends_own, "a mutable borrow of a copy")?;
        let (mut arguments, mut called, mut updates) = (Vec::new(), Vec::new(), Vec::new());
        let typed = signature
            .parameters
            .iter()
            .filter(|parameter| parameter.1 != Passing::Plain);
        for ((ty, passing), value) in typed.zip(values) {
            match passing {
                Passing::Function => called.push((value, ty)),
                _ => arguments.push((
                    self.argument(value, ty, *passing, &mut updates)?,
                    passing.flat(ty).clone(),
                )),
            }
        }
        let (closure, results) = (
            self.closure_argument(&signature, called)?,
            signature.results(),
        );
        self.confirmations.push(Confirmation::Small(Ty::new(
            Head::Tuple,
            [signature.arguments(), results.clone()],
        )));
        let status = (signature.output.head == Head::Fallible).then(|| self.name());
        self.targets.push(target);
        let (callee, result) = (
            Callee::Item(self.targets.len() - 1),
            self.temp(results.clone()),
        );
        self.emit(Statement::Call(Call {
            callee,
            arguments,
            plain_arguments,
            closure,
            result,
            status: status.clone(),
        }));
        let mut value =
            self.returned_value(&Spot::flat(Root::Temp(result), results), 0, updates)?;
        if let Some(status) = status {
            value = Value::Fallible(value.into(), status);
        }
        if !signature.returns_place {
            return Ok(value);
        }
        let (slice, first) = (self.dereference(&value.into())?, self.number(0));
        Ok(Value::borrow(
            self.index(slice, self.value_of(first))?,
            true,
        ))
    }

    pub(super) fn argument(
        &mut self,
        value: Value<'a>,
        ty: &Ty,
        passing: Passing,
        updates: &mut Vec<Update<'a>>,
    ) -> Result<Temp> {
        if passing == Passing::Constant {
            return self
                .flat(value, ty)
                .map(|value| self.made_constant(value, ty));
        }
        if passing != Passing::Updated {
            return self.flat(value, ty);
        }
        let spot = self.peel(value.into())?;
        let is_own =
            spot.access != Access::Read && (!matches!(spot.at, At::Plain(_)) || spot.ty.is_plain());
        self.require(is_own, "an update of a copy")?;
        let old = self
            .read(&spot)
            .and_then(|old| self.flat(old, ty.inner()))?;
        updates.push((spot, old));
        Ok(old)
    }

    /// The part of the results at `first`. Those after it go back to the places that were updated.
    pub(super) fn returned_value(
        &mut self,
        results: &Spot<'a>,
        first: usize,
        updates: Vec<Update<'a>>,
    ) -> Result<Value<'a>> {
        let mut parts = Vec::new();
        for position in first..=first + updates.len() {
            let part = self.member(results, &position.into())?;
            parts.push(if part.ty.is_unit() {
                Value::unit()
            } else {
                self.read(&part)?
            });
        }
        for ((spot, old), value) in updates.into_iter().zip(parts.split_off(1)) {
            self.flat(value, &spot.ty)
                .and_then(|value| self.write(&spot, value, Some(old)))?;
        }
        Ok(parts.remove(0))
    }
}
