//! A `static` inside a function must be the same one in its twin, so it moves out beside both.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Block, Ident, Item, Stmt};

use crate::kind::{Kind, Reader};
use crate::names::hash;
use crate::survey::Scope;
use crate::syntax::mentions;

/// Replaces the statics in both forms of an item with imports. Returns their declarations.
pub fn hoist(written: &mut Item, configured: &mut Item, scope: &Scope) -> Vec<TokenStream> {
    let mut hoister = Hoister {
        reader: Reader::new(scope, &[], Kind::Unknown),
        key: super::link::unique_key(configured).to_string(),
        function: String::new(),
        moved: Vec::new(),
        earlier: Vec::new(),
        declarations: Some(Vec::new()),
    };
    hoister.visit_item_mut(configured);
    let declarations = hoister.declarations.take().unwrap_or_default();
    hoister.visit_item_mut(written);
    declarations
}

/// Whether it is worth looking for any.
pub fn may_have(item: &Item) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_stmt(&mut self, statement: &Stmt) {
            self.0 |= !declared(statement).is_empty();
        }
    }
    let mut search = Search(false);
    search.visit_item(item);
    search.0 && !matches!(item, Item::Mod(_))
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
    /// The imports of this function's statics so far.
    earlier: Vec<Item>,
    /// Until the configured form has been seen.
    declarations: Option<Vec<TokenStream>>,
}

impl Hoister {
    fn body(&mut self, name: &Ident, block: &mut Block) {
        self.function = name.to_string();
        self.earlier.clear();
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
        let allowance = super::lints::allow(&self.reader.scope(), &["unused_imports"]);
        for statement in block.stmts.iter_mut().filter(|_| has_moved) {
            if let Stmt::Item(Item::Use(import)) = statement {
                import.attrs.push(parse_quote!(#allowance));
            }
        }
    }

    fn import_for(&mut self, statement: &Stmt, imports: &[Item], locals: &[Item]) -> Option<Stmt> {
        let statics = declared(statement);
        let names: Vec<&Ident> = statics.iter().map(|item| &item.ident).collect();
        let outer_name = |name: &&Ident| {
            format_ident!(
                "__AD_STATIC_{}",
                hash(&(&self.key, &self.function, name.to_string()))
            )
        };
        let outer: Vec<Ident> = names.iter().map(outer_name).collect();
        let first = outer.first()?.clone();
        if let Some(declarations) = &mut self.declarations {
            let is_local = |word: &Ident| {
                locals
                    .iter()
                    .any(|item| super::nested::name(item) == Some(word))
            };
            let names_local = |item: &syn::ItemStatic| {
                mentions(&item.ty, &is_local) || mentions(&item.expr, &is_local)
            };
            if statics.iter().any(names_local) || is_constant(statement, &self.reader) {
                return None;
            }
            let silence = super::lints::silence(&self.reader.scope());
            for (item, name) in statics.iter().zip(&outer) {
                let (item, helpers) = moved_out(item, name, &[imports, &self.earlier].concat());
                let declaration = match statement {
                    Stmt::Item(Item::Macro(syn::ItemMacro { mac, .. }))
                    | Stmt::Macro(syn::StmtMacro { mac, .. }) => {
                        let path = &mac.path;
                        quote!(#path! { #silence #item })
                    }
                    _ => quote!(#silence #item),
                };
                declarations.push(quote!(#declaration #(#silence #helpers)*));
            }
            self.moved.push(first.clone());
        }
        self.moved.contains(&first).then_some(())?;
        let outer = outer
            .into_iter()
            .map(|name| crate::names::importable(&name.into()));
        let import: Stmt = parse_quote!(use {#(#outer as #names),*};);
        if let (Stmt::Item(item), Some(_)) = (&import, &self.declarations) {
            self.earlier.push(item.clone());
        }
        Some(import)
    }
}

/// Whether it is a `static` that cannot change, so that a copy is as good.
fn is_constant(statement: &Stmt, reader: &Reader) -> bool {
    let may_change = |kind: &Kind| matches!(kind, Kind::Unknown | Kind::Named(_));
    matches!(statement, Stmt::Item(Item::Static(item))
        if matches!(item.mutability, syn::StaticMutability::None) && !reader.kind(&item.ty).contains(&may_change))
}

/// The static under another name, and the items by which its type still sees the body's imports.
fn moved_out(
    item: &syn::ItemStatic,
    name: &Ident,
    imports: &[Item],
) -> (syn::ItemStatic, Vec<TokenStream>) {
    let mut moved = syn::ItemStatic {
        ident: name.clone(),
        ..item.clone()
    };
    if imports.is_empty() {
        return (moved, Vec::new());
    }
    let (host, mut ty, value) = (format_ident!("{name}_TYPE"), item.ty.clone(), &item.expr);
    NameStatic.visit_type_mut(&mut ty);
    moved.ty = parse_quote!(<#host as ::core::ops::Deref>::Target);
    moved.expr = match &**value {
        syn::Expr::Const(constant) => parse_quote!(const { #(#imports)* #constant }),
        _ => parse_quote!({ #(#imports)* #value }),
    };
    let typed = quote! {
        const _: () = {
            #(#imports)*
            impl ::core::ops::Deref for #host {
                type Target = #ty;
                fn deref(&self) -> &Self::Target { match *self {} }
            }
        };
    };
    (moved, vec![quote!(enum #host {}), typed])
}

/// Writes the lifetimes that only the type of a `static` may leave out.
struct NameStatic;

impl VisitMut for NameStatic {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference
            .lifetime
            .get_or_insert_with(|| parse_quote!('static));
        self.visit_type_mut(&mut reference.elem);
    }

    fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}

    fn visit_parenthesized_generic_arguments_mut(
        &mut self,
        _: &mut syn::ParenthesizedGenericArguments,
    ) {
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
