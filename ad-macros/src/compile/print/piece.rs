//! The code that runs a piece as one statement. Forward code stands in the twin, among the variables
//! that its plain code names.

use proc_macro2::{Group, Literal, TokenStream, TokenTree};
use quote::quote;

use super::forward::Forward;
use super::reverse::Reverse;
use super::{spell_self, Printer};
use crate::compile::lower::{Piece, Reach};
use crate::compile::plan::Plan;
use crate::compile::types::{Head, Passing, Ty};
use crate::compile::Source;
use crate::names::{hash, temporary, Rt, M};
use crate::syntax::mentions;
use crate::vocabulary::among;

/// A block that leaves the loop around it with the piece's value, if it has run. That has the type
/// which `__value` stands for, and `__place` with a position stands for each place.
pub fn piece(source: &Source, piece: &Piece, plan: &Plan) -> Result<TokenStream, &'static str> {
    let Piece {
        signature, lowered, ..
    } = piece;
    let (printer, function) = (Printer::new(lowered, plan), &lowered.form.function);
    let (mut tests, mut stores, mut updates, mut slices) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let crossing = piece
        .places
        .iter()
        .enumerate()
        .filter(|(_, place)| place.1 != Reach::Plain);
    for ((position, (_, reach)), (ty, passing)) in crossing.zip(&signature.parameters) {
        let (name, flat) = (temporary("place", position), passing.flat(ty).flat());
        let (unwanted, borrows) = match reach {
            Reach::Written(borrows) => (quote!(PLAIN), *borrows),
            Reach::Constant => (quote!(ACTIVE), 0),
            _ => (quote!(NONE), 0),
        };
        let (probe, stars) = (
            quote!(__c::Seen::of(&#name)),
            std::iter::repeat_n(quote!(*), borrows),
        );
        let update = quote!(let mut __target = &mut #(#stars)* #name; __c::Seen::of(&__target).update(&mut __target, __exit););
        match (passing, &ty.head) {
            (Passing::Updated, _) => updates.push(update),
            (_, Head::Mut) => slices.push((update, Literal::usize_unsuffixed(stores.len()))),
            _ => {}
        }
        tests.push(quote!(#probe.is::<#flat>(__c::Holds::#unwanted)));
        stores.push(quote!(#probe.store(&#name, __entry);));
    }
    let (slice_updates, lists): (Vec<_>, Vec<_>) = slices.into_iter().unzip();
    let constants: Vec<TokenStream> = signature.lengths.iter().map(Ty::flat).collect();
    let generics = quote!(#(const #constants: usize,)*);
    let (arguments, results) = (signature.arguments(), signature.results());
    let (seed, adjoints) = (results.adjoint(), arguments.adjoint());
    let (arguments, results, value) = (arguments.flat(), results.flat(), signature.output.flat());
    let (facts, parameters, reverse) = (
        printer.facts(lowered, |_| false),
        printer.parameters(function),
        Reverse::new(&printer).function(function),
    );
    let (forward, result) = Forward::new(&printer, true).function(function);
    let forward = over_doubles(quote!(let #parameters = __arguments; #forward #result));
    let (absent, claims) = (printer.absent(lowered), printer.claims(lowered, &generics));
    let (name, key) = (
        format!("a loop in {}", source.signature.ident),
        hash(&forward.to_string()),
    );
    let sweeps = [false, true].map(|is_guarded| quote!(|__m, __a, __s, __x, __d| __reverse::<f64, #is_guarded, #(#constants),*>(__m, __a, __s, __x, __d)));
    let code = quote! {
        #absent
        #claims
        const fn __facts<#generics>(__depth: u32) -> __c::Facts { #facts }
        fn __reverse<__N: __c::Real, const __GUARDED: bool, #generics>(__memory: &mut __c::Memory, __adjoints: &mut [f64], __stack: &mut __c::Stack, #parameters, __seed: #seed) -> #adjoints {
            __memory.match_with(__adjoints);
            #reverse
        }
        if const { __facts::<#(#constants),*>(__c::Facts::DEPTH).is_statement(#M) } && __value.is::<#value>(__c::Holds::PLAIN) #(&& #tests)* && __c::is_due(#key) {
            let (mut __crossing, __arguments) = __c::Crossing::begin::<#arguments>(#key, |__entry| { #(#stores)* });
            let (mut __own_memory, mut __own_stack) = __crossing.lend();
            let __results = {
                let (__memory, __stack) = (&mut __own_memory, &mut __own_stack);
                #forward
            };
            __crossing.take_back(__own_memory, __own_stack);
            break __crossing.finish::<#arguments, #results, _, _>((#name, [#(#sweeps),*]), (__results, (#(__arguments.#lists,)*)), |__exit| {
                let __loaded = __value.load(__exit);
                #(#updates)* #(#slice_updates)*
                __loaded
            });
        }
    };
    let code = spell_self(code, source, &[])?;
    if mentions(&code, &|word| word == "Self") {
        return Err("a type that cannot be named here");
    }
    let (defaults, imports) = printer.imports();
    Ok(
        quote!({ use #Rt::compiled::{self as __c, SeenNot as _, IsNot as _}; #(#defaults)* { #(#imports)* { #code } } }),
    )
}

/// With `f64` for the type `__N`. The traits of its functions must not be in scope for plain code.
fn over_doubles(code: TokenStream) -> TokenStream {
    let (tokens, mut written): (Vec<_>, _) = (code.into_iter().collect(), TokenStream::new());
    for (position, token) in tokens.iter().enumerate() {
        written.extend(match token {
            TokenTree::Ident(word) if word == "__N" => match &tokens[position + 1..] {
                [TokenTree::Punct(colon), _, TokenTree::Ident(member), ..]
                    if colon.as_char() == ':' =>
                {
                    match among(&member.to_string(), "WIDTH ONE EMPTY_SUM value") {
                        true => quote!(<f64 as __c::Number>),
                        false => quote!(<f64 as __c::Real>),
                    }
                }
                _ => quote!(f64),
            },
            TokenTree::Group(group) => {
                let mut own = Group::new(group.delimiter(), over_doubles(group.stream()));
                own.set_span(group.span());
                TokenTree::Group(own).into()
            }
            other => other.clone().into(),
        });
    }
    written
}
