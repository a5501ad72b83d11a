//! Has rustc evaluate the predicates of `#[cfg]`.
//!
//! An expansion that meets a new predicate is thrown away. In its place goes the item once more,
//! under our attribute and a `#[cfg_attr]` for each outcome, which rustc resolves before it calls us.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;

use crate::names::runtime_root;

const ANSWER: &str = "__ad_cfg";

#[derive(Default)]
struct Known {
    /// One process may expand several crates.
    crate_identity: [Option<std::ffi::OsString>; 3],
    answers: HashMap<String, bool>,
    /// What the current expansion was told, and what it has asked in vain, and how often.
    given: BTreeSet<String>,
    open: BTreeSet<String>,
    misses: usize,
    is_elsewhere: bool,
}

thread_local! {
    static KNOWN: RefCell<Known> = RefCell::default();
}

/// Until rustc has answered, a predicate counts as false.
pub fn holds(predicate: &TokenStream) -> bool {
    let predicate = predicate.to_string();
    KNOWN.with_borrow_mut(|known| {
        let answer = if known.is_elsewhere {
            Some(false)
        } else {
            known.answers.get(&predicate).copied()
        };
        answer.unwrap_or_else(|| {
            known.open.insert(predicate);
            known.misses += 1;
            false
        })
    })
}

/// Reads another crate, of whose predicates rustc cannot be asked. None of them holds.
pub fn elsewhere<T>(read: impl FnOnce() -> T) -> T {
    let outer = KNOWN.with_borrow_mut(|known| std::mem::replace(&mut known.is_elsewhere, true));
    let result = read();
    KNOWN.with_borrow_mut(|known| known.is_elsewhere = outer);
    result
}

/// How often this expansion has needed an answer that it lacks.
pub fn unanswered() -> usize {
    KNOWN.with_borrow(|known| known.misses)
}

/// Starts an expansion. Returns the item without the answers that stand in front of it.
pub fn take_answers(item: TokenStream) -> TokenStream {
    let identity =
        ["CARGO_MANIFEST_DIR", "CARGO_CRATE_NAME", "CARGO_BIN_NAME"].map(std::env::var_os);
    KNOWN.with_borrow_mut(|known| {
        let answers = std::mem::take(&mut known.answers);
        *known = Known {
            answers: if known.crate_identity == identity {
                answers
            } else {
                HashMap::new()
            },
            crate_identity: identity,
            ..Known::default()
        };
        let mut rest: Vec<TokenTree> = Vec::new();
        for token in item {
            match answer(&token) {
                Some((predicate, holds)) => {
                    rest.pop();
                    known.given.insert(predicate.clone());
                    known.answers.insert(predicate, holds);
                }
                None => rest.push(token),
            }
        }
        rest.into_iter().collect()
    })
}

/// Reads `[__ad_cfg(true, "predicate")]`.
fn answer(token: &TokenTree) -> Option<(String, bool)> {
    let TokenTree::Group(attribute) = token else {
        return None;
    };
    let mut parts = attribute.stream().into_iter();
    parts
        .next()
        .filter(|name| matches!(name, TokenTree::Ident(name) if name == ANSWER))?;
    let TokenTree::Group(arguments) = parts.next()? else {
        return None;
    };
    let arguments: Vec<TokenTree> = arguments.stream().into_iter().collect();
    let predicate: syn::LitStr = syn::parse2(arguments.last()?.clone().into()).ok()?;
    Some((predicate.value(), arguments.first()?.to_string() == "true"))
}

/// What to emit instead of an expansion that lacked an answer.
pub fn question(options: &TokenStream, item: &TokenStream) -> Option<TokenStream> {
    KNOWN.with_borrow(|known| {
        known.open.first()?;
        let answer = syn::Ident::new(ANSWER, Span::call_site());
        // Answers are asked for again, in case the next expansion runs on another thread.
        let each = known.given.union(&known.open).map(|text| {
            let predicate: TokenStream = text.parse().unwrap_or_default();
            quote! {
                #[cfg_attr(all(#predicate), #answer(true, #text))]
                #[cfg_attr(not(all(#predicate)), #answer(false, #text))]
            }
        });
        let runtime = runtime_root();
        Some(quote!(#[#runtime::differentiate(#options)] #(#each)* #item))
    })
}
