//! The twin of a trait.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{parse_quote, ItemTrait, ReceiverKind, TraitItem, TypeParamBound, Visibility};

use super::function::{Function, Owner};
use super::{link, Context, Errors};
use crate::kind::{mentions, Kind, Reader};
use crate::names::{twin_of, Rt, M};
use crate::options::is_skipped;
use crate::rewrite::TypeMap;

pub fn twin(item: &ItemTrait, context: &Context, errors: &mut Errors) -> Vec<TokenStream> {
    let reader = Reader::new(&context.scope, &[], Kind::Unknown).with_generics(&item.generics);
    let types = TypeMap::new(&reader, [&item.generics]);
    let owner = Owner {
        generics: item.generics.clone(),
        ..Owner::default()
    };
    let members = item.items.iter().map(|member| match member {
        TraitItem::Fn(method) if !is_skipped(&method.attrs) => {
            let context = context.inner(&method.attrs, errors);
            let function = Function::new(
                &method.attrs,
                &Visibility::Inherited,
                &method.sig,
                method.default.as_ref(),
                &owner,
                &context.scope,
            );
            super::blocks::twin(
                &function,
                &context,
                None,
                (&method.sig.ident, &TokenStream::new(), false),
                errors,
            )
        }
        TraitItem::Type(ty) => {
            let ty = syn::TraitItemType {
                attrs: Vec::new(),
                bounds: types.bounds(&ty.bounds),
                ..ty.clone()
            };
            quote!(#ty)
        }
        TraitItem::Const(constant) => {
            let constant = syn::TraitItemConst {
                attrs: Vec::new(),
                ..constant.clone()
            };
            quote!(#constant)
        }
        _ => TokenStream::new(),
    });
    let members: TokenStream = members.collect();
    let mut generics = types.generics(&item.generics, |_| false);
    generics
        .params
        .insert(generics.lifetimes().count(), parse_quote!(const #M: u8));
    let (name, visibility, safety, silence) = (
        twin_of(&item.ident),
        &item.vis,
        &item.unsafety,
        super::lints::silence(&context.scope),
    );
    let (supertraits, bounds) = (types.bounds(&item.supertraits), &generics.where_clause);
    let mut items = vec![
        quote!(#[doc(hidden)] #silence #visibility #safety trait #name #generics: #supertraits #bounds { #members }),
    ];
    if is_surely_dyn_compatible(item) {
        let (generics, arguments, bounds) = generics.split_for_impl();
        items.push(
            quote!(#silence impl #generics #Rt::Settled for dyn #name #arguments + '_ #bounds {}),
        );
    }
    items.extend(link::export(
        &item.ident,
        visibility,
        &link::unique_key(item),
        &quote!(trait),
        &context.scope,
    ));
    items
}

fn is_surely_dyn_compatible(item: &ItemTrait) -> bool {
    let is_harmless = |bound: &TypeParamBound| match bound {
        TypeParamBound::Trait(bound) => bound.path.segments.last().is_some_and(|last| {
            ["Debug", "Display", "Send", "Sync"]
                .iter()
                .any(|name| last.ident == name)
        }),
        _ => true,
    };
    let is_dispatchable = |member: &TraitItem| {
        let TraitItem::Fn(syn::TraitItemFn { sig, .. }) = member else {
            return false;
        };
        let is_borrowing = sig
            .receiver()
            .is_some_and(|receiver| matches!(receiver.kind, ReceiverKind::Reference(..)));
        let is_concrete = sig.generics.params.len() == sig.generics.lifetimes().count()
            && !mentions(sig, &|word| {
                word == "Self" || word == "impl" || word == "async"
            });
        is_borrowing && is_concrete || mentions(&sig.generics.where_clause, &|word| word == "Sized")
    };
    item.generics.where_clause.is_none()
        && item.supertraits.iter().all(is_harmless)
        && item.items.iter().all(is_dispatchable)
}
