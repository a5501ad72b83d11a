//! The macro beside each annotated item, by which callers find its twin through any `use`.

use std::cell::RefCell;
use std::collections::HashMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{ItemUse, UseTree, Visibility};

use crate::names::{hash, identity_of, is_capitalised, is_shouted, twin_of, Rt};
use crate::survey::{Namespace, Scope};

thread_local! {
    /// How often each item was seen: a `macro_rules!` can emit the same one twice.
    static SEEN: RefCell<HashMap<u64, u64>> = RefCell::default();
}

/// A number that no other annotated item of any crate has.
pub fn unique_key(item: &impl ToTokens) -> Literal {
    let origin = [
        "CARGO_PKG_NAME",
        "CARGO_PKG_VERSION",
        "CARGO_CRATE_NAME",
        "CARGO_BIN_NAME",
    ]
    .map(std::env::var_os);
    let identity = hash(&(origin, item.to_token_stream().to_string()));
    let occurrence = SEEN.with_borrow_mut(|seen| {
        *seen
            .entry(identity)
            .and_modify(|count| *count += 1)
            .or_default()
    });
    Literal::u64_unsuffixed(hash(&(identity, occurrence)))
}

/// The macro that answers with `description`, and its import under the item's own name.
pub fn export(
    name: &Ident,
    visibility: &Visibility,
    key: &Literal,
    description: &TokenStream,
    scope: &Scope,
) -> [TokenStream; 2] {
    let unique = format_ident!("__ad_link_{key}");
    let exported = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let silence = super::lints::silence(scope);
    let name = Ident::new(
        name.to_string().trim_start_matches("r#"),
        crate::names::generated(name.span()),
    );
    let name = syn::parse_str::<Ident>(&name.to_string()).map_or_else(
        |_| Ident::new_raw(&name.to_string(), name.span()),
        |_| name.clone(),
    );

    [
        quote! {
            #[doc(hidden)] #silence #exported
            macro_rules! #unique {
                ([$($link:tt)*] $($request:tt)*) => { $($link)*! { [#description] $($request)* } };
            }
        },
        quote!(#[doc(hidden)] #silence #visibility use #unique as #name;),
    ]
}

/// The constant by which a path to this twin is confirmed.
pub fn identity(
    twin: &Ident,
    visibility: &Visibility,
    key: &Literal,
    scope: &Scope,
) -> TokenStream {
    let (name, silence) = (identity_of(twin), super::lints::silence(scope));
    quote! {
        #[doc(hidden)] #silence
        #visibility const #name: #Rt::confirm::Identity<#key> = #Rt::confirm::Identity { module: ::core::module_path!() };
    }
}

/// Re-exports the twins of the traits and types that a `pub use` names. Their macros come along by
/// themselves, but no macro can stand where a trait is named.
pub fn carry_twins(import: &ItemUse, scope: &Scope, is_demanded: bool) -> Vec<TokenStream> {
    fn collect<'a>(
        tree: &'a UseTree,
        route: &[&'a Ident],
        names: &mut Vec<(Vec<&'a Ident>, &'a Ident, &'a Ident)>,
    ) {
        match tree {
            UseTree::Path(step) => collect(&step.tree, &[route, &[&step.ident]].concat(), names),
            UseTree::Group(group) => group
                .items
                .iter()
                .for_each(|tree| collect(tree, route, names)),
            UseTree::Name(name) => names.push((route.to_vec(), &name.ident, &name.ident)),
            UseTree::Rename(rename) => names.push((route.to_vec(), &rename.ident, &rename.rename)),
            UseTree::Glob(_) => {}
        }
    }
    let mut names = Vec::new();
    collect(&import.tree, &[], &mut names);
    let (visibility, colon, silence) = (
        &import.vis,
        &import.leading_colon,
        super::lints::silence(scope),
    );
    let each = names.into_iter().filter_map(|(route, name, alias)| {
        let origin = scope.resolve(
            &syn::parse_quote!(#colon #(#route::)* #name),
            Namespace::Type,
        );
        let has_twin = origin
            .annotated()
            .unwrap_or(is_demanded && origin.definition().is_none() && !origin.is_library());
        let is_exported = !matches!(visibility, Visibility::Inherited)
            && is_capitalised(&alias.to_string())
            && !is_shouted(&alias.to_string());
        let (name, alias) = (twin_of(name), twin_of(alias));
                let (identity, its_alias) = (identity_of(&name), identity_of(&alias));
        (has_twin && is_exported).then(|| {
            quote!(#[doc(hidden)] #silence #visibility use #colon #(#route::)* { #name as #alias, #identity as #its_alias };)
        })
    });
    each.collect()
}
