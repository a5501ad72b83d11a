//! The user's own item, less the attributes that this macro consumes.

use syn::visit_mut::VisitMut;
use syn::{parse_quote, Attribute, Block, Item, Meta};

use super::lints;
use crate::configure::conditional_parts;
use crate::survey::Scope;
use crate::syntax::mentions;

pub fn of(item: &Item, scope: &Scope) -> Item {
    let mut item = item.clone();
    let allowance = match &mut item {
        Item::Fn(syn::ItemFn { attrs, .. })
        | Item::Struct(syn::ItemStruct { attrs, .. })
        | Item::Enum(syn::ItemEnum { attrs, .. })
        | Item::Impl(syn::ItemImpl { attrs, .. })
        // Its twin may be all that is ever used.
        | Item::Trait(syn::ItemTrait { attrs, .. }) => Some((attrs, "dead_code")),
        Item::Use(import) if mentions(&import.tree, &|word| word == "differentiate") => {
            Some((&mut import.attrs, "unused_imports"))
        }
        _ => None,
    };
    if let Some((attributes, lint)) = allowance {
        let allowance = lints::allow(scope, &[lint]);
        attributes.insert(0, parse_quote!(#allowance));
    }
    Strip.visit_item_mut(&mut item);
    item
}

pub fn add_members(item: &mut Item, members: Vec<proc_macro2::TokenStream>) {
    match item {
        Item::Impl(item) => item
            .items
            .extend(members.into_iter().map(syn::ImplItem::Verbatim)),
        Item::Trait(item) => item
            .items
            .extend(members.into_iter().map(syn::TraitItem::Verbatim)),
        _ => {}
    }
}

/// Removes our attributes, also from inside `cfg_attr`.
pub fn strip(attributes: &mut Vec<Attribute>) {
    attributes.retain_mut(|attribute| strip_from(&mut attribute.meta));
}

/// Returns whether anything is left.
fn strip_from(meta: &mut Meta) -> bool {
    if let (Some((predicate, mut guarded)), Meta::List(list)) =
        (conditional_parts(meta), &mut *meta)
    {
        guarded.retain_mut(strip_from);
        list.tokens = quote::quote!(#predicate, #(#guarded),*);
        return !guarded.is_empty();
    }
    let path = meta.path();
    !path.is_ident("passive")
        && !path.is_ident(super::deferred::MARK)
        && path
            .segments
            .last()
            .is_none_or(|last| last.ident != "differentiate")
}

struct Strip;

impl VisitMut for Strip {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        strip(attributes);
    }

    /// An annotated item inside a body has an expansion of its own.
    fn visit_block_mut(&mut self, _: &mut Block) {}
}
