//! Finds the `macro_rules!` that a call means, where no rival is in sight.

use syn::Path;

use super::resolve::MAX_STEPS;
use super::{Definition, Namespace, Origin, Scope};
use crate::vocabulary::is_std_macro_call;

impl Scope {
    pub fn macro_rules(&self, path: &Path) -> Option<String> {
        match path.get_ident() {
            Some(name) => self.macro_named(&name.to_string()),
            None => Self::macro_at(&self.resolve(path, Namespace::Value), MAX_STEPS),
        }
    }

    pub fn uses_macros_of(&self, library: &str) -> bool {
        self.root()
            .is_some_and(|root| root.table().macro_crates.iter().any(|name| name == library))
    }

    fn macro_named(&self, name: &str) -> Option<String> {
        let found = self.textual_macros(name);
        if !found.is_empty() || is_std_macro_call(name) {
            return only(found);
        }
        match self.follow(&[name.to_owned()], Namespace::Value, MAX_STEPS) {
            Origin::Outside { base: None, path } if path.len() == 1 => {
                self.root()?.exported_macro(name)
            }
            origin => Self::macro_at(&origin, MAX_STEPS),
        }
    }

    /// The definitions in the modules around, and in those that `#[macro_use]` opens to them.
    pub(super) fn textual_macros(&self, name: &str) -> Vec<Option<String>> {
        let mut scopes: Vec<Self> = self.ancestors().cloned().collect();
        let mut at = 0;
        while let Some(scope) = scopes.get(at).cloned() {
            for module in scope
                .table()
                .macro_modules
                .iter()
                .filter_map(|name| scope.submodule(name))
            {
                if !scopes.iter().any(|known| known.is(&module)) {
                    scopes.push(module);
                }
            }
            at += 1;
        }
        scopes
            .iter()
            .filter_map(|scope| scope.table().macros.get(name).cloned())
            .collect()
    }

    /// The macro that a path leads to. The survey takes `use name;` for an import that leads nowhere.
    fn macro_at(origin: &Origin, steps: usize) -> Option<String> {
        let Origin::Outside {
            base: Some(module),
            path,
        } = origin
        else {
            return None;
        };
        let [name] = &path[..] else { return None };
        match module.table().values.get(name) {
            Some(Definition::Import(_)) => only(module.textual_macros(name)),
            _ if module.root().is_some_and(|root| root.is(module)) => module.exported_macro(name),
            _ => {
                let mut sources = module
                    .glob_sources()
                    .filter_map(|source| source.as_module());
                let steps = steps.checked_sub(MAX_STEPS / 2)?;
                sources.find_map(|source| {
                    Self::macro_at(
                        &Origin::Outside {
                            base: Some(source),
                            path: path.clone(),
                        },
                        steps,
                    )
                })
            }
        }
    }

    /// The macro that `#[macro_export]` or `#![macro_use]` lets out of some module in here.
    fn exported_macro(&self, name: &str) -> Option<String> {
        let table = self.table();
        if table.exported_macros.contains(name)
            || table.opens_macros && table.macros.contains_key(name)
        {
            return table.macros.get(name)?.clone();
        }
        let modules = table
            .types
            .keys()
            .filter_map(|module| self.submodule(module));
        only(
            modules
                .filter_map(|module| module.exported_macro(name))
                .map(Some)
                .collect(),
        )
    }
}

fn only(mut definitions: Vec<Option<String>>) -> Option<String> {
    definitions.dedup();
    definitions.pop().filter(|_| definitions.is_empty())?
}
