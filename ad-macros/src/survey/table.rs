//! The declarations of one module or block.
//!
//! Types are kept as text, because tokens do not outlive the expansion that made them.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit::Visit;
use syn::{Attribute, Block, ImplItem, Item, ItemImpl, TraitItem, Type, UseTree, Visibility};

use super::identity::{collect_words, Identity, Site};
use super::items::{parameters, text, Data, Function};
use super::Namespace;
use crate::syntax::mentions;

use crate::options::{forbidden_lints, is_differentiate, is_skipped};
use crate::vocabulary::{among, is_std_trait};

#[derive(Clone)]
pub enum Definition {
    Data(Rc<Data>),
    Variant {
        of: String,
        arity: usize,
    },
    Trait(Rc<super::Trait>),
    Alias {
        parameters: Vec<String>,
        target: String,
    },
    Function(Rc<Function>),
    Constant {
        ty: String,
        /// Unless it is a `static`.
        value: Option<String>,
    },
    /// The rules of a `macro_rules!`.
    Macro(String),
    Module(Rc<Table>),
    /// A module in another file, which is read only if a path leads into it.
    Elsewhere,
    /// A path that starts with `::` has that as its first step.
    Import(Vec<String>),
    /// Declared twice, so that nothing is certain.
    Uncertain,
}

/// Who may name an item.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Reach {
    #[default]
    Module,
    Parent,
    Crate,
    Everyone,
}

impl Reach {
    fn of(visibility: &Visibility) -> Self {
        match visibility {
            Visibility::Public(_) => Self::Everyone,
            Visibility::Restricted(limit) if limit.path.is_ident("super") => Self::Parent,
            Visibility::Restricted(limit) if !limit.path.is_ident("self") => Self::Crate,
            _ => Self::Module,
        }
    }
}

/// What has a say in which macro a bare name means from there on.
#[derive(Clone)]
pub enum Textual {
    /// The name of a `macro_rules!`, and its rules unless it is unsure where they hold.
    Rules(String, Option<String>),
    /// A module, and whether it has `#[macro_use]`.
    Module(String, bool),
}

#[derive(Clone, Default)]
pub struct Table {
    pub types: HashMap<String, Definition>,
    pub values: HashMap<String, Definition>,
    /// The imports, any of which may be of a macro.
    macros: HashMap<String, Definition>,
    pub import_positions: HashMap<String, usize>,
    /// The position and the `#[path]` of each module.
    pub modules: HashMap<String, (usize, Option<String>)>,
    reaches: [HashMap<String, Reach>; 3],
    pub globs: Vec<(Vec<String>, Reach)>,
    /// Imports renamed to `_`.
    pub unnamed: Vec<(Vec<String>, Reach)>,
    /// By position.
    pub textual: Vec<(usize, Textual)>,
    /// The words of the imports that bring twins along.
    pub carried: HashSet<String>,
    /// The crates whose macros `#[macro_use]` imports.
    pub macro_crates: Vec<String>,
    pub exported_macros: HashMap<String, String>,
    /// For a file: whether it has `#![macro_use]`.
    pub opens_macros: bool,
    /// The lints that are forbidden in here, and those that are in each module declared here.
    pub forbidden: Vec<String>,
    pub forbidden_within: HashMap<String, Vec<String>>,
    /// By the name of the implementing type, then of the method.
    pub methods: HashMap<(String, String), Vec<Rc<Function>>>,

    /// The traits with a blanket `impl` whose bounds the active scalar meets as they are written.
    pub universal: HashSet<String>,
    /// The types of the constants of inherent `impl`s, by owner and name.
    pub constant_types: HashMap<(String, String), String>,
    /// The last names of the type and the trait of each `impl`. That of a type parameter is empty.
    pub implemented: HashSet<(String, String)>,
    /// Those of them that are not annotated.
    pub plainly_implemented: HashSet<(String, String)>,

    /// The calls of macros where an item can stand, by position.
    pub item_macros: Vec<(usize, String)>,
    /// The blocks in here that declare items, likewise.
    pub bodies: Vec<(usize, Rc<Table>)>,
    /// For a file: the macros of the prelude that it calls.
    pub called_macros: Vec<String>,
    /// The identifiers in the bodies of the annotated functions here.
    pub annotated_words: HashSet<String>,
    pub sites: Vec<Site>,

    /// The position of the item being added, and whether a macro writes it.
    cursor: (usize, bool),
}

impl Table {
    /// `covered` says that an annotated module is around the items.
    pub fn of<'a>(items: impl IntoIterator<Item = &'a Item>, covered: bool) -> Self {
        let items: Vec<&Item> = items.into_iter().collect();
        let mut table = Self::default();
        for (position, item) in items.iter().enumerate() {
            table.cursor.0 = position;
            table.add(item, covered);
        }
        super::adoption::adopt(&mut table, &items, covered);
        table
    }

    /// Adds what the macro at this position writes. The attribute on a module does not reach it.
    pub(super) fn add_generated(&mut self, items: &[Item], position: usize) {
        self.cursor = (position, true);
        for item in items {
            self.add(item, false);
        }
        self.textual.sort_by_key(|(position, _)| *position);
    }

    /// Notes that a macro writes all that is in here.
    fn into_generated(mut self, is_generated: bool) -> Rc<Self> {
        self.sites
            .iter_mut()
            .for_each(|site| site.is_generated |= is_generated);
        self.into()
    }

    fn add_site(&mut self, item: TokenStream, is_member: bool, inherent_impl: Option<String>) {
        self.sites.push(Site {
            identity: Identity::of(item),
            position: self.cursor.0,
            is_generated: self.cursor.1,
            is_member,
            inherent_impl,
        });
    }

    pub fn names(&self, namespace: Namespace) -> &HashMap<String, Definition> {
        match namespace {
            Namespace::Type => &self.types,
            Namespace::Value => &self.values,
            Namespace::Macro => &self.macros,
        }
    }

    pub fn reach(&self, name: &str, namespace: Namespace) -> Reach {
        self.reaches[namespace as usize]
            .get(name)
            .copied()
            .unwrap_or_default()
    }

    /// Which namespaces an import fills is not written down, so a declaration wins over it.
    fn declare(
        &mut self,
        namespace: Namespace,
        name: &impl ToString,
        visibility: &Visibility,
        definition: Definition,
    ) {
        let (name, is_import) = (
            name.to_string(),
            matches!(definition, Definition::Import(_)),
        );
        #[cfg(feature = "misreading")]
        let definition = super::misreading::definition(&name, definition);
        let definition = match self.names(namespace).get(&name) {
            None => definition,
            Some(Definition::Import(_)) if !is_import => definition,
            Some(Definition::Import(_)) => Definition::Uncertain,
            Some(_) if is_import => return,
            Some(_) => Definition::Uncertain,
        };
        self.reaches[namespace as usize].insert(name.clone(), Reach::of(visibility));
        match namespace {
            Namespace::Type => self.types.insert(name, definition),
            Namespace::Value => self.values.insert(name, definition),
            Namespace::Macro => self.macros.insert(name, definition),
        };
    }

    pub(super) fn add(&mut self, item: &Item, covered: bool) {
        let annotated = |attributes: &[Attribute]| is_annotated(attributes, covered);
        self.add_site(item.to_token_stream(), false, None);
        match item {
            Item::Fn(item) => {
                let function = Function::of(&item.sig, annotated(&item.attrs));
                self.declare(
                    Namespace::Value,
                    &item.sig.ident,
                    &item.vis,
                    Definition::Function(function.into()),
                );
                self.add_body(&item.block, annotated(&item.attrs));
            }
            Item::Struct(item) => {
                let data = Data::of_item(&item.clone().into(), annotated(&item.attrs));

                let data = Definition::Data(data.into());
                if !matches!(item.fields, syn::Fields::Named(_)) {
                    self.declare(Namespace::Value, &item.ident, &item.vis, data.clone());
                }
                self.declare(Namespace::Type, &item.ident, &item.vis, data);
            }
            Item::Enum(item) => {
                let data = Data::of_item(&item.clone().into(), annotated(&item.attrs));
                self.declare(
                    Namespace::Type,
                    &item.ident,
                    &item.vis,
                    Definition::Data(data.into()),
                );
            }
            Item::Trait(item) => {
                for member in &item.items {
                    if let TraitItem::Fn(method) = member {
                        self.add_site(method.to_token_stream(), true, None);
                    }
                }
                let found = super::Trait::of(item, annotated(&item.attrs));
                self.declare(
                    Namespace::Type,
                    &item.ident,
                    &item.vis,
                    Definition::Trait(found.into()),
                );
            }
            Item::Type(item) => {
                let (parameters, target) = (parameters(&item.generics), text(&item.ty));
                let alias = match item.generics.lifetimes().next() {
                    None => Definition::Alias { parameters, target },
                    Some(_) => Definition::Uncertain,
                };
                self.declare(Namespace::Type, &item.ident, &item.vis, alias);
            }
            Item::Const(item) => {
                let (ty, value) = (text(&item.ty), Some(text(&item.expr)));
                self.declare(
                    Namespace::Value,
                    &item.ident,
                    &item.vis,
                    Definition::Constant { ty, value },
                );
            }
            Item::Static(item) => {
                self.declare(
                    Namespace::Value,
                    &item.ident,
                    &item.vis,
                    Definition::Constant {
                        ty: text(&item.ty),
                        value: None,
                    },
                );
            }
            Item::ForeignMod(block) => {
                for member in &block.items {
                    if let syn::ForeignItem::Fn(foreign) = member {
                        let function =
                            Definition::Function(Function::of(&foreign.sig, false).into());
                        self.declare(Namespace::Value, &foreign.sig.ident, &foreign.vis, function);
                    }
                }
            }
            Item::Mod(item) => {
                let module = match &item.content {
                    Some((_, items)) => Definition::Module(
                        Self::of(items, annotated(&item.attrs)).into_generated(self.cursor.1),
                    ),
                    None => Definition::Elsewhere,
                };
                self.declare(Namespace::Type, &item.ident, &item.vis, module);

                let (name, position) = (item.ident.to_string(), self.cursor.0);
                self.modules
                    .insert(name.clone(), (position, path_attribute(&item.attrs)));
                self.textual.push((
                    position,
                    Textual::Module(name, has(&item.attrs, "macro_use")),
                ));
                self.forbidden_within
                    .insert(item.ident.to_string(), forbidden_lints(&item.attrs));
            }
            Item::Use(item) => {
                if annotated(&item.attrs) {
                    collect_words(item.tree.to_token_stream(), &mut |word| {
                        self.carried.extend([word])
                    });
                }
                let start = item.leading_colon.iter().map(|_| "::".to_owned());
                self.add_import(&item.tree, start.collect(), &item.vis);
            }
            Item::ExternCrate(item) => {
                let path = match item.ident.to_string() {
                    own if own == "self" => vec!["crate".to_owned()],
                    other => vec!["extern".to_owned(), other],
                };
                self.macro_crates
                    .extend(has(&item.attrs, "macro_use").then(|| item.ident.to_string()));
                let name = item.rename.as_ref().map_or(&item.ident, |rename| &rename.1);
                self.declare(Namespace::Type, name, &item.vis, Definition::Import(path));
            }
            Item::Impl(item) => self.add_impl(item, annotated(&item.attrs)),
            Item::Macro(item) => self.add_macro(item),
            _ => {}
        }
    }

    fn add_macro(&mut self, item: &syn::ItemMacro) {
        let position = self.cursor.0;
        let Some(name) = item.ident.as_ref().map(ToString::to_string) else {
            // It may pass on a definition among its arguments.
            let mut words = Vec::new();
            collect_words(item.mac.tokens.clone(), &mut |word| words.push(word));
            let defined = words.windows(2).filter(|pair| pair[0] == "macro_rules");
            self.textual
                .extend(defined.map(|pair| (position, Textual::Rules(pair[1].clone(), None))));
            return self.item_macros.push((position, text(&item.mac)));
        };
        let rules = text(&item.mac.tokens);
        if has(&item.attrs, "macro_export") {
            self.exported_macros.insert(name.clone(), rules.clone());
        }
        self.textual
            .push((position, Textual::Rules(name, Some(rules))));
    }

    fn add_body(&mut self, body: &Block, annotated: bool) {
        if annotated {
            collect_words(body.to_token_stream(), &mut |word| {
                self.annotated_words.extend([word])
            });
        }
        Blocks(self).visit_block(body);
    }

    fn add_import(&mut self, tree: &UseTree, mut path: Vec<String>, visibility: &Visibility) {
        let (original, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_import(&step.tree, path, visibility);
            }
            UseTree::Group(group) => {
                let trees = group.items.iter();
                return trees.for_each(|tree| self.add_import(tree, path.clone(), visibility));
            }
            UseTree::Glob(_) => return self.globs.push((path, Reach::of(visibility))),
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        if original != "self" {
            path.push(original.to_string());
        }
        let Some(name) = name.or_else(|| path.last().cloned()) else {
            return;
        };
        if name == "_" {
            return self.unnamed.push((path, Reach::of(visibility)));
        }
        self.import_positions.insert(name.clone(), self.cursor.0);
        for namespace in [Namespace::Type, Namespace::Value, Namespace::Macro] {
            self.declare(
                namespace,
                &name,
                visibility,
                Definition::Import(path.clone()),
            );
        }
    }

    fn add_impl(&mut self, item: &ItemImpl, annotated: bool) {
        let owner = match &*item.self_ty {
            Type::Path(ty) => ty.path.segments.last().map(|last| last.ident.to_string()),
            _ => None,
        };
        let owner = owner.unwrap_or_default();
        let trait_name = item
            .trait_
            .as_ref()
            .and_then(|(path, _)| path.segments.last());
        let is_blanket = parameters(&item.generics).contains(&owner);
        let implementor = Some(owner.clone())
            .filter(|owner| !owner.is_empty())
            .map(|owner| if is_blanket { String::new() } else { owner });
        let (generics, bounds) = (&item.generics, &item.generics.where_clause);
        let is_narrow = |word: &syn::Ident| {
            !is_std_trait(&word.to_string()) && !among(&word.to_string(), "where for Output Clone Default PartialEq PartialOrd Sized std core ops fmt cmp") && *word != owner
        };
        if is_blanket && !mentions(&quote::quote!(#generics #bounds), &is_narrow) {
            self.universal
                .extend(trait_name.map(|name| name.ident.to_string()));
        }
        let implemented = implementor.zip(trait_name.map(|name| name.ident.to_string()));
        self.plainly_implemented
            .extend(implemented.clone().filter(|_| !annotated));
        self.implemented.extend(implemented);
        let (generics, ty, bounds) = (&item.generics, &item.self_ty, &item.generics.where_clause);
        let header = item
            .trait_
            .is_none()
            .then(|| text(&quote::quote!(impl #generics #ty #bounds {})));

        for member in &item.items {
            if let (ImplItem::Const(constant), None) = (member, trait_name) {
                self.constant_types.insert(
                    (owner.clone(), constant.ident.to_string()),
                    text(&constant.ty),
                );
            }
            let ImplItem::Fn(method) = member else {
                continue;
            };
            self.add_site(method.to_token_stream(), true, header.clone());
            let annotated = is_annotated(&method.attrs, annotated);
            self.add_body(&method.block, annotated);
            let function = Function::in_impl(item, &method.sig, annotated);
            let key = (owner.clone(), method.sig.ident.to_string());
            self.methods.entry(key).or_default().push(function.into());
        }
    }
}

/// Adds the blocks that declare items to a table, each within the one around it.
struct Blocks<'a>(&'a mut Table);

impl Visit<'_> for Blocks<'_> {
    fn visit_item(&mut self, _: &Item) {
        self.0.cursor.0 += 1;
    }

    fn visit_block(&mut self, block: &Block) {
        let items = crate::syntax::items_of(block);
        if items.is_empty() {
            return syn::visit::visit_block(self, block);
        }
        let (mut table, (position, is_generated)) = (Table::of(items, false), self.0.cursor);
        table.cursor = (0, is_generated);
        syn::visit::visit_block(&mut Blocks(&mut table), block);
        self.0
            .bodies
            .push((position, table.into_generated(is_generated)));
    }
}

pub(super) fn is_annotated(attributes: &[Attribute], covered: bool) -> bool {
    (covered || attributes.iter().any(is_differentiate)) && !is_skipped(attributes)
}

pub fn has(attributes: &[Attribute], name: &str) -> bool {
    attributes
        .iter()
        .any(|attribute| attribute.path().is_ident(name))
}

fn path_attribute(attributes: &[Attribute]) -> Option<String> {
    let attribute = attributes
        .iter()
        .find(|attribute| attribute.path().is_ident("path"))?;
    let value = attribute
        .meta
        .require_name_value()
        .ok()?
        .value
        .to_token_stream();
    Some(syn::parse2::<syn::LitStr>(value).ok()?.value())
}
