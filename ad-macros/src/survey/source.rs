//! Finds an annotated item among the crate's source files.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use proc_macro2::TokenStream;

use super::table::{fingerprint, Definition, Table};
use super::Scope;
use crate::vocabulary::is_std_macro;

/// When a file was changed, and its length.
type Version = (Option<SystemTime>, u64);

thread_local! {
    /// An editor keeps the macro loaded while files change.
    static FILES: RefCell<HashMap<PathBuf, (Version, Rc<Table>)>> = RefCell::default();
}

/// Where an item stands.
pub struct Place {
    pub scope: Scope,
    /// Whether it is a function of an `impl` or `trait`.
    pub is_member: bool,
    /// The inherent `impl` around it, without its members.
    pub inherent_impl: Option<String>,
}

/// The scope is empty if the item is not in the file as written, as when a macro made it.
pub fn scope_around(item: TokenStream, file: Option<&Path>) -> Place {
    let found = file.and_then(scope_of_file).and_then(|scope| {
        let mut places = Vec::new();
        search(&scope, fingerprint(item), &mut places);
        places.pop().filter(|_| places.is_empty())
    });
    found.unwrap_or_else(|| Place {
        scope: Scope::default(),
        is_member: false,
        inherent_impl: None,
    })
}

/// The file as a module of its crate, or by itself if no `mod` items lead to it.
fn scope_of_file(file: &Path) -> Option<Scope> {
    // A doctest's file is Markdown, on which the compiler's lexer would report errors.
    file.extension().filter(|extension| *extension == "rs")?;
    let table = read(file)?;
    let mut roots = ["lib.rs", "main.rs"];
    if roots.iter().any(|root| file.ends_with(root)) || table.values.contains_key("main") {
        return Some(Scope::of_file(table, file.parent()));
    }
    if std::env::var_os("CARGO_BIN_NAME").is_some() {
        roots.reverse();
    }
    let candidates = file
        .ancestors()
        .skip(1)
        .flat_map(|folder| roots.map(|root| (folder, folder.join(root))));
    let mut modules = candidates.filter_map(|(folder, root)| {
        let names = file.strip_prefix(folder).ok()?.with_extension("");
        let mut names = names
            .iter()
            .filter(|name| *name != "mod")
            .map(|name| name.to_str());
        names.try_fold(Scope::of_file(read(&root)?, Some(folder)), |scope, name| {
            scope.submodule(name?)
        })
    });
    let module = modules.find(|module| std::ptr::eq(module.table(), &*table));
    Some(module.unwrap_or_else(|| Scope::of_file(table, None)))
}

/// The file of the module `name`, whose parent keeps its modules in `folder`.
pub(super) fn read_module(folder: &Path, name: &str) -> Option<Rc<Table>> {
    read(&folder.join(format!("{name}.rs"))).or_else(|| read(&folder.join(name).join("mod.rs")))
}

fn read(file: &Path) -> Option<Rc<Table>> {
    let metadata = std::fs::metadata(file).ok()?;
    let version = (metadata.modified().ok(), metadata.len());
    FILES.with_borrow_mut(|files| {
        if files.get(file).is_none_or(|known| known.0 != version) {
            let text = std::fs::read_to_string(file).ok()?;
            let mut table = Table::of(&syn::parse_file(&text).ok()?.items, false);
            let before_bangs = text.split('!').filter_map(|part| {
                part.rsplit(|c: char| !c.is_alphanumeric() && c != '_')
                    .next()
            });
            table.called_macros = before_bangs
                .filter(|name| is_std_macro(name))
                .map(str::to_owned)
                .collect();
            files.insert(file.to_owned(), (version, table.into()));
        }
        files.get(file).map(|known| Rc::clone(&known.1))
    })
}

fn search(scope: &Scope, wanted: u64, places: &mut Vec<Place>) {
    let table = scope.table();
    if table.items.contains(&wanted) || table.members.contains_key(&wanted) {
        places.push(Place {
            scope: scope.clone(),
            is_member: !table.items.contains(&wanted),
            inherent_impl: table
                .members
                .get(&wanted)
                .cloned()
                .flatten()
                .filter(|_| !table.items.contains(&wanted)),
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
