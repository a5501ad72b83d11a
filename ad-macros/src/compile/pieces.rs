//! Which loops of a function get forms of their own, for when it runs on the tape.

use proc_macro2::TokenStream;
use quote::quote;

use super::lower::{self, Found, Step};
use super::types::{Catalogue, Head, Signature, Ty};
use super::{check, explain, plan, print, Source};
use crate::body::{ExprId, Node};
use crate::names::{Rt, M};

pub struct CompiledPiece {
    pub expr: ExprId,
    /// What `__place` stands for at each position. With none, the code replaces the expression.
    pub places: Option<Vec<ExprId>>,
    pub code: TokenStream,
}

/// If the whole function has a form, `callees` is how many it calls.
pub fn pieces(source: &Source, callees: Option<usize>) -> Vec<CompiledPiece> {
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
    // The twin is generic over them.
    let signature = signature.fix_doubles(&Head::Opaque.into(), &mut reading);
    if let Some(scope) = &block.scope {
        reading = reading.inside(scope);
    }
    let _entered = reader.enter(block.scope.as_ref());
    // Inside compiled code, a piece matters only if a callee outside it turns out to have no form.
    // So as not to write everything twice, only nests of loops are taken there.
    let mut around = Vec::from_iter(callees.map(|callees| (facts.body.block.end, callees)));
    let mut visit = |next: Found| {
        let mut piece = match next {
            Found::Piece(piece) => piece,
            Found::Step(own) => {
                found.extend(step(source, own));
                return true;
            }
            Found::Declined(declined) if around.is_empty() => {
                explain(&format!("a loop in `{name}`"), declined);
                return true;
            }
            Found::Declined(_) => return true,
        };
        around.retain(|&(end, _)| piece.expr.id < end);
        let (outer, callees) = (around.last().map(|outer| outer.1), piece.lowered.callees());
        let is_spare = outer.is_some();
        if outer.is_some_and(|outer| outer == callees || around.len() > 1 && callees > 0) {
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
        around.push((piece.expr.end, callees));
        let places = Some(piece.places.iter().map(|place| place.0.id).collect());
        found.push(CompiledPiece {
            expr: piece.expr.id,
            places,
            code: quote!(#claims #code),
        });
        callees > 0
    };
    lower::pieces(facts, &signature, reading, &mut visit);
    found
}

/// An expression for what `time_loop` takes in place of a tape.
fn step(source: &Source, mut step: Step) -> Option<CompiledPiece> {
    let source = Source {
        host: Some(quote!(__Step)),
        visibility: None,
        ..*source
    };
    plan::prepare(&mut step.lowered.form);
    let plan = plan::Plan::of(&step.lowered.form);
    let (printed, claims) = crate::confirm::collect(|| {
        check::form(&step.lowered, &plan, &step.signature)?;
        print::item(&source, &step.signature, &step.lowered, &plan, &[])
    });
    let compiled = printed.ok()?.finish(claims, step.signature, &source);
    let (item, form, lengths, sweeps) = (
        &compiled.item,
        &compiled.form,
        &compiled.lengths,
        compiled.sweeps(),
    );
    let (written, flat) = (
        step.types.iter().map(|ty| ty.written(true)),
        step.types.iter().map(Ty::flat),
    );
    let facts = quote!(#form.facts(#lengths, __c::Facts::DEPTH));
    let code = quote!({
        use #Rt::compiled::{self as __c, IsNoStep as _};
        struct __Step;
        #item
        if const { #facts.is_statement(#M) } {
            __c::Is::<(#(#written),*), (#(#flat),*)>::NEW.step(const { #facts }, |__m, __s, __x| #form.forward(__m, __s, #lengths, __x, ()).0, #sweeps)
        } else {
            __c::NO_STEP
        }
    });
    Some(CompiledPiece {
        expr: step.slot.id,
        places: None,
        code,
    })
}
