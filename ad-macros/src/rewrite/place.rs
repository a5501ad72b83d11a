//! Places, and what it means to use one by value: a move, or an explicit copy.

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};

use super::{atom, Rewriter, Want};
use crate::body::{Expr, Node, VarId};
use crate::kind::Kind;
use crate::names::{code, Rt};

impl<'a> Rewriter<'a> {
    /// The expression as a place. Any other expression is evaluated into a temporary.
    pub(super) fn place(&mut self, expr: &'a Expr) -> TokenStream {
        match &expr.node {
            Node::Var(variable, name) if self.fusion.viewed(*variable).is_some() => {
                quote::quote_spanned!(expr.span=> (*#name))
            }
            Node::Var(_, name) if crate::body::hidden_variable(name).is_some() => {
                quote!((#name!()))
            }
            Node::Var(_, name) => match &self.self_access {
                Some(access) if name == "self" => access.place.clone(),
                _ => name.to_token_stream(),
            },
            Node::Field(base, member) => {
                let base = atom(self.place(base));
                quote!(#base.#member)
            }
            Node::Index(base, index) => {
                let (base, index) = (atom(self.place(base)), self.expr(index, Want::Natural));
                quote::quote_spanned!(expr.span=> #base[#index])
            }
            Node::Deref(pointer) => {
                let pointer = atom(self.place(pointer));
                quote::quote_spanned!(expr.span=> *#pointer)
            }
            _ => self.expr(expr, Want::Natural),
        }
    }

    pub(super) fn is_borrowed_self(&self, variable: VarId) -> bool {
        self.body.variables[variable].ident == "self"
            && self
                .self_access
                .as_ref()
                .is_some_and(|access| access.is_borrowed)
    }

    /// Whether the variable can be moved here, rather than copied.
    pub(super) fn is_last_use(&self, expr: &Expr) -> bool {
        let Some(variable) = expr
            .variable()
            .filter(|&variable| !self.is_borrowed_self(variable))
            .filter(|&variable| self.fusion.viewed(variable).is_none())
        else {
            return false;
        };
        let is_code = matches!(self.kinds.of(expr), Kind::Closure(_) | Kind::Callable(_));
        self.liveness.is_last(expr) || is_code && self.liveness.is_dead_after(variable, expr)
    }

    /// `let b = a;` becomes `let b = copy_index(&a);` unless `a` is never used again.
    pub(super) fn value_of_place(&mut self, expr: &'a Expr) -> TokenStream {
        let (place, kind) = (self.place(expr), self.kinds.of(expr));
        let is_borrowed_self = expr
            .variable()
            .is_some_and(|variable| self.is_borrowed_self(variable));
        if !self.activity.is_traced(expr)
            || kind.passes_natively() && !is_borrowed_self
            || self.is_last_use(expr)
        {
            self.note_move(expr);
            return place;
        }
        let is_simple = expr.root().variable().is_some()
            && !expr.any(&|part| matches!(part.node, Node::Index(..)));
        if kind.is_unknown() && !is_simple {
            // As a method, this lets the copy coerce.
            let place = atom(place);
            return code!(expr.span=> #Rt::Copied(&#place).copy_index());
        }
        if kind.is_owned_numbers() || !is_simple || self.kinds.is_untyped(expr) {
            return copy(&place, expr);
        }
        self.note_move(expr);
        take(&place, expr)
    }

    pub(super) fn note_move(&mut self, place: &Expr) {
        if !place.any(&|part| matches!(part.node, Node::Index(..))) {
            self.moved.extend(place.root().variable());
        }
    }
}

pub fn copy(place: &TokenStream, expr: &Expr) -> TokenStream {
    let place = atom(place.clone());
    code!(expr.span=> #Rt::copy_index(&#place))
}

/// Moves or copies, as the type has it.
pub fn take(place: &TokenStream, expr: &Expr) -> TokenStream {
    let place = atom(place.clone());
    code!(expr.span=> #Rt::type_of(&#place).take(#place.__grab()))
}
