//! Finds the rule for each kind of expression.

use std::rc::Rc;

use quote::quote;
use syn::BinOp;

use super::spots::At;
use super::stale::Event;
use super::values::{Closure, Range, Value};
use super::{Lowerer, Result, Stop};
use crate::body::{self, Expr, Method, Node};
use crate::compile::types::{Head, Sort, Ty};
use crate::vocabulary::among;

impl<'a> Lowerer<'a> {
    /// In typed form if it can be, and else as plain code.
    pub(super) fn value(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        if let Some(known) = self.declined.iter().rfind(|known| known.0 == expr.id) {
            return Err(Stop::Declined(known.1));
        }
        // An annotated callee may have no compiled form, and is not needed for constants.
        let result = match self.is_call_of_constants(expr) {
            true => self.either(|this| this.plain_value(expr), |this| this.typed(expr)),
            false => self.either(|this| this.typed(expr), |this| this.plain_value(expr)),
        };
        if let Err(Stop::Declined(reason)) = result {
            self.declined.push((expr.id, reason));
        }
        result
    }

    /// Runs an expression for its effects.
    pub(super) fn run(&mut self, expr: &'a Expr) -> Result<()> {
        let typed = |this: &mut Self| match this.typed(expr)? {
            Value::Fallible(..) | Value::Ordering(..) => this.decline("a result that is ignored"),
            _ => Ok(()),
        };
        match self.is_call_of_constants(expr) {
            true => self.either(|this| this.plain_effect(expr), typed),
            false => self.either(typed, |this| this.plain_effect(expr)),
        }
    }

    pub(super) fn typed(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        self.at = expr.span;
        self.fuel = self.some(self.fuel.checked_sub(1), "a body of this size")?;
        let value = self.by_node(expr)?;
        self.note_replacement(expr);
        self.at = expr.span;
        match value {
            Value::Fallible(value, status) if self.returned.contains(&expr.id) => {
                self.plain_statement(quote!(__status = __c::Status::pass_on(#status);));
                self.success(*value)
            }
            other => Ok(other),
        }
    }

    fn by_node(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        match &expr.node {
            Node::Literal(literal) => self.literal(literal, false),
            Node::Path(path) => self.path_value(path),
            Node::Var(..) | Node::Field(..) | Node::Index(..) | Node::Deref(_) => {
                let spot = self.place(expr, false)?;
                self.read(&spot).map(|value| self.taken_now(expr, value))
            }
            Node::Reference { mutable, place } => {
                let mut spot = self.spot_for(place, *mutable)?;
                if *mutable && !place.is_place() && matches!(spot.at, At::Flat(_)) {
                    spot = self
                        .read(&spot)
                        .and_then(|value| self.variable_with(value))?;
                }
                self.borrowed_now(spot, *mutable)
            }
            Node::Negate(operand) => match &operand.node {
                Node::Literal(literal) => self.literal(literal, true),
                _ => self
                    .value(operand)
                    .and_then(|operand| self.unary("Neg", operand)),
            },
            Node::Not(operand) => self
                .value(operand)
                .and_then(|operand| self.unary("Not", operand)),
            Node::Binary(operator @ (BinOp::And(_) | BinOp::Or(_)), left, right) => {
                self.short_circuit(matches!(operator, BinOp::And(_)), left, right)
            }
            Node::Binary(operator @ (BinOp::Eq(_) | BinOp::Ne(_)), left, right) => {
                let (left, right) = (self.unmoved(left)?, self.unmoved(right)?);
                self.arithmetic(operator, left, right)
            }
            Node::Binary(operator, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.arithmetic(operator, left, right)
            }
            Node::Assign {
                operator: Some(operator),
                place,
                value,
            } => self.compound_assignment(operator, place, value),
            Node::Assign { place, value, .. } if self.may_be_held(place) => {
                self.held_assignment(place, value)
            }
            Node::Assign { place, value, .. } => {
                let (value, spot) = (self.value(value)?, self.spot_to_write(place)?);
                self.assign(&spot, value).map(|()| Value::unit())
            }
            Node::Cast(operand, ty) => {
                let (value, ty) = (self.value(operand)?, self.written(ty));
                // A literal takes the type that it is cast to, if it can.
                let literal = match &operand.node {
                    Node::Negate(inner) | Node::Not(inner) => inner.bare_tail().unwrap_or(inner),
                    _ => operand.bare_tail().unwrap_or(operand),
                };
                if self.types.sort(&value.ty()) == self.types.sort(&ty)
                    && !matches!(self.type_of(&value).head, Head::Scalar(_))
                {
                    match literal.node {
                        Node::Literal(_) => self.unify(&value.ty(), &ty)?,
                        Node::Var(..)
                        | Node::Binary(..)
                        | Node::Index(..)
                        | Node::Field(..)
                        | Node::Deref(_) => {}
                        _ => return self.decline("a cast that may give a literal its type"),
                    }
                }
                self.cast(value, ty)
            }
            Node::Call(function, arguments) => self.call(expr, function, arguments),
            Node::Method(call) => match (&call.receiver.node, &call.arguments[..]) {
                (Node::Range(Some(low), limits, Some(high)), [value])
                    if call.name == "contains" =>
                {
                    self.range_contains(low, *limits, high, value)
                }
                (Node::Method(inner), _)
                    if inner.name == "try_into"
                        && (call.name == "unwrap" || call.name == "expect") =>
                {
                    self.slice_as_array(expr, &inner.receiver, call)
                }
                (_, []) if call.name == "into" => self.converted_as_expected(expr, &call.receiver),
                (_, []) if call.name == "collect" && call.turbofish.is_none() => {
                    let vector = self.method(call, false)?;
                    self.expectation(expr)
                        .map_or(Ok(vector.clone()), |wanted| self.wrapped(vector, &wanted))
                }
                _ if self.may_be_held(&call.receiver) => self.either(
                    |this| this.method(call, false),
                    |this| this.held_method(call),
                ),
                // The method may turn out to write to what `Index` gave.
                _ if call.receiver.is_place()
                    && call
                        .receiver
                        .any(&|part| matches!(part.node, Node::Index(..))) =>
                {
                    self.either(
                        |this| this.method(call, false),
                        |this| this.method(call, true),
                    )
                }
                _ => self.method(call, false),
            },
            Node::Tuple(parts) => Ok(Value::Tuple(self.values(parts)?)),
            Node::Sequence(collection, items) => self.listed(collection, items),
            Node::RepeatArray(item, length) => self.repeated_array(item, length),
            Node::RepeatVec(item, count, path) => self.repeated_vec(item, count, path),
            Node::Struct { path, fields, rest } => {
                self.struct_literal(path, fields, rest.as_deref())
            }
            Node::Range(start, limits, end) => {
                let ty = self.types.fresh(Sort::Integer);
                let mut bound = |bound: &'a Option<Box<Expr>>| {
                    bound
                        .as_ref()
                        .map(|bound| self.flat_expr(bound, &ty))
                        .transpose()
                };
                let (start, end, is_inclusive) = (
                    bound(start)?,
                    bound(end)?,
                    matches!(limits, syn::RangeLimits::Closed(_)),
                );
                Ok(Value::Range(Range {
                    start,
                    end,
                    is_inclusive,
                    ty,
                }))
            }
            Node::Closure(closure) => self.closure(expr, closure),
            Node::Format { .. } => self.assertion(expr),
            _ => self.control(expr),
        }
    }

    pub(super) fn values(&mut self, exprs: &'a [Expr]) -> Result<Vec<Value<'a>>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn method(&mut self, call: &'a Method, is_writing: bool) -> Result<Value<'a>> {
        let (receiver, name) = (
            self.spot_for(&call.receiver, is_writing)?,
            call.name.to_string(),
        );
        let (outer, inner) = (
            self.types.resolve(&receiver.ty),
            self.peel(receiver.clone())?,
        );
        self.at = call.name.span();
        if let Some(Value::Parameter(parameter)) = inner.symbol() {
            return self.parameter_method(parameter, &outer, call);
        }
        if inner.ty.record().is_some() && name != "clone" {
            return self.record_method(&outer, inner, call);
        }
        // A trait of the user's may come before a method of `std`, except for a float by value
        // that is no type parameter.
        self.require(
            outer.is_float() && self.signature.doubles.is_empty()
                || !self.reading.scope.has_trait_method(&name),
            "a method that a trait in scope has too",
        )?;
        if let Some(Value::Cursor(cursor)) = inner.symbol() {
            return self.cursor_method(cursor, inner.clone(), outer.is_reference(), call);
        }
        // Behind a borrow it could be stepped, and a recipe would forget that.
        let may_be_lent = call.receiver.is_place() && call.receiver.variable().is_none();
        match receiver.symbol() {
            Some(Value::Items(_) | Value::Range(_)) if may_be_lent => {
                return self.decline("an iterator inside another value")
            }
            Some(Value::Ordering(order)) => return self.ordering_method(order, call),
            Some(Value::Items(items)) => return self.iterator_method(items, call),
            Some(range @ Value::Range(_)) if name == "clone" => return Ok(range.clone()),
            Some(range @ Value::Range(_)) if !among(&name, "contains is_empty") => {
                let items = self.iterate(range.clone())?;
                return self.iterator_method(&items, call);
            }
            Some(result @ (Value::Fallible(..) | Value::Found(..))) => {
                return self.result_method(result, call)
            }
            _ => {}
        }
        self.require(call.turbofish.is_none(), "a turbofish")?;
        match (&inner.ty.head, name.as_str()) {
            (head, "clone") => {
                let is_shadowed = inner.ty.record().is_some_and(|record| {
                    !record
                        .named
                        .scope
                        .methods(&record.named.name, "clone")
                        .is_empty()
                });
                self.require(
                    !is_shadowed && (!outer.is_reference() || !outer.inner().is_reference()),
                    "this `clone`",
                )?;
                if *head == Head::Slice {
                    self.read(&receiver)
                } else {
                    self.cloned(&inner)
                }
            }
            // What this does with a `Box` depends on the edition.
            (Head::Boxed, "into_iter") => self.decline("this method of a `Box`"),
            (Head::Slice | Head::Vec | Head::Array | Head::Deque, "into_iter") => {
                let value = match outer.head {
                    Head::Slice => Value::borrow(inner, false),
                    Head::Ref | Head::Mut => Value::borrow(inner, outer.head == Head::Mut),
                    _ => self
                        .read(&receiver)
                        .map(|own| self.taken_now(&call.receiver, own))?,
                };
                self.iterate(value).map(Value::Items)
            }
            (Head::Slice | Head::Vec | Head::Array, _) => self.list_method(inner, &name, call),
            (Head::Boxed | Head::Deque, _) => self.wrapper_method(&inner, call),
            (Head::Option, _) => self.option_method(inner, call),
            (Head::Scalar("bool"), _) => self
                .read(&inner)
                .and_then(|own| self.bool_method(own, call)),
            _ => {
                let receiver = self.read(&receiver)?;
                self.number_method(receiver, &call.name, &call.arguments)
            }
        }
    }

    fn closure(&mut self, expr: &'a Expr, closure: &'a body::Closure) -> Result<Value<'a>> {
        let variables = &self.facts.body.variables;
        let mut bindings = Rc::clone(&self.bindings);
        let mut copied = Vec::new();
        closure
            .body
            .walk(&mut |inner| copied.extend(inner.variable().filter(|_| closure.moves)));
        copied.retain(|&id| {
            variables[id].declared_at <= expr.id
                && (variables[id].mutable || variables[id].deferred)
                && !variables[id].callable
        });
        // It has what these hold now. A write to such a copy is declined.
        for id in copied {
            let spot = self.some(self.bindings[id].clone(), "a variable with no value")?;
            let (copy, ty) = (self.load(&spot)?, self.types.resolve(&spot.ty));
            self.require(
                ty.is_plain() || !matches!(spot.at, At::Plain(_)),
                "a `move` closure with a variable of plain code",
            )?;
            Rc::make_mut(&mut bindings)[id] = Some(Value::Flat(copy, ty).into());
        }
        let written = closure
            .parameters
            .iter()
            .map(|parameter| &parameter.ty)
            .chain([&closure.output]);
        let types = written.map(|ty| match ty {
            Some(ty) => self.written(ty),
            None => self.types.fresh(Sort::Any),
        });
        let types = types.collect();
        Ok(Value::Closure(Rc::new(Closure {
            expr,
            closure,
            bindings,
            made_at: self.events.len(),
            types,
        })))
    }

    /// Calls a closure, by writing out its body.
    pub(super) fn apply(
        &mut self,
        function: &Value<'a>,
        arguments: Vec<Value<'a>>,
    ) -> Result<Value<'a>> {
        let function = self.peel(function.clone().into())?;
        let closure = match self.read(&function)? {
            Value::Closure(closure) if closure.closure.parameters.len() == arguments.len() => {
                closure
            }
            Value::Parameter(own) if own.ty.peeled().head == Head::Function => {
                return self.call_entry(own.first, arguments)
            }
            _ => return self.decline("a call of a value"),
        };
        self.require_current(&closure)?;
        self.events.push(Event::Applied(Rc::clone(&closure)));
        let outer = std::mem::replace(&mut self.bindings, Rc::clone(&closure.bindings));
        let output = &closure.types[arguments.len()];
        let result = self.scope(Some(closure.expr.id), output.clone(), |this| {
            for ((pattern, ty), argument) in closure
                .closure
                .parameters
                .iter()
                .zip(&closure.types)
                .zip(arguments)
            {
                let argument = this.coerce(argument, ty)?;
                this.bind(pattern, argument)?;
            }
            let value = this.value(&closure.closure.body)?;
            this.coerce(value, output)
        });
        self.bindings = outer;
        result
    }

    /// Gives a value this type, and keeps it symbolic where it can.
    pub(super) fn coerce(&mut self, value: Value<'a>, wanted: &Ty) -> Result<Value<'a>> {
        let (own, wanted) = (self.type_of(&value), self.types.resolve(wanted));
        let is_opaque =
            |ty: &Ty| ty.contains(&|part| matches!(part.head, Head::Opaque | Head::Function));
        if is_opaque(&own) && (is_opaque(&wanted) || self.types.is_vague(&wanted)) {
            return Ok(value);
        }
        let same = |this: &mut Self| this.unify(&own, &wanted).map(|()| value.clone());
        self.either(same, |this| {
            if wanted.is_reference() && wanted.inner().head == Head::Slice {
                let (whole, is_mutable) =
                    (this.peel(value.clone().into())?, wanted.head == Head::Mut);
                let sequence = this
                    .sequence(&whole, is_mutable)
                    .and_then(|all| this.sliceable(all))?;
                this.unify(&sequence.item, wanted.inner().inner())?;
                let start = this.number(0);
                return Ok(Value::borrow(
                    this.slice(&sequence, start, sequence.count),
                    is_mutable,
                ));
            }
            Ok(Value::Flat(
                this.flat(value.clone(), &wanted)?,
                wanted.clone(),
            ))
        })
    }
}
