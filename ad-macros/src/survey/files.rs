//! Reads source files, and keeps them from one expansion to the next.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant, SystemTime};

use super::table::{has, Table};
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

#[derive(Default)]
struct Cache {
    files: HashMap<PathBuf, File>,
    roots: HashMap<PathBuf, Scope>,
    opens_macros: HashMap<PathBuf, bool>,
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
pub fn drop_stale() {
    let has_changed = CACHE.with_borrow_mut(|cache| {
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
        cache.files.len() < count
    });
    if has_changed {
        forget_modules();
    }
}

/// Drops the trees of modules, and all that was looked up in them.
pub fn forget_modules() {
    CACHE.with_borrow_mut(|cache| {
        cache.opens_macros.clear();
        cache.roots.drain().for_each(|(_, root)| root.forget());
    });
}

pub fn root(file: &Path) -> Option<Scope> {
    if let Some(known) = CACHE.with_borrow(|cache| cache.roots.get(file).cloned()) {
        return Some(known);
    }
    let root = Scope::of_root(read(file)?, file);
    CACHE.with_borrow_mut(|cache| cache.roots.insert(file.to_owned(), root.clone()));
    Some(root)
}

pub fn dependency_root(file: &Path) -> Option<Scope> {
    configure::elsewhere(|| root(file)).filter(|_| INVOCATION.root.as_deref() != Some(file))
}

/// Whether the file has `#![macro_use]`. Most are ruled out without being parsed.
pub fn opens_macros(file: &Path) -> bool {
    if let Some(known) = CACHE.with_borrow(|cache| cache.opens_macros.get(file).copied()) {
        return known;
    }
    let opens = std::fs::read_to_string(file).is_ok_and(|text| text.contains("macro_use"))
        && read(file).is_some_and(|table| table.opens_macros);
    CACHE.with_borrow_mut(|cache| cache.opens_macros.insert(file.to_owned(), opens));
    opens
}

pub fn read(path: &Path) -> Option<Rc<Table>> {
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
    table.opens_macros = has(&file.attrs, "macro_use");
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
