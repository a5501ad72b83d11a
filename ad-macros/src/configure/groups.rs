//! What is left of a `macro_rules!` that wrote the item.

use syn::visit_mut::VisitMut;
use syn::{Expr, Item};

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
