//! Paths that lead from one scope to what another declares.

use super::resolve::MAX_STEPS;
use super::scope::Role;
use super::table::{Definition, Reach};
use super::{Namespace, Origin, Scope};
use crate::invocation::INVOCATION;
use proc_macro2::{Ident, Span};
use syn::Path;

fn spell(names: &[String], span: Span) -> Path {
    let ident = |name: &String| match name.strip_prefix("r#") {
        Some(raw) => Ident::new_raw(raw, span),
        None => Ident::new(name, span),
    };
    let steps = names.iter().filter(|name| *name != "::");
    Path {
        leading_colon: names
            .first()
            .filter(|first| *first == "::")
            .map(|_| Default::default()),
        segments: steps.map(ident).map(syn::PathSegment::from).collect(),
    }
}

impl Scope {
    /// A path that names `origin` from here, without going through an import.
    pub fn path_to(&self, origin: &Origin, span: Span) -> Option<Path> {
        let (base, rest) = match origin {
            Origin::Here {
                scope,
                definition: Definition::Variant { of, .. },
                name,
            } => (Some(scope), vec![of.clone(), name.clone()]),
            Origin::Here { scope, name, .. } => (Some(scope), vec![name.clone()]),
            Origin::Outside { base, path } => (base.as_ref(), path.clone()),
        };
        let mut names = base.map_or(Some(Vec::new()), |base| self.route_to(base))?;
        names.extend(rest);
        // `$crate` cannot be written anew.
        names
            .first()
            .filter(|first| !first.is_empty() && *first != "$crate")?;

        // A module here may have the name of the crate that the path starts at.
        let is_hidden = base.is_none()
            && names.len() > 1
            && matches!(
                self.follow(&names[..1], Namespace::Type, MAX_STEPS),
                Origin::Here { .. }
            );
        Some(Path {
            leading_colon: is_hidden.then(Default::default),
            ..spell(&names, span)
        })
    }

    /// [`Self::path_to`], if the type itself is visible here too.
    pub fn path_to_type(&self, origin: &Origin, span: Span) -> Option<Path> {
        let Origin::Here { scope, name, .. } = origin else {
            return None;
        };
        let is_visible = scope.admits(scope.table().reach(name, Namespace::Type), self);
        self.path_to(origin, span).filter(|_| is_visible)
    }

    /// Whether this type is visible wherever the other is.
    pub fn shows_as_far(&self, name: &str, other_home: &Self, other: &str) -> bool {
        let own = self.table().reach(name, Namespace::Type);
        match other_home.table().reach(other, Namespace::Type) {
            Reach::Module => true,
            theirs => own >= theirs && (own >= Reach::Crate || self.is(other_home)),
        }
    }

    /// The path by which a `use` in sight imports `origin`, for one in a private module.
    pub fn import_of(&self, origin: &Origin, span: Span) -> Option<Path> {
        let Origin::Here {
            scope: home, name, ..
        } = origin
        else {
            return None;
        };
        let declared = self
            .lexical()
            .flat_map(|scope| scope.imports().map(move |(path, _)| (scope, path)));
        let (_, path) = declared.into_iter().find(|(scope, path)| {
    matches!(scope.follow_import(path, Namespace::Type, MAX_STEPS), Origin::Here { scope, name: own, .. } if scope.is(home) && own == *name)
})?;
        let mut path = path.clone();
        if INVOCATION.is_2015 && !["self", "super", "crate"].contains(&path[0].as_str()) {
            path.retain(|step| step != "::");
            path.insert(0, "crate".into());
        }
        Some(spell(&path, span))
    }

    /// Whether the twin of `origin` can be named here, or might be through the path of an import.
    pub fn may_reach_twin(&self, origin: &Origin) -> bool {
        let Origin::Here {
            scope: home, name, ..
        } = origin
        else {
            return true;
        };
        let span = Span::call_site();
        let through_import = || {
            let Some(module) = self
                .import_of(origin, span)
                .and_then(|path| crate::body::owner_of(&path))
            else {
                return self
                    .enclosing_module()
                    .holds_twin(home, name, Reach::Module)
                    || home.is_body();
            };
            self.resolve(&module, Namespace::Type)
                .as_module()
                .is_none_or(|module| module.holds_twin(home, name, Reach::Module))
        };
        self.path_beside_twin(origin, span).is_some() || through_import()
    }

    /// A path to `origin` through a module that has its twin too.
    pub fn path_beside_twin(&self, origin: &Origin, span: Span) -> Option<Path> {
        let Origin::Here {
            scope: home, name, ..
        } = origin
        else {
            return self.path_to(origin, span);
        };
        let mut holders = home
            .ancestors()
            .filter(|module| module.holds_twin(home, name, Reach::Parent));
        let mut names = holders.find_map(|module| self.route_to(module))?;
        names.push(name.clone());
        Some(spell(&names, span))
    }

    pub(super) fn route_to(&self, target: &Self) -> Option<Vec<String>> {
        let common = target
            .ancestors()
            .find(|scope| self.ancestors().any(|own| own.is(scope)))?;
        let below = |scope: &&Self| !scope.is(common);
        let ups = self
            .ancestors()
            .take_while(below)
            .filter(|scope| !scope.is_body())
            .count();
        if ups > 0 && common.is_body() {
            return None;
        }
        let mut route = vec!["super".to_owned(); ups];
        let downs: Vec<&Self> = target.ancestors().take_while(below).collect();
        for scope in downs.into_iter().rev() {
            let (Role::Module(name), Some(parent)) = (scope.role(), scope.ancestors().nth(1))
            else {
                return None;
            };
            parent
                .admits(parent.table().reach(name, Namespace::Type), self)
                .then_some(())?;
            route.push(name.clone());
        }
        Some(route)
    }
}
