//! Finds the `macro_rules!` that a call means, in the order in which rustc meets them.

use syn::Path;

use super::table::{Definition, Textual};
use super::{Namespace, Origin, Scope};

/// The rules that a call seems to mean.
pub struct FoundMacro {
    pub rules: String,
    /// The module in which the caller must stand for that to be so.
    pub place: ModulePath,
    /// The macro's own path, if the caller's leads to it through imports.
    pub declared_as: Option<Path>,
}

/// How `module_path!()` ends.
pub struct ModulePath {
    pub names: Vec<String>,
    /// Whether nothing but the crate's name comes before them.
    pub is_whole: bool,
}

enum Search {
    Found(String),
    Uncertain,
}

impl Scope {
    pub fn find_macro(&self, path: &Path) -> Option<FoundMacro> {
        let name = path.get_ident().map(ToString::to_string);
        if let Some((home, search)) = name.and_then(|name| self.search_outwards(&name)) {
            let Search::Found(rules) = search else {
                return None;
            };
            let is_in_file = self.file() == home.file();
            return Some(FoundMacro {
                rules,
                place: self.module_path(is_in_file)?,
                declared_as: None,
            });
        }
        let origin = self.resolve(path, Namespace::Macro);
        let Some(Definition::Macro(rules)) = origin.definition() else {
            return None;
        };
        Some(FoundMacro {
            rules: rules.clone(),
            place: self.module_path(false)?,
            declared_as: self.path_to(&origin, path.segments.last()?.ident.span()),
        })
    }

    /// Whether a macro of this name, other than the link to a twin, may be in sight.
    pub fn may_have_macro(&self, name: &str) -> bool {
        self.search_outwards(name).is_some()
            || self.root().is_some_and(|root| {
                !root.table().macro_crates.is_empty()
                    || root.table().exported_macros.contains_key(name)
            })
    }

    pub fn uses_macros_of(&self, library: &str) -> bool {
        self.root()
            .is_some_and(|root| root.table().macro_crates.iter().any(|name| name == library))
    }

    /// What `use name;` imports, if it stands at this position.
    pub(super) fn textual_macro(&self, name: &str, position: usize) -> Option<String> {
        match self.at(Some(position)).search_outwards(name)?.1 {
            Search::Found(rules) => Some(rules),
            Search::Uncertain => None,
        }
    }

    /// The latest definition before this point, with the scope that has it.
    fn search_outwards(&self, name: &str) -> Option<(Self, Search)> {
        self.ancestors()
            .find_map(|scope| scope.search_backwards(name))
    }

    fn search_backwards(&self, name: &str) -> Option<(Self, Search)> {
        let is_before = |at: usize| self.position().is_none_or(|position| at < position);
        let mut earlier = self
            .table()
            .textual
            .iter()
            .rev()
            .filter(|(at, _)| is_before(*at));
        let (home, search) = earlier.find_map(|(_, textual)| match textual {
            Textual::Rules(own, rules) if own == name => Some((
                self.clone(),
                rules.clone().map_or(Search::Uncertain, Search::Found),
            )),
            Textual::Module(module, is_opened) => match self.opened_module(module, *is_opened) {
                Ok(module) => module?.at(Some(usize::MAX)).search_backwards(name),
                Err(Unreadable) => Some((self.clone(), Search::Uncertain)),
            },
            Textual::Rules(..) => None,
        })?;
        Some((home, self.position().map_or(Search::Uncertain, |_| search)))
    }

    /// The module, if `#[macro_use]` on it or in it lets its macros out.
    fn opened_module(&self, name: &str, is_opened: bool) -> Result<Option<Self>, Unreadable> {
        if is_opened || self.module_file_opens_macros(name) {
            return self.submodule(name).map(Some).ok_or(Unreadable);
        }
        Ok(None)
    }

    /// The macro that `#[macro_export]` puts at the root from some module in here.
    pub(super) fn exported_macro(&self, name: &str) -> Option<String> {
        let table = self.table();
        let mut modules = table
            .types
            .keys()
            .filter_map(|module| self.submodule(module));
        let own = table.exported_macros.get(name).cloned();
        own.or_else(|| modules.find_map(|module| module.exported_macro(name)))
    }
}

struct Unreadable;

impl Origin {
    pub(super) fn of_macro(scope: &Scope, name: &str, rules: String) -> Self {
        Self::Here {
            scope: scope.clone(),
            name: name.to_owned(),
            definition: Definition::Macro(rules),
        }
    }
}
