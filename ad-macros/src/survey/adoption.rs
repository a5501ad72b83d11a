//! A type without the attribute needs a twin all the same if it has an annotated `impl` of an
//! annotated trait. The first such `impl` in its module declares one, whose fields are constants.
//!
//! The conversions name every field with its type, so rustc confirms what was read.

use std::rc::Rc;

use quote::ToTokens;
use syn::{parse_quote, Item, ItemImpl, Type};

use super::identity::Identity;
use super::items::text;
use super::table::{is_annotated, Definition, Table};
use crate::syntax::mentions;
use crate::vocabulary::{among, is_float_type};

pub fn adopt(table: &mut Table, items: &[&Item], covered: bool) {
    for item in items {
        let Item::Impl(block) = item else { continue };
        let Some(name) = orphan(table, block).filter(|_| is_annotated(&block.attrs, covered))
        else {
            continue;
        };
        let Some(declaration) = items.iter().find_map(|item| as_constant(item, &name)) else {
            continue;
        };
        let mut own = Table::default();
        own.add(&declaration, true);
        own.values.clear();
        let Some(Definition::Data(mut data)) = own.types.remove(&name) else {
            continue;
        };
        if let Some(data) = Rc::get_mut(&mut data) {
            data.adoption = Some((Identity::of(item.to_token_stream()), text(&declaration)));
        }
        for names in [&mut table.types, &mut table.values] {
            if let Some(known @ Definition::Data(_)) = names.get_mut(&name) {
                *known = Definition::Data(Rc::clone(&data));
            }
        }
    }
}

/// The name of the type, if it lacks the attribute and the trait is one of this crate's with floats.
fn orphan(table: &Table, block: &ItemImpl) -> Option<String> {
    let (Type::Path(ty), Some((path, _))) = (&*block.self_ty, &block.trait_) else {
        return None;
    };
    let name = ty.path.segments.first()?.ident.to_string();
    let is_own_path = |first: &str| among(first, "crate super self");
    let has_floats = || {
        block.items.iter().any(|member| matches!(member, syn::ImplItem::Fn(method) if mentions(&method.sig, &|word| is_float_type(&word.to_string()))))
    };
    let first = path.segments.first()?.ident.to_string();
    let is_annotated = match table.types.get(&first) {
        Some(Definition::Trait(found)) => found.annotated,
        Some(Definition::Import(path)) => {
            (is_own_path(&path[0])
                || matches!(
                    table.types.get(&path[0]),
                    Some(Definition::Module(_) | Definition::Elsewhere)
                ))
                && has_floats()
        }
        _ => is_own_path(&first) && has_floats(),
    };
    (is_annotated
        && matches!(table.types.get(&name), Some(Definition::Data(data)) if !data.annotated))
    .then_some(name)
}

/// The struct or enum of this name, with `#[passive]` on every field.
fn as_constant(item: &Item, name: &str) -> Option<Item> {
    let mut item = match item {
        Item::Struct(syn::ItemStruct { ident, .. }) | Item::Enum(syn::ItemEnum { ident, .. })
            if ident == name =>
        {
            item.clone()
        }
        _ => return None,
    };
    struct Mark;
    impl syn::visit_mut::VisitMut for Mark {
        fn visit_field_mut(&mut self, field: &mut syn::Field) {
            field.attrs.push(parse_quote!(#[passive]));
        }
    }
    syn::visit_mut::VisitMut::visit_item_mut(&mut Mark, &mut item);
    Some(item)
}
