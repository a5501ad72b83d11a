//! Which loops of a function get forms of their own, for when it runs on the tape.

use proc_macro2::TokenStream;
use quote::quote;

use super::lower::{self, Piece};
use super::types::{Catalogue, Signature};
use super::{check, explain, plan, print, Declined, Source};
use crate::body::{ExprId, Node};

pub struct CompiledPiece {
    pub expr: ExprId,
    /// What `__place` stands for at each position.
    pub places: Vec<ExprId>,
    pub code: TokenStream,
}

/// `has_form` tells that the whole function is compiled, provided that its callees are.
pub fn pieces(source: &Source, has_form: bool) -> Vec<CompiledPiece> {
    let (facts, mut found) = (source.facts, Vec::new());
    let (Node::Block(block), reader) = (&facts.body.block.node, facts.kinds.reader) else {
        return found;
    };
    if !facts.body.block.any(&lower::may_repeat) {
        return found;
    }
    let mut reading = Catalogue::reading(&reader.scope());
    let name = source.signature.ident.to_string();
    let Some(signature) = Signature::read(&name, source.declaration, &mut reading) else {
        return found;
    };
    if let Some(scope) = &block.scope {
        reading = reading.inside(scope);
    }
    let _entered = reader.enter(block.scope.as_ref());
    // Inside compiled code, a piece matters only if a callee turns out to have no form. So as not
    // to write everything twice, only nests of loops that call nothing are taken there.
    let mut compiled_until = if has_form { facts.body.block.end } else { 0 };
    let mut visit = |piece: Result<Piece, Declined>| {
        let mut piece = match piece {
            Ok(piece) => piece,
            Err(declined) if compiled_until == 0 => {
                explain(&format!("a loop in `{name}`"), declined);
                return true;
            }
            Err(_) => return true,
        };
        let (is_spare, has_calls) = (
            piece.expr.id < compiled_until,
            !piece.lowered.targets.is_empty(),
        );
        if is_spare && has_calls {
            return true;
        }
        plan::prepare(&mut piece.lowered.form);
        let plan = plan::Plan::of(&piece.lowered.form);
        if !(plan.has_nest() || !is_spare && plan.has_heavy_loop()) {
            return false;
        }
        let (code, claims) = crate::confirm::collect(|| {
            check::form(&piece.lowered, &plan, &piece.signature)?;
            print::piece(source, &piece, &plan)
        });
        let Ok(code) = code else {
            return true;
        };
        compiled_until = compiled_until.max(piece.expr.end);
        let places = piece.places.iter().map(|place| place.0.id).collect();
        found.push(CompiledPiece {
            expr: piece.expr.id,
            places,
            code: quote!(#claims #code),
        });
        has_calls
    };
    lower::pieces(facts, &signature, reading, &mut visit);
    found
}
