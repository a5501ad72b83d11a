//! What a path in an expression or pattern names.

use std::rc::Rc;

use proc_macro2::Ident;
use syn::{Path, PathSegment};

use crate::arrays;
use crate::body::{owner_of, Expr, Node};
use crate::kind::{Kind, Named, Reader};
use crate::names::is_capitalised;
use crate::survey::{Definition, Function, Namespace, Origin};

pub enum Callee {
    /// A variable or other expression.
    Value,
    Detach,
    /// `f64::name`
    Float(Ident),
    Std(Origin),
    /// Starts with `Self`, a type parameter or `<T as Trait>`, which in a twin are twin types.
    Relative,
    /// A function, constant or struct.
    Item(Origin),
    /// A variant, method or associated constant.
    Member {
        owner: Path,
        origin: Origin,
        member: PathSegment,
    },
}

impl Callee {
    pub fn of(function: &Expr, reader: &Reader) -> Self {
        match &function.node {
            Node::Path(path) => match path
                .qself
                .as_ref()
                .map(|own| (reader.kind(&own.ty), own.position))
            {
                None => Self::of_path(&path.path, Namespace::Value, reader),
                Some((Kind::Float, 0)) => Self::Float(path.path.segments[0].ident.clone()),
                Some(_) => Self::Relative,
            },
            _ => Self::Value,
        }
    }

    pub fn of_path(path: &Path, namespace: Namespace, reader: &Reader) -> Self {
        let (Some(first), Some(last)) = (path.segments.first(), path.segments.last()) else {
            return Self::Value;
        };
        let owner = owner_of(path);
        if owner
            .as_ref()
            .is_some_and(|owner| reader.path(owner).is_float())
        {
            return Self::Float(last.ident.clone());
        }
        if first.ident == "Self" || reader.is_parameter(&first.ident) {
            return Self::Relative;
        }
        let origin = reader.scope().resolve(path, namespace);
        if origin.is_std() {
            return Self::Std(origin);
        }
        if origin.is_detach() {
            return Self::Detach;
        }
        // A variant that was imported by itself is reached through its enum.
        let is_variant = matches!(origin.definition(), Some(Definition::Variant { .. }));
        let spelt = reader.scope().path_to(&origin, last.ident.span());
        let through_enum = spelt.filter(|spelt| {
            owner.is_none() && (is_variant || owner_of(spelt).as_ref().is_some_and(names_type))
        });
        let path = through_enum.as_ref().unwrap_or(path);
        let is_type = |owner: &Path| {
            let origin = reader.scope().resolve(owner, Namespace::Type);
            match origin.definition() {
                Some(Definition::Data(_) | Definition::Alias { .. } | Definition::Trait(_)) => true,
                Some(Definition::Module(_) | Definition::Elsewhere) => false,
                _ => names_type(owner) || is_capitalised(origin.name()),
            }
        };
        match (owner_of(path).filter(is_type), path.segments.last()) {
            (Some(owner), Some(member)) => {
                let origin = reader.scope().resolve(&owner, Namespace::Type);
                Self::Member {
                    owner,
                    origin,
                    member: member.clone(),
                }
            }
            _ => Self::Item(origin),
        }
    }

    /// The struct or enum that it builds or belongs to.
    pub fn named(&self, reader: &Reader) -> Option<Named> {
        match self {
            Self::Item(origin) => Named::of(origin),
            Self::Member { owner, .. } => match reader.path(owner) {
                Kind::Named(named) => Some(named),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn signature(&self, reader: &Reader) -> Option<Rc<Function>> {
        match self {
            Self::Item(Origin::Here {
                definition: Definition::Function(function),
                ..
            }) => Some(Rc::clone(function)),
            Self::Member { member, .. } => self
                .named(reader)?
                .method(&member.ident.to_string())
                .cloned(),
            _ => None,
        }
    }

    /// Whether it is known to have a twin.
    pub fn is_annotated(&self, reader: &Reader) -> bool {
        match self.signature(reader) {
            Some(function) => function.annotated,
            None => self.named(reader).is_some_and(|named| named.data.annotated),
        }
    }

    /// Whether it is like `Vector3::zeros`, whose entries get their type from a later use.
    pub fn leaves_entries_open(&self, reader: &Reader) -> bool {
        matches!(self, Self::Member { owner, member, .. }
            if arrays::leaves_entries_open(&member.ident.to_string())
                && owner.segments.iter().all(|step| step.arguments.is_none())
                && arrays::type_name(&reader.scope(), owner).is_some_and(|name| !arrays::hides_float(&name)))
    }

    /// Whether it is known to take and return plain floats only.
    pub fn is_plain_code(&self, reader: &Reader) -> bool {
        match self.signature(reader) {
            Some(function) => function.is_plain_code(),
            None => self.named(reader).is_some_and(|named| named.is_foreign()),
        }
    }
}

/// Types and traits are capitalised, and modules are not.
fn names_type(path: &Path) -> bool {
    path.segments
        .last()
        .is_some_and(|last| is_capitalised(&last.ident.to_string()))
}
