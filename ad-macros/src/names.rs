//! Names and spans of generated code.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, ToTokens};

/// Like `quote!`, with tokens that are hygienic and report errors at the given user span.
macro_rules! code {
    ($at:expr => $($tokens:tt)*) => {{
        let span = $crate::names::generated($at);
        quote::quote_spanned!(span=> $($tokens)*)
    }};
}
pub(crate) use code;

pub fn generated(at: Span) -> Span {
    Span::mixed_site().located_at(at)
}

/// A variable that user code cannot name.
pub fn temporary(stem: &str, number: usize) -> Ident {
    format_ident!("__{stem}{number}", span = Span::mixed_site())
}

/// The twin that stands beside an annotated type or trait.
pub fn twin_of(name: &Ident) -> Ident {
    format_ident!("__Ad{}", name, span = generated(name.span()))
}

/// The struct beside an annotated function, whose `call` is the twin.
pub fn function_twin(name: &Ident) -> Ident {
    format_ident!("__AdFn_{}", name, span = generated(name.span()))
}

/// The path of the runtime crate.
pub fn runtime_root() -> TokenStream {
    let name = Ident::new(&crate::manifest::runtime_name(), Span::mixed_site());
    quote!(::#name)
}

/// Prints as the path of the runtime's hidden module.
pub struct Rt;

impl ToTokens for Rt {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(runtime_at(Span::call_site()));
    }
}

/// [`Rt`], for a path whose errors should point at the user's tokens.
pub fn runtime_at(at: Span) -> TokenStream {
    let name = Ident::new(&crate::manifest::runtime_name(), generated(at));
    code!(at=> ::#name::__private)
}

/// Prints as the const parameter that selects a twin's manager and tape.
pub struct M;

impl ToTokens for M {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        Ident::new("__M", Span::mixed_site()).to_tokens(tokens);
    }
}

pub fn hash(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

pub fn is_capitalised(name: &str) -> bool {
    name.trim_start_matches('_').starts_with(char::is_uppercase)
}

/// Whether a name is written as constants are.
pub fn is_shouted(name: &str) -> bool {
    is_capitalised(name) && !name.contains(char::is_lowercase)
}

/// The twin of a method that stands on the original type.
pub fn hosted(name: &Ident) -> Ident {
    format_ident!("__ad_{}", name, span = generated(name.span()))
}

/// The function that stands in for an associated constant in a twin.
pub fn constant_function(name: &Ident) -> Ident {
    format_ident!("__ad_constant_{}", name, span = generated(name.span()))
}

/// Replaces words.
pub fn substitute(
    tokens: TokenStream,
    replacement: &impl Fn(&Ident) -> Option<TokenStream>,
) -> TokenStream {
    let each = |token| match token {
        TokenTree::Ident(word) => replacement(&word).unwrap_or_else(|| word.into_token_stream()),
        TokenTree::Group(group) => {
            let mut replaced =
                Group::new(group.delimiter(), substitute(group.stream(), replacement));
            replaced.set_span(group.span());
            replaced.into_token_stream()
        }
        other => other.into(),
    };
    tokens.into_iter().flat_map(each).collect()
}
