//! Hints from a dependency's source: the traits behind a glob, which types are aliases, and the
//! signatures of functions and trait methods. Only rustc can say what is annotated there.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;

use super::files::dependency_root;
use super::resolve::MAX_STEPS;
use super::table::Reach;
use super::{Definition, Namespace, Origin, Receiver, Scope};
use crate::invocation::INVOCATION;
use crate::lockfile::is_plain_crate;
use crate::vocabulary::{is_library_path, is_std_name};

thread_local! {
    static ROOT_FILES: RefCell<HashMap<String, Option<PathBuf>>> = RefCell::default();
}

fn root_file(name: &str) -> Option<PathBuf> {
    ROOT_FILES.with_borrow_mut(|known| {
        known
            .entry(name.to_owned())
            .or_insert_with(|| first_source(name))
            .clone()
    })
}

/// The first source in the dependency file that rustc wrote beside the library.
fn first_source(name: &str) -> Option<PathBuf> {
    let library = &INVOCATION.externs.iter().find(|found| found.0 == name)?.1;
    let stem = library.file_stem()?.to_str()?.strip_prefix("lib")?;
    let rules = std::fs::read_to_string(library.with_file_name(format!("{stem}.d"))).ok()?;
    let sources = rules
        .lines()
        .next()?
        .split_once(": ")?
        .1
        .replace("\\ ", "\0");
    Some(sources.split(' ').next()?.replace('\0', " ").into())
}

/// Where a path into a dependency leads in its source.
fn follow(path: &[String], namespace: Namespace) -> Option<Origin> {
    let (name, rest) = path
        .split_first()
        .filter(|(name, _)| **name != crate::manifest::runtime_name())?;
    let root = dependency_root(&root_file(name)?)?;
    Some(root.follow(
        &[&["crate".to_owned()], rest].concat(),
        namespace,
        MAX_STEPS,
    ))
}

fn follow_into_annotated(path: &[String]) -> Option<Origin> {
    path.first().filter(|name| !is_plain_crate(name))?;
    follow(path, Namespace::Type)
}

impl Origin {
    /// The declaration that a path into a dependency leads to.
    pub fn in_dependency(&self, namespace: Namespace) -> Option<Self> {
        match self {
            Self::Outside { base: None, path } if path.len() > 1 && !self.is_std() => {
                follow(path, namespace)
            }
            _ => None,
        }
    }

    /// The type or trait as it is declared, here or in a dependency that may have annotated items.
    pub fn declaration(&self) -> Self {
        let found = (!self.is_library()).then(|| self.in_dependency(Namespace::Type));
        found.flatten().unwrap_or_else(|| self.clone())
    }

    /// Whether it is a type alias without parameters, here or in a dependency.
    pub fn is_simple_alias(&self) -> bool {
        match self {
            Self::Here { definition, .. } => {
                matches!(definition, Definition::Alias { parameters, .. } if parameters.is_empty())
            }
            Self::Outside { base: None, path } if path.len() > 1 => follow_into_annotated(path)
                .is_some_and(|found| found.definition().is_some() && found.is_simple_alias()),
            Self::Outside { .. } => false,
        }
    }

    /// A member of this module of a dependency, under a name that would be taken for `std`'s or ours.
    pub(super) fn unexpected_member(&self, name: &str, namespace: Namespace) -> Option<Self> {
        let Self::Outside { base: None, path } = self else {
            return None;
        };
        let module = (name == "detach" || is_std_name(name))
            .then(|| follow_into_annotated(path))??
            .as_module()?;
        let is_public = module.table().reach(name, namespace) == Reach::Everyone;
        module
            .member(name, namespace, MAX_STEPS)?
            .definition()
            .filter(|_| is_public)?;
        Some(Self::Outside {
            base: None,
            path: [&path[..], &[name.to_owned()]].concat(),
        })
    }

    /// The traits that a glob of this module of a dependency brings.
    pub(super) fn reexported_traits(&self) -> Vec<Self> {
        let Self::Outside { base: None, path } = self else {
            return Vec::new();
        };
        let Some(module) = follow_into_annotated(path).and_then(|found| found.as_module()) else {
            return Vec::new();
        };
        let mut traits = Vec::new();
        for source in std::iter::once(module.clone()).chain(module.publicly_globbed()) {
            let table = source.table();
            let names = table
                .types
                .keys()
                .filter(|name| table.reach(name, Namespace::Type) == Reach::Everyone);
            let is_trait = |name: &&String| {
                let found = source.member(name, Namespace::Type, MAX_STEPS);
                found.is_some_and(|origin| origin.as_trait().is_some())
            };
            traits.extend(names.filter(is_trait).map(|name| Self::Outside {
                base: None,
                path: [&path[..], std::slice::from_ref(name)].concat(),
            }));
        }
        traits
    }
}

impl Scope {
    /// Whether a trait that is imported from an annotated dependency takes `self` by value in this method.
    pub fn has_consuming_method_elsewhere(&self, name: &str) -> bool {
        let consumes = |origin: Origin| {
            origin
                .as_trait()?
                .methods
                .get(name)?
                .receiver
                .filter(|receiver| *receiver == Receiver::Value)
        };
        let mut imports = self
            .imports_in_force()
            .into_iter()
            .filter(|import| !import.is_library());
        imports.any(|import| {
            import
                .in_dependency(Namespace::Type)
                .and_then(consumes)
                .is_some()
        })
    }

    /// Whether a crate that cannot have the attribute gives floats this method, and knows nothing of twins.
    pub fn has_plain_float_method(&self, name: &str) -> bool {
        let is_unsupported = |import: &Origin| matches!(import, Origin::Outside { path, .. } if import.is_library() && !is_library_path(path) && path[0] != "simba");
        let declares = |origin: Origin| match &origin {
            Origin::Here {
                scope, name: own, ..
            } => {
                origin
                    .as_trait()
                    .is_some_and(|found| found.methods.contains_key(name))
                    && !scope.implements("", own)
            }
            Origin::Outside { .. } => false,
        };
        let mut imports = self.imports_in_force().into_iter().filter(is_unsupported);
        imports.any(|import| import.in_dependency(Namespace::Type).is_some_and(declares))
    }
    fn publicly_globbed(&self) -> Vec<Self> {
        let (mut all, mut at) = (vec![self.clone()], 0);
        while let Some(module) = all.get(at).cloned() {
            for (source, reach) in module.resolved_globs().iter() {
                all.extend(source.as_module().filter(|source| {
                    *reach == Reach::Everyone && !all.iter().any(|known| known.is(source))
                }));
            }
            at += 1;
        }
        all.split_off(1)
    }
}
