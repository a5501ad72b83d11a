//! Calls of macros that stay unexpanded.

use std::cell::RefCell;

use proc_macro2::TokenStream;
use quote::quote;

use super::{atom, Rewriter};
use crate::body::{Expr, Hole, Node, Usage, Verbatim};
use crate::kind::Kind;
use crate::names::{code, substitute, Rt, M};

impl<'a> Rewriter<'a> {
    pub(super) fn opaque(&mut self, call: &Verbatim, parts: &'a [Expr]) -> TokenStream {
        let each = call
            .holes
            .iter()
            .zip(parts)
            .map(|(hole, part)| self.hole(hole, part));
        let rewritten: Vec<Option<TokenStream>> = each.collect();
        if rewritten.iter().all(Option::is_none) {
            return call.tokens.clone();
        }
        let arguments = rewritten.into_iter().zip(&call.holes);
        let arguments = RefCell::new(
            arguments.map(|(code, hole)| code.unwrap_or_else(|| hole.written.clone())),
        );
        let code = substitute(call.template.clone(), &|word| {
            (word == "__hole").then(|| arguments.borrow_mut().next())?
        });
        if call.holes[0].usage == Usage::Compared {
            quote!(#Rt::verdict(#code))
        } else {
            code
        }
    }

    /// The argument, if it cannot stay as it is written: a macro may quote it, or match its tokens.
    fn hole(&mut self, hole: &Hole, part: &'a Expr) -> Option<TokenStream> {
        let is_traced = self.activity.is_traced(part);
        if is_traced && matches!(hole.usage, Usage::Compared | Usage::Logged) {
            let place = atom(self.place(part));
            return Some(match hole.usage {
                Usage::Compared => {
                    code!(part.span=> *#Rt::Detach::<#M, _>(&#place, &#Rt::Arena::new()).__cut())
                }
                _ => code!(part.span=> #Rt::Logged::<#M, _>(&#place).__field()),
            });
        }
        if hole.usage == Usage::Compared
            && part.is_place()
            && !self.kinds.of(part).is_plain()
            && self.is_writable(part)
        {
            // Otherwise the macro could store a value there without its derivative.
            let place = self.place(part);
            return Some(code!(part.span=> *&#place));
        }
        if is_traced
            && hole.usage == Usage::Unknown
            && self.kinds.of(part).is_float()
            && !self.is_writable(part)
        {
            return Some(super::place::copy(&self.place(part), part));
        }
        let computes = |inner: &Expr| match inner.node {
            Node::Binary(..) | Node::Negate(_) => self.activity.is_traced(inner),
            Node::Cast(..) | Node::Assign { .. } => inner
                .children()
                .into_iter()
                .any(|operand| self.activity.is_traced(operand)),
            _ => self.activity.is_twinned(inner),
        };
        part.any(&computes).then(|| {
            let code = self.place(part);
            quote!((#code))
        })
    }

    fn is_writable(&self, place: &Expr) -> bool {
        let may_lend = |kind: &Kind| matches!(kind, Kind::Mut(_) | Kind::Unknown);
        place.root().variable().is_none_or(|root| {
            let declared = &self.body.variables[root];
            declared.mutable || declared.deferred || self.kinds.variable(root).contains(&may_lend)
        })
    }
}
