//! Finds an annotated item in its source file.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use proc_macro2::TokenStream;

use super::table::{fingerprint, Definition, Table};
use super::Scope;
use crate::names::hash;
use crate::vocabulary::is_std_macro;

thread_local! {
    /// The file read last, by the hash of its text: its annotated items are expanded in a row.
    static LATEST: RefCell<Option<(u64, Rc<Table>)>> = const { RefCell::new(None) };
}

/// Where an item stands.
pub struct Place {
    pub scope: Scope,
    /// Whether it is a function of an `impl` or `trait`.
    pub is_member: bool,
}

/// The scope is empty if the item is not in the file as written, as when a macro made it.
pub fn scope_around(item: TokenStream, file: Option<&Path>) -> Place {
    let found = file.and_then(|file| {
        let table = read(file)?;
        let is_root = file.ends_with("lib.rs") || table.values.contains_key("main");
        let mut places = Vec::new();
        search(
            &Scope::of_file(table, is_root),
            fingerprint(item),
            &mut places,
        );
        places.pop().filter(|_| places.is_empty())
    });
    found.unwrap_or_else(|| Place {
        scope: Scope::default(),
        is_member: false,
    })
}

fn read(file: &Path) -> Option<Rc<Table>> {
    let text = std::fs::read_to_string(file).ok()?;
    let key = hash(&text);
    LATEST.with_borrow_mut(|latest| {
        if latest.as_ref().is_none_or(|(known, _)| *known != key) {
            // A doctest's file is Markdown, on which the compiler's lexer would report errors.
            file.extension().filter(|extension| *extension == "rs")?;
            let mut table = Table::of(&syn::parse_file(&text).ok()?.items, false);
            let before_bangs = text.split('!').filter_map(|part| {
                part.rsplit(|c: char| !c.is_alphanumeric() && c != '_')
                    .next()
            });
            table.called_macros = before_bangs
                .filter(|name| is_std_macro(name))
                .map(str::to_owned)
                .collect();
            *latest = Some((key, table.into()));
        }
        latest.as_ref().map(|(_, table)| Rc::clone(table))
    })
}

fn search(scope: &Scope, wanted: u64, places: &mut Vec<Place>) {
    let table = scope.table();
    if table.items.contains(&wanted) || table.members.contains(&wanted) {
        places.push(Place {
            scope: scope.clone(),
            is_member: !table.items.contains(&wanted),
        });
    }
    for body in &table.bodies {
        search(&scope.block(Rc::clone(body)), wanted, places);
    }
    for (name, definition) in &table.types {
        if let Definition::Module { public, table } = definition {
            search(
                &scope.module(name, *public, Rc::clone(table)),
                wanted,
                places,
            );
        }
    }
}
