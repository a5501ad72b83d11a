//! What the survey knows of traits.

use std::collections::HashMap;

use syn::{Ident, ItemTrait, ReceiverKind, Signature, TraitItem, TypeParamBound};

use super::items::text;
use super::scope::Role;
use super::table::Reach;
use super::{Definition, Function, Namespace, Origin, Scope};
use crate::options::is_skipped;
use crate::syntax::mentions;
use crate::vocabulary::among;

#[derive(Clone)]
pub struct Trait {
    pub annotated: bool,
    pub is_generic: bool,
    pub methods: HashMap<String, Function>,
    /// The methods for which [`is_dispatchable`] holds.
    pub dispatchable: Vec<String>,
    /// The constants of type `Self`.
    pub own_constants: Vec<String>,
    /// Those whose type is the same in a twin.
    pub plain_constants: Vec<String>,
    supertraits: Vec<String>,
    has_only_object_members: bool,
}

impl Trait {
    pub(super) fn of(item: &ItemTrait, annotated: bool) -> Self {
        let parameters: Vec<Ident> = item
            .generics
            .type_params()
            .map(|parameter| parameter.ident.clone())
            .collect();
        let implied = item
            .generics
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates);
        let implied = implied.filter_map(|predicate| match predicate {
            syn::WherePredicate::Type(predicate) if text(&predicate.bounded_ty) == "Self" => {
                Some(&predicate.bounds)
            }
            _ => None,
        });
        let supertraits = item
            .supertraits
            .iter()
            .chain(implied.flatten())
            .filter_map(|bound| match bound {
                TypeParamBound::Trait(bound) => Some(text(&bound.path)),
                _ => None,
            });
        let mut found = Self {
            annotated,
            is_generic: !item.generics.params.is_empty() || item.generics.where_clause.is_some(),
            methods: HashMap::new(),
            dispatchable: Vec::new(),
            own_constants: Vec::new(),
            plain_constants: Vec::new(),
            supertraits: supertraits.collect(),
            has_only_object_members: has_only_object_members(item),
        };
        for member in &item.items {
            match member {
                TraitItem::Fn(method) => {
                    let (name, annotated) = (
                        method.sig.ident.to_string(),
                        annotated && !is_skipped(&method.attrs),
                    );
                    found.dispatchable.extend(
                        (annotated && is_dispatchable(&method.sig, &parameters))
                            .then(|| name.clone()),
                    );
                    found
                        .methods
                        .insert(name, Function::of(&method.sig, annotated));
                }
                TraitItem::Const(constant) if text(&constant.ty) == "Self" => {
                    found.own_constants.push(constant.ident.to_string());
                }
                TraitItem::Const(constant)
                    if !mentions(&constant.ty, &|word| {
                        word == "Self" || parameters.contains(word)
                    }) =>
                {
                    found.plain_constants.push(constant.ident.to_string());
                }
                _ => {}
            }
        }
        found
    }
}

fn borrows_concretely(signature: &Signature) -> bool {
    signature
        .receiver()
        .is_some_and(|receiver| matches!(receiver.kind, ReceiverKind::Reference(..)))
        && signature.generics.params.len() == signature.generics.lifetimes().count()
        && !mentions(signature, &|word| {
            word == "Self" || word == "impl" || word == "async"
        })
}

/// Whether a trait object over a copy of `self` can stand in for it. `parameters` are the trait's.
pub fn is_dispatchable(signature: &Signature, parameters: &[Ident]) -> bool {
    let written = text(signature);
    borrows_concretely(signature)
        && signature
            .receiver()
            .is_some_and(|receiver| matches!(receiver.kind, ReceiverKind::Reference(_, _, None)))
        && !mentions(signature, &|word| {
            word == "unsafe" || word == "as" || word == "where"
        })
        && !parameters
            .iter()
            .any(|parameter| written.contains(&format!("{parameter} ::")))
}

/// Whether the trait is dyn compatible, if its supertraits are.
pub fn has_only_object_members(item: &ItemTrait) -> bool {
    let fits = |member: &TraitItem| {
        matches!(member, TraitItem::Fn(method) if borrows_concretely(&method.sig)
            || mentions(&method.sig.generics.where_clause, &|word| word == "Sized"))
    };
    item.generics.where_clause.is_none()
        && !mentions(&item.generics, &|word| word == "Self")
        && item.items.iter().all(fits)
}

impl Origin {
    pub fn as_trait(&self) -> Option<&Trait> {
        match self.definition()? {
            Definition::Trait(found) => Some(found),
            _ => None,
        }
    }

    /// The trait and all that it implies, as far as the survey sees.
    pub fn with_supertraits(&self) -> Vec<Self> {
        let (mut all, mut at) = (vec![self.clone()], 0);
        // Supertraits can form cycles in code that does not compile.
        while let Some(origin) = all.get(at).filter(|_| at < 64).cloned() {
            if let (Self::Here { scope, .. }, Some(found)) = (&origin, origin.as_trait()) {
                let paths = found.supertraits.iter().map(|path| {
                    match syn::parse_str::<syn::TraitBound>(path) {
                        Ok(bound) => scope.resolve(&bound.path, Namespace::Type),
                        Err(_) => Self::Outside {
                            base: None,
                            path: vec![String::new()],
                        },
                    }
                });
                all.extend(paths);
            }
            at += 1;
        }
        all
    }

    /// Whether the original trait applies to the active scalar too, through a blanket `impl`.
    pub fn is_universal(&self) -> bool {
        matches!(self, Self::Here { scope, name, .. } if scope.table().universal.contains(name))
    }

    pub fn is_dyn_compatible(&self) -> bool {
        self.with_supertraits()
            .iter()
            .all(|origin| match origin.as_trait() {
                Some(found) => {
                    found.has_only_object_members
                        && !found.supertraits.iter().any(|path| path.contains('<'))
                }
                None => origin.is_std() && among(origin.name(), "Debug Display Send Sync Any"),
            })
    }

    /// Whether a type with this bound might be `Copy` because of it.
    pub fn may_imply_copy(&self) -> bool {
        let is_harmless = |origin: &Self| {
            origin.as_trait().is_some() || origin.is_std() && origin.name() != "Copy"
        };
        !self.with_supertraits().iter().all(is_harmless)
    }
}

/// How another crate can name the twin of a trait.
pub enum Route {
    Unknown,
    Private,
    /// Through these modules, from the root down.
    Public(Vec<String>),
}

impl Scope {
    /// For the trait of this name that is declared here.
    pub fn route_from_outside(&self, name: &str) -> Route {
        if self.root().is_none() || self.ancestors().any(Self::is_body) {
            return Route::Unknown;
        }
        let public = |module: &Self| {
            let steps = module
                .ancestors()
                .zip(module.ancestors().skip(1))
                .map(|(own, parent)| match own.role() {
                    Role::Module(name)
                        if parent.table().reach(name, Namespace::Type) == Reach::Everyone =>
                    {
                        Some(name.clone())
                    }
                    _ => None,
                });
            steps
                .collect::<Option<Vec<String>>>()
                .map(|steps| steps.into_iter().rev().collect())
        };
        let is_exported = self.table().reach(name, Namespace::Type) == Reach::Everyone;
        let mut holders = self
            .ancestors()
            .filter(|module| is_exported && module.holds_twin(self, name, Reach::Everyone));
        holders
            .find_map(public)
            .map_or(Route::Private, Route::Public)
    }

    /// Whether the twin of what `home` declares is in this module too, with at least that reach.
    pub(super) fn holds_twin(&self, home: &Self, name: &str, reach: Reach) -> bool {
        let (mut seen, mut at) = (vec![self.clone()], 0);
        while let Some(module) = seen.get(at).cloned() {
            let table = module.table();
            if module.is(home)
                || table.carried.contains(name) && table.reach(name, Namespace::Type) >= reach
            {
                return true;
            }
            for (source, own) in module.resolved_globs().iter() {
                let source = source
                    .as_module()
                    .filter(|source| *own >= reach && !seen.iter().any(|other| other.is(source)));
                seen.extend(source);
            }
            at += 1;
        }
        false
    }

    /// The traits that are declared or imported here, or might be.
    pub fn traits_in_sight(&self) -> Vec<Origin> {
        let mut found = self.imports_in_force();
        for scope in self.lexical_and_globbed() {
            let declared = scope
                .table()
                .types
                .iter()
                .filter(|(_, definition)| matches!(definition, Definition::Trait(_)));
            found.extend(declared.map(|(name, definition)| Origin::Here {
                scope: scope.clone(),
                name: name.clone(),
                definition: definition.clone(),
            }));
        }
        found
    }

    /// The methods of this name in the traits that are declared or imported here.
    pub fn any_trait_method(&self, name: &str, test: impl Fn(&Function) -> bool) -> bool {
        let traits = self.traits_in_sight();
        traits
            .iter()
            .filter_map(|origin| origin.as_trait()?.methods.get(name))
            .any(test)
    }

    /// Whether a trait that is declared or imported here may have a method of this name.
    pub fn may_have_trait_method(&self, name: &str) -> bool {
        let is_unread = |import: &Origin| {
            import.definition().is_none() && !crate::names::is_shouted(import.name())
        };
        self.has_trait_method(name) || self.imported_traits().iter().any(is_unread)
    }

    pub fn has_trait_method(&self, name: &str) -> bool {
        self.any_trait_method(name, |_| true)
    }
}
