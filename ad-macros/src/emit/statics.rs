//! A `static` inside a function must be the same one in its twin, so it moves to a module beside both.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Block, Ident, Item, Stmt};

use crate::kind::{mentions, Kind, Reader};
use crate::names::{hash, Rt};
use crate::survey::Scope;

/// Replaces the statics in both forms of an item with imports. Returns their modules.
pub fn hoist(written: &mut Item, configured: &mut Item, scope: &Scope) -> Vec<TokenStream> {
    let mut hoister = Hoister {
        reader: Reader::new(scope, &[], Kind::Unknown),
        key: super::link::unique_key(configured).to_string(),
        function: String::new(),
        moved: Vec::new(),
        modules: Some(Vec::new()),
    };
    hoister.visit_item_mut(configured);
    let modules = hoister.modules.take().unwrap_or_default();
    hoister.visit_item_mut(written);
    modules
}

/// Whether it is worth looking for any.
pub fn may_have(item: &Item, scope: &Scope) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_stmt(&mut self, statement: &Stmt) {
            self.0 |= !declared(statement).is_empty();
        }
    }
    let mut search = Search(false);
    search.visit_item(item);
    // A module in a body does not see the items around it.
    search.0 && !matches!(item, Item::Mod(_)) && scope.is_module()
}

/// The statics that a statement declares, also in `thread_local!`.
fn declared(statement: &Stmt) -> Vec<syn::ItemStatic> {
    let call = match statement {
        Stmt::Item(Item::Static(item)) => return vec![item.clone()],
        Stmt::Item(Item::Macro(item)) => &item.mac,
        Stmt::Macro(call) => &call.mac,
        _ => return Vec::new(),
    };
    if call
        .path
        .segments
        .last()
        .is_none_or(|last| last.ident != "thread_local")
    {
        return Vec::new();
    }
    let tokens = &call.tokens;
    let file = syn::parse2::<syn::File>(quote!(#tokens)).or_else(|_| syn::parse2(quote!(#tokens;)));
    let statics = file
        .into_iter()
        .flat_map(|file| file.items)
        .filter_map(|item| match item {
            Item::Static(item) => Some(item),
            _ => None,
        });
    statics.collect()
}

struct Hoister {
    reader: Reader,
    key: String,
    function: String,
    moved: Vec<Ident>,
    /// Until the configured form has been seen.
    modules: Option<Vec<TokenStream>>,
}

impl Hoister {
    fn body(&mut self, name: &Ident, block: &mut Block) {
        self.function = name.to_string();
        let others = block.stmts.iter().filter_map(|statement| match statement {
            Stmt::Item(item) if declared(statement).is_empty() => Some(item.clone()),
            _ => None,
        });
        let (imports, locals): (Vec<Item>, Vec<Item>) =
            others.partition(|item| matches!(item, Item::Use(_)));
        let mut has_moved = false;
        for statement in &mut block.stmts {
            if let Some(import) = self.import_for(statement, &imports, &locals) {
                (*statement, has_moved) = (import, true);
            }
        }
        // Some imports may have been for a static alone.
        let allowance = super::lints::allow(&self.reader.scope, &["unused_imports"]);
        for statement in block.stmts.iter_mut().filter(|_| has_moved) {
            if let Stmt::Item(Item::Use(import)) = statement {
                import.attrs.push(parse_quote!(#allowance));
            }
        }
    }

    fn import_for(&mut self, statement: &Stmt, imports: &[Item], locals: &[Item]) -> Option<Stmt> {
        let mut statics = declared(statement);
        let module = format_ident!(
            "__ad_static_{}",
            hash(&(
                &self.key,
                &self.function,
                statics.first()?.ident.to_string()
            ))
        );
        let names: Vec<Ident> = statics.iter().map(|item| item.ident.clone()).collect();
        if let Some(modules) = &mut self.modules {
            let is_constant = matches!(statement, Stmt::Item(Item::Static(item))
                if matches!(item.mutability, syn::StaticMutability::None) && !self.reader.kind(&item.ty).contains(&|kind| matches!(kind, Kind::Unknown | Kind::Named(_))));
            let is_local = |word: &Ident| {
                word == "self"
                    || word == "super"
                    || locals
                        .iter()
                        .any(|item| super::nested::name(item) == Some(word))
            };
            if is_constant
                || mentions(statement, &is_local)
                || imports
                    .iter()
                    .any(|import| mentions(import, &|word| word == "super"))
            {
                return None;
            }
            statics
                .iter_mut()
                .for_each(|item| item.vis = parse_quote!(pub(super)));
            let declarations = match statement {
                Stmt::Item(Item::Static(_)) => quote!(#(#statics)*),
                _ => quote!(#Rt::std::thread_local! { #(#statics)* }),
            };
            let silence = super::lints::silence(&self.reader.scope);
            modules.push(quote!(#silence mod #module { use super::*; #(#imports)* #declarations }));
            self.moved.push(module.clone());
        }

        self.moved
            .contains(&module)
            .then(|| parse_quote!(use #module::{#(#names),*};))
    }
}

impl VisitMut for Hoister {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.body(&function.sig.ident, &mut function.block);
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        self.body(&function.sig.ident, &mut function.block);
    }

    fn visit_trait_item_fn_mut(&mut self, function: &mut syn::TraitItemFn) {
        function
            .default
            .iter_mut()
            .for_each(|block| self.body(&function.sig.ident, block));
    }
}
