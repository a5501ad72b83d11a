//! Errors. A value may go into one as a plain float, since a companion that returns `Err` has no
//! derivative to lose. The runtime checks that it does.

use proc_macro2::TokenStream;
use quote::quote_spanned;

use super::{atom, Rewriter, Want};
use crate::body::{Expr, Node};
use crate::kind::{mentions, Kind};
use crate::names::{code, Rt, M};
use crate::vocabulary::among;

impl<'a> Rewriter<'a> {
    /// Whether the expression looks like the making of an error.
    pub(super) fn builds_error(&self, expr: &Expr) -> bool {
        let path = match &expr.node {
            Node::Method(call) => {
                return among(
                    &call.name.to_string(),
                    "ok_or ok_or_else map_err context with_context",
                )
            }
            Node::Opaque(call, _) => {
                return mentions(&call.template, &|word| word == "bail" || word == "ensure")
            }
            Node::Struct { path, .. } => path,
            Node::Call(function, _) => match &function.node {
                Node::Path(path) => &path.path,
                _ => return false,
            },
            _ => return false,
        };
        let is_returned = |name: &str| {
            self.kinds.reader.is_result(self.output) && mentions(self.output, &|word| word == name)
        };
        path.segments
            .iter()
            .any(|step| step.ident.to_string().contains("Err"))
            || matches!(self.kinds.of(expr), Kind::Named(named) if named.is_foreign() && is_returned(&named.name))
    }

    /// `inner?`, where either error may be a twin and the other plain.
    pub(super) fn attempt(&mut self, expr: &Expr, inner: &'a Expr) -> TokenStream {
        let value = self.expr(inner, Want::Natural);
        if self.closure_depth > 0 || !self.kinds.reader.is_result(self.output) {
            let value = atom(value);
            return quote_spanned!(expr.span=> #value?);
        }
        let attempt = proc_macro2::Ident::new("__attempt", expr.span);
        let run = super::convert::run(&quote::quote!(#attempt), expr.span);
        let converted = code! {expr.span=>
            match #Rt::Attempt::<#M, _, _>::new(#value) {
                #attempt if false => return #attempt.target(),
                #attempt => #attempt.probe().plan().#run,
            }
        };
        quote_spanned!(expr.span=> (#converted)?)
    }
}
