//! Lets other attribute macros go first, so that a twin is made from the code that is compiled.
//!
//! ```text
//! #[differentiate] #[other] fn f()  =>  #[other] #[differentiate] #[__ad_deferred((..))] fn f()
//! ```
//!
//! The mark holds the options from outside. For a method it also holds the `impl` or `trait`, and
//! the method as it is written stands where its twin is to be.

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};
use syn::parse::ParseStream;
use syn::{parse_quote, Attribute, Item};

use super::{original, Context};
use crate::names::runtime_root;
use crate::options::{is_differentiate, Options};
use crate::vocabulary::is_inert_attribute;

pub const MARK: &str = "__ad_deferred";

pub struct Mark {
    pub inherited: Options,
    /// The `impl` or `trait` around a method, with no members.
    pub owner: Option<Item>,
}

fn is_mark(attribute: &Attribute) -> bool {
    attribute.path().is_ident(MARK)
}

pub fn mark(attributes: &[Attribute]) -> Option<Mark> {
    let parser = |input: ParseStream| {
        let options;
        syn::parenthesized!(options in input);
        Ok(Mark {
            inherited: Options::parse(options.parse()?)?,
            owner: (!input.is_empty()).then(|| input.parse()).transpose()?,
        })
    };
    attributes
        .iter()
        .find(|attribute| is_mark(attribute))?
        .parse_args_with(parser)
        .ok()
}

/// Whether any may be a macro that has yet to run. Those before the mark have had their turn.
pub fn is_due(attributes: &[Attribute]) -> bool {
    let mut unseen = attributes
        .iter()
        .rev()
        .take_while(|attribute| !is_mark(attribute));
    unseen.any(|attribute| !is_differentiate(attribute) && !is_inert_attribute(attribute.path()))
}

/// Puts our attribute after the others.
pub fn move_last(attributes: &mut Vec<Attribute>, context: &Context, owner: Option<TokenStream>) {
    original::strip(attributes);
    let (root, mark) = (runtime_root(), quote::format_ident!("{MARK}"));
    let (demanded, inherited) = (&context.demanded, &context.options);
    attributes.push(parse_quote!(#[#root::differentiate(#demanded)]));
    attributes.push(parse_quote!(#[#mark((#inherited) #owner)]));
}

/// What to emit in place of an item that another attribute may still change. The conversions of
/// a struct or enum name each field, so they do not compile after such a change.
pub fn item(item: &Item, context: &Context) -> Option<TokenStream> {
    let mut item = item.clone();
    let (Item::Fn(syn::ItemFn { attrs, .. })
    | Item::Impl(syn::ItemImpl { attrs, .. })
    | Item::Trait(syn::ItemTrait { attrs, .. })
    | Item::Mod(syn::ItemMod { attrs, .. })) = &mut item
    else {
        return None;
    };
    is_due(attrs).then(|| move_last(attrs, context, None))?;
    Some(item.into_token_stream())
}

/// The twin of a method with its claims inside, since no item can stand beside it.
pub fn with_claims(twin: TokenStream, claims: Option<TokenStream>) -> TokenStream {
    let mut tokens: Vec<_> = twin.into_iter().collect();
    match tokens.pop() {
        Some(body @ proc_macro2::TokenTree::Group(_)) => quote!(#(#tokens)* { #claims #body }),
        other => quote!(#(#tokens)* #other),
    }
}
