//! Closures.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::place::{copy, take};
use super::{Rewriter, Strictness, Want};
use crate::body::{Closure, Expr, VarId};
use crate::kind::Kind;

impl<'a> Rewriter<'a> {
    /// `is_typed_by_callee` leaves the float types to the callee's bounds, which may be plain.
    pub(super) fn closure(
        &mut self,
        expr: &'a Expr,
        closure: &'a Closure,
        want: Want,
        is_typed_by_callee: bool,
    ) -> TokenStream {
        let is_traced = self.activity.is_traced(expr);
        if let Some(function) = closure.stands_for.as_ref().filter(|_| !is_traced) {
            return function.clone();
        }
        let result = match self.activity.result_is_traced(expr.id) {
            false => Want::Natural,
            true if want == Want::Argument => Want::Argument,
            true => Want::Twin,
        };
        self.exits.insert(expr.id, result);
        let mut parameters = Vec::new();
        self.closure_depth += 1;
        let mut write = |this: &mut Self| {
            let mut prelude = TokenStream::new();
            for (position, pattern) in closure.parameters.iter().enumerate() {
                let flow = this.activity.closure_parameter(expr.id, position);
                let is_traced = flow.is_traced();
                let written = this.parameter(pattern, flow, &mut prelude);
                let ty = pattern
                    .ty
                    .as_ref()
                    .and_then(|ty| this.annotation(ty, is_traced, is_typed_by_callee))
                    .into_iter();
                parameters.push(quote!(#written #(: #ty)*));
            }
            let body = this.expr(&closure.body, result);
            if prelude.is_empty() {
                body
            } else {
                quote!({ #prelude #body })
            }
        };
        // A constant that the result lends as a twin must outlive the call.
        let lends = self.activity.is_mixed(&closure.body)
            && self
                .kinds
                .of(&closure.body)
                .contains(&|kind| matches!(kind, Kind::Ref(_)) && !kind.is_plain());
        let body = if lends {
            write(self)
        } else {
            self.with_arena(write)
        };
        self.closure_depth -= 1;
        let output = closure
            .output
            .as_ref()
            .and_then(|ty| self.annotation(ty, result != Want::Natural, is_typed_by_callee));
        let body = output.map_or_else(|| body.clone(), |ty| quote!(-> #ty { #body }));
        if !closure.moves {
            return quote_spanned!(expr.span=> |#(#parameters),*| #body);
        }
        let copies = self.copy_captures(expr);
        let closure = quote_spanned!(expr.span=> move |#(#parameters),*| #body);
        if copies.is_empty() {
            closure
        } else {
            quote!({ #copies #closure })
        }
    }

    fn annotation(
        &self,
        ty: &syn::Type,
        is_traced: bool,
        is_typed_by_callee: bool,
    ) -> Option<syn::Type> {
        if !is_traced || self.kinds.reader.kind(ty).is_plain() {
            return Some(ty.clone());
        }
        (!is_typed_by_callee).then(|| self.types.twin(ty, Strictness::Lenient))
    }

    /// A `move` closure copies the `Copy` variables that it names.
    fn copy_captures(&mut self, closure: &'a Expr) -> TokenStream {
        let mut captures: Vec<(VarId, &Expr)> = Vec::new();
        closure.walk(&mut |part| {
            let outer = part
                .variable()
                .filter(|&variable| self.body.variables[variable].declared_at <= closure.id);
            captures.extend(
                outer
                    .filter(|variable| captures.iter().all(|known| known.0 != *variable))
                    .map(|variable| (variable, part)),
            );
        });
        let mut copies = TokenStream::new();
        for (variable, mention) in captures {
            let kind = self.kinds.variable(variable);
            let is_code = matches!(kind, Kind::Closure(_) | Kind::Callable(_) | Kind::Unknown);
            let is_dead = self.liveness.is_dead_after(variable, closure)
                && (is_code || !self.liveness.is_lent(variable));
            if !self.activity.variable_is_traced(variable) || kind.passes_natively() || is_dead {
                self.moved.insert(variable);
                continue;
            }
            let name = self.place(mention);
            let value = if kind.is_owned_numbers() || self.kinds.is_untyped(mention) {
                copy(&name, mention)
            } else {
                take(&name, mention)
            };
            copies.extend(quote!(let mut #name = #value;));
        }
        copies
    }
}
