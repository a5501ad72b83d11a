//! Where a path leads.

use super::table::Definition;
use super::Scope;
use crate::lockfile::is_plain_crate;
use crate::manifest::runtime_name;
use crate::vocabulary::{is_library_path, is_std_name, wraps};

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

impl Origin {
    pub fn definition(&self) -> Option<&Definition> {
        match self {
            Self::Here { definition, .. } => Some(definition),
            Self::Outside { .. } => None,
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Here { scope, name, .. },
                Self::Here {
                    scope: theirs,
                    name: other,
                    ..
                },
            ) => scope.is(theirs) && name == other,
            (
                Self::Outside { base: None, path },
                Self::Outside {
                    base: None,
                    path: other,
                },
            ) => path == other,
            (
                Self::Outside {
                    base: Some(base),
                    path,
                },
                Self::Outside {
                    base: Some(theirs),
                    path: other,
                },
            ) => base.is(theirs) && path == other,
            _ => false,
        }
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
            Some(Definition::Trait(found)) => Some(found.annotated),
            Some(Definition::Constant { .. }) => Some(false),
            _ => self.is_std().then_some(false),
        }
    }
}
