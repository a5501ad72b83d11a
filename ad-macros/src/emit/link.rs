//! The macro beside each annotated item, by which callers find its twin through any `use`.

use std::cell::RefCell;
use std::collections::HashMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{ItemUse, UseTree, Visibility};

use crate::names::{hash, is_capitalised, silence_lints, twin_of};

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
) -> [TokenStream; 2] {
    let unique = format_ident!("__ad_link_{key}");
    let exported = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let silence = silence_lints();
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

/// For `#[differentiate] pub use`: the same import of the twins of its traits and types.
pub fn reexport(import: &ItemUse) -> TokenStream {
    fn twins(tree: &UseTree) -> TokenStream {
        match tree {
            UseTree::Path(step) => {
                let (name, rest) = (&step.ident, twins(&step.tree));
                quote!(#name::{#rest})
            }
            UseTree::Group(group) => {
                let items = group
                    .items
                    .iter()
                    .map(twins)
                    .filter(|item| !item.is_empty());
                quote!(#(#items),*)
            }
            UseTree::Name(name) if is_capitalised(&name.ident.to_string()) => {
                twin_of(&name.ident).into_token_stream()
            }
            UseTree::Rename(rename) if is_capitalised(&rename.ident.to_string()) => {
                let (original, renamed) = (twin_of(&rename.ident), twin_of(&rename.rename));
                quote!(#original as #renamed)
            }
            _ => TokenStream::new(),
        }
    }
    let (visibility, colon, tree, silence) = (
        &import.vis,
        &import.leading_colon,
        twins(&import.tree),
        silence_lints(),
    );
    quote!(#[doc(hidden)] #silence #visibility use #colon {#tree};)
}
