//! A loop that may run as one compiled statement.

use proc_macro2::TokenStream;
use quote::quote;

use super::{atom, Rewriter};
use crate::body::{Expr, ExprId};
use crate::names::{substitute, temporary, Rt};

impl<'a> Rewriter<'a> {
    /// `taped` is the code for `expr`. It comes first, so that rustc knows its types when asked.
    pub(super) fn or_compiled(&mut self, expr: &'a Expr, taped: TokenStream) -> TokenStream {
        let Some(piece) = self.pieces.iter().find(|piece| piece.expr == expr.id) else {
            return taped;
        };
        let Some(places) = &piece.places else {
            return piece.code.clone();
        };
        let Some(places) = self.places_in(expr, places) else {
            return taped;
        };
        let compiled = substitute(piece.code.clone(), &|word| {
            let position =
                (0..places.len()).find(|&position| *word == temporary("place", position))?;
            Some(places[position].clone())
        });
        let taped = atom(taped);

        quote!({
            let __value = #Rt::compiled::Seen::NEW;
            let mut __is_taped = false;
            loop {
                if __is_taped { break __value.tie(#taped); }
                #compiled
                __is_taped = true;
            }
        })
    }

    /// Unless the twin has no such variable, or one of another type.
    fn places_in(&mut self, expr: &'a Expr, places: &[ExprId]) -> Option<Vec<TokenStream>> {
        let mut parts = Vec::new();
        expr.walk(&mut |part| parts.push(part));
        let place = |&id: &ExprId| {
            let place = *parts.iter().find(|part| part.id == id)?;
            let variable = place.root().variable()?;
            let exists =
                self.fusion.consumer(variable).is_none() && !self.bit_sources.contains(&variable);
            exists.then(|| atom(self.place(place)))
        };
        places.iter().map(place).collect()
    }
}
