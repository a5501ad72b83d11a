//! The items that a module's calls of `macro_rules!` write, read only to find one of them.

use proc_macro2::TokenStream;
use syn::Item;

use super::table::Table;
use super::Scope;
use crate::configure;
use crate::rules::Expansion;

const MAX_DEPTH: usize = 32;

impl Scope {
    /// A scope inside this module that declares them.
    pub(super) fn generated(&self) -> Self {
        let known = self.memo().borrow().generated.clone();
        let table = known.unwrap_or_else(|| {
            let (mut items, misses) = (Vec::new(), configure::unanswered());
            for call in self
                .table()
                .item_macros
                .iter()
                .filter_map(|call| syn::parse_str(call).ok())
            {
                self.expand_into(&call, 0, &mut items);
            }
            let table = std::rc::Rc::new(Table::of(&items, false));
            self.memo().borrow_mut().generated =
                (configure::unanswered() == misses).then(|| table.clone());
            table
        });
        self.block(table)
    }

    fn expand_into(&self, call: &syn::Macro, depth: usize, items: &mut Vec<Item>) -> Option<()> {
        let rules: TokenStream = self
            .macro_rules(&call.path)
            .filter(|_| depth < MAX_DEPTH)?
            .parse()
            .ok()?;
        let tokens =
            Expansion::select(rules, call.tokens.clone())?.transcribe(&mut Clone::clone)?;
        for item in configure::items(configure::parse::<syn::File>(tokens)?.items) {
            match item {
                Item::Macro(inner) if inner.ident.is_none() => {
                    self.expand_into(&inner.mac, depth + 1, items);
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
