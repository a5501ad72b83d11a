//! Both sides of the closure by which a function calls its parameters. See `types::bounds`.

use std::rc::Rc;

use quote::quote;

use super::cursors::Cursor;
use super::iterators::Items;
use super::spots::Spot;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::Method;
use crate::compile::form::{Call, Callee, Function, Op, Root, Statement, Temp};
use crate::compile::types::{Head, Passing, Signature, Trait, Ty};

/// A parameter of the function itself that it calls.
#[derive(Clone)]
pub struct Parameter {
    /// With its borrows.
    pub ty: Ty,
    /// The number of its first entry.
    pub first: usize,
}

/// What a caller does for an entry.
enum Answer<'a> {
    Apply(Value<'a>),
    Step(Cursor<'a>),
    /// It calls this entry of its own.
    Forward(usize),
    Method(Spot<'a>, Rc<Trait>, usize),
}

impl<'a> Lowerer<'a> {
    pub(super) fn call_entry(
        &mut self,
        number: usize,
        values: Vec<Value<'a>>,
    ) -> Result<Value<'a>> {
        let (entries, closure) = (self.signature.entries(), self.signature.closure());
        let is_whole = entries[number].inputs().count() == values.len();
        let closure = self.some(closure.filter(|_| is_whole), "a closure of unknown type")?;
        let (mut arguments, mut updates, mut values) = (Vec::new(), Vec::new(), values.into_iter());
        if entries.len() > 1 {
            arguments.push(self.number(number));
        }
        for (position, entry) in entries.iter().enumerate() {
            for (ty, passing) in entry.inputs() {
                arguments.push(
                    match (position == number).then(|| values.next()).flatten() {
                        Some(value) => self.argument(value, ty, passing, &mut updates)?,
                        None => self.define(passing.flat(ty).clone(), Op::Zero),
                    },
                );
            }
        }
        let results = closure.outputs().remove(0).within(Head::Tuple);
        let result = self.temp(results.clone());
        self.emit(Statement::Call(Call {
            callee: Callee::Parameter,
            arguments: arguments.into_iter().zip(closure.parts).collect(),
            plain_arguments: Vec::new(),
            closure: None,
            result,
            status: None,
        }));
        let count = |entries: &[Ty]| entries.iter().flat_map(Ty::outputs).count();
        let mut results = Spot::flat(Root::Temp(result), results);
        if count(&entries) > 1 {
            results = self.member(&results, &0.into())?;
        }
        self.returned_value(&results, count(&entries[..number]), updates)
    }

    pub(super) fn items_of_parameter(&self, parameter: &Parameter) -> Result<Items<'a>> {
        self.require(
            parameter.ty.peeled().head == Head::Iterator,
            "a loop over this parameter",
        )?;
        let entry = parameter.first;
        Ok(Items::generated(move |this| {
            this.call_entry(entry, Vec::new())
        }))
    }

    /// `outer` is the receiver's type, whose borrows are in addition to the parameter's own.
    pub(super) fn parameter_method(
        &mut self,
        parameter: &Parameter,
        outer: &Ty,
        call: &'a Method,
    ) -> Result<Value<'a>> {
        self.require(
            call.turbofish.is_none() || parameter.ty.peeled().head == Head::Iterator,
            "a turbofish",
        )?;
        let Head::Trait(bound) = &parameter.ty.peeled().head else {
            let items = self.items_of_parameter(parameter)?;
            self.require(
                !self.reading.scope.has_trait_method(&call.name.to_string()),
                "a method that a trait in scope has too",
            )?;
            return match call.name.to_string().as_str() {
                "next" => self.call_entry(parameter.first, Vec::new()),
                // It is the caller that knows how far it has got.
                "by_ref" | "into_iter" => Ok(Value::Parameter(parameter.clone())),
                _ => self.iterator_method(&items, call),
            };
        };
        let position = bound
            .methods
            .iter()
            .position(|method| call.name == method.0);
        let position = self.some(
            position.filter(|_| !outer.is_reference()),
            "this method of a trait",
        )?;
        self.confirm_bound_method(&parameter.ty, bound, &call.name, bound.methods[position].1)?;
        let entry = &parameter.ty.peeled().parts[position];
        let values = call
            .arguments
            .iter()
            .zip(&entry.parts)
            .map(|(expr, ty)| self.value_for(expr, ty));
        let values = values.collect::<Result<_>>()?;
        self.call_entry(parameter.first + position, values)
    }

    /// The closure for a callee, given the arguments that it calls and their types there.
    pub(super) fn closure_argument(
        &mut self,
        callee: &Signature,
        called: Vec<(Value<'a>, &Ty)>,
    ) -> Result<Option<Function>> {
        let Some(closure) = callee.closure() else {
            return Ok(None);
        };
        let mut answers = Vec::new();
        for (value, ty) in called {
            answers.extend(self.answers(value, ty)?);
        }
        let parameters: Vec<Temp> = closure
            .inputs()
            .map(|input| self.temp(input.0.clone()))
            .collect();
        let (body, result) = self.nested(|this| {
            let value = this.dispatch(&callee.entries(), &answers, &parameters, 0)?;
            this.flat(value, &closure.outputs()[0])
        })?;
        let result = self.some(result, "a closure that never returns")?;
        Ok(Some(Function {
            parameters,
            body,
            result,
        }))
    }

    fn answers(&mut self, value: Value<'a>, ty: &Ty) -> Result<Vec<Answer<'a>>> {
        let (own, wanted) = (self.type_of(&value), ty.peeled());
        if wanted.head == Head::Function {
            return Ok(vec![Answer::Apply(value)]);
        }
        let spot = self.peel(value.clone().into())?;
        // A borrow of a type may have an `impl` of its own.
        let is_itself = |borrows: usize| borrows == ty.borrows();
        match (&wanted.head, spot.symbol()) {
            (head, Some(Value::Parameter(parameter))) => {
                let is_same =
                    *head == Head::Iterator || is_itself(own.borrows() + parameter.ty.borrows());
                self.require(is_same, "a borrow as the value of a trait")?;
                self.unify(parameter.ty.peeled(), wanted)?;
                Ok((parameter.first..)
                    .take(wanted.entries().len())
                    .map(Answer::Forward)
                    .collect())
            }
            (Head::Trait(bound), _) => {
                self.require(is_itself(own.borrows()), "a borrow as the value of a trait")?;
                Ok((0..bound.methods.len())
                    .map(|method| Answer::Method(spot.clone(), Rc::clone(bound), method))
                    .collect())
            }
            (_, Some(Value::Cursor(cursor))) => Ok(vec![Answer::Step(cursor.clone())]),
            _ => {
                self.require(!ty.is_reference(), "a borrow of an iterator")?;
                let items = self.iterate(value)?;
                Ok(vec![Answer::Step(self.cursor(&items)?)])
            }
        }
    }

    /// The closure's body for the entries from `number` on.
    fn dispatch(
        &mut self,
        entries: &[Ty],
        answers: &[Answer<'a>],
        parameters: &[Temp],
        number: usize,
    ) -> Result<Value<'a>> {
        let answer = |this: &mut Self| {
            let before = entries[..number].iter().flat_map(Ty::inputs).count()
                + usize::from(entries.len() > 1);
            let mut outputs = Vec::new();
            for (position, entry) in entries.iter().enumerate() {
                match position == number {
                    true => outputs.extend(this.answer(
                        entry,
                        &answers[number],
                        &parameters[before..],
                    )?),
                    false => outputs.extend(
                        entry
                            .outputs()
                            .into_iter()
                            .map(|ty| this.defined(ty, Op::Zero)),
                    ),
                }
            }
            Ok(if outputs.len() == 1 {
                outputs.remove(0)
            } else {
                Value::Tuple(outputs)
            })
        };
        if number + 1 == entries.len() {
            return answer(self);
        }
        let called = parameters[0];
        let is_called = self.discrete(Ty::bool(), quote!(#called == #number), &[called]);
        self.branch(is_called, answer, |this| {
            this.dispatch(entries, answers, parameters, number + 1)
        })
    }

    /// The outputs of one entry, whose inputs are the first of `parameters`.
    fn answer(
        &mut self,
        entry: &Ty,
        answer: &Answer<'a>,
        parameters: &[Temp],
    ) -> Result<Vec<Value<'a>>> {
        let (mut arguments, mut updated) = (Vec::new(), Vec::new());
        for ((_, passing), &parameter) in entry.inputs().zip(parameters) {
            let mut value = self.value_of(parameter);
            if passing == Passing::Updated {
                let spot = self.variable_with(value)?;
                updated.push(spot.clone());
                value = Value::borrow(spot, true);
            }
            arguments.push(value);
        }
        let value = match answer {
            Answer::Apply(function) => self.apply(function, arguments)?,
            Answer::Step(cursor) => self.next(cursor)?,
            Answer::Forward(number) => self.call_entry(*number, arguments)?,
            Answer::Method(receiver, bound, method) => {
                let (name, is_mutable) = &bound.methods[*method];
                let target = self.implementation(&receiver.ty, &bound.origin, name)?;
                arguments.insert(0, Value::borrow(receiver.clone(), *is_mutable));
                self.call_target(target, arguments, &[])?
            }
        };
        let output = entry.outputs().remove(0);
        let mut outputs = vec![Value::Flat(self.flat(value, &output)?, output)];
        for spot in &updated {
            outputs.push(self.read(spot)?);
        }
        Ok(outputs)
    }
}
