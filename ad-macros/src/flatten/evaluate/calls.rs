//! Calls of functions, methods and closures.

use std::collections::HashMap;
use std::rc::Rc;

use quote::{format_ident, quote};

use super::{Evaluator, MAX_CALL_DEPTH};
use crate::analyse::Callee;
use crate::body::{Expr, Method, Node};
use crate::flatten::form::{Form, Struct};
use crate::flatten::graph::Preamble;
use crate::flatten::place::{Plain, Typing};
use crate::flatten::routine::Routine;
use crate::flatten::value::{Closure, Frame, Location, Value, Whole};
use crate::names::is_capitalised;
use crate::survey::{Namespace, Origin};
use crate::vocabulary::{among, float_operation};

impl Evaluator<'_> {
    pub(super) fn constant(&mut self, path: &syn::Path) -> Option<Value> {
        let name = format_ident!("{}", path.segments.last()?.ident);
        let code = match Callee::of_path(path, Namespace::Value, self.reader()) {
            Callee::Float(_)
                if path.segments[0].ident == "f64"
                    && among(
                        &name.to_string(),
                        "EPSILON INFINITY NEG_INFINITY MAX MIN MIN_POSITIVE",
                    ) =>
            {
                quote!(<::core::primitive::f64>::#name)
            }
            Callee::Std(Origin::Outside { path, .. })
                if path.len() == 4 && path[1..3] == ["f64", "consts"] =>
            {
                let name = format_ident!("{}", path[3]);
                quote!(::core::f64::consts::#name)
            }
            _ if is_capitalised(&name.to_string()) => {
                let reader = self.reader().clone();
                let routine = self
                    .routines
                    .named(path, &reader)
                    .filter(|found| found.is_constant())?;
                return self.run(&routine, Vec::new());
            }
            _ => return None,
        };
        Some(self.passive_float(Preamble::Code(code)))
    }

    pub(super) fn call(&mut self, function: &Expr, arguments: &[Expr]) -> Option<Value> {
        let Node::Path(syn::ExprPath {
            qself: None, path, ..
        }) = &function.node
        else {
            let Value::Closure(closure) = self.value(function)? else {
                return None;
            };
            let arguments = self.values(arguments)?;
            return self.call_closure(&closure, arguments);
        };
        let reader = self.reader().clone();
        if let Some(routine) = self
            .routines
            .named(path, &reader)
            .filter(|found| !found.is_constant())
        {
            let arguments = self.values(arguments)?;
            return self.run(&routine, arguments);
        }
        match Callee::of_path(path, Namespace::Value, &reader) {
            Callee::Float(name) if name == "from" && path.segments[0].ident == "f64" => {
                match &self.values(arguments)?[..] {
                    [Value::Plain(Plain::Computed {
                        name,
                        typing: Typing::Fixed | Typing::Other,
                        ..
                    })] => Some(self.passive_float(Preamble::Code(
                        quote!(<::core::primitive::f64>::from(#name)),
                    ))),
                    [integer @ Value::Plain(Plain::Integer(_))] => self.cast(integer, &Form::Float),
                    _ => None,
                }
            }
            Callee::Float(name) => {
                let operation =
                    float_operation(&name.to_string(), arguments.len().checked_sub(1)?)?;
                let operands = self.values(arguments)?;
                self.float_method(&operation, operands)
            }
            Callee::Std(origin) if origin.owner() == "array" && origin.name() == "from_fn" => {
                match &self.values(arguments)?[..] {
                    [Value::Closure(closure)] => Some(Value::Generated(closure.clone())),
                    _ => None,
                }
            }
            callee
                if path.is_ident("Self")
                    || matches!(callee, Callee::Item(_)) && callee.named(&reader).is_some() =>
            {
                let fields = self.values(arguments)?.into_iter().enumerate();
                self.construct(
                    path,
                    fields
                        .map(|(position, value)| (position.to_string(), value))
                        .collect(),
                )
            }
            _ => None,
        }
    }

    pub(super) fn method(&mut self, call: &Method) -> Option<Value> {
        let (name, indexings) = (call.name.to_string(), self.indexings);
        let written = self.locate(&call.receiver, false)?;
        // A method that writes would have had its receiver from `index_mut`.
        let may_write = self.indexings == indexings;
        let (given, receiver) = (self.peek(&written)?, self.peeled(written)?);
        let value = self.peek(&receiver)?;
        match self.form_of(&value) {
            // On a reference, a trait's `&self` method comes first.
            Some(Form::Float)
                if given != value && self.reader().scope.may_have_trait_method(&name) =>
            {
                None
            }
            Some(Form::Float) => {
                let mut operands = vec![self.settle(value)?];
                operands.extend(self.values(&call.arguments)?);
                if name == "sin_cos" {
                    let both = ["Sin", "Cos"]
                        .into_iter()
                        .map(|operation| self.float_method(operation, operands.clone()));
                    return Some(Value::Parts(Whole::Tuple, both.collect::<Option<_>>()?));
                }
                self.float_method(&float_operation(&name, call.arguments.len())?, operands)
            }
            Some(Form::Struct(owner)) if call.turbofish.is_none() => {
                self.own_method(&owner, call, &given, (receiver, may_write))
            }
            Some(Form::Struct(_)) => None,
            _ if name == "iter_mut" && !may_write => None,
            _ => self.library_method(call, &given, receiver),
        }
    }

    fn own_method(
        &mut self,
        owner: &Struct,
        call: &Method,
        given: &Value,
        (receiver, may_write): (Location, bool),
    ) -> Option<Value> {
        let name = call.name.to_string();
        let reader = self.reader().clone();
        let routine = self
            .routines
            .inherent(owner, &name, &reader)
            .filter(|found| found.has_receiver)?;
        // A trait's method comes first if its receiver needs less adjusting.
        let is_exact = self.form_of(given).as_ref() == Some(&routine.inputs[0].0);
        let is_operator = among(
            name.trim_end_matches("_assign"),
            "add sub mul div rem neg not",
        );
        let is_std = is_operator
            || among(
                &name,
                "into try_into clone to_owned borrow as_ref min max clamp sum product map",
            );
        if !is_exact && (is_std || self.reader().scope.may_have_trait_method(&name)) {
            return None;
        }
        let mut arguments = vec![match routine.inputs[0].0 {
            Form::Pointer(_, true) if !may_write => return None,
            Form::Pointer(_, mutable) => Value::Reference(receiver, mutable),
            _ => self.take(&receiver)?,
        }];
        arguments.extend(self.values(&call.arguments)?);
        self.run(&routine, arguments)
    }

    pub(super) fn run(&mut self, routine: &Rc<Routine>, arguments: Vec<Value>) -> Option<Value> {
        if routine.lengths.is_empty() {
            return self.run_as(routine, arguments, &routine.output);
        }
        let lengths = routine.lengths.iter().map(|name| {
            let mut given = routine.body.parameters.iter().zip(&arguments);
            given.find_map(|(pattern, value)| {
                self.length_in(name, pattern.ty.as_ref()?, value.clone())
            })
        });
        let routine = Rc::new(routine.with_lengths(&lengths.collect::<Option<Vec<_>>>()?)?);
        self.run_as(&routine, arguments, &routine.output)
    }

    pub(super) fn run_as(
        &mut self,
        routine: &Rc<Routine>,
        arguments: Vec<Value>,
        output: &Form,
    ) -> Option<Value> {
        if self.frames.len() == MAX_CALL_DEPTH || arguments.len() != routine.inputs.len() {
            return None;
        }
        self.frames.push(Frame {
            routine: Rc::clone(routine),
            cells: HashMap::new(),
        });
        let parameters = routine.body.parameters.iter().zip(&routine.inputs);
        for ((pattern, (form, takes_plain)), argument) in parameters.zip(arguments) {
            // The ordinary twin refuses a derivative here, and so must be the one to run.
            let argument = self
                .coerce(argument, form)
                .filter(|given| !takes_plain || self.is_passive(given))?;
            self.bind(pattern, &pattern.syntax, argument)?;
            self.has_inlined |= !takes_plain;
        }
        let result = self.function_body(&routine.body.block)?;
        let result = self.coerce(result, output)?;
        self.frames.pop();
        Some(result)
    }

    /// It may write to its own variables only, so that it can run earlier or later than it would.
    pub(super) fn call_closure(
        &mut self,
        closure: &Closure,
        arguments: Vec<Value>,
    ) -> Option<Value> {
        let routine = Rc::clone(&closure.frame.routine);
        let Node::Closure(code) = &routine.body.block.find(closure.id).node else {
            return None;
        };
        let is_stale = code.moves && code.stands_for.is_none() && closure.writes != self.writes;
        if is_stale
            || self.frames.len() == MAX_CALL_DEPTH
            || arguments.len() != code.parameters.len()
        {
            return None;
        }
        let outer = std::mem::replace(&mut self.frozen, self.cells.len());
        self.frames.push((*closure.frame).clone());
        for (pattern, argument) in code.parameters.iter().zip(arguments) {
            self.declare(pattern, argument)?;
        }
        let result = self.function_body(&code.body)?;
        self.frames.pop();
        self.frozen = outer;
        Some(result)
    }
}
