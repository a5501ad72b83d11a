//! The traits that a twin takes from its original, since they neither need nor give a derivative.

use proc_macro2::TokenStream;
use quote::quote;

use super::data::Declaration;
use crate::names::{Rt, M};

pub fn impls(declaration: &Declaration) -> Vec<TokenStream> {
    if !declaration.original.generics.params.is_empty() {
        return Vec::new();
    }
    let (original, twin) = (declaration.original_type(), declaration.twin_type());
    let name = declaration.original.ident.to_string();
    let is_plain = |trait_name| {
        declaration
            .reader
            .scope()
            .implements_plainly(&name, trait_name)
    };
    let plain = |value: TokenStream| quote!(#Rt::Lower::<#M>::lower(#value, &mut #Rt::Compared));
    let (own, other) = (plain(quote!(self)), plain(quote!(other)));
    let members = [
        (
            "Default",
            quote!(default::Default),
            quote! {
                fn default() -> Self { #Rt::constant::<#M, #original, Self>(&::core::default::Default::default()) }
            },
        ),
        ("Eq", quote!(cmp::Eq), quote!()),
        (
            "PartialEq",
            quote!(cmp::PartialEq),
            quote!(fn eq(&self, other: &Self) -> bool { #own == #other }),
        ),
        (
            "Ord",
            quote!(cmp::Ord),
            quote! {
                fn cmp(&self, other: &Self) -> ::core::cmp::Ordering { ::core::cmp::Ord::cmp(&#own, &#other) }
            },
        ),
        (
            "PartialOrd",
            quote!(cmp::PartialOrd),
            quote! {
                fn partial_cmp(&self, other: &Self) -> ::core::option::Option<::core::cmp::Ordering> {
                    ::core::cmp::PartialOrd::partial_cmp(&#own, &#other)
                }
            },
        ),
    ];
    let supplied = members
        .into_iter()
        .filter(|(trait_name, ..)| is_plain(trait_name));
    let mut impls: Vec<TokenStream> = supplied
        .map(|(_, path, members)| quote!(impl<const #M: u8> ::core::#path for #twin where for<'__lazy> #original: ::core::#path { #members }))
        .collect();
    impls.extend(cfg!(feature = "serde").then(|| quote! {
        impl<const #M: u8> #Rt::serde::Serialize for #twin where for<'__lazy> #original: #Rt::serde::Serialize {
            fn serialize<__S: #Rt::serde::Serializer>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                #Rt::serde::Serialize::serialize(&#Rt::Lower::<#M>::lower(self, &mut #Rt::Shown), serializer)
            }
        }
    }));
    impls
}
