//! Name resolution within one crate.

use std::path::PathBuf;
use std::rc::Rc;

use syn::{Block, ItemMod, Path};

use super::source::read_module;
use super::table::{Definition, Table};
use crate::lockfile::is_plain_crate;
use crate::manifest::runtime_name;
use crate::vocabulary::{is_library_path, is_std_name, wraps};

#[derive(Clone, Copy, PartialEq)]
pub enum Namespace {
    Type,
    Value,
}

/// A module or function body, with those around it.
#[derive(Clone, Default)]
pub struct Scope(Rc<Node>);

#[derive(Default)]
struct Node {
    table: Rc<Table>,
    parent: Option<Scope>,
    role: Role,
    /// Where the files of its modules are.
    folder: Option<PathBuf>,
}

#[derive(Default)]
pub(super) enum Role {
    #[default]
    File,
    CrateRoot,
    Module {
        name: String,
        public: bool,
    },
    Body,
}

/// Where a path leads.
#[derive(Clone)]
pub enum Origin {
    Here {
        scope: Scope,
        name: String,
        definition: Definition,
    },
    /// Out of the surveyed files. The path starts at `base`, or else at a crate or a name of unknown origin.
    Outside {
        base: Option<Scope>,
        path: Vec<String>,
    },
}

/// Imports can form cycles.
pub(super) const MAX_STEPS: usize = 8;

impl Origin {
    pub fn definition(&self) -> Option<&Definition> {
        match self {
            Self::Here { definition, .. } => Some(definition),
            Self::Outside { .. } => None,
        }
    }

    fn is(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Here { scope, .. }, Self::Here { scope: theirs, .. }) if scope.is(theirs))
            && self.name() == other.name()
    }

    /// The name that it was declared under, as far as can be told.
    pub fn name(&self) -> &str {
        match self {
            Self::Here { name, .. } => name,
            Self::Outside { path, .. } => path.last().map_or("", String::as_str),
        }
    }

    /// The name before the last, as `Box` in `Box::new`.
    pub fn owner(&self) -> &str {
        match self {
            Self::Outside { path, .. } => path.iter().nth_back(1).map_or("", String::as_str),
            Self::Here { .. } => "",
        }
    }

    /// Whether it is a constructor from `std` that stores its argument, of whatever type.
    pub fn is_wrapper(&self) -> bool {
        self.is_std() && wraps(self.owner(), self.name())
    }

    pub fn is_std(&self) -> bool {
        matches!(self, Self::Outside { base: None, path } if is_std_name(&path[0]))
    }

    /// Whether it is the runtime's `detach`. Under any other path that refuses twins by its bound.
    pub fn is_detach(&self) -> bool {
        match self {
            Self::Outside { base: None, path } => {
                *path == ["detach"] || *path == [runtime_name().as_str(), "detach"]
            }
            _ => false,
        }
    }

    pub fn is_library(&self) -> bool {
        matches!(self, Self::Outside { base: None, path } if is_library_path(path) || path.len() > 1 && is_plain_crate(&path[0]))
    }

    /// Whether it carries the attribute, if that is known.
    pub fn annotated(&self) -> Option<bool> {
        match self.definition() {
            Some(Definition::Data(data)) => Some(data.annotated),
            Some(Definition::Function(function)) => Some(function.annotated),
            Some(Definition::Trait { annotated, .. }) => Some(*annotated),
            Some(Definition::Constant { .. }) => Some(false),
            _ => self.is_std().then_some(false),
        }
    }
}

impl Scope {
    /// Only a crate's root is given its folder.
    pub(super) fn of_file(table: Rc<Table>, folder: Option<&std::path::Path>) -> Self {
        let role = if folder.is_some() {
            Role::CrateRoot
        } else {
            Role::File
        };
        Self(Rc::new(Node {
            table,
            parent: None,
            role,
            folder: folder.map(PathBuf::from),
        }))
    }

    fn child(&self, table: Rc<Table>, role: Role) -> Self {
        let folder = match (&role, &self.0.folder) {
            (Role::Module { name, .. }, Some(folder)) => Some(folder.join(name)),
            _ => None,
        };
        Self(Rc::new(Node {
            table,
            parent: Some(self.clone()),
            role,
            folder,
        }))
    }

    pub(super) fn submodule(&self, name: &str) -> Option<Self> {
        let (public, table) = match self.table().types.get(name)? {
            Definition::Module { public, table } => (public, Rc::clone(table)),
            Definition::Elsewhere { public } => {
                (public, read_module(self.0.folder.as_ref()?, name)?)
            }
            _ => return None,
        };
        Some(self.module(name, *public, table))
    }

    pub(super) fn block(&self, table: Rc<Table>) -> Self {
        self.child(table, Role::Body)
    }

    pub(super) fn module(&self, name: &str, public: bool, table: Rc<Table>) -> Self {
        self.child(
            table,
            Role::Module {
                name: name.to_owned(),
                public,
            },
        )
    }

    pub(super) fn role(&self) -> &Role {
        &self.0.role
    }

    pub(super) fn table(&self) -> &Table {
        &self.0.table
    }

    pub fn inside_body(&self, body: &Block) -> Self {
        let mut table = Table::of_body(body);
        let outermost = Table::of_outermost(body);
        // An item of an inner block hides one from outside in that block only.
        for (names, sure, namespace) in [
            (&mut table.types, &outermost.types, Namespace::Type),
            (&mut table.values, &outermost.values, Namespace::Value),
        ] {
            for (name, definition) in names
                .iter_mut()
                .filter(|(name, _)| !sure.contains_key(*name))
            {
                let hidden = self
                    .lexical()
                    .find_map(|scope| scope.member(name, namespace, MAX_STEPS));
                // The twins of two annotated functions hide each other in the same way.
                let has_twin = matches!(definition, Definition::Function(own) if own.annotated);
                if hidden.is_some_and(|hidden| !(has_twin && hidden.annotated() == Some(true))) {
                    *definition = Definition::Uncertain;
                }
            }
        }
        self.block(table.into())
    }

    /// The inside of a module that the attribute covers.
    pub fn inside_module(&self, module: &ItemMod) -> Self {
        let name = module.ident.to_string();
        let table = match self.table().types.get(&name) {
            Some(Definition::Module { table, .. }) => Rc::clone(table),
            _ => Table::of(module.content.iter().flat_map(|content| &content.1), true).into(),
        };
        self.module(&name, true, table)
    }

    pub(super) fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.0.parent.as_ref())
    }

    pub(super) fn is_body(&self) -> bool {
        matches!(self.0.role, Role::Body)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0.table, &other.0.table)
    }

    /// The scopes whose names are visible here, innermost first.
    pub(super) fn lexical(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| {
            scope.0.parent.as_ref().filter(|_| scope.is_body())
        })
    }

    /// Whether a name written in `other` can be written here as it stands.
    pub fn sees(&self, other: &Self) -> bool {
        self.lexical().any(|scope| scope.is(other))
    }

    fn enclosing_module(&self) -> &Self {
        self.lexical().last().unwrap_or(self)
    }

    pub fn resolve(&self, path: &Path, namespace: Namespace) -> Origin {
        let names: Vec<String> = path
            .segments
            .iter()
            .map(|step| step.ident.to_string())
            .collect();
        match path.leading_colon {
            Some(_) => Origin::Outside {
                base: None,
                path: names,
            },
            None => self.follow(&names, namespace, MAX_STEPS),
        }
    }

    pub(super) fn follow(&self, path: &[String], namespace: Namespace, steps: usize) -> Origin {
        let outside = || Origin::Outside {
            base: None,
            path: path.to_vec(),
        };
        let [first, rest @ ..] = path else {
            return Origin::Outside {
                base: None,
                path: vec![String::new()],
            };
        };
        match first.as_str() {
            "self" => self.enclosing_module().descend(rest, namespace, steps),
            "super" => self.enclosing_module().descend(path, namespace, steps),
            "crate" => match self
                .ancestors()
                .find(|s| matches!(s.0.role, Role::CrateRoot))
            {
                Some(root) => root.descend(rest, namespace, steps),
                None => outside(),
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
                found.map_or_else(outside, |origin| origin.descend(rest, namespace, steps))
            }
        }
    }

    /// Follows a path from this module.
    fn descend(&self, path: &[String], namespace: Namespace, steps: usize) -> Origin {
        let outside = || Origin::Outside {
            base: Some(self.clone()),
            path: path.to_vec(),
        };
        let [first, rest @ ..] = path else {
            let definition = Definition::Module {
                public: true,
                table: Rc::clone(&self.0.table),
            };
            return Origin::Here {
                scope: self.clone(),
                name: "self".into(),
                definition,
            };
        };
        if first == "super" {
            let parent = self.0.parent.as_ref().map(Self::enclosing_module);
            return parent.map_or_else(outside, |parent| parent.descend(rest, namespace, steps));
        }
        let head = if rest.is_empty() {
            namespace
        } else {
            Namespace::Type
        };
        let found = self.member(first, head, steps);
        found.map_or_else(outside, |origin| origin.descend(rest, namespace, steps))
    }

    fn member(&self, name: &str, namespace: Namespace, steps: usize) -> Option<Origin> {
        let table = self.table();
        let names = if namespace == Namespace::Type {
            &table.types
        } else {
            &table.values
        };
        let steps = steps.checked_sub(1)?;
        match names.get(name) {
            Some(Definition::Import(path)) if *path == [name] => None,
            Some(Definition::Import(path)) => Some(self.follow(path, namespace, steps)),
            Some(definition) => {
                let (scope, definition) = (self.clone(), definition.clone());
                Some(Origin::Here {
                    scope,
                    name: name.to_owned(),
                    definition,
                })
            }
            None => {
                let sources = self.glob_sources(steps);
                let mut found =
                    sources.filter_map(|source| source.member(name, namespace, steps / 2));
                let first = found.next()?;
                // The survey knows neither which of several is private, nor what a macro writes.
                let is_ambiguous =
                    found.any(|other| !other.is(&first)) || self.may_generate_type(name);
                Some(match first {
                    Origin::Here { .. } if is_ambiguous => Origin::Here {
                        scope: self.clone(),
                        name: name.to_owned(),
                        definition: Definition::Uncertain,
                    },
                    only => only,
                })
            }
        }
    }

    pub(super) fn glob_sources(&self, steps: usize) -> impl Iterator<Item = Origin> + '_ {
        self.table()
            .globs
            .iter()
            .map(move |glob| self.follow(glob, Namespace::Type, steps / 2))
    }

    pub(super) fn imports(&self) -> impl Iterator<Item = &Vec<String>> {
        let named = self
            .table()
            .types
            .values()
            .filter_map(|definition| match definition {
                Definition::Import(path) => Some(path),
                _ => None,
            });
        named.chain(&self.table().unnamed)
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

    fn member(&self, name: &str, namespace: Namespace, steps: usize) -> Option<Self> {
        if let Self::Here {
            scope,
            name: of,
            definition: Definition::Data(data),
        } = self
        {
            let (name, arity) = data
                .variants
                .iter()
                .find(|variant| variant.0 == name)?
                .clone();
            let definition = Definition::Variant {
                of: of.clone(),
                arity,
            };
            return Some(Self::Here {
                scope: scope.clone(),
                name,
                definition,
            });
        }
        self.as_module()?.member(name, namespace, steps)
    }

    fn descend(self, path: &[String], namespace: Namespace, steps: usize) -> Self {
        if path.is_empty() {
            return self;
        }
        if let Some(module) = self.as_module() {
            return module.descend(path, namespace, steps);
        }
        self.member(&path[0], namespace, steps).unwrap_or_else(|| {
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
