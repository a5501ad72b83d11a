//! What editions before 2021 allow and syn does not read.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::Parse;

pub fn parse<T: Parse>(tokens: TokenStream) -> Option<T> {
    syn::parse2(tokens.clone())
        .or_else(|_| syn::parse2(modern(tokens)))
        .ok()
}

/// `Box<Fn(f64)>` becomes `Box<dyn Fn(f64)>`, and the macro `try!` gets a name that is no keyword.
fn modern(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut written = TokenStream::new();
    for (at, token) in tokens.iter().enumerate() {
        let text = |back: usize| {
            at.checked_sub(back)
                .map(|at| tokens[at].to_string())
                .unwrap_or_default()
        };
        let next = tokens.get(at + 1);
        written.extend(match token {
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), modern(group.stream()));
                inner.set_span(group.span());
                vec![inner.into()]
            }
            TokenTree::Ident(word) if word == "Fn" || word == "FnMut" || word == "FnOnce" => {
                let is_call = matches!(next, Some(TokenTree::Group(list)) if list.delimiter() == Delimiter::Parenthesis);
                let starts_type = ["", "&", "<", "=", ",", "mut", "const"].contains(&text(1).as_str()) || text(2) == "'";
                let keyword = (is_call && starts_type).then(|| Ident::new("dyn", word.span()).into());
                keyword.into_iter().chain([token.clone()]).collect()
            }
            TokenTree::Ident(word) if word == "try" => vec![TokenTree::from(Ident::new_raw("try", word.span()))],
            other => vec![other.clone()],
        });
    }
    written
}
