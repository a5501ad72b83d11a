//! Where compiled forms join the rest: beside functions and types, and in companions.

use std::cell::RefCell;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{quote, ToTokens};
use syn::{ItemImpl, Type};

use super::data::{field, variants, Declaration};
use super::function::Function;
use super::parameters::Parameter;
use super::{deferred, lints, Context};
use crate::analyse::{Facts, Role};
use crate::compile::{self, Compiled, Head, Passing, Source};
use crate::names::{substitute, Rt};
use crate::options::{is_passive, Companion};
use crate::survey::{self, Namespace, Scope};
use crate::syntax::{mentions, with_static_lifetimes};
use crate::vocabulary::among;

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
        if let Some((path, _)) = &item.trait_ {
            let origin = context.scope.resolve(path, Namespace::Type);
            let is_operator = among(
                origin.name().trim_end_matches("Assign"),
                "Add Sub Mul Div Rem Neg Not Index IndexMut",
            );
            let name = path.segments.last().map(|last| &last.ident);
            let Some(name) =
                name.filter(|name| origin.is_std() && is_operator && *name == origin.name())
            else {
                return;
            };
            crate::confirm::same_item(path, &quote!(::core::ops::#name));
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

    pub fn fill(function: &Function, facts: &Facts) {
        let (Some((declaration, host)), Some(block)) =
            (function.order.wanted.take(), &function.block)
        else {
            return;
        };
        let source = Source {
            declaration: &declaration,
            signature: &function.signature,
            block,
            facts,
            parameters: &function.parameters,
            outer: &function.owner.generics,
            self_type: function.owner.self_type.as_ref(),
            host,
        };
        function
            .order
            .compiled
            .replace(compile::function(&source).ok());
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

/// The `Layout` of a struct or enum, if it seems to have a flat form. rustc works out which.
pub fn layout(declaration: &Declaration, scope: &Scope) -> Option<TokenStream> {
    let (item, own) = (&declaration.original, declaration.original_type());
    let record = compile::record(item, scope)?;
    let (all, is_enum) = (variants(item), record.is_enum());
    (all.len() == record.variants.len()).then_some(())?;
    let payloads: Vec<TokenStream> = (all
        .iter()
        .map(|variant| variant.fields.iter().map(|field| &field.ty)))
    .map(|types| quote!((#(#types,)*)))
    .collect();
    let skips = |range: std::ops::Range<usize>| {
        let skipped = &payloads[range];
        quote!(#(__at.skip::<#skipped>();)*)
    };
    let stores = all.iter().enumerate().map(|(number, variant)| {
        let fields = variant.fields.iter().enumerate().map(|(position, own)| {
            match (field(position), is_passive(&own.attrs)) {
                (name, true) => quote!(__at.constant(#name);),
                (name, false) => quote!(#Rt::compiled::Layout::store(#name, __at);),
            }
        });
        let (arm, before, after) = (
            variant.arm(),
            skips(0..number),
            skips(number + 1..all.len()),
        );
        let tag = is_enum.then(|| quote!(__at.constant(&#number);));
        quote!(#arm { #tag #before #(#fields)* #after })
    });
    let loads = all.iter().enumerate().map(|(number, variant)| {
        let fields = variant
            .fields
            .iter()
            .map(|own| match is_passive(&own.attrs) {
                true => quote!(__at.constant()),
                false => quote!(#Rt::compiled::Layout::load(__at)),
            });
        let (value, before, after) = (
            variant.with(&quote!(Self), fields),
            skips(0..number),
            skips(number + 1..all.len()),
        );
        let tag = if number + 1 == all.len() {
            quote!(_)
        } else {
            number.into_token_stream()
        };
        quote!(#tag => { #before let __value = #value; #after __value })
    });
    let tag = if is_enum {
        quote!(__at.constant::<usize>())
    } else {
        quote!(())
    };
    let fields = if is_enum {
        quote!((usize, #(#payloads,)*))
    } else {
        payloads[0].clone()
    };

    // A bound that is higher-ranked may be false.
    let mut generics = item.generics.clone();
    let written = all
        .iter()
        .flat_map(|variant| variant.fields)
        .map(|field| &field.ty);
    let holds_record = |(_, field): &(&Type, &compile::Field)| {
        field.ty.contains(&|part| part.record().is_some()) && !field.ty.has_borrows()
    };
    for (ty, _) in written.zip(record.all_fields()).filter(holds_record) {
        generics
            .make_where_clause()
            .predicates
            .push(syn::parse_quote!(for<'__lazy> #ty: #Rt::compiled::Layout));
    }
    (!mentions(&fields, &|word| word == "Self")).then_some(())?;
    let ((generics, _, bounds), key) = (
        generics.split_for_impl(),
        Literal::u64_unsuffixed(record.key),
    );
    let lasting = with_static_lifetimes(own.clone());
    Some(quote! {
        impl #generics #Rt::compiled::Layout for #own #bounds {
            type Flat = #Rt::compiled::Record<#lasting, #key, <#fields as #Rt::compiled::Layout>::Flat>;
            #[inline]
            fn store(&self, __at: &mut #Rt::compiled::Entry<'_>) { match *self { #(#stores)* } }
            #[inline]
            fn load(__at: &mut #Rt::compiled::Exit<'_>) -> Self { match #tag { #(#loads)* } }
        }
    })
}
