//! Recognises an item in the source by its words and literals, whatever its attributes and spacing.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::names::hash;

#[derive(Clone, Copy, PartialEq)]
pub struct Identity {
    whole: u64,
    /// Of what stands before its first braces.
    pub outline: u64,
}

impl Identity {
    pub fn of(item: TokenStream) -> Self {
        let is_body = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        let head = item.clone().into_iter().take_while(|token| !is_body(token));
        Self {
            outline: fingerprint(head.collect()),
            whole: fingerprint(item),
        }
    }
}

/// An item, or a function of an `impl` or `trait`, in its module or body.
#[derive(Clone)]
pub struct Site {
    pub identity: Identity,
    /// The number of the item there that is it, holds it or writes it.
    pub position: usize,
    pub is_generated: bool,
    pub is_member: bool,
    /// The `impl` around it, emptied, if that is inherent.
    pub inherent_impl: Option<String>,
}

fn fingerprint(item: TokenStream) -> u64 {
    let mut words = Vec::new();
    collect_words(item, &mut |word| words.push(word));
    hash(&words)
}

pub fn collect_words(tokens: TokenStream, add: &mut impl FnMut(String)) {
    let mut in_attribute = false;
    for token in tokens {
        match token {
            TokenTree::Punct(punct) if punct.as_char() == '#' => in_attribute = true,
            TokenTree::Punct(_) => {}
            TokenTree::Group(_) if in_attribute => in_attribute = false,
            TokenTree::Group(group) => collect_words(group.stream(), add),
            word => add(word.to_string().replace("$crate", "crate")),
        }
    }
}
