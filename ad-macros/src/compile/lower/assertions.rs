//! `assert!` and its kin. Compiled code tests the condition, and plain code makes the message.

use quote::{quote, ToTokens};

use super::values::Value;
use super::{Lowerer, Result, Stop};
use crate::body::{Expr, Node};
use crate::compile::form::Statement;
use crate::compile::types::Ty;

impl<'a> Lowerer<'a> {
    pub(super) fn assertion(&mut self, expr: &'a Expr) -> Result<Value<'a>> {
        let Node::Format {
            path, arguments, ..
        } = &expr.node
        else {
            return self.decline("no assertion");
        };
        let name = self
            .some(path.get_ident(), "a macro of another crate")?
            .to_string();
        self.require(
            !self.reading.scope.may_have_macro(&name),
            "a macro of another crate",
        )?;
        let check = |this: &mut Self| {
            let (fails, tested) = match (name.trim_start_matches("debug_"), &arguments[..]) {
                ("assert", [(_, condition), ..]) => {
                    let holds = this.flat_expr(condition, &Ty::bool())?;
                    (this.not(holds), vec![quote!(false)])
                }
                (kind @ ("assert_eq" | "assert_ne"), [(_, left), (_, right), ..]) => {
                    let (left, ty) = this.value(left).and_then(|left| this.scalar(left))?;
                    let (right, other) = this.value(right).and_then(|right| this.scalar(right))?;
                    this.unify(&ty, &other)?;
                    let fails = if kind == "assert_eq" {
                        quote!(#left != #right)
                    } else {
                        quote!(#left == #right)
                    };
                    (
                        this.discrete(Ty::bool(), fails, &[left, right]),
                        vec![left.to_token_stream(), right.to_token_stream()],
                    )
                }
                _ => return this.decline("a macro that formats"),
            };
            this.when(fails, |this| {
                let call = this.format_with(expr, &tested)?;
                this.plain_statement(quote!(#call;));
                this.panicked()
            })
        };
        match name.starts_with("debug_") {
            true => {
                let is_checked =
                    self.discrete(Ty::bool(), quote!(::core::cfg!(debug_assertions)), &[]);
                self.when(is_checked, check)?;
            }
            false => check(self)?,
        }
        Ok(Value::unit())
    }

    /// Ends a block whose plain code has panicked.
    pub(super) fn panicked<T>(&mut self) -> Result<T> {
        self.emit(Statement::unreachable());
        Err(Stop::Diverged)
    }
}
