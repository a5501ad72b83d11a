//! Literals, constants, operators and methods of numbers.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};
use syn::{BinOp, Lit};

use super::sequences::MAX_SHORT_COUNT;
use super::spots::{At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{arithmetic_name, is_comparison, owner_of, Expr};
use crate::compile::form::{Op, Rule, Temp};
use crate::compile::types::{Head, Sort, Ty};
use crate::names::is_shouted;
use crate::survey::{Definition, Namespace, Origin};
use crate::vocabulary::{among, float_operation, is_float_predicate, is_integer_method};

/// The type of what a method of this integer returns.
fn integer_result(method: &str, own: Ty) -> Option<Ty> {
    let is_index = own == Ty::usize();
    Some(match method {
        "len" => return None,
        "abs_diff" | "wrapping_add_signed" | "saturating_add_signed" if is_index => own,
        "checked_add_signed" if is_index => own.within(Head::Option),
        _ if method == "abs_diff" || method.ends_with("signed") => return None,
        "unsigned_abs" => match own.head {
            Head::Scalar(name) => Ty::scalar(&name.replacen('i', "u", 1))?,
            _ => return None,
        },
        "checked_add" | "checked_sub" | "checked_mul" | "checked_div" => own.within(Head::Option),
        "is_multiple_of" | "is_power_of_two" | "is_positive" | "is_negative" => Ty::bool(),
        "count_ones" | "leading_zeros" | "trailing_zeros" | "ilog2" => Head::Scalar("u32").into(),
        "reverse_bits" | "next_power_of_two" | "next_multiple_of" | "midpoint" => own,
        _ => is_integer_method(method).then_some(own)?,
    })
}

impl<'a> Lowerer<'a> {
    fn constant(&mut self, code: TokenStream, ty: Ty, number: Option<usize>) -> Value<'a> {
        let temp = self.discrete(ty.clone(), code, &[]);
        self.temps[temp.0].1 = number;
        Value::Flat(temp, ty)
    }

    pub(super) fn literal(&mut self, literal: &Lit, is_negated: bool) -> Result<Value<'a>> {
        let (suffix, sort, number) = match literal {
            Lit::Int(number) => (number.suffix(), Sort::Integer, number.base10_parse().ok()),
            Lit::Float(number) => (number.suffix(), Sort::Float, None),
            Lit::Bool(_) => ("bool", Sort::Any, None),
            _ => return self.decline("a literal that is no number"),
        };
        let ty = match suffix {
            "" => self.types.fresh(sort),
            name => self.some(Ty::scalar(name), "a number of 128 bits")?,
        };
        let sign = is_negated.then(|| quote!(-));
        Ok(self.constant(quote!(#sign #literal), ty, number.filter(|_| !is_negated)))
    }

    /// A constant or a `static`. rustc checks the type that it is given.
    pub(super) fn named_constant(&mut self, written: &syn::ExprPath) -> Result<Value<'a>> {
        let path = &written.path;
        let name = path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .unwrap_or_default();
        let owner = owner_of(path).map(|owner| self.reading.path(&owner));
        let origin = self.reading.declaration(path, Namespace::Value);
        let is_float = is_shouted(&name)
            && !among(&name, "RADIX DIGITS MANTISSA_DIGITS BITS")
            && !name.ends_with("_EXP");
        let ty = match (&origin, owner) {
            (
                _,
                Some(
                    owner @ Ty {
                        head: Head::Scalar(_),
                        ..
                    },
                ),
            ) => match name.as_str() {
                "BITS" => Ty::scalar("u32"),
                _ => is_float.then_some(owner),
            },
            (
                _,
                Some(Ty {
                    head: Head::Record(record),
                    ..
                }),
            ) if record.parameters.is_empty() => {
                let (named, mut reading) =
                    (&record.named, self.reading.elsewhere(&record.named.scope));
                reading.define(&"Self", Head::Record(record.clone()).into());
                named
                    .scope
                    .member_constant_type(&named.name, &name)
                    .map(|ty| reading.text(ty))
            }
            _ if path
                .get_ident()
                .is_some_and(|name| self.reading.defined(name).is_some()) =>
            {
                Some(Ty::usize())
            }
            (
                Origin::Here {
                    scope,
                    definition: Definition::Constant { ty, .. },
                    ..
                },
                _,
            ) => Some(self.reading.elsewhere(scope).text(ty)),
            (Origin::Outside { path, .. }, _) if origin.is_std() && is_float => {
                path.iter().find_map(|step| Ty::scalar(step))
            }
            _ => None,
        };
        let ty = self.some(
            ty.filter(|_| written.qself.is_none()),
            "a constant of unknown type",
        )?;
        if !ty.is_plain() || super::spots::is_long(&ty) {
            let (is_array, spot) = (
                ty.is_plain(),
                Spot::new(At::Plain(written.to_token_stream()), ty),
            );
            return if is_array {
                Ok(Value::Plain(spot.into()))
            } else {
                self.read(&spot)
            };
        }
        let number = self
            .reading
            .number(&syn::Expr::Path(written.clone()))
            .filter(|&number| number <= MAX_SHORT_COUNT && ty == Ty::usize());
        if number.is_some() {
            // Loops are unrolled by it, so it is confirmed.
            self.written(&syn::parse_quote!([f64; #written]));
        }
        Ok(self.constant(written.to_token_stream(), ty, number))
    }

    fn float(&mut self, rule: Rule, code: TokenStream, operands: Vec<Temp>, ty: &Ty) -> Value<'a> {
        self.defined(ty.clone(), Op::Float(rule, code, operands))
    }

    fn is_number(&self, value: &Value<'a>) -> bool {
        self.is_scalar(self.type_of(value).peeled())
    }

    pub(super) fn unary(&mut self, name: &str, operand: Value<'a>) -> Result<Value<'a>> {
        if !self.is_number(&operand) {
            return self.overloaded(name, vec![operand]);
        }
        let (operand, ty) = self.scalar(operand)?;
        let code = if name == "Neg" {
            quote!(-#operand)
        } else {
            quote!(!#operand)
        };
        Ok(match self.types.sort(&ty) {
            Sort::Float => self.float(Rule::Negate, code, vec![operand], &ty),
            _ => self.defined(ty, Op::Discrete(code, vec![operand])),
        })
    }

    /// Any binary operator but `&&` and `||`.
    pub(super) fn arithmetic(
        &mut self,
        operator: &BinOp,
        left: Value<'a>,
        right: Value<'a>,
    ) -> Result<Value<'a>> {
        if !self.is_number(&left) || !self.is_number(&right) {
            if matches!(operator, BinOp::Eq(_) | BinOp::Ne(_)) {
                return self.plain_comparison(operator, left, right);
            }
            let name = self.some(arithmetic_name(operator), "this operator on this type")?;
            return self.overloaded(name, vec![left, right]);
        }
        let ((left, ty), (right, other)) = (self.scalar(left)?, self.scalar(right)?);
        if !matches!(operator, BinOp::Shl(_) | BinOp::Shr(_)) {
            self.unify(&ty, &other)?;
        }
        let (code, operands) = (quote!(#left #operator #right), vec![left, right]);
        let rule = match operator {
            _ if is_comparison(operator) => {
                return Ok(self.defined(Ty::bool(), Op::Discrete(code, operands)))
            }
            _ if self.types.sort(&ty) != Sort::Float => {
                return Ok(self.defined(ty, Op::Discrete(code, operands)))
            }
            BinOp::Add(_) => Rule::Add,
            BinOp::Sub(_) => Rule::Subtract,
            BinOp::Mul(_) => Rule::Multiply,
            other => Rule::Named(
                self.some(arithmetic_name(other), "this operator on floats")?
                    .into(),
            ),
        };
        Ok(self.float(rule, code, operands, &ty))
    }

    pub(super) fn compound_assignment(
        &mut self,
        operator: &BinOp,
        target: &'a Expr,
        value: &'a Expr,
    ) -> Result<Value<'a>> {
        let start = self.block().len();
        let value = self.value(value)?;
        let (middle, has_effects) = (self.block().len(), self.has_effects(start));
        let spot = self.spot_to_write(target)?;
        let are_numbers = self.is_scalar(&spot.ty) && self.is_number(&value);
        if !are_numbers || self.type_of(&value).is_reference() {
            // An overloaded operator finds its place first, and so does one on a borrowed number.
            let is_ordered =
                self.has_effects(middle) || has_effects && self.may_change_reads(start..middle);
            self.require(
                !is_ordered,
                "effects on both sides of an overloaded assignment",
            )?;
        }
        if !are_numbers {
            let name = self.some(arithmetic_name(operator), "this operator on this type")?;
            return self.overloaded(
                &format!("{name}Assign"),
                vec![Value::borrow(spot, true), value],
            );
        }
        let text = operator.to_token_stream().to_string();
        let operator = self.some(
            syn::parse_str(&text[..text.len() - 1]).ok(),
            "this operator",
        )?;
        let (value, ty) = self.scalar(value)?;
        let before = self.read(&spot)?;
        let after = self.arithmetic(&operator, before, Value::Flat(value, ty))?;
        self.assign(&spot, after).map(|()| Value::unit())
    }

    /// `(low..high).contains(value)`
    pub(super) fn range_contains(
        &mut self,
        low: &'a Expr,
        limits: syn::RangeLimits,
        high: &'a Expr,
        value: &'a Expr,
    ) -> Result<Value<'a>> {
        let mut operands = Vec::new();
        let ty = self.types.fresh(Sort::Any);
        for expr in [low, high, value] {
            let (operand, own) = self.value(expr).and_then(|value| self.scalar(value))?;
            self.unify(&own, &ty)?;
            operands.push(operand);
        }
        let (low, high, value) = (operands[0], operands[1], operands[2]);
        Ok(self.defined(
            Ty::bool(),
            Op::Discrete(quote!((#low #limits #high).contains(&#value)), operands),
        ))
    }

    /// `as`, or `from`.
    pub(super) fn cast(&mut self, value: Value<'a>, target: Ty) -> Result<Value<'a>> {
        let (operand, ty) = self.scalar(value)?;
        self.require(
            matches!(target.head, Head::Scalar(_)),
            "a cast to this type",
        )?;
        let written = target.flat();
        let code = match ty == Ty::bool() {
            true => quote!(#operand as u8 as #written),
            false => quote!(#operand as #written),
        };
        Ok(match self.types.sort(&ty) {
            Sort::Float if target.is_float() => {
                self.float(Rule::Copy, code, vec![operand], &target)
            }
            _ => self.defined(target, Op::Discrete(code, vec![operand])),
        })
    }

    pub(super) fn number_method(
        &mut self,
        receiver: Value<'a>,
        name: &Ident,
        arguments: &'a [Expr],
    ) -> Result<Value<'a>> {
        let (text, is_borrowed) = (name.to_string(), self.type_of(&receiver).is_reference());
        let (own, ty) = self.scalar(receiver)?;
        let (sort, mut operands) = (self.types.sort(&ty), vec![own]);
        if let (true, [other]) = (text.ends_with("cmp"), arguments) {
            return self
                .value(other)
                .and_then(|other| self.compared(Value::Flat(own, ty), &text, other));
        }
        let wanted = match text.as_str() {
            _ if text.ends_with("_add_signed") && self.types.resolve(&ty) == Ty::usize() => {
                Head::Scalar("isize").into()
            }
            "powi" => Head::Scalar("i32").into(),
            _ if sort == Sort::Integer && (text.ends_with("pow") || text.contains("_sh")) => {
                Head::Scalar("u32").into()
            }
            _ => ty.clone(),
        };
        for argument in arguments {
            operands.push(self.flat_expr(argument, &wanted)?);
        }
        let others = &operands[1..];
        let code = quote!(#own.#name(#(#others),*));
        match (sort, float_operation(&text, arguments.len())) {
            (Sort::Float, Some(_))
                if among(
                    &text,
                    "signum floor ceil round round_ties_even trunc div_euclid",
                ) =>
            {
                Ok(self.defined(ty, Op::Discrete(code, operands)))
            }
            (Sort::Float, Some(rule)) => Ok(self.float(Rule::Named(rule), code, operands, &ty)),
            (Sort::Float, _) if text == "sin_cos" => {
                let parts = [("Sin", quote!(#own.sin())), ("Cos", quote!(#own.cos()))];
                Ok(Value::Tuple(
                    parts
                        .map(|(rule, code)| {
                            self.float(Rule::Named(rule.into()), code, vec![own], &ty)
                        })
                        .into(),
                ))
            }
            (Sort::Float, _) if is_float_predicate(&text) && text.starts_with("is_") => {
                Ok(self.defined(Ty::bool(), Op::Discrete(code, operands)))
            }
            // On a borrow, `min` is that of borrows.
            (Sort::Integer, _) if !is_borrowed || !among(&text, "min max clamp") => {
                let result = self.some(
                    integer_result(&text, self.types.resolve(&ty)),
                    "this method of a number",
                )?;
                let code = match result.head {
                    Head::Option => quote!(#code.map_or((false, 0), |__number| (true, __number))),
                    _ => code,
                };
                Ok(self.defined(result, Op::Discrete(code, operands)))
            }
            _ => self.decline("this method of a number"),
        }
    }
}
