//! The user's own item, less the attributes that this macro consumes.

use syn::visit_mut::VisitMut;
use syn::{parse_quote, Attribute, Block, Expr, Item};

use crate::kind::mentions;
use crate::options::is_differentiate;

pub fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Fn(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    }
}

pub fn of(item: &Item) -> Item {
    let mut item = item.clone();
    let allowance = match &mut item {
        Item::Fn(syn::ItemFn { attrs, .. })
        | Item::Struct(syn::ItemStruct { attrs, .. })
        | Item::Enum(syn::ItemEnum { attrs, .. })
        | Item::Impl(syn::ItemImpl { attrs, .. })
        // Its twin may be all that is ever used.
        | Item::Trait(syn::ItemTrait { attrs, .. }) => Some((attrs, parse_quote!(#[allow(dead_code)]))),
        Item::Use(import) if mentions(&import.tree, &|word| word == "differentiate") => {
            Some((&mut import.attrs, parse_quote!(#[allow(unused_imports)])))
        }
        _ => None,
    };
    if let Some((attributes, allowance)) = allowance {
        attributes.insert(0, allowance);
    }
    Strip.visit_item_mut(&mut item);
    item
}

struct Strip;

impl VisitMut for Strip {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        attributes.retain(|attribute| {
            !is_differentiate(attribute) && !attribute.path().is_ident("passive")
        });
    }

    /// An annotated item inside a body has an expansion of its own.
    fn visit_block_mut(&mut self, _: &mut Block) {}
}

/// Removes the invisible groups around what a `macro_rules!` substituted. rustc would ignore them
/// in our output, whereas syn prints parentheses where precedence needs them.
pub fn ungroup(item: &mut Item) {
    struct Ungroup;
    impl VisitMut for Ungroup {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            while let Expr::Group(group) = expr {
                *expr = std::mem::replace(&mut *group.expr, Expr::PLACEHOLDER);
            }
            syn::visit_mut::visit_expr_mut(self, expr);
        }

        fn visit_type_mut(&mut self, ty: &mut syn::Type) {
            match ty {
                syn::Type::Group(group)
                    if !matches!(
                        *group.elem,
                        syn::Type::TraitObject(_) | syn::Type::ImplTrait(_)
                    ) =>
                {
                    *ty = (*group.elem).clone();
                    self.visit_type_mut(ty);
                }
                _ => syn::visit_mut::visit_type_mut(self, ty),
            }
        }
    }
    Ungroup.visit_item_mut(item);
}
