//! Name resolution within one crate.

use std::rc::Rc;

use syn::Path;

use super::table::{Definition, Reach};
use super::{Origin, Scope};
use crate::invocation::INVOCATION;
use crate::vocabulary::is_std_macro_call;

#[derive(Clone, Copy, PartialEq)]
pub enum Namespace {
    Type,
    Value,
    Macro,
}

/// Imports can form cycles.
pub(super) const MAX_STEPS: usize = 12;

impl Scope {
    pub fn resolve(&self, path: &Path, namespace: Namespace) -> Origin {
        let start = path.leading_colon.iter().map(|_| "::".to_owned());
        let names: Vec<String> = start
            .chain(path.segments.iter().map(|step| step.ident.to_string()))
            .collect();
        #[cfg(feature = "misreading")]
        if let Some(lie) = super::misreading::origin(self, &names, namespace) {
            return lie;
        }
        match &names[..] {
            // The macro's own way to `std`.
            [colon, _, private, own @ ..]
                if colon == "::"
                    && private == "__private"
                    && own.first().is_some_and(|first| first == "std") =>
            {
                Origin::Outside {
                    base: None,
                    path: own.to_vec(),
                }
            }
            _ => self.follow(&names, namespace, MAX_STEPS),
        }
    }

    pub(super) fn follow(&self, path: &[String], namespace: Namespace, steps: usize) -> Origin {
        let outside = |path: &[String]| Origin::Outside {
            base: None,
            path: if path.is_empty() {
                vec![String::new()]
            } else {
                path.to_vec()
            },
        };
        let [first, rest @ ..] = path else {
            return outside(path);
        };
        match first.as_str() {
            "::" if INVOCATION.is_2015 => match self.root() {
                Some(root) => root.follow(rest, namespace, steps),
                None => outside(rest),
            },
            "::" | "extern" => outside(rest),
            "self" => self.enclosing_module().descend(rest, namespace, steps),
            "super" => self.enclosing_module().descend(path, namespace, steps),
            "crate" | "$crate" => match self.root().filter(|_| first == "crate") {
                Some(root) => root.descend(rest, namespace, steps),
                None => outside(path),
            },
            _ => {
                let head = if rest.is_empty() {
                    namespace
                } else {
                    Namespace::Type
                };
                let found = self
                    .lexical()
                    .find_map(|scope| scope.member(first, head, steps));
                found.map_or_else(
                    || outside(path),
                    |origin| origin.descend(rest, namespace, steps),
                )
            }
        }
    }

    /// Follows the path of a `use`, which in edition 2015 starts at the crate's root.
    pub(super) fn follow_import(
        &self,
        path: &[String],
        namespace: Namespace,
        steps: usize,
    ) -> Origin {
        let is_relative = path
            .first()
            .is_some_and(|first| first == "self" || first == "super");
        let start = self.root().filter(|_| INVOCATION.is_2015 && !is_relative);
        start.unwrap_or(self).follow(path, namespace, steps)
    }

    /// Follows a path from this module.
    fn descend(&self, path: &[String], namespace: Namespace, steps: usize) -> Origin {
        let outside = || Origin::Outside {
            base: Some(self.clone()),
            path: path.to_vec(),
        };
        let [first, rest @ ..] = path else {
            let definition = Definition::Module(self.shared_table());
            return Origin::Here {
                scope: self.clone(),
                name: "self".into(),
                definition,
            };
        };
        if first == "super" {
            return self
                .parent_module()
                .map_or_else(outside, |parent| parent.descend(rest, namespace, steps));
        }
        let head = if rest.is_empty() {
            namespace
        } else {
            Namespace::Type
        };
        let found = self.member(first, head, steps);
        found.map_or_else(outside, |origin| origin.descend(rest, namespace, steps))
    }

    /// What the name means in this scope by itself.
    pub(super) fn member(&self, name: &str, namespace: Namespace, steps: usize) -> Option<Origin> {
        if self.table().names(namespace).contains_key(name) {
            return self.declared(name, namespace, steps);
        }
        if let Some(exported) = self.exported(name, namespace) {
            return Some(exported);
        }
        if self.table().globs.is_empty() {
            return None;
        }
        if let Some(known) = self.memo().borrow().members[namespace as usize].get(name) {
            return known.clone();
        }
        let found = self.through_globs(name, namespace, steps);
        // Deeper down, a glob on the way may still be in the middle of being followed.
        if steps == MAX_STEPS && !self.is_body() {
            self.memo().borrow_mut().members[namespace as usize]
                .insert(name.to_owned(), found.clone());
        }
        found
    }

    /// A macro that is exported from anywhere is a member of the root.
    fn exported(&self, name: &str, namespace: Namespace) -> Option<Origin> {
        let may_be =
            namespace == Namespace::Macro && !is_std_macro_call(name) && self.root()?.is(self);
        let rules = may_be.then(|| self.exported_macro(name))??;
        Some(Origin::of_macro(self, name, rules))
    }

    fn declared(&self, name: &str, namespace: Namespace, steps: usize) -> Option<Origin> {
        match self.table().names(namespace).get(name)? {
            Definition::Import(path) if path.len() == 1 && namespace == Namespace::Macro => {
                let rules =
                    self.textual_macro(&path[0], *self.table().import_positions.get(name)?)?;
                Some(Origin::of_macro(self, name, rules))
            }
            Definition::Import(path) if *path == [name] && !INVOCATION.is_2015 => None,
            Definition::Import(path) => {
                Some(self.follow_import(path, namespace, steps.checked_sub(1)?))
            }
            definition => Some(Origin::Here {
                scope: self.clone(),
                name: name.to_owned(),
                definition: definition.clone(),
            }),
        }
    }

    pub(super) fn through_globs(
        &self,
        name: &str,
        namespace: Namespace,
        steps: usize,
    ) -> Option<Origin> {
        let mut found = Vec::new();
        self.walk_globs(&mut |source| {
            let Some(module) = source.as_module() else {
                found.extend(source.unexpected_member(name, namespace));
                found.extend(source.variant(name));
                return false;
            };
            if !module.table().names(namespace).contains_key(name) {
                found.extend(module.exported(name, namespace));
                return true;
            }
            if module.admits(module.table().reach(name, namespace), self) {
                found.extend(module.declared(name, namespace, steps));
            }
            false
        });
        let first = found.first()?.clone();
        let is_ambiguous = found.iter().any(|other| !other.is(&first));
        Some(match first {
            Origin::Here { .. } if is_ambiguous => Origin::Here {
                scope: self.clone(),
                name: name.to_owned(),
                definition: Definition::Uncertain,
            },
            only => only,
        })
    }

    /// Shows `visit` each source of a glob here, and those of a module for which it returns true.
    pub(super) fn walk_globs(&self, visit: &mut impl FnMut(&Origin) -> bool) {
        let (mut seen, mut pending) = (vec![self.clone()], vec![self.clone()]);
        while let Some(importer) = pending.pop() {
            for (source, reach) in importer.resolved_globs().iter() {
                let module = source.as_module();
                let is_seen = module
                    .as_ref()
                    .is_some_and(|module| seen.iter().any(|other| other.is(module)));
                if !is_seen && importer.admits(*reach, self) {
                    seen.extend(module.clone());
                    pending.extend(if visit(source) { module } else { None });
                }
            }
        }
    }

    pub(super) fn resolved_globs(&self) -> Rc<[(Origin, Reach)]> {
        if let Some(known) = &self.memo().borrow().glob_sources {
            return Rc::clone(known);
        }
        // The path of one glob may start with a name that an earlier one brings.
        let mut sources = Vec::new();
        for (path, reach) in &self.table().globs {
            self.memo().borrow_mut().glob_sources = Some(sources.as_slice().into());
            sources.push((
                self.follow_import(path, Namespace::Type, MAX_STEPS - 1),
                *reach,
            ));
        }
        let sources: Rc<[_]> = sources.into();
        self.memo().borrow_mut().glob_sources = (!self.is_body()).then(|| Rc::clone(&sources));
        sources
    }

    pub(super) fn glob_sources(&self) -> impl Iterator<Item = Origin> {
        let sources = self.resolved_globs();
        (0..sources.len()).map(move |at| sources[at].0.clone())
    }

    /// The paths that the scope imports by name or as `_`.
    pub(super) fn imports(&self) -> impl Iterator<Item = (&Vec<String>, Reach)> {
        let table = self.table();
        let named = table
            .types
            .iter()
            .filter_map(|(name, definition)| match definition {
                Definition::Import(path) => Some((path, table.reach(name, Namespace::Type))),
                _ => None,
            });
        named.chain(table.unnamed.iter().map(|(path, reach)| (path, *reach)))
    }
}

impl Origin {
    pub(super) fn as_module(&self) -> Option<Scope> {
        match self {
            Self::Here { scope, name, .. } if name == "self" => Some(scope.clone()),
            Self::Here { scope, name, .. } => scope.submodule(name),
            Self::Outside { .. } => None,
        }
    }

    fn variant(&self, name: &str) -> Option<Self> {
        let Self::Here {
            scope,
            name: of,
            definition: Definition::Data(data),
        } = self
        else {
            return None;
        };
        let (name, arity) = data
            .variants
            .iter()
            .find(|variant| variant.0 == name)?
            .clone();
        let definition = Definition::Variant {
            of: of.clone(),
            arity,
        };
        Some(Self::Here {
            scope: scope.clone(),
            name,
            definition,
        })
    }

    fn descend(self, path: &[String], namespace: Namespace, steps: usize) -> Self {
        if path.is_empty() {
            return self;
        }
        if let Some(module) = self.as_module() {
            return module.descend(path, namespace, steps);
        }
        self.variant(&path[0]).unwrap_or_else(|| {
            let (base, head) = match self {
                Self::Here { scope, name, .. } => (Some(scope), vec![name]),
                Self::Outside { base, path } => (base, path),
            };
            Self::Outside {
                base,
                path: [head, path.to_vec()].concat(),
            }
        })
    }
}
