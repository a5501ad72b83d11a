//! What the later stages ask about a scope.

use super::resolve::MAX_STEPS;
use super::{Definition, Function, Namespace, Origin, Receiver, Scope};
use crate::names::is_capitalised;
use crate::vocabulary::is_prelude_macro;
use proc_macro2::Ident;
use std::rc::Rc;
use syn::Path;

impl Scope {
    /// Whether this scope or one around it has a glob import whose path passes the test.
    pub fn has_glob(&self, test: &impl Fn(&[String]) -> bool) -> bool {
        let parent = self.ancestors().nth(1);
        self.table().globs.iter().any(|glob| test(&glob.0))
            || parent.is_some_and(|parent| parent.has_glob(test))
    }

    /// Whether an import in force here has a step that passes the test.
    pub fn imports_from(&self, is_crate: fn(&str) -> bool, only_globs: bool) -> bool {
        let passes = |path: &Vec<String>| path.iter().any(|step| is_crate(step));
        let is_named = |definition: &Definition| matches!(definition, Definition::Import(path) if passes(path));
        self.lexical().any(|scope| {
            let is_outer = |source: &Self| scope.ancestors().skip(1).any(|outer| outer.is(source));
            let mut sources = scope.glob_sources().filter_map(|source| source.as_module());
            scope.table().globs.iter().any(|glob| passes(&glob.0))
                || !only_globs && scope.table().types.values().any(is_named)
                || sources
                    .any(|source| is_outer(&source) && source.imports_from(is_crate, only_globs))
        })
    }

    /// The imports in force here that might be annotated traits.
    pub fn imported_traits(&self) -> Vec<Origin> {
        let mut origins = self.imports_in_force();
        origins.retain(|origin| match origin.definition() {
            Some(_) => origin.as_trait().is_some_and(|found| found.annotated),
            None => !origin.is_std() && !origin.is_library() && is_capitalised(origin.name()),
        });
        origins.sort_by(|a, b| a.name().cmp(b.name()));
        origins.dedup_by(|a, b| a.is(b));
        origins
    }

    /// What is imported by name here, or in a module from which a glob passes it on.
    pub(super) fn imports_in_force(&self) -> Vec<Origin> {
        self.lexical()
            .flat_map(|scope| scope.own_imports_in_force().to_vec())
            .collect()
    }

    fn own_imports_in_force(&self) -> Rc<[Origin]> {
        if let Some(known) = &self.memo().borrow().imports_in_force {
            return Rc::clone(known);
        }
        let mut origins = Vec::new();
        for module in std::iter::once(self.clone()).chain(self.globbed()) {
            let visible = module
                .imports()
                .filter(|(_, reach)| module.admits(*reach, self));
            origins.extend(
                visible.map(|(path, _)| module.follow_import(path, Namespace::Type, MAX_STEPS)),
            );
        }
        self.walk_globs(&mut |source| {
            origins.extend(source.reexported_traits());
            true
        });
        let origins: Rc<[Origin]> = origins.into();
        self.memo().borrow_mut().imports_in_force = (!self.is_body()).then(|| Rc::clone(&origins));
        origins
    }

    fn globbed(&self) -> Vec<Self> {
        let mut modules = Vec::new();
        self.walk_globs(&mut |source| {
            modules.extend(source.as_module());
            true
        });
        modules
    }

    /// The methods of this name in the `impl` blocks for `owner` that stand in this scope.
    pub fn methods(&self, owner: &str, name: &str) -> &[Rc<Function>] {
        self.table()
            .methods
            .get(&(owner.to_owned(), name.to_owned()))
            .map_or(&[], Vec::as_slice)
    }

    /// The methods of this name of every `impl` in these scopes, with the scope of each.
    pub fn methods_near(&self, home: &Self, name: &str) -> Vec<(Self, Rc<Function>)> {
        let others = self.lexical().filter(|scope| !scope.is(home));
        let mut found = Vec::new();
        for scope in std::iter::once(home).chain(others) {
            let methods = scope
                .table()
                .methods
                .iter()
                .filter(|(key, _)| key.1 == name);
            let each = methods.flat_map(|(_, methods)| methods);
            found.extend(each.map(|method| (scope.clone(), Rc::clone(method))));
        }
        found
    }

    /// The methods of this name that the visible scopes give to `f64`.
    pub fn float_methods(&self, name: &str) -> Vec<(&Self, Rc<Function>)> {
        let each = self
            .lexical()
            .map(|scope| (scope, scope.methods("f64", name)));
        each.flat_map(|(scope, all)| all.iter().map(move |one| (scope, Rc::clone(one))))
            .collect()
    }

    /// Whether a type that is declared or imported here has a method of this name that passes the test.
    pub fn any_struct_method(
        &self,
        name: &str,
        test: impl Fn(&super::Data, &Function) -> bool,
    ) -> bool {
        let homes = self
            .imports_in_force()
            .into_iter()
            .filter_map(|import| match import {
                Origin::Here { scope, .. } => Some(scope),
                Origin::Outside { .. } => None,
            });
        self.lexical_and_globbed().into_iter().chain(homes).any(|scope| {
        let table = scope.table();
        table.methods.iter().filter(|(key, _)| key.1 == name).any(|((owner, _), methods)| {
            matches!(table.types.get(owner), Some(Definition::Data(data)) if methods.iter().any(|method| test(data, method)))
        })
    })
    }

    /// Whether a trait in sight has a method of this name that takes `self` by value.
    pub fn has_consuming_trait_method(&self, name: &str) -> bool {
        self.any_trait_method(name, |method| method.receiver == Some(Receiver::Value))
    }

    /// The enclosing scopes, then the modules that they import with `*`.
    pub(super) fn lexical_and_globbed(&self) -> Vec<Self> {
        self.lexical()
            .cloned()
            .chain(self.lexical().flat_map(Self::globbed))
            .collect()
    }

    /// The types that the visible scopes implement the trait for.
    pub fn implementors(&self, trait_name: &str) -> Vec<Origin> {
        let all = self.lexical().flat_map(|scope| &scope.table().implemented);
        let names = all.filter(|(_, implemented)| implemented == trait_name);
        names
            .map(|(own, _)| {
                self.follow(std::slice::from_ref(own), Namespace::Type, MAX_STEPS)
                    .declaration()
            })
            .collect()
    }

    /// The traits in force here whose method of this name takes `&self`.
    pub fn borrowing_traits(&self, name: &str) -> Vec<Origin> {
        let mut found = self.traits_in_sight();
        found.retain(|origin| {
            let declaration = origin.declaration();
            let method = declaration
                .as_trait()
                .and_then(|found| found.methods.get(name));
            method.is_some_and(|method| method.receiver == Some(Receiver::Shared))
        });
        found.sort_by(|a, b| a.name().cmp(b.name()));
        found
    }

    /// Whether a scope in sight implements the trait for `owner`, or for a type parameter.
    pub fn implements(&self, owner: &str, trait_name: &str) -> bool {
        let mut all = self.lexical().flat_map(|scope| &scope.table().implemented);
        all.any(|(own, implemented)| implemented == trait_name && (own == owner || own.is_empty()))
    }

    /// Whether an `impl` without the attribute gives the type this trait here.
    pub fn implements_plainly(&self, owner: &str, trait_name: &str) -> bool {
        self.table()
            .plainly_implemented
            .contains(&(owner.to_owned(), trait_name.to_owned()))
    }

    pub fn member_constant_type(&self, owner: &str, name: &str) -> Option<&str> {
        self.table()
            .constant_types
            .get(&(owner.to_owned(), name.to_owned()))
            .map(String::as_str)
    }

    pub fn implements_copy(&self, name: &str) -> bool {
        self.table()
            .implemented
            .contains(&(name.to_owned(), "Copy".to_owned()))
    }

    /// Whether `written` is a bare name of `origin`, which this module or a body around declares.
    pub fn declares(&self, written: &Path, origin: &Origin) -> bool {
        let is_bare = |name: &str| {
            written.leading_colon.is_none()
                && written.segments.len() == 1
                && written.segments[0].ident == name
        };
        matches!(origin, Origin::Here { scope, name, .. } if self.sees(scope) && is_bare(name))
    }

    /// Whether rustc may refuse to import `origin` by the name that it has here, or import another
    /// macro with it: it lets nothing that a macro wrote hide a namesake.
    pub fn is_contested(&self, origin: &Origin, written: &Path, namespace: Namespace) -> bool {
        let Origin::Here {
            scope: home, name, ..
        } = origin
        else {
            return false;
        };
        let has_unread_glob = || {
            home.glob_sources()
                .any(|source| source.definition().is_none() && !source.is_std())
        };
        let is_shadowing = |name: &Ident| {
            let name = name.to_string();
            let providers = self
                .lexical()
                .filter(|scope| scope.member(&name, namespace, MAX_STEPS).is_some());
            is_prelude_macro(&name) || self.may_have_macro(&name) || providers.count() > 1
        };
        is_prelude_macro(name)
            || home
                .through_globs(name, namespace, MAX_STEPS)
                .is_some_and(|rival| !rival.is(origin) || rival.annotated().is_none())
            || has_unread_glob()
            || written.get_ident().is_some_and(is_shadowing)
    }

    /// Whether a name that nothing declares must have come through a glob from a plain crate.
    pub fn globs_only_libraries(&self) -> bool {
        let sources = self.lexical().flat_map(|scope| scope.glob_sources());
        let mut outside = sources
            .filter_map(|source| match source {
                Origin::Outside { base, path } => Some(Origin::Outside {
                    base,
                    path: [path, vec![String::new()]].concat(),
                }),
                Origin::Here { .. } => None,
            })
            .peekable();
        outside.peek().is_some() && outside.all(|source| source.is_std() || source.is_library())
    }

    pub fn is_named_by_annotated_code(&self, name: &Ident) -> bool {
        self.lexical()
            .any(|scope| scope.table().annotated_words.contains(&name.to_string()))
    }

    pub fn calls_macro(&self, name: &str) -> bool {
        self.ancestors().any(|scope| {
            scope
                .table()
                .called_macros
                .iter()
                .any(|called| called == name)
        })
    }

    pub fn declares_value(&self, name: &str) -> bool {
        self.table().values.contains_key(name)
    }
}
