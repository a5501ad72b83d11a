//! How a struct or enum, and its twin, get into compiled code and out again.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, ToTokens};
use syn::{DeriveInput, Type};

use super::data::{field, variants, Declaration};
use crate::compile::{self, Record};
use crate::names::Rt;
use crate::options::is_passive;
use crate::survey::Scope;
use crate::syntax::{mentions, with_static_lifetimes};

/// The `Layout` of both, if the type seems to have a flat form. rustc works out which.
pub fn impls(declaration: &Declaration, scope: &Scope) -> Vec<TokenStream> {
    let all = variants(&declaration.original);
    let is_recursive = all
        .iter()
        .any(|variant| mentions(variant.fields, &|word| word == "Self"));
    let record = compile::record(&declaration.original, scope);
    let Some(record) = record.filter(|record| record.variants.len() == all.len() && !is_recursive)
    else {
        return Vec::new();
    };
    vec![
        layout(
            declaration,
            &record,
            &declaration.original,
            &declaration.original_type(),
        ),
        layout(
            declaration,
            &record,
            &declaration.twin,
            &declaration.twin_type(),
        ),
    ]
}

/// `item` declares the type `own`, which is the original or the twin.
fn layout(
    declaration: &Declaration,
    record: &Record,
    item: &DeriveInput,
    own: &Type,
) -> TokenStream {
    // Only the original's fields say which are passive.
    let (all, typed, is_enum) = (
        variants(&declaration.original),
        variants(item),
        record.is_enum(),
    );
    let payloads: Vec<TokenStream> = (typed.iter())
        .map(|variant| variant.fields.iter().map(|field| &field.ty))
        .map(|types| quote!((#(#types,)*)))
        .collect();
    let skips = |range: std::ops::Range<usize>| {
        let skipped = &payloads[range];
        quote!(#(__at.skip::<#skipped>();)*)
    };
    let around = |number: usize| (skips(0..number), skips(number + 1..all.len()));
    let stores = all.iter().enumerate().map(|(number, variant)| {
        let fields = variant.fields.iter().enumerate().map(|(position, own)| {
            match (field(position), is_passive(&own.attrs)) {
                (name, true) => quote!(__at.constant(#name);),
                (name, false) => quote!(#Rt::compiled::Layout::store(#name, __at);),
            }
        });
        let (arm, (before, after)) = (variant.arm(), around(number));
        let tag = is_enum.then(|| quote!(__at.constant(&#number);));
        quote!(#arm { #tag #before #(#fields)* #after })
    });
    let loads = all.iter().enumerate().map(|(number, variant)| {
        let fields = (variant.fields.iter()).map(|own| match is_passive(&own.attrs) {
            true => quote!(__at.constant()),
            false => quote!(#Rt::compiled::Layout::load(__at)),
        });
        let (value, (before, after)) = (variant.with(&quote!(Self), fields), around(number));
        let tag = if number + 1 == all.len() {
            quote!(_)
        } else {
            number.into_token_stream()
        };
        quote!(#tag => { #before let __value = #value; #after __value })
    });
    let (tag, fields) = match is_enum {
        true => (
            quote!(__at.constant::<usize>()),
            quote!((usize, #(#payloads,)*)),
        ),
        false => (quote!(()), payloads[0].clone()),
    };
    let update = (!is_enum && item.ident == declaration.twin.ident).then(|| {
        let each = all[0].fields.iter().zip(all[0].fields.members());
        let each = each.map(|(own, member)| match is_passive(&own.attrs) {
            true => quote!(self.#member = __at.constant();),
            false => quote!(#Rt::compiled::Layout::update(&mut self.#member, __at);),
        });
        quote!(#[inline] fn update(&mut self, __at: &mut #Rt::compiled::Exit<'_>) { #(#each)* })
    });

    let varied = all.iter().zip(&typed).map(|(original, own)| {
        let fields = original.fields.iter().zip(own.fields);
        let types = fields
            .filter(|(original, _)| !is_passive(&original.attrs))
            .map(|(_, own)| &own.ty);
        quote!((#(#types,)*))
    });

    // A bound that is higher-ranked may be false.
    let mut generics = item.generics.clone();
    let written = typed
        .iter()
        .flat_map(|variant| variant.fields)
        .map(|field| &field.ty);
    let holds_record = |(_, field): &(&Type, &compile::Field)| {
        field.ty.contains(&|part| part.record().is_some()) && !field.ty.has_borrows()
    };
    for (ty, _) in written.zip(record.all_fields()).filter(holds_record) {
        let bound = syn::parse_quote!(for<'__lazy> #ty: #Rt::compiled::Layout);
        generics.make_where_clause().predicates.push(bound);
    }
    let (generics, _, bounds) = generics.split_for_impl();
    let (lasting, key) = (
        with_static_lifetimes(declaration.original_type()),
        Literal::u64_unsuffixed(record.key),
    );
    quote! {
        impl #generics #Rt::compiled::Layout for #own #bounds {
            type Flat = #Rt::compiled::Record<#lasting, #key, <#fields as #Rt::compiled::Layout>::Flat>;
                        const HOLDS: #Rt::compiled::Holds = <(#(#varied,)*) as #Rt::compiled::Layout>::HOLDS;
            #[inline]
            fn store(&self, __at: &mut #Rt::compiled::Entry<'_>) { match *self { #(#stores)* } }
            #[inline]
            fn load(__at: &mut #Rt::compiled::Exit<'_>) -> Self { match #tag { #(#loads)* } }
            #update
        }
    }
}
