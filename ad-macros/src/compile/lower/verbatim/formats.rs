//! The macros that format their arguments.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Result, Use, Writer};
use crate::body::{Expr, Node};

impl<'a> Writer<'_, 'a> {
    /// Showing a variable has no say in its type, unless it may be a width or a precision.
    fn shown(&mut self, expr: &'a Expr, has_counts: bool) -> Result<TokenStream> {
        let (before, spot) = (
            self.lowerer.types.mark(),
            expr.variable()
                .and_then(|own| self.lowerer.bindings[own].clone()),
        );
        let is_number = spot.is_some_and(|spot| self.lowerer.is_scalar(&spot.ty));
        let code = self.expr(expr, Use::Shown)?;
        if is_number && !has_counts {
            self.lowerer.types.rewind(before);
        }
        Ok(code)
    }
    pub(super) fn format(&mut self, expr: &'a Expr, first: &[TokenStream]) -> Result<TokenStream> {
        let Node::Format {
            path,
            arguments,
            captures,
        } = &expr.node
        else {
            return self.lowerer.decline("no macro");
        };
        let name = path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .unwrap_or_default();
        // The arguments from this one on are worked out only if an assertion fails, or only in debug builds.
        let lazy = match name.as_str() {
            _ if !first.is_empty() => usize::MAX,
            "assert" => 1,
            "assert_eq" | "assert_ne" => 2,
            other => {
                if other.starts_with("debug_") {
                    0
                } else {
                    usize::MAX
                }
            }
        };
        let has_counts = arguments.iter().any(|(_, argument)| matches!(&argument.node, Node::Literal(syn::Lit::Str(text)) if text.value().contains('$') || text.value().contains(".*")));
        let mut written = Vec::new();
        for (position, (label, argument)) in arguments.iter().enumerate() {
            let value = match (first.get(position), position) {
                (Some(first), _) => first.clone(),
                (_, 0) if name.starts_with("write") => self.place(argument)?,
                _ if position >= lazy && !is_total(argument) => {
                    self.conditionally(|this| this.expr(argument, Use::Shown))?
                }
                _ if position < 2 && name.contains("assert_") => self.expr(argument, Use::Shown)?,
                _ => self.shown(argument, has_counts)?,
            };
            let label = label.iter();
            written.push(quote!(#(#label =)* #value));
        }
        // A format string may be a macro's own, so its variables get back the names that it knows.
        let mut names = Vec::new();
        for capture in captures {
            let Node::Var(variable, name) = &capture.node else {
                continue;
            };
            if !self.is_inner(*variable) && !names.iter().any(|(known, _)| known == name) {
                names.push((name.clone(), self.shown(capture, has_counts)?));
            }
        }
        let (names, values): (Vec<_>, Vec<_>) = names.into_iter().unzip();
        self.lowerer.require(
            name != "format_args" || names.is_empty(),
            "`format_args!` with captures",
        )?;
        Ok(match names.is_empty() {
            true => quote!(#path!(#(#written),*)),
            false => quote!((match (#(&#values,)*) { (#(#names,)*) => #path!(#(#written),*) })),
        })
    }
}

/// Whether it can be worked out without a panic.
fn is_total(expr: &Expr) -> bool {
    match &expr.node {
        Node::Method(call) => call.name == "len" && is_total(&call.receiver),
        Node::Field(base, _) | Node::Deref(base) => is_total(base),
        other => matches!(other, Node::Var(..) | Node::Literal(_)),
    }
}
