//! Finds an annotated item among the crate's source files.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant, SystemTime};

use proc_macro2::{TokenStream, TokenTree};

use super::table::{fingerprint, Definition, Table};
use super::Scope;
use crate::configure;
use crate::invocation::INVOCATION;
use crate::options::forbidden_lints;
use crate::vocabulary::is_std_macro;

/// When a file was changed, and its length.
type Version = Option<(Option<SystemTime>, u64)>;

struct File {
    version: Version,
    table: Option<Rc<Table>>,
    /// Whether it has a `#[cfg]` that rustc has yet to evaluate.
    is_provisional: bool,
}

/// What one expansion leaves to the next.
#[derive(Default)]
struct Cache {
    files: HashMap<PathBuf, File>,
    roots: HashMap<PathBuf, Scope>,
    checked: Option<Instant>,
}

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
}

fn version(file: &Path) -> Version {
    let metadata = std::fs::metadata(file).ok()?;
    Some((metadata.modified().ok(), metadata.len()))
}

/// An editor keeps the macro loaded while files change.
fn drop_stale() {
    CACHE.with_borrow_mut(|cache| {
        let is_due = cache
            .checked
            .is_none_or(|checked| checked.elapsed() > Duration::from_millis(200));
        if is_due {
            cache.checked = Some(Instant::now());
        }
        let count = cache.files.len();
        cache.files.retain(|path, file| {
            !file.is_provisional && (!is_due || file.version == version(path))
        });
        if cache.files.len() < count {
            cache.roots.drain().for_each(|(_, root)| root.forget());
        }
    });
}

/// Where an item stands.
pub struct Place {
    pub scope: Scope,
    /// Whether it is a function of an `impl` or `trait`.
    pub is_member: bool,
    /// The inherent `impl` around it, without its members.
    pub inherent_impl: Option<String>,
}

/// The scope is empty unless the item is found in exactly one place.
pub fn scope_around(item: TokenStream, file: Option<&Path>) -> Place {
    drop_stale();
    let around = file.and_then(scope_of_file);
    let mut places = Vec::new();
    around
        .iter()
        .for_each(|scope| search(scope, fingerprint(item.clone()), &mut places));
    if places.is_empty() {
        // A macro wrote it, and its arguments tell where it was called.
        let mut files: Vec<PathBuf> = file.map(Path::to_owned).into_iter().collect();
        collect_files(item.clone(), &mut files);
        let scopes = files.iter().filter_map(|file| scope_of_file(file));
        scopes.for_each(|scope| search_generated(&scope, fingerprint(item.clone()), &mut places));
    }
    places
        .pop()
        .filter(|_| places.is_empty())
        .unwrap_or_else(|| {
            let mut table = Table::default();
            let outer = around.or_else(|| root(INVOCATION.root.as_ref()?));
            table.forbidden = outer
                .map(|scope| scope.forbidden_lints())
                .unwrap_or_default();
            Place {
                scope: Scope::of_file(table.into(), None),
                is_member: false,
                inherent_impl: None,
            }
        })
}

/// The file as a module of its crate, or by itself if no `mod` items lead to it.
fn scope_of_file(file: &Path) -> Option<Scope> {
    // A doctest's file is Markdown, on which the compiler's lexer would report errors.
    file.extension().filter(|extension| *extension == "rs")?;
    let table = read(file)?;
    let mut modules = possible_roots(file, &table).into_iter().filter_map(|path| {
        if path == file {
            return root(file);
        }
        let names = file.strip_prefix(path.parent()?).ok()?.with_extension("");
        let mut names = names
            .iter()
            .filter(|name| *name != "mod")
            .map(|name| name.to_str());
        names.try_fold(root(&path)?, |scope, name| {
            scope
                .submodule(name?)
                .or_else(|| scope.submodule(&format!("r#{}", name?)))
        })
    });
    let module = modules.find(|module| std::ptr::eq(module.table(), &*table));
    Some(module.unwrap_or_else(|| Scope::of_file(table, None)))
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

fn root(file: &Path) -> Option<Scope> {
    let table = read(file)?;
    CACHE.with_borrow_mut(|cache| {
        let root = cache.roots.entry(file.to_owned());
        Some(
            root.or_insert_with(|| Scope::of_file(table, file.parent()))
                .clone(),
        )
    })
}

pub(super) fn dependency_root(file: &Path) -> Option<Scope> {
    configure::elsewhere(|| root(file)).filter(|_| INVOCATION.root.as_deref() != Some(file))
}

/// The file of the module `name`, whose parent keeps its modules in `folder`.
pub(super) fn read_module(folder: &Path, name: &str) -> Option<Rc<Table>> {
    read(&folder.join(format!("{name}.rs"))).or_else(|| read(&folder.join(name).join("mod.rs")))
}

fn read(path: &Path) -> Option<Rc<Table>> {
    CACHE.with_borrow_mut(|cache| {
        let file = cache.files.entry(path.to_owned()).or_insert_with(|| {
            let (version, misses) = (version(path), configure::unanswered());
            let table = parse(path).map(Rc::new);
            File {
                version,
                table,
                is_provisional: configure::unanswered() > misses,
            }
        });
        file.table.clone()
    })
}

fn parse(path: &Path) -> Option<Table> {
    let text = std::fs::read_to_string(path).ok()?;
    let mut file = syn::parse_file(&text)
        .ok()
        .or_else(|| configure::parse(text.parse().ok()?))?;
    let items = if configure::attributes(&mut file.attrs) {
        file.items
    } else {
        Vec::new()
    };
    let mut table = Table::of(&configure::items(items), false);
    table.forbidden = forbidden_lints(&file.attrs);
    table.opens_macros = super::table::has(&file.attrs, "macro_use");
    table.is_dependency = INVOCATION.root.as_ref().is_some_and(|root| root != path);
    let before_bangs = text.split('!').filter_map(|part| {
        part.rsplit(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
    });
    table.called_macros = before_bangs
        .filter(|name| is_std_macro(name))
        .map(str::to_owned)
        .collect();
    Some(table)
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

fn search_generated(module: &Scope, wanted: u64, places: &mut Vec<Place>) {
    if !module.table().item_macros.is_empty() {
        search(&module.generated(), wanted, places);
    }
    let inline = module
        .table()
        .types
        .iter()
        .filter(|(_, definition)| matches!(definition, Definition::Module(_)));
    for inner in inline.filter_map(|(name, _)| module.submodule(name)) {
        search_generated(&inner, wanted, places);
    }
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
        if let Some(module) = matches!(definition, Definition::Module(_))
            .then(|| scope.submodule(name))
            .flatten()
        {
            search(&module, wanted, places);
        }
    }
}
