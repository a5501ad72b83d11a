//! Errors. A value may go into one as a plain float, since a companion that returns `Err` has no
//! derivative to lose. The runtime checks that it does.

use proc_macro2::TokenStream;
use quote::quote_spanned;

use super::{atom, Rewriter, Want};
use crate::body::{Expr, Node};
use crate::kind::Kind;
use crate::names::{code, Rt, M};
use crate::survey::Namespace;
use crate::syntax::mentions;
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

    /// The plain form of an annotated error, in a function whose own must be `Send`, as no twin is.
    pub(super) fn erased_error(&mut self, expr: &'a Expr) -> Option<TokenStream> {
        // Elsewhere it may be on its way to annotated code.
        let is_literal = || {
            matches!(expr.node, Node::Struct { .. } | Node::Call(..))
                && self.is_about_to_be_erased(expr)
        };
        let Kind::Named(named) = self.kinds.of(expr) else {
            return None;
        };
        let is_error = named.data.derives_error || named.scope.implements(&named.name, "Error");
        (is_error
            && named.data.annotated
            && self.activity.is_traced(expr)
            && self.erases_errors()
            && is_literal())
        .then_some(())?;
        let twin = atom(self.converted(expr, Want::Natural));
        let plain = code!(expr.span=> #Rt::plain::<#M, #Rt::MaybeActive, _>(&#twin));
        Some(plain)
    }

    fn is_about_to_be_erased(&self, error: &Expr) -> bool {
        self.body.block.any(&|parent| {
        let erases = match &parent.node {
            Node::Method(call) => call.name == "into",
            Node::Call(function, _) => matches!(&function.node, Node::Path(path) if mentions(path, &|word| word == "new" || word == "from") && mentions(path, &|word| word == "Box" || word == "Error")),
            other => matches!(other, Node::Opaque(..)),
        };
        erases && parent.children().iter().any(|child| child.id == error.id)
    })
    }

    fn erases_errors(&self) -> bool {
        let syn::ReturnType::Type(_, ty) = self.output else {
            return false;
        };
        let syn::Type::Path(ty) = &**ty else {
            return false;
        };
        self.closure_depth == 0
            && (self
                .kinds
                .reader
                .scope()
                .resolve(&ty.path, Namespace::Type)
                .is_library()
                || mentions(ty, &|word| word == "Send" || word == "anyhow"))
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
