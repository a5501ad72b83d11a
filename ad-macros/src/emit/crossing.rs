//! The start of a twin, where it may run its compiled form as one statement on the tape.

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::{quote, ToTokens};
use syn::{FnArg, ReturnType};

use super::function::Function;
use crate::compile::{Compiled, Head, Passing};
use crate::names::{hash, Rt, M};

/// The `if` that returns early. `inputs` has the twin's parameters, as they are declared.
pub fn entry(
    function: &Function,
    compiled: &Compiled,
    inputs: &[TokenStream],
) -> Option<TokenStream> {
    let Compiled {
        signature,
        form,
        lengths,
        ..
    } = compiled;
    let value = signature.value();
    // A caller with no loop of its own leaves the choice to its callees.
    (compiled.has_long_loop && signature.doubles.is_empty() && !value.has_borrows())
        .then_some(())?;
    let (mut conditions, mut stores, mut plain) = (Vec::new(), Vec::new(), Vec::new());
    let (mut updates, mut slices) = (Vec::new(), Vec::new());
    for ((ty, passing), input) in signature.parameters.iter().zip(inputs) {
        let (name, twin) = name_and_type(input)?;
        match passing {
            Passing::Function => return None,
            Passing::Plain => {
                plain.push(name);
                continue;
            }
            _ => {}
        }
        let (flat, position) = (
            passing.flat(ty).flat(),
            Literal::usize_unsuffixed(stores.len()),
        );
        let probe = quote!(__c::Is::<#twin, #flat>);
        conditions.push(if ty.head == Head::Mut {
            quote!(#probe::IS_TWIN)
        } else {
            quote!(#probe::HOLDS)
        });
        stores.push(quote!(#probe::NEW.store(&#name, __entry);));
        let update = quote!(#probe::NEW.update(&mut { #name }, __exit););
        match (&ty.head, passing) {
            (Head::Mut, _) if ty.inner().has_borrows() => return None,
            (Head::Mut, Passing::Updated) => updates.push(update),
            (Head::Mut, _) => slices.push((update, quote!(__arguments.#position))),
            _ if ty.contains(&|part| part.head == Head::Mut) => return None,
            _ => {}
        }
    }
    let (slice_updates, lists): (Vec<_>, Vec<_>) = slices.into_iter().unzip();
    let (returned, status) = (returned(&function.output()), status(function, compiled)?);
    let (value, arguments, results) = (
        value.flat(),
        signature.arguments().flat(),
        signature.results().flat(),
    );
    let returns = quote!(__c::Returns::<#returned, #value, #status>);
    let (name, sweeps) = (function.signature.ident.to_string(), compiled.sweeps());
    let key = hash(&(
        &signature.name,
        &function.block.to_token_stream().to_string(),
    ));
    let prelude = quote!(use #Rt::compiled::{self as __c, IsNot as _, ReturnsNot as _};);
    Some(quote! {
        if const { #prelude #form.facts(#lengths, __c::Facts::DEPTH).is_statement(#M) && #returns::HOLDS #(&& #conditions)* } {
            #prelude
            if __c::is_due(#key) {
                let (mut __crossing, __arguments) = __c::Crossing::begin::<#arguments>(#key, |__entry| { #(#stores)* });
                let (__results, __status) = __crossing.run(|__m, __s| #form.forward(__m, __s, #lengths, __arguments, (#(#plain,)*)));
                return __crossing.finish::<#arguments, #results, _, _>((#name, #sweeps), (__results, (#(#lists,)*)), |__exit| {
                    let __value = #returns::NEW.load(__status, __exit);
                    #(#updates)* #(#slice_updates)*
                    __value
                });
            }
        }
    })
}

/// Of a parameter that is bound whole, and by value.
fn name_and_type(input: &TokenStream) -> Option<(TokenStream, TokenStream)> {
    match syn::parse2(input.clone()).ok()? {
        FnArg::Receiver(receiver) => {
            let ty = match &receiver.kind {
                syn::ReceiverKind::Value => quote!(Self),
                syn::ReceiverKind::Reference(_, _, mutability) => quote!(&#mutability Self),
                syn::ReceiverKind::Typed(_, ty) => ty.to_token_stream(),
                _ => return None,
            };
            Some((receiver.self_token.into_token_stream(), ty))
        }
        FnArg::Typed(typed) => match *typed.pat {
            syn::Pat::Ident(own) if own.by_ref.is_none() && own.subpat.is_none() => {
                Some((own.ident.into_token_stream(), typed.ty.into_token_stream()))
            }
            _ => None,
        },
    }
}

fn returned(output: &ReturnType) -> TokenStream {
    match output {
        ReturnType::Type(_, ty) => ty.to_token_stream(),
        ReturnType::Default => quote!(()),
    }
}

/// The type of the status that forward code returns, unless a twin would read its name otherwise.
fn status(function: &Function, compiled: &Compiled) -> Option<TokenStream> {
    if compiled.signature.output.head != Head::Fallible {
        return Some(quote!(()));
    }
    let written = returned(&function.signature.output);
    let tokens: Vec<TokenTree> = written.clone().into_iter().collect();
    let is_associated = tokens
        .windows(2)
        .any(|pair| pair[0].to_string() == "Self" && pair[1].to_string() == ":");
    (!is_associated).then(|| quote!(<#written as __c::Fallible>::Status))
}
