//! The macros of nalgebra and ndarray that hold expressions.

use proc_macro2::{Punct, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{parenthesized, parse_quote, Expr, Macro, Pat, Token};

use super::build::Builder;
use super::{Collection, Node};
use crate::arrays::Listing;
use crate::names::Rt;

impl Builder<'_> {
    /// `matrix![a, b; c, d]`, `array![[a, b], [c, d]]`, `stack![axis, a, b]` and their kin.
    pub(super) fn listed(&mut self, call: &Macro, listing: Listing) -> Option<Node> {
        let (mut entries, mut blanks) = (Vec::new(), TokenStream::new());
        let parser = |input: ParseStream| {
            while !input.is_empty() {
                blanks.extend(blank(input.parse()?, listing, &mut entries));
                blanks.extend(input.parse::<Option<Punct>>()?.map(TokenTree::from));
            }
            Ok(())
        };
        parser.parse2(call.tokens.clone()).ok()?;
        let path = &call.path;
        let entries = entries.iter().map(|entry| self.expr(entry)).collect();
        Some(Node::Sequence(
            Collection::Entries(quote!(#path![#blanks])),
            entries,
        ))
    }
}

/// Moves the expressions of one item to `entries`, and leaves `__entry` in their places.
fn blank(item: Expr, listing: Listing, entries: &mut Vec<Expr>) -> TokenStream {
    match (item, listing) {
        (Expr::Array(row), Listing::Rows) => {
            let row = row
                .elems
                .into_iter()
                .map(|item| blank(item, listing, entries));
            quote!([#(#row),*])
        }
        // nalgebra's block of zeros.
        (Expr::Lit(zero), Listing::Blocks) => quote!(#zero),
        (block, Listing::Blocks) => {
            entries.push(parse_quote!(&(#block)));
            quote!(*__entry)
        }
        (entry, _) => {
            entries.push(entry);
            quote!(__entry)
        }
    }
}

/// `azip!((a in &mut u, &b in &v) body)` becomes `Zip::from(&mut u).and(&v).for_each(|a, &b| body)`.
pub fn as_zip(input: ParseStream) -> syn::Result<TokenStream> {
    syn::custom_keyword!(index);
    let head;
    parenthesized!(head in input);
    let mut patterns = Vec::new();
    let mut step = quote!(#Rt::arrays::Zip::from);
    if head.peek(index) && !head.peek2(Token![in]) {
        head.parse::<index>()?;
        patterns.push(Pat::parse_single(&head)?);
        head.parse::<Token![,]>()?;
        step = quote!(#Rt::arrays::Zip::indexed);
    }
    let mut zip = TokenStream::new();
    while !head.is_empty() {
        patterns.push(Pat::parse_single(&head)?);
        head.parse::<Token![in]>()?;
        let producer: Expr = head.parse()?;
        head.parse::<Option<Token![,]>>()?;
        zip.extend(quote!(#step(#producer)));
        step = quote!(.and);
    }
    let body: Expr = input.parse()?;
    Ok(quote!(#zip.for_each(|#(#patterns),*| #body)))
}
