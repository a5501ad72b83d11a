//! Where compiled forms join the rest: beside functions and types, and in companions.

use std::cell::RefCell;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use syn::ItemImpl;

use super::function::Function;
use super::parameters::Parameter;
use super::{deferred, lints, Context};
use crate::analyse::{Facts, Role};
use crate::compile::{self, Compiled, CompiledPiece, Head, Passing, Source, Ty};
use crate::names::{substitute, Rt, M};
use crate::options::Companion;
use crate::survey;

/// A function's compiled form. It is written along with the twin, from the same analysis.
#[derive(Default)]
pub struct Order {
    wanted: RefCell<Option<(survey::Function, Option<TokenStream>)>>,
    compiled: RefCell<Option<Compiled>>,
}

impl Order {
    pub fn for_function(function: &Function, host: &Ident, context: &Context) {
        let declaration = survey::Function::of(&function.signature, true);
        Self::place(function, declaration, Some(quote!(#host<0>)), context);
    }

    pub fn for_method(function: &Function, item: &ItemImpl, context: &Context) {
        if matches!(&item.trait_, Some((path, _)) if !compile::takes_trait(path, &context.scope)) {
            return;
        }
        Self::place(
            function,
            survey::Function::in_impl(item, &function.signature, true),
            None,
            context,
        );
    }

    fn place(
        function: &Function,
        declaration: survey::Function,
        host: Option<TokenStream>,
        context: &Context,
    ) {
        let has_features = function
            .attributes
            .iter()
            .any(|attribute| attribute.path().is_ident("target_feature"));
        if context.options.block.is_none()
            && !deferred::is_due(function.attributes)
            && !has_features
        {
            function.order.wanted.replace(Some((declaration, host)));
        }
    }

    /// Also returns the pieces that the twin is to have.
    pub fn fill(function: &Function, facts: &Facts) -> Vec<CompiledPiece> {
        let Some(block) = &function.block else {
            return Vec::new();
        };
        let wanted = function.order.wanted.take();
        let is_wanted = wanted.is_some();
        let (declaration, host) = wanted.unwrap_or_else(|| {
            let owner = function.owner;
            (
                survey::Function::owned_by(
                    owner.self_type.as_ref(),
                    &owner.generics,
                    &function.signature,
                ),
                None,
            )
        });
        let source = Source {
            declaration: &declaration,
            signature: &function.signature,
            block,
            facts,
            parameters: &function.parameters,
            outer: &function.owner.generics,
            self_type: function.owner.self_type.as_ref(),
            visibility: (host.is_none() && !declaration.in_trait).then_some(function.visibility),
            host,
        };
        let compiled = is_wanted.then(|| compile::function(&source).ok()).flatten();
        let pieces = match &compiled {
            Some(compiled) if compiled.callees == 0 => Vec::new(),
            _ => compile::pieces(&source, compiled.as_ref().map(|compiled| compiled.callees)),
        };
        function.order.compiled.replace(compiled);
        pieces
    }

    /// What the twin with these parameters starts with.
    pub fn entry(function: &Function, inputs: &[TokenStream]) -> Option<TokenStream> {
        super::crossing::entry(function, function.order.compiled.borrow().as_ref()?, inputs)
    }

    /// Adds the form's item, if there is one.
    pub fn deliver(function: &Function, items: &mut Vec<TokenStream>) -> Option<Compiled> {
        let mut compiled = function.order.compiled.take()?;
        let (silence, item) = (
            lints::silence(&function.reader.scope()),
            std::mem::take(&mut compiled.item),
        );
        items.push(quote!(#silence #item));
        Some(compiled)
    }
}

/// The `if` by which a companion runs compiled code alone. `inputs` lists the active arguments, and
/// `extra` is its seed or direction.
pub fn branch(
    compiled: &Compiled,
    parameters: &[Parameter],
    inputs: &TokenStream,
    (companion, extra): (Companion, TokenStream),
) -> Option<TokenStream> {
    let Compiled {
        signature,
        form,
        lengths,
        ..
    } = compiled;
    signature.doubles.is_empty().then_some(())?;
    let (mut stores, mut plain, mut slices) = (Vec::new(), Vec::new(), Vec::new());
    let (mut updated, mut position) = (Vec::new(), 0);
    for (((ty, passing), parameter), role) in signature
        .parameters
        .iter()
        .zip(parameters)
        .zip(&compiled.roles)
    {
        let (name, index) = (&parameter.name, Literal::usize_unsuffixed(position));
        let is_input = matches!(passing, Passing::Active | Passing::Updated) && ty.has_floats();
        let is_certain = parameter
            .active
            .as_ref()
            .is_none_or(|active| active.sort.is_none());
        let has_gradient = parameter.active.is_some() && *role == Role::Active;
        (is_certain && *passing != Passing::Function && (!is_input || has_gradient))
            .then_some(())?;
        (*passing != Passing::Plain || parameter.active.is_none()).then_some(())?;
        if *passing == Passing::Plain {
            plain.push(name);
            continue;
        }
        let (own, borrowed) = match ty.is_reference() {
            true => (ty.inner(), quote!(&*#name)),
            false => (ty, quote!(&#name)),
        };
        let (written, flat) = (own.written(false), own.flat());
        stores.push(match passing {
            Passing::Constant => quote!(__entry.constant(#borrowed);),
            _ => quote!(__c::Is::<#written, #flat>::NEW.store(#borrowed, __entry);),
        });
        match (passing, &ty.head) {
            (Passing::Updated, _) => updated.push((name, own.clone())),
            (_, Head::Mut) => slices.push((
                name,
                own.inner().clone().within(Head::Vec),
                quote!(__arguments.#index),
            )),
            _ => {}
        }
        position += 1;
    }
    let (value, is_dual) = (signature.value(), companion == Companion::Hvp);
    let [arguments, results] = [signature.arguments(), signature.results()].map(|ty| {
        if is_dual {
            ty.generic()
        } else {
            ty.flat()
        }
    });
    let facts = quote!(#form.facts(#lengths, #Rt::compiled::Facts::DEPTH));
    let (lengths, number, begin) = match is_dual {
        true => (
            compiled.generic_lengths(),
            Some(quote!(
                type __N = __c::Dual<true>;
            )),
            quote!(along::<#arguments, _>(&#inputs, #extra, |__entry| { #(#stores)* })),
        ),
        false => (
            lengths.clone(),
            None,
            quote!(begin::<#arguments>(|__entry| { #(#stores)* })),
        ),
    };
    let lists = slices.iter().map(|slice| &slice.2);
    let written_back: Vec<_> = updated
        .into_iter()
        .chain(slices.iter().map(|slice| (slice.0, slice.1.clone())))
        .collect();
    let loads = std::iter::once(value)
        .chain(written_back.iter().map(|back| &back.1))
        .map(|ty| {
            let (written, flat) = (ty.written(false), ty.flat());
            quote!(__c::Is::<#written, #flat>::NEW.load(__exit))
        });
    let (names, positions) = (
        written_back.iter().map(|back| back.0),
        (1..).map(Literal::usize_unsuffixed),
    );
    let rt = Rt;
    let sweeps =  [false, true].map(|is_guarded| quote!(|__m, __a, __s, __x, __d| #form.reverse(__c::Guarded::<#is_guarded>, __m, __a, __s, #lengths, __x, (), __d)));
    let [quick, guarded] = &sweeps;
    let sweeps = quote!(const { #facts }, [#quick, #guarded]);
    let sweep = match is_dual {
        true => {
            let unguarded = |code: TokenStream| {
                substitute(code, &|word| {
                    (word == "__N").then(|| quote!(__c::Dual<false>))
                })
            };
            let (types, quick) = (
                unguarded(quote!(#arguments, #results)),
                unguarded(quick.clone()),
            );
            quote!(__region.hvp::<#types, #arguments, #results, _, _>(const { #facts }, (#quick, #guarded), __value, &#inputs))
        }
        false => {
            quote!((__value, __region.gradient::<#arguments, #results, _>(#sweeps, &[1.0], &#inputs)))
        }
    };
    let is_owned = signature.output.head != Head::Fallible && !value.has_borrows();
    let (mut condition, size) = (quote!(#facts.is_worthwhile()), value.size());
    let result = match &signature.output.head {
        _ if companion == Companion::Vjp && is_owned => {
            quote!(__region.vjp::<#arguments, #results, _, _>(#sweeps, (__loaded.0, #extra), &#inputs))
        }
        _ if companion == Companion::Jacobian && is_owned && !value.has_lists() => {
            condition.extend(quote!(&& #size <= __c::MAX_ROWS));
            quote!(__region.jacobian::<#arguments, #results, _>(#sweeps, __loaded.0))
        }
        _ if companion != Companion::Grad && !is_dual => return None,
        _ if signature.output.is_float() => quote!({ let __value = __loaded.0; #sweep }),
        Head::Option if value.inner().is_float() => quote!(__loaded.0.map(|__value| #sweep)),
        Head::Fallible if value.is_float() => {
            quote!(__status.map(|()| { let __value = __loaded.0; #sweep }))
        }
        _ => return None,
    };
    Some(quote! {
        if const { use #Rt::compiled as __c; #condition } {
            use #Rt::compiled::{self as __c, IsNot as _};
            #number
            let (mut __region, __arguments) = __c::Region::#begin;
            let (__results, __status) = __region.run(|__m, __s| #form.forward(__m, __s, #lengths, __arguments, (#(#plain,)*)));
            let __loaded = __region.finish((__results, (#(#lists,)*)), |__exit| (#(#loads,)*));
            let __result = #result;
            #(#rt::put_back(#names, __loaded.#positions);)*
            __result
        }
    })
}

/// What `_jvp` starts with if its function may run twice: `forward`, its usual body, with no guards.
pub fn quick_tangents(compiled: &Compiled, forward: &TokenStream) -> Option<TokenStream> {
    let Compiled {
        signature,
        form,
        lengths,
        ..
    } = compiled;
    let is_kept = |(ty, passing): &(Ty, Passing)| {
        *passing != Passing::Function && (ty.is_plain() || ty.head == Head::Ref)
    };
    let is_repeatable =
        signature.parameters.iter().all(is_kept) && signature.output.head != Head::Fallible;
    (is_repeatable && signature.doubles.is_empty()).then(|| {
        quote! {
            if const { #form.facts(#lengths, #Rt::compiled::Facts::DEPTH).has_quick_tangents() } {
                const #M: u8 = #Rt::mode::QUICK_FORWARD;
                if let ::core::option::Option::Some(__result) = { #forward } {
                    return __result;
                }
            }
        }
    })
}
