//! The items that a module's calls of `macro_rules!` write.

use proc_macro2::TokenStream;
use syn::Item;

use super::table::Table;
use super::Scope;
use crate::configure;
use crate::rules::Expansion;

/// Keeps down the time spent on a module that is mostly macros.
const MAX_CALLS: usize = 256;

impl Scope {
    /// This scope's table with those items added, if there are any.
    pub(super) fn with_generated_items(&self) -> Option<Table> {
        let (mut table, mut calls) = (None, MAX_CALLS);
        for (position, call) in &self.table().item_macros {
            let (mut items, here) = (Vec::new(), self.at(Some(*position)));
            if let Ok(call) = syn::parse_str(call) {
                here.expand_into(&call, &mut calls, &mut items);
            }
            if !items.is_empty() {
                let table = table.get_or_insert_with(|| self.table().clone());
                table.add_generated(&items, *position);
            }
        }
        table
    }

    fn expand_into(
        &self,
        call: &syn::Macro,
        calls: &mut usize,
        items: &mut Vec<Item>,
    ) -> Option<()> {
        *calls = calls.checked_sub(1)?;
        let rules: TokenStream = self.find_macro(&call.path)?.rules.parse().ok()?;
        let tokens =
            Expansion::select(rules, call.tokens.clone())?.transcribe(&mut Clone::clone)?;
        for item in configure::items(configure::parse::<syn::File>(tokens)?.items) {
            match item {
                Item::Macro(inner) if inner.ident.is_none() => {
                    self.expand_into(&inner.mac, calls, items);
                }
                mut item => {
                    configure::ungroup(&mut item);
                    items.push(item);
                }
            }
        }
        Some(())
    }
}
