//! The bodies that a caller may take over, and what makes it certain which one a name means.

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};
use syn::visit::Visit;
use syn::{Attribute, Block, GenericParam, Generics, Item, ItemImpl, Path, Signature, Visibility};

use super::items::{is_crate_wide, text};
use super::resolve::MAX_STEPS;
use super::scope::Role;
use super::table::{collect_words, Definition};
use super::{Namespace, Origin, Scope};
use crate::names::is_shouted;
use crate::options::{is_differentiate, Options};
use crate::vocabulary::{among, is_std_statement};

/// Longer functions would not fit into their callers anyway.
const MAX_WORDS: usize = 600;

/// A function or constant that means just what its text says.
pub struct Source {
    /// A whole `fn` item. A constant is one with no parameters.
    pub text: String,
    /// The type and the trait of the `impl` around it.
    pub owner: Option<String>,
    pub trait_path: Option<String>,
    /// Whether the whole crate may use it.
    pub is_open: bool,
}

impl Source {
    pub(super) fn of_function(
        (attributes, visibility): (&[Attribute], &Visibility),
        signature: &Signature,
        block: &Block,
        around: Option<&ItemImpl>,
    ) -> Option<Self> {
        let mut macros = ForeignMacros(false);
        macros.visit_block(block);
        let is_ordinary = !macros.0
            && signature.generics.type_params().next().is_none()
            && signature.asyncness.is_none()
            && signature.safety.to_token_stream().is_empty();
        is_ordinary.then(|| Self::of(attributes, visibility, &quote!(#signature #block), around))?
    }

    pub(super) fn of_constant(
        (attributes, visibility): (&[Attribute], &Visibility),
        ty: &syn::Type,
        value: &syn::Expr,
        around: Option<&ItemImpl>,
    ) -> Option<Self> {
        let mut macros = ForeignMacros(false);
        macros.visit_expr(value);
        (!macros.0).then(|| {
            Self::of(
                attributes,
                visibility,
                &quote!(fn constant() -> #ty { #value }),
                around,
            )
        })?
    }

    fn of(
        attributes: &[Attribute],
        visibility: &Visibility,
        item: &TokenStream,
        around: Option<&ItemImpl>,
    ) -> Option<Self> {
        let mut words = 0;
        collect_words(item.clone(), &mut |_| words += 1);
        let is_fixed =
            |block: &ItemImpl| are_inert(&block.attrs) && has_only_lifetimes(&block.generics);
        if words > MAX_WORDS || !are_inert(attributes) || !around.is_none_or(is_fixed) {
            return None;
        }
        let implemented = around.and_then(|block| block.trait_.as_ref());
        // Literals would need their types tracked to tell the two floats apart.
        let is_unsure = |word: &proc_macro2::Ident| among(&word.to_string(), "f32");
        (!crate::kind::mentions(item, &is_unsure)).then(|| Self {
            text: text(item),
            is_open: is_crate_wide(visibility),
            owner: around.map(|block| text(&block.self_ty)),
            trait_path: implemented.map(|(path, _)| text(path)),
        })
    }
}

/// Text has no hygiene, so only macros that declare nothing can be read from it.
struct ForeignMacros(bool);

impl Visit<'_> for ForeignMacros {
    fn visit_macro(&mut self, call: &syn::Macro) {
        self.0 |= !call
            .path
            .get_ident()
            .is_some_and(|name| is_std_statement(&name.to_string()));
    }

    fn visit_item(&mut self, _: &Item) {
        self.0 = true;
    }
}

fn has_only_lifetimes(generics: &Generics) -> bool {
    let mut parameters = generics.params.iter();
    parameters.all(|parameter| matches!(parameter, GenericParam::Lifetime(_)))
}

/// Whether the attributes leave an item present, and its code and its derivative as written.
pub(super) fn are_inert(attributes: &[Attribute]) -> bool {
    attributes.iter().all(|attribute| {
        if is_differentiate(attribute) {
            let options = Options::of(std::slice::from_ref(attribute));
            return options.is_ok_and(|options| options.block.is_none());
        }
        let written = attribute
            .meta
            .to_token_stream()
            .to_string()
            .replace(' ', "");
        let name = written.split(['(', '=']).next().unwrap_or_default();
        among(
            name,
            "doc allow expect warn deny forbid must_use deprecated macro_use rustfmt::skip",
        ) || among(&written, "inline inline(always)")
    })
}

impl Scope {
    /// What `path` names, if neither a macro nor a glob can make it another item.
    pub fn resolve_surely(&self, path: &Path, namespace: Namespace) -> Option<Origin> {
        let names: Vec<String> = path
            .segments
            .iter()
            .map(|step| step.ident.to_string())
            .collect();
        self.leads_surely(&names, MAX_STEPS)
            .then(|| self.resolve(path, namespace))
    }

    fn leads_surely(&self, path: &[String], steps: usize) -> bool {
        let ([first, rest @ ..], Some(steps)) = (path, steps.checked_sub(1)) else {
            return false;
        };
        let mut scopes = self.lexical();
        let starts_surely = among(first, "self super crate :: extern")
            || scopes.find_map(
                |scope| match scope.finds_surely(first, steps, &mut Vec::new()) {
                    true => scope.declares(first).then_some(true),
                    false => Some(false),
                },
            ) != Some(false);
        starts_surely
            && rest.iter().enumerate().all(|(position, name)| {
                let module = self
                    .follow(&path[..=position], Namespace::Type, MAX_STEPS)
                    .as_module();
                name == "super"
                    || module.is_none_or(|module| module.finds_surely(name, steps, &mut Vec::new()))
            })
    }

    fn declares(&self, name: &str) -> bool {
        self.table().types.contains_key(name) || self.table().values.contains_key(name)
    }

    /// Whether the survey is sure of what `name` is in this scope by itself, or that it is nothing.
    fn finds_surely(&self, name: &str, steps: usize, seen: &mut Vec<Self>) -> bool {
        let table = self.table();
        if seen.iter().any(|other| other.is(self)) {
            return true;
        }
        seen.push(self.clone());
        if self.declares(name) {
            let mut definitions = [&table.types, &table.values]
                .into_iter()
                .filter_map(|names| names.get(name));
            return !table.unsettled.contains(name)
                && definitions.all(|definition| match definition {
                    Definition::Import(path) => *path == [name] || self.leads_surely(path, steps),
                    _ => true,
                });
        }
        // A body's glob may hold in one of its blocks only.
        !table.has_macro_calls
            && self.glob_sources().all(|source| {
                !self.is_body()
                    && (source.is_std()
                        || source
                            .as_module()
                            .is_some_and(|module| module.finds_surely(name, steps, seen)))
            })
    }

    /// Whether the modules around are sure to be compiled as they are written.
    pub fn is_settled(&self) -> bool {
        let mut pairs = self.ancestors().zip(self.ancestors().skip(1));
        pairs.all(|(scope, parent)| match scope.role() {
            Role::Module(name) => !parent.table().unsettled.contains(name),
            _ => true,
        })
    }

    /// Whether code here may use what is private to `other`.
    pub fn is_within(&self, other: &Self) -> bool {
        let module = other.lexical().last().unwrap_or(other);
        self.ancestors().any(|scope| scope.is(module))
    }

    /// The constant of this name in an inherent `impl` for `owner` that stands in this scope.
    pub fn member_constant(&self, owner: &str, name: &str) -> Option<&std::rc::Rc<Source>> {
        let key = (owner.to_owned(), name.to_owned());
        self.table().constants.get(&key)?.as_ref()
    }

    /// Whether a trait that is declared or imported here may have a method of this name.
    pub fn may_have_trait_method(&self, name: &str) -> bool {
        self.has_trait_method(name)
            || self
                .imported_traits()
                .iter()
                .any(|import| import.definition().is_none() && !is_shouted(import.name()))
    }
}
