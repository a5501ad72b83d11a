//! How a struct or enum, and its twin, get into compiled code and out again.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, ToTokens};
use syn::{DeriveInput, Type};

use super::data::{field, variants, Declaration};
use crate::compile::{self, Record};
use crate::names::Rt;
use crate::options::is_passive;
use crate::survey::Scope;
use crate::syntax::mentions;

/// The `Layout` of both, if the type seems to have a flat form. rustc works out which.
pub fn impls(declaration: &Declaration, scope: &Scope) -> Vec<TokenStream> {
    let all = variants(&declaration.original);
    let is_recursive = all
        .iter()
        .any(|variant| mentions(variant.fields, &|word| word == "Self"));
    let is_as_read = |record: &Record| {
        let lengths = record.variants.iter().map(|variant| variant.fields.len());
        lengths.eq(all.iter().map(|variant| variant.fields.len()))
    };
    let record = compile::record(&declaration.original, scope);
    let Some(record) = record.filter(|record| is_as_read(record) && !is_recursive) else {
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

/// A field of the original or of the twin.
struct Part<'a> {
    ty: &'a Type,
    read: &'a compile::Field,
    is_passive: bool,
}

impl Part<'_> {
    /// The type whose layout it has.
    fn payload(&self) -> TokenStream {
        match self.read.held {
            Some(_) => quote!(usize),
            None => self.ty.to_token_stream(),
        }
    }

    fn store(&self, position: usize) -> TokenStream {
        let name = field(position);
        match &self.read.held {
            Some(held) => held.store(&name),
            None if self.is_passive => quote!(__at.constant(#name);),
            None => quote!(#Rt::compiled::Layout::store(#name, __at);),
        }
    }

    fn load(&self) -> TokenStream {
        match &self.read.held {
            Some(held) => held.load(),
            None if self.is_passive => quote!(__at.constant()),
            None => quote!(#Rt::compiled::Layout::load(__at)),
        }
    }

    fn is_varied(&self) -> bool {
        self.read.held.is_none() && !self.is_passive
    }

    /// A bound that is higher-ranked may be false.
    fn bound(&self) -> Option<syn::WherePredicate> {
        let (written, ty) = (self.ty, &self.read.ty);
        match &self.read.held {
            Some(held) => held.bound(written),
            None => (ty.contains(&|part| part.record().is_some()) && !ty.has_borrows())
                .then(|| syn::parse_quote!(for<'__lazy> #written: #Rt::compiled::Layout)),
        }
    }
}

fn tuple<'a>(parts: impl Iterator<Item = &'a Part<'a>>) -> TokenStream {
    let types = parts.map(Part::payload);
    quote!((#(#types,)*))
}

/// `item` declares the type `own`, which is the original or the twin.
fn layout(
    declaration: &Declaration,
    record: &Record,
    item: &DeriveInput,
    own: &Type,
) -> TokenStream {
    let (all, is_enum) = (variants(&declaration.original), record.is_enum());
    let parts =
        all.iter()
            .zip(variants(item))
            .zip(&record.variants)
            .map(|((original, own), read)| {
                let fields = original.fields.iter().zip(own.fields).zip(&read.fields);
                fields
                    .map(|((original, own), read)| Part {
                        ty: &own.ty,
                        read,
                        is_passive: is_passive(&original.attrs),
                    })
                    .collect()
            });
    let parts: Vec<Vec<Part>> = parts.collect();
    let payloads: Vec<TokenStream> = parts.iter().map(|own| tuple(own.iter())).collect();
    let skips = |skipped: &[TokenStream]| quote!(#(__at.skip::<#skipped>();)*);
    let around = |number: usize| (skips(&payloads[..number]), skips(&payloads[number + 1..]));
    let stores = all.iter().enumerate().map(|(number, variant)| {
        let fields = parts[number]
            .iter()
            .enumerate()
            .map(|(position, part)| part.store(position));
        let (arm, (before, after)) = (variant.arm(), around(number));
        let tag = is_enum.then(|| quote!(__at.constant(&#number);));
        quote!(#arm { #tag #before #(#fields)* #after })
    });
    let loads = all.iter().enumerate().map(|(number, variant)| {
        let (value, (before, after)) = (
            variant.with(&quote!(Self), parts[number].iter().map(Part::load)),
            around(number),
        );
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
        let each = parts[0]
            .iter()
            .zip(all[0].fields.members())
            .map(|(part, member)| match part.load() {
                _ if part.is_varied() => {
                    quote!(#Rt::compiled::Layout::update(&mut self.#member, __at);)
                }
                loaded => quote!(self.#member = #loaded;),
            });
        quote!(#[inline] fn update(&mut self, __at: &mut #Rt::compiled::Exit<'_>) { #(#each)* })
    });
    let varied = parts
        .iter()
        .map(|own| tuple(own.iter().filter(|part| part.is_varied())));
    let mut generics = item.generics.clone();
    generics
        .make_where_clause()
        .predicates
        .extend(parts.iter().flatten().filter_map(Part::bound));
    let types = item.generics.type_params().map(|own| &own.ident);
    let bounds = types
        .map(|name| -> syn::WherePredicate { syn::parse_quote!(#name: #Rt::compiled::Layout) });
    generics.make_where_clause().predicates.extend(bounds);
    let (generics, _, bounds) = generics.split_for_impl();
    let arguments = record
        .parameters
        .iter()
        .map(|own| own.0.parse().unwrap_or_default());
    let (lasting, key) = (
        record.marker(&declaration.original.ident, arguments),
        Literal::u64_unsuffixed(record.key),
    );
    let flat = (record.is_direct() && item.ident == declaration.original.ident).then(|| {
        let each = all[0].fields.members().map(|member| quote!(#Rt::compiled::Layout::flat(&self.#member)));
        quote!(#[inline(always)] fn flat(&self) -> Self::Flat { #Rt::compiled::Record::new((#(#each,)*)) })
    });
    quote! {
        impl #generics #Rt::compiled::Layout for #own #bounds {
            type Flat = #Rt::compiled::Record<#lasting, #key, <#fields as #Rt::compiled::Layout>::Flat>;
            const HOLDS: #Rt::compiled::Holds = <(#(#varied,)*) as #Rt::compiled::Layout>::HOLDS;
            #[inline]
            fn store(&self, __at: &mut #Rt::compiled::Entry<'_>) { match *self { #(#stores)* } }
            #[inline]
            fn load(__at: &mut #Rt::compiled::Exit<'_>) -> Self { match #tag { #(#loads)* } }
            #flat
            #update
        }
    }
}
