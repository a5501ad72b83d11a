//! Names and spans of generated code.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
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

/// Tells apart words that come from different expansions of macros. Only a span's debug form shows it.
pub fn hygiene(span: Span) -> String {
    let span = format!("{span:?}");
    let mark = span.split(' ').next().filter(|mark| mark.starts_with('#'));
    mark.unwrap_or_default().to_owned()
}

/// Whether no macro is known to have written the token.
pub fn is_written_by_hand(span: Span) -> bool {
    matches!(hygiene(span).as_str(), "#0" | "")
}

/// A variable that user code cannot name.
pub fn temporary(stem: &str, number: usize) -> Ident {
    format_ident!("__{stem}{number}", span = Span::mixed_site())
}

/// The twin that stands beside an annotated type or trait.
pub fn twin_of(name: &Ident) -> Ident {
    format_ident!("__Ad{}", name, span = generated(name.span()))
}

/// The constant beside the twin of this name.
pub fn identity_of(twin: &Ident) -> Ident {
    format_ident!("{}_identity", twin, span = twin.span())
}

/// The methods that stand for this one, and for its twin, in a claim.
pub fn mirror(method: &Ident) -> Ident {
    format_ident!("__ad_mirror_{}", method, span = generated(method.span()))
}

pub fn twin_mirror(method: &Ident) -> Ident {
    format_ident!(
        "__ad_twin_mirror_{}",
        method,
        span = generated(method.span())
    )
}

/// The number that stands for a method's name in a type.
pub fn method_key(method: &Ident) -> Literal {
    Literal::u64_unsuffixed(hash(&syn::ext::IdentExt::unraw(method).to_string()))
}

/// What the twin of a trait has in place of a method with `skip`.
pub fn skip_marker(method: &Ident) -> Ident {
    format_ident!("__ad_skips_{}", method, span = generated(method.span()))
}

/// The user's path as a `use` in a block can have it.
pub fn importable(path: &syn::Path) -> syn::Path {
    let mut path = crate::syntax::bare(path);
    // In edition 2015 it would start at the crate's root, unless its first word is ours.
    if let (None, Some(first)) = (path.leading_colon, path.segments.first_mut()) {
        let span = generated(first.ident.span());
        match first.ident.to_string().as_str() {
            "$crate" => {}
            "try" => first.ident = Ident::new_raw("try", span),
            _ => first.ident.set_span(span),
        }
    }
    path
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
