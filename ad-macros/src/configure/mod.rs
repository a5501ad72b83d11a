//! Brings an item into the one form that the later stages know: with no `#[cfg]` or `#[cfg_attr]`
//! left, and with `#[passive]` where the option `passive(..)` asks for it.

mod groups;
mod marks;
mod old_syntax;
mod predicates;
mod prune;

use syn::visit_mut::VisitMut;

pub use groups::ungroup;
pub use marks::unmatched_passive;
pub use old_syntax::parse;
pub use predicates::{elsewhere, question, take_answers, unanswered};
pub use prune::{attributes, conditional_parts};

/// The item as rustc compiles it, if it does.
pub fn item(written: &syn::Item) -> Option<syn::Item> {
    items(vec![written.clone()]).pop()
}

pub fn items(mut items: Vec<syn::Item>) -> Vec<syn::Item> {
    prune::list(&mut items);
    for item in &mut items {
        prune::Prune.visit_item_mut(item);
        marks::apply(item, &[]);
    }
    items
}

/// Statements that were parsed from the tokens of a macro.
pub fn statements(stmts: Vec<syn::Stmt>) -> Vec<syn::Stmt> {
    let mut block = syn::Block {
        brace_token: Default::default(),
        stmts,
    };
    prune::Prune.visit_block_mut(&mut block);
    block.stmts
}

/// Likewise, a list of expressions.
pub fn expressions(list: impl IntoIterator<Item = syn::Expr>) -> Vec<syn::Expr> {
    let mut list = list.into_iter().collect();
    prune::list(&mut list);
    list.iter_mut()
        .for_each(|expr| prune::Prune.visit_expr_mut(expr));
    list
}

/// Marks the parameters and fields of these names, which an attribute around the item lists.
pub fn mark_passive(item: &mut syn::Item, names: &[syn::Ident]) {
    marks::apply(item, names);
}
