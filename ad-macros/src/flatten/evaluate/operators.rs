//! Operators and casts, on floats, plain values and structs.

use quote::{quote, ToTokens};
use syn::BinOp;

use super::Evaluator;
use crate::body::{arithmetic_name, is_comparison, Expr, Node};
use crate::flatten::form::Form;
use crate::flatten::graph::{is_library_call, Node as Float, NodeId, Preamble, Role};
use crate::flatten::place::{Key, Place, Plain, Typing};
use crate::flatten::value::{Location, Value, Whole};

impl Evaluator<'_> {
    /// The number behind any references, or else the value as it is.
    pub(super) fn number(&mut self, value: Value) -> Option<Value> {
        let Value::Reference(target, _) = &value else {
            return self.settle(value);
        };
        let target = self.peeled(target.clone())?;
        Some(match self.load(&target)? {
            number @ (Value::Float(_) | Value::Plain(_)) => number,
            _ => value,
        })
    }

    /// As much of a value's type as choosing an operator takes.
    pub(super) fn form_of(&mut self, value: &Value) -> Option<Form> {
        Some(match value {
            Value::Float(_) => Form::Float,
            Value::Parts(Whole::Struct(own), _) => Form::Struct(own.clone()),
            Value::Stored(place) => {
                // The choice of a method rests on this, and a wrong kind must not go unnoticed.
                match &place.form {
                    Form::Struct(own) if !own.0.data.annotated => return None,
                    Form::Struct(own) => drop(
                        self.graph
                            .declare(Preamble::Confirm(place.clone(), own.0.name.clone())),
                    ),
                    _ => {}
                }
                place.form.clone()
            }
            Value::Reference(target, mutable) => {
                let target = self.peek(target)?;
                Form::Pointer(self.form_of(&target)?.into(), *mutable)
            }
            _ => return None,
        })
    }

    fn overloaded(
        &mut self,
        trait_name: &str,
        method: &str,
        operands: Vec<Value>,
    ) -> Option<Value> {
        let forms = operands.iter().map(|operand| self.form_of(operand));
        let forms = forms.collect::<Option<Vec<_>>>()?;
        let routine = self.routines.operator(trait_name, method, &forms)?;
        self.run(&routine, operands)
    }

    pub(super) fn apply(&mut self, operation: &str, inputs: &[NodeId]) -> Option<Value> {
        // `clamp` may panic, too.
        if self.is_speculating && is_library_call(operation) {
            return None;
        }
        Some(Value::Float(self.graph.apply(operation, inputs)))
    }

    /// A float method, by the name of its operation.
    pub(super) fn float_method(&mut self, operation: &str, operands: Vec<Value>) -> Option<Value> {
        let operands = operands.into_iter().map(|operand| self.number(operand));
        let operands = operands.collect::<Option<Vec<_>>>()?;
        let inputs = operands.iter().map(|operand| match *operand {
            Value::Float(node) => Some(node),
            Value::Plain(Plain::Computed { name, .. }) if operation == "Powi" => {
                Some(self.graph.node(Float::Operand(name, Role::Exponent)))
            }
            _ => None,
        });
        match (operation, &operands[..]) {
            ("Powi", &[Value::Float(base), Value::Plain(Plain::Integer(power))]) => {
                let node = Float::Apply {
                    operation: "PowiBy".into(),
                    power: Some(power),
                    inputs: vec![base],
                };
                Some(Value::Float(self.graph.node(node)))
            }
            _ => {
                let inputs = inputs.collect::<Option<Vec<_>>>()?;
                self.apply(operation, &inputs)
            }
        }
    }

    pub(super) fn negate(&mut self, value: Value) -> Option<Value> {
        match self.number(value.clone())? {
            Value::Float(node) => self.apply("Neg", &[node]),
            Value::Plain(Plain::Integer(number)) => {
                Some(Value::Plain(Plain::Integer(number.checked_neg()?)))
            }
            _ => self.overloaded("Neg", "neg", vec![value]),
        }
    }

    pub(super) fn not(&mut self, value: &Value) -> Option<Value> {
        Some(Value::Plain(match value {
            Value::Plain(Plain::Truth(truth)) => Plain::Truth(!truth),
            Value::Plain(Plain::Computed {
                name,
                typing: Typing::Fixed | Typing::Other,
                ..
            }) => self.graph.declare(Preamble::Code(quote!(!#name))).into(),
            _ => return None,
        }))
    }

    pub(super) fn binary(&mut self, operator: &BinOp, left: &Expr, right: &Expr) -> Option<Value> {
        let first = self.value(left)?;
        if let BinOp::And(_) | BinOp::Or(_) = operator {
            let is_or = matches!(operator, BinOp::Or(_));
            (!self.is_in_caller()).then_some(())?;
            return self.branch(&first, &mut |this, holds| match holds == is_or {
                true => Some(Value::Plain(Plain::Truth(holds))),
                false => this.value(right),
            });
        }
        let second = self.value(right)?;
        if is_comparison(operator) {
            return self.compare(operator, first, second);
        }
        self.arithmetic(arithmetic_name(operator)?, first, second)
    }

    pub(super) fn arithmetic(
        &mut self,
        operation: &str,
        first: Value,
        second: Value,
    ) -> Option<Value> {
        match (self.number(first.clone())?, self.number(second.clone())?) {
            (Value::Float(first), Value::Float(second)) => self.apply(operation, &[first, second]),
            (Value::Plain(first), Value::Plain(second)) => {
                self.integers(operation, first, second).map(Value::Plain)
            }
            _ => self.overloaded(operation, &operation.to_lowercase(), vec![first, second]),
        }
    }

    fn integers(&mut self, operation: &str, first: Plain, second: Plain) -> Option<Plain> {
        let (known, symbol): (fn(u32, u32) -> Option<u32>, _) = match operation {
            "Add" => (u32::checked_add, quote!(+)),
            "Sub" => (u32::checked_sub, quote!(-)),
            "Mul" => (u32::checked_mul, quote!(*)),
            "Div" => (u32::checked_div, quote!(/)),
            _ => (u32::checked_rem, quote!(%)),
        };
        let least = match (first, second) {
            (Plain::Integer(first), Plain::Integer(second)) => {
                let result = known(first.try_into().ok()?, second.try_into().ok()?)?;
                return result.try_into().ok().map(Plain::Integer);
            }
            (Plain::Integer(step), _) | (_, Plain::Integer(step)) if operation == "Add" => {
                step.try_into().unwrap_or(0)
            }
            _ => 0,
        };
        let typing =
            Some(first.typing().max(second.typing())).filter(|&typing| typing > Typing::Open)?;
        let name = self.declare_checked(Preamble::Code(quote!(#first #symbol #second)))?;
        Some(Plain::Computed {
            name,
            least,
            typing,
        })
    }

    pub(super) fn compare(
        &mut self,
        operator: &BinOp,
        first: Value,
        second: Value,
    ) -> Option<Value> {
        let code = match (self.number(first)?, self.number(second)?) {
            (Value::Plain(Plain::Integer(first)), Value::Plain(Plain::Integer(second))) => {
                return Some(Value::Plain(Plain::Truth(match operator {
                    BinOp::Lt(_) => first < second,
                    BinOp::Le(_) => first <= second,
                    BinOp::Gt(_) => first > second,
                    BinOp::Ge(_) => first >= second,
                    BinOp::Eq(_) => first == second,
                    _ => first != second,
                })));
            }
            (Value::Plain(first), Value::Plain(second)) => quote!(#first #operator #second),
            (Value::Float(first), Value::Float(second)) => {
                let [first, second] =
                    [first, second].map(|node| self.graph.declare(Preamble::Observe(node)));
                quote!(#first #operator #second)
            }
            _ => return None,
        };
        Some(Value::Plain(
            self.graph.declare(Preamble::Code(code)).into(),
        ))
    }

    pub(super) fn cast(&mut self, value: &Value, target: &Form) -> Option<Value> {
        match (value, target) {
            (Value::Plain(Plain::Integer(number)), Form::Float) => {
                Some(Value::Float(self.graph.literal(f64::from(*number))))
            }
            (Value::Plain(Plain::Integer(0..)), Form::Plain(_)) => {
                self.coerce(value.clone(), target)
            }
            (Value::Plain(Plain::Computed { name, .. }), Form::Float) => {
                Some(self.passive_float(Preamble::Code(quote!(#name as ::core::primitive::f64))))
            }
            (Value::Plain(Plain::Computed { name, .. }), Form::Plain(Some(ty))) => {
                let ty = primitive(ty);
                let cast = self.graph.declare(Preamble::Code(quote!(#name as #ty)));
                self.coerce(Value::Plain(cast.into()), target)
            }
            _ => None,
        }
    }

    pub(super) fn assign(
        &mut self,
        operator: Option<&BinOp>,
        place: &Expr,
        value: &Expr,
    ) -> Option<Value> {
        let Some(operator) = operator else {
            let (value, target) = (self.value(value)?, self.locate(place, true)?);
            self.modify(&target, &mut |_, _| Some(value.clone()))?;
            return Some(Value::UNIT);
        };
        let operation = arithmetic_name(operator)?;
        // Between two numbers the value comes first, and otherwise the place.
        let has_effects =
            |part: &Expr| matches!(part.node, Node::Call(..) | Node::Method(_) | Node::Block(_));
        (!place.any(&has_effects)).then_some(())?;
        let kinds = &self.facts.kinds;
        let are_numbers =
            self.is_in_caller() && kinds.of(place).is_float() && kinds.of(value).is_float();
        let before = if are_numbers {
            None
        } else {
            Some(self.locate(place, true)?)
        };
        let value = self.value(value)?;
        let (target, value) = match (before, self.number(value.clone())?) {
            (Some(target), _)
                if matches!(
                    self.peek(&target)?,
                    Value::Parts(..)
                        | Value::Stored(Place {
                            form: Form::Struct(_),
                            ..
                        })
                ) =>
            {
                let method = format!("{}_assign", operation.to_lowercase());
                return self.overloaded(
                    &format!("{operation}Assign"),
                    &method,
                    vec![Value::Reference(target, true), value],
                );
            }
            (Some(target), number) if matches!(value, Value::Reference(..)) => (target, number),
            (_, number) => (self.locate(place, true)?, number),
        };
        matches!(value, Value::Float(_) | Value::Plain(_)).then_some(())?;
        self.modify(&target, &mut |this, old| {
            this.arithmetic(operation, old, value.clone())
        })?;
        Some(Value::UNIT)
    }

    /// `base[index]`, of an array, a slice or a struct that takes one `usize` or several.
    pub(super) fn element(
        &mut self,
        base: Location,
        index: Value,
        mutable: bool,
    ) -> Option<Location> {
        let base = self.peeled(base)?;
        let whole = self.peek(&base)?;
        let (own, count) = match (self.form_of(&whole), &index) {
            (Some(Form::Struct(own)), Value::Plain(_)) => (own, None),
            (Some(Form::Struct(own)), Value::Parts(Whole::Tuple, parts)) => {
                (own, Some(parts.len()))
            }
            (_, Value::Plain(index)) => return self.descend(base, Key::Element(*index)),
            _ => return None,
        };
        // With several `impl`s, the type of an integer would decide.
        own.0.method("index")?;
        let is_other =
            |key: &Value| matches!(key, Value::Plain(plain) if plain.typing() == Typing::Other);
        (!is_other(&index)
            && !matches!(&index, Value::Parts(_, keys) if keys.iter().any(is_other)))
        .then_some(())?;
        let position = Form::Plain(Some("usize".into()));
        let key = count.map_or(position.clone(), |count| Form::Tuple(vec![position; count]));
        let forms = |mutable| {
            [
                Form::Pointer(Form::Struct(own.clone()).into(), mutable),
                key.clone(),
            ]
        };
        let mut routine = self.routines.operator("Index", "index", &forms(false))?;
        let Form::Pointer(item, _) = routine.output.clone() else {
            return None;
        };
        if mutable {
            routine = self
                .routines
                .operator("IndexMut", "index_mut", &forms(true))?;
        }
        self.indexings += 1;
        match self.run_as(
            &routine,
            vec![Value::Reference(base, mutable), index],
            &Form::Pointer(item, mutable),
        )? {
            Value::Reference(target, _) => Some(target),
            _ => None,
        }
    }
}

pub(super) fn primitive(name: &str) -> proc_macro2::TokenStream {
    let name = quote::format_ident!("{name}").into_token_stream();
    quote!(::core::primitive::#name)
}
