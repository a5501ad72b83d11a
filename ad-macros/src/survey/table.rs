//! The declarations of one module or function body.
//!
//! Types are kept as text, because tokens do not outlive the expansion that made them.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::Visit;
use syn::{Attribute, Block, ImplItem, Item, ItemImpl, TraitItem, Type, UseTree, Visibility};

use super::inlinable::{are_inert, Source};
use super::items::{is_crate_wide, parameters, text, Data, Function};
use crate::names::hash;
use crate::options::{conditions, is_differentiate};
use crate::vocabulary::is_std_statement;

#[derive(Clone)]
pub enum Definition {
    Data(Rc<Data>),
    Variant {
        of: String,
        arity: usize,
    },
    Trait {
        annotated: bool,
        methods: Rc<HashMap<String, Function>>,
        /// The constants of type `Self`.
        own_constants: Vec<String>,
    },
    Alias {
        parameters: Vec<String>,
        target: String,
    },
    Function(Rc<Function>),
    Constant {
        ty: String,
        source: Option<Rc<Source>>,
    },
    Module {
        public: bool,
        table: Rc<Table>,
    },
    /// A module in another file, which is read only if a path leads into it.
    Elsewhere {
        public: bool,
    },
    Import(Vec<String>),
    /// Declared twice or under `#[cfg]`, so that nothing is certain.
    Uncertain,
}

#[derive(Default)]
pub struct Table {
    pub types: HashMap<String, Definition>,
    pub values: HashMap<String, Definition>,
    pub globs: Vec<Vec<String>>,
    /// Imports renamed to `_`.
    pub unnamed: Vec<Vec<String>>,
    pub macros: HashMap<String, Option<String>>,
    /// By the name of the implementing type, then of the method.
    pub methods: HashMap<(String, String), Vec<Rc<Function>>>,
    /// The associated constants of inherent `impl`s, likewise.
    pub constants: HashMap<(String, String), Option<Rc<Source>>>,
    /// The last names of the type and the trait of each `impl`. That of a type parameter is empty.
    pub implemented: HashSet<(String, String)>,
    /// The names that an attribute may remove or change, or that hold in an inner block only.
    pub unsettled: HashSet<String>,
    /// The unsettled modules that have nothing worse than a `#[cfg]`.
    pub conditional: HashSet<String>,
    /// Whether a macro may declare more.
    pub has_macro_calls: bool,
    /// The words given to each macro that is called where an item can stand.
    pub macro_calls: HashMap<String, Vec<String>>,
    /// The function bodies in here that declare items.
    pub bodies: Vec<Rc<Table>>,
    /// For a file: the macros of the prelude that it calls.
    pub called_macros: Vec<String>,
    /// The identifiers in the bodies of the annotated functions here.
    pub annotated_words: HashSet<String>,
    pub items: Vec<u64>,
    /// The functions that stand in an `impl` or `trait`, with that `impl`, emptied, if it is inherent.
    pub members: HashMap<u64, Option<String>>,
}

impl Table {
    /// `covered` says that an annotated module is around the items.
    pub fn of<'a>(items: impl IntoIterator<Item = &'a Item>, covered: bool) -> Self {
        let mut table = Self::default();
        for item in items {
            table.items.push(fingerprint(item.to_token_stream()));
            table.add(item, covered);
        }
        // If a conditional alias is left out, a glob may bring another.
        for name in table.unsettled.iter().filter(|_| !table.globs.is_empty()) {
            if let Some(alias @ Definition::Alias { .. }) = table.types.get_mut(name) {
                *alias = Definition::Uncertain;
            }
        }
        table
    }

    /// The items of all the blocks of a body, as if they stood in one.
    pub fn of_body(body: &Block) -> Self {
        struct Items<'a>(Vec<&'a Item>, bool);
        impl<'a> Visit<'a> for Items<'a> {
            fn visit_item(&mut self, item: &'a Item) {
                self.0.push(item);
            }

            fn visit_stmt_macro(&mut self, call: &'a syn::StmtMacro) {
                let name = call
                    .mac
                    .path
                    .get_ident()
                    .map(ToString::to_string)
                    .unwrap_or_default();
                self.1 |= !is_std_statement(&name);
            }
        }
        let mut items = Items(Vec::new(), false);
        items.visit_block(body);
        let imports = items
            .0
            .iter()
            .copied()
            .filter(|item| matches!(item, Item::Use(_)));
        let (imported, mut table) = (Self::of(imports, false), Self::of(items.0.clone(), false));
        // One block may declare what another imports.
        for (name, definition) in &mut table.values {
            if imported.values.contains_key(name) && matches!(definition, Definition::Function(_)) {
                *definition = Definition::Uncertain;
            }
        }
        let outermost = Self::of_outermost(body);
        let inner = table
            .types
            .keys()
            .filter(|name| !outermost.types.contains_key(*name));
        let inner = inner.chain(
            table
                .values
                .keys()
                .filter(|name| !outermost.values.contains_key(*name)),
        );
        table.unsettled.extend(inner.cloned());
        table.has_macro_calls |= items.1;
        table
    }

    /// The items that stand in a body itself, and so are in force in all of it.
    pub fn of_outermost(body: &Block) -> Self {
        let items = body.stmts.iter().filter_map(|statement| match statement {
            syn::Stmt::Item(item) => Some(item),
            _ => None,
        });
        Self::of(items, false)
    }

    fn add(&mut self, item: &Item, covered: bool) {
        let annotated =
            |attributes: &[Attribute]| covered || attributes.iter().any(is_differentiate);
        match item {
            Item::Fn(item) => {
                let mut function = Function::of(&item.sig, annotated(&item.attrs));
                function.source =
                    Source::of_function((&item.attrs, &item.vis), &item.sig, &item.block, None)
                        .map(Rc::new);
                declare(
                    &mut self.values,
                    &item.sig.ident,
                    Definition::Function(function.into()),
                );
                self.add_body(&item.block, annotated(&item.attrs));
            }
            Item::Struct(item) => {
                let mut data = Data::of(&item.attrs, &item.generics, annotated(&item.attrs));
                self.unsettled
                    .extend((!conditions(&item.attrs).is_empty()).then(|| item.ident.to_string()));
                data.add_fields("", &item.fields);
                data.has_open_fields = is_crate_wide(&item.vis)
                    && item.fields.iter().all(|field| is_crate_wide(&field.vis));
                let data = Definition::Data(data.into());
                if !matches!(item.fields, syn::Fields::Named(_)) {
                    declare(&mut self.values, &item.ident, data.clone());
                }
                declare(&mut self.types, &item.ident, data);
            }
            Item::Enum(item) => {
                let mut data = Data::of(&item.attrs, &item.generics, annotated(&item.attrs));
                for variant in &item.variants {
                    data.variants
                        .push((variant.ident.to_string(), variant.fields.len()));
                    data.add_fields(&format!("{}.", variant.ident), &variant.fields);
                }
                declare(&mut self.types, &item.ident, Definition::Data(data.into()));
            }
            Item::Trait(item) => {
                let annotated = annotated(&item.attrs);
                let mut methods = HashMap::new();
                for member in &item.items {
                    if let TraitItem::Fn(method) = member {
                        self.members
                            .insert(fingerprint(method.to_token_stream()), None);
                        let function = Function::of(&method.sig, annotated);
                        methods.insert(method.sig.ident.to_string(), function);
                    }
                }
                let methods = Rc::new(methods);
                let own_constants = item
                    .items
                    .iter()
                    .filter_map(|member| match member {
                        TraitItem::Const(constant) if text(&constant.ty) == "Self" => {
                            Some(constant.ident.to_string())
                        }
                        _ => None,
                    })
                    .collect();
                declare(
                    &mut self.types,
                    &item.ident,
                    Definition::Trait {
                        annotated,
                        methods,
                        own_constants,
                    },
                );
            }
            Item::Type(item) => {
                let (parameters, target) = (parameters(&item.generics), text(&item.ty));
                let alias = match item.generics.lifetimes().next() {
                    None => Definition::Alias { parameters, target },
                    Some(_) => Definition::Uncertain,
                };
                declare(&mut self.types, &item.ident, alias);
                self.unsettled
                    .extend((!conditions(&item.attrs).is_empty()).then(|| item.ident.to_string()));
            }
            Item::Const(item) => {
                let source =
                    Source::of_constant((&item.attrs, &item.vis), &item.ty, &item.expr, None)
                        .map(Rc::new);
                declare(
                    &mut self.values,
                    &item.ident,
                    Definition::Constant {
                        ty: text(&item.ty),
                        source,
                    },
                );
            }
            Item::Static(item) => {
                declare(
                    &mut self.values,
                    &item.ident,
                    Definition::Constant {
                        ty: text(&item.ty),
                        source: None,
                    },
                );
            }
            Item::ForeignMod(block) => {
                for member in &block.items {
                    if let syn::ForeignItem::Fn(foreign) = member {
                        let function =
                            Definition::Function(Function::of(&foreign.sig, false).into());
                        declare(&mut self.values, &foreign.sig.ident, function);
                    }
                }
            }
            Item::Mod(item) => {
                let module = match &item.content {
                    Some((_, items)) => Definition::Module {
                        public: !matches!(item.vis, Visibility::Inherited),
                        table: Self::of(items, annotated(&item.attrs)).into(),
                    },
                    None if item.attrs.iter().any(|attribute| {
                        attribute.path().is_ident("path") || attribute.path().is_ident("cfg_attr")
                    }) =>
                    {
                        Definition::Uncertain
                    }
                    None => Definition::Elsewhere {
                        public: !matches!(item.vis, Visibility::Inherited),
                    },
                };
                declare(&mut self.types, &item.ident, module);
                self.unsettled
                    .extend((!are_inert(&item.attrs)).then(|| item.ident.to_string()));
                let others = item
                    .attrs
                    .iter()
                    .filter(|attribute| !attribute.path().is_ident("cfg"));
                let is_conditional = are_inert(&others.cloned().collect::<Vec<_>>());
                self.conditional
                    .extend(is_conditional.then(|| item.ident.to_string()));
            }
            Item::Use(item) => {
                let certain = conditions(&item.attrs).is_empty();
                self.add_import(&item.tree, Vec::new(), certain);
            }
            Item::Impl(item) => self.add_impl(item, annotated(&item.attrs)),
            Item::Macro(item) => {
                if item.ident.is_none() {
                    self.has_macro_calls = true;
                    let calls = self.macro_calls.entry(text(&item.mac.path)).or_default();
                    collect_words(item.mac.tokens.clone(), &mut |word| calls.push(word));
                }
                if let Some(name) = &item.ident {
                    let rules = self.macros.entry(name.to_string());
                    rules
                        .and_modify(|rules| *rules = None)
                        .or_insert(Some(text(&item.mac.tokens)));
                }
            }
            _ => {}
        }
    }

    fn add_body(&mut self, body: &Block, annotated: bool) {
        if annotated {
            collect_words(body.to_token_stream(), &mut |word| {
                self.annotated_words.extend([word])
            });
        }
        let table = Self::of_body(body);
        if !table.items.is_empty() {
            self.bodies.push(table.into());
        }
    }

    fn add_import(&mut self, tree: &UseTree, mut path: Vec<String>, certain: bool) {
        let (original, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_import(&step.tree, path, certain);
            }
            UseTree::Group(group) => {
                let trees = group.items.iter();
                return trees.for_each(|tree| self.add_import(tree, path.clone(), certain));
            }
            UseTree::Glob(_) => return self.globs.push(path),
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
            return self.unnamed.extend(certain.then_some(path));
        }
        let import = if certain {
            Definition::Import(path)
        } else {
            self.unsettled.insert(name.clone());
            Definition::Uncertain
        };
        // Which namespaces an import fills is not written down; a declaration there wins.
        for names in [&mut self.types, &mut self.values] {
            match names.get(&name) {
                Some(Definition::Import(_)) => names.insert(name.clone(), Definition::Uncertain),
                Some(Definition::Function(_)) if !certain => {
                    names.insert(name.clone(), Definition::Uncertain)
                }
                Some(_) => None,
                None => names.insert(name.clone(), import.clone()),
            };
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
        self.implemented
            .extend(implementor.zip(trait_name.map(|name| name.ident.to_string())));
        let (generics, ty, bounds) = (&item.generics, &item.self_ty, &item.generics.where_clause);
        let header = item
            .trait_
            .is_none()
            .then(|| text(&quote::quote!(impl #generics #ty #bounds {})));
        let output = item.items.iter().find_map(|member| match member {
            ImplItem::Type(ty) if ty.ident == "Output" => Some(text(&ty.ty)),
            _ => None,
        });
        for member in &item.items {
            if let (ImplItem::Const(constant), None) = (member, trait_name) {
                let source = Source::of_constant(
                    (&constant.attrs, &constant.vis),
                    &constant.ty,
                    &constant.expr,
                    Some(item),
                );
                self.constants
                    .entry((owner.clone(), constant.ident.to_string()))
                    .and_modify(|known| *known = None)
                    .or_insert(source.map(Rc::new));
            }
            let ImplItem::Fn(method) = member else {
                continue;
            };
            // Two blocks may hold the same method.
            let (key, header) = (fingerprint(method.to_token_stream()), header.clone());
            self.members
                .entry(key)
                .and_modify(|known| *known = None)
                .or_insert(header);
            let annotated = annotated || method.attrs.iter().any(is_differentiate);
            self.add_body(&method.block, annotated);
            let mut function = Function::of(&method.sig, annotated);
            function.in_trait = trait_name.is_some();
            function.source = Source::of_function(
                (&method.attrs, &method.vis),
                &method.sig,
                &method.block,
                Some(item),
            )
            .map(Rc::new);
            function.parameters.extend(parameters(&item.generics));
            let spelt = function.output.replace(" :: ", "::");
            function.output = spelt.replace("Self::Output", output.as_deref().unwrap_or("_"));
            let key = (owner.clone(), method.sig.ident.to_string());
            self.methods.entry(key).or_default().push(function.into());
        }
    }
}

fn declare(names: &mut HashMap<String, Definition>, name: &syn::Ident, definition: Definition) {
    let definition = match names.get(&name.to_string()) {
        None | Some(Definition::Import(_)) => definition,
        Some(_) => Definition::Uncertain,
    };
    names.insert(name.to_string(), definition);
}

/// Identifies an item by its words and literals, whatever its attributes and spacing.
pub fn fingerprint(item: TokenStream) -> u64 {
    let mut words = Vec::new();
    collect_words(item, &mut |word| words.push(word));
    hash(&words)
}

pub fn collect_words(tokens: TokenStream, add: &mut impl FnMut(String)) {
    let mut in_attribute = false;
    for token in tokens {
        match token {
            TokenTree::Punct(punct) if punct.as_char() == '#' => in_attribute = true,
            TokenTree::Punct(_) => {}
            TokenTree::Group(_) if in_attribute => in_attribute = false,
            TokenTree::Group(group) => collect_words(group.stream(), add),
            word => add(word.to_string()),
        }
    }
}
