//! `Result`, where it is looked at rather than passed on.

use quote::{quote, ToTokens};
use syn::Pat;

use super::spots::Spot;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Method, Node};
use crate::compile::form::{Code, Statement, Temp};
use crate::compile::types::Ty;
use crate::confirm;

struct Outcome<'a> {
    is_ok: Temp,
    value: Value<'a>,
    /// A callee's error has a type only if that callee is compiled, so no code may use it.
    error: Option<Value<'a>>,
}

/// The pattern in `Ok(..)` or `Err(..)`, and whether it is the first.
fn case(pat: &Pat) -> Option<(&Pat, bool)> {
    let Pat::TupleStruct(case) = pat else {
        return None;
    };
    let name = &case.path.segments.last()?.ident;
    (name == "Ok" || name == "Err").then_some(())?;
    confirm::same_item(&case.path, &quote!(::core::result::Result::#name));
    Some((case.elems.first()?, name == "Ok"))
}

/// Whether it is a closure that ignores its argument.
fn ignores_error(function: &Expr) -> bool {
    matches!(&function.node, Node::Closure(closure) if closure.parameters.iter().all(|own| own.bindings.is_empty() && own.ty.is_none()))
}

impl<'a> Lowerer<'a> {
    fn outcome(&mut self, result: &Value<'a>) -> Result<Outcome<'a>> {
        let (is_ok, value, error) = match result {
            Value::Found(is_ok, index) => {
                (*is_ok, self.value_of(*index), Some(self.value_of(*index)))
            }
            Value::Fallible(value, status) => (
                self.plain_temp(quote!(#status.is_ok()), Ty::bool()),
                (**value).clone(),
                None,
            ),
            _ => return self.decline("no `Result`"),
        };
        Ok(Outcome {
            is_ok,
            value,
            error,
        })
    }

    /// The test for a pattern's variant, and what is left to match.
    pub(super) fn result_case<'p>(
        &mut self,
        pat: &'p Pat,
        result: &Value<'a>,
    ) -> Result<(Option<Temp>, (&'p Pat, Spot<'a>))> {
        const REASON: &str = "this pattern for a `Result`";
        if let (Pat::Or(either), Value::Found(_, index)) = (pat, result) {
            let cases: Vec<_> = self.some(either.cases.iter().map(case).collect(), REASON)?;
            let text = |pat: &Pat| pat.to_token_stream().to_string();
            let is_either = matches!(cases[..], [one, other] if one.1 != other.1 && text(one.0) == text(other.0));
            self.require(is_either, REASON)?;
            return Ok((None, (cases[0].0, self.value_of(*index).into())));
        }
        let ((inner, wants_value), outcome) =
            (self.some(case(pat), REASON)?, self.outcome(result)?);
        if wants_value {
            return Ok((Some(outcome.is_ok), (inner, outcome.value.into())));
        }
        let ignored = matches!(inner, Pat::Wild(_) | Pat::Rest(_)).then(Value::unit);
        let error = self.some(outcome.error.or(ignored), "a use of a callee's error")?;
        Ok((Some(self.not(outcome.is_ok)), (inner, error.into())))
    }

    pub(super) fn result_method(
        &mut self,
        result: &Value<'a>,
        call: &'a Method,
    ) -> Result<Value<'a>> {
        let (name, text) = (&call.name, call.name.to_string());
        if let ("unwrap" | "expect", Value::Fallible(value, status)) = (text.as_str(), result) {
            let message = call
                .arguments
                .first()
                .map(|message| self.verbatim(message))
                .transpose()?;
            self.plain_statement(quote!(#status.#name(#message);));
            return Ok((**value).clone());
        }
        let Outcome {
            is_ok,
            value,
            error,
        } = self.outcome(result)?;
        let ignored = call
            .arguments
            .first()
            .is_some_and(ignores_error)
            .then(Value::unit);
        match (
            text.as_str(),
            &self.values(&call.arguments)?[..],
            error.or(ignored),
        ) {
            ("is_ok", [], _) => Ok(self.value_of(is_ok)),
            ("is_err", [], _) => Ok(Value::Flat(self.not(is_ok), Ty::bool())),
            ("ok", [], _) => self.some_if(is_ok, |_| Ok(value)),
            ("unwrap_or", [other], _) => self.branch(is_ok, |_| Ok(value), |_| Ok(other.clone())),
            ("unwrap_or_else", [other], Some(error)) => {
                self.branch(is_ok, |_| Ok(value), |this| this.apply(other, vec![error]))
            }
            ("map_or", [other, function], _) => self.branch(
                is_ok,
                |this| this.apply(function, vec![value]),
                |_| Ok(other.clone()),
            ),
            _ => self.decline("this method of a `Result`"),
        }
    }

    /// `ok_or` or `ok_or_else` before a `?`. Elsewhere the error might take its type from its context.
    pub(super) fn option_as_result(&mut self, call: &'a Method) -> Result<Value<'a>> {
        let (option, ty) = self
            .value(&call.receiver)
            .and_then(|option| self.flat_as_is(option))?;
        let (is_some, value) = self.option_parts(&Value::Flat(option, ty).into())?;
        let (value, error) = (
            self.read(&value)?,
            self.some(call.arguments.first(), "no error")?,
        );
        let (name, error, status) = (&call.name, self.error_value(error)?, self.name());
        let code = quote!(#is_some.then_some(()).#name(#error));
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(#status), None, code),
        ));
        Ok(Value::Fallible(value.into(), status))
    }
}
