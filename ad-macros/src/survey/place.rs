//! Finds an annotated item among the crate's source files.

use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};

use super::files::{self, drop_stale};
use super::identity::{Identity, Site};
use super::table::{Definition, Table};
use super::Scope;
use crate::invocation::INVOCATION;
use crate::names::is_written_by_hand;
use crate::vocabulary::among;

/// Where an item stands.
pub struct Place {
    pub scope: Scope,
    /// Whether it is a function of an `impl` or `trait`.
    pub is_member: bool,
    /// The inherent `impl` around it, without its members.
    pub inherent_impl: Option<String>,
}

impl Place {
    pub(super) fn nowhere(forbidden_lints: Vec<String>) -> Self {
        let mut table = Table::default();
        table.forbidden = forbidden_lints;
        Self {
            scope: Scope::of_file(table.into(), None),
            is_member: false,
            inherent_impl: None,
        }
    }
}

/// The scope is empty unless the item is found in exactly one.
pub fn scope_around(item: TokenStream, file: Option<&Path>) -> Place {
    drop_stale();
    let around = file.and_then(scope_of_file);
    let place = find(item, around.as_ref()).unwrap_or_else(|| {
        let outer = around.or_else(|| files::root(INVOCATION.root.as_ref()?));
        Place::nowhere(
            outer
                .map(|scope| scope.forbidden_lints())
                .unwrap_or_default(),
        )
    });
    #[cfg(feature = "misreading")]
    let place = super::misreading::place(place);
    place
}

fn find(item: TokenStream, around: Option<&Scope>) -> Option<Place> {
    let mut keywords = item.clone().into_iter().filter(|token| matches!(token, TokenTree::Ident(word) if among(&word.to_string(), "fn struct enum impl trait mod use")));
    let is_by_hand = keywords
        .next()
        .is_none_or(|keyword| is_written_by_hand(keyword.span()));
    let mut scopes: Vec<Scope> = around.cloned().into_iter().collect();
    if !is_by_hand {
        // The arguments of the macro that wrote it tell where that was called.
        let mut files: Vec<PathBuf> = around
            .and_then(Scope::file)
            .map(Path::to_owned)
            .into_iter()
            .collect();
        let known = files.len();
        collect_files(item.clone(), &mut files);
        scopes.extend(files[known..].iter().filter_map(|file| scope_of_file(file)));
    }
    let mut sites = Vec::new();
    let wanted = Identity::of(item);
    scopes
        .iter()
        .for_each(|scope| search(scope, wanted, &mut sites));
    sites.retain(|(_, site)| is_by_hand || site.is_generated);
    // Another attribute may have changed its body.
    if sites.iter().any(|(_, site)| site.identity == wanted) {
        sites.retain(|(_, site)| site.identity == wanted);
    }
    if sites.iter().any(|(_, site)| !site.is_generated) {
        sites.retain(|(_, site)| !site.is_generated);
    }
    let (scope, site) = sites.pop()?;
    let are_in_one_scope = sites.iter().all(|(other, _)| other.is(&scope));
    are_in_one_scope.then(|| Place {
        scope: scope.at(sites.is_empty().then_some(site.position)),
        is_member: site.is_member && sites.iter().all(|(_, other)| other.is_member),
        inherent_impl: site.inherent_impl.filter(|_| sites.is_empty()),
    })
}

/// The file as a module of its crate, or by itself if not exactly one `mod` item leads to it.
fn scope_of_file(file: &Path) -> Option<Scope> {
    // A doctest is not in the file that it names, on which the compiler's lexer may report errors.
    let is_source = file.extension().is_some_and(|extension| extension == "rs");
    let table = files::read(Some(file).filter(|_| is_source && !INVOCATION.is_doctest)?)?;
    let mut roots = possible_roots(file, &table).into_iter();
    let module = roots.find_map(|root| files::root(&root)?.module_in(file));
    Some(module.unwrap_or_else(|| Scope::of_file(table, Some(file))))
}

/// The root that rustc was given, or else those that Cargo's conventions suggest.
fn possible_roots(file: &Path, table: &Table) -> Vec<PathBuf> {
    if let Some(root) = &INVOCATION.root {
        return vec![root.clone()];
    }
    let mut names = ["lib.rs", "main.rs"];
    if names.iter().any(|root| file.ends_with(root)) || table.values.contains_key("main") {
        return vec![file.to_owned()];
    }
    if std::env::var_os("CARGO_BIN_NAME").is_some() {
        names.reverse();
    }
    file.ancestors()
        .skip(1)
        .flat_map(|folder| names.map(|name| folder.join(name)))
        .collect()
}

fn collect_files(tokens: TokenStream, files: &mut Vec<PathBuf>) {
    for token in tokens.into_iter().filter(|_| proc_macro::is_available()) {
        match token {
            TokenTree::Group(group) => collect_files(group.stream(), files),
            TokenTree::Punct(_) => {}
            word => files.extend(
                word.span()
                    .unwrap()
                    .local_file()
                    .filter(|file| !files.contains(file)),
            ),
        }
    }
}

/// Collects the items of one file that have the outline of `wanted`.
fn search(scope: &Scope, wanted: Identity, sites: &mut Vec<(Scope, Site)>) {
    let table = scope.table();
    let alike = table
        .sites
        .iter()
        .filter(|site| site.identity.outline == wanted.outline);
    sites.extend(alike.map(|site| (scope.clone(), site.clone())));
    for (position, body) in &table.bodies {
        search(
            &scope.at(Some(*position)).block(body.clone()),
            wanted,
            sites,
        );
    }
    let inline = table
        .types
        .iter()
        .filter(|(_, definition)| matches!(definition, Definition::Module(_)));
    for module in inline.filter_map(|(name, _)| scope.submodule(name)) {
        search(&module, wanted, sites);
    }
}
