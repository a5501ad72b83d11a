//! Replaces `Self` where a twin needs the original type.

use syn::visit_mut::VisitMut;
use syn::Type;

/// Writes out what `Self` stands for.
pub struct SpellSelf<'a>(pub &'a Type);

impl VisitMut for SpellSelf<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::Path(path) if path.path.is_ident("Self") && path.qself.is_none() => {
                *ty = self.0.clone()
            }
            Type::Path(path)
                if path
                    .path
                    .segments
                    .first()
                    .is_some_and(|first| first.ident == "Self") => {}
            _ => syn::visit_mut::visit_type_mut(self, ty),
        }
    }

    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        syn::visit_mut::visit_path_mut(self, path);
        if let (Type::Path(own), true) = (
            self.0,
            path.segments
                .first()
                .is_some_and(|first| first.ident == "Self"),
        ) {
            let rest = std::mem::replace(path, crate::rewrite::with_turbofish(&own.path))
                .segments
                .into_iter()
                .skip(1);
            path.segments.extend(rest);
        }
    }

    fn visit_receiver_mut(&mut self, _: &mut syn::Receiver) {}

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// Does so in the lengths of arrays, which may not mention a generic type such as a twin.
pub struct SpellSelfInLengths<'a>(pub &'a Type);

impl VisitMut for SpellSelfInLengths<'_> {
    fn visit_type_array_mut(&mut self, array: &mut syn::TypeArray) {
        self.visit_type_mut(&mut array.elem);
        SpellSelf(self.0).visit_expr_mut(&mut array.len);
    }

    fn visit_expr_repeat_mut(&mut self, array: &mut syn::ExprRepeat) {
        self.visit_expr_mut(&mut array.expr);
        SpellSelf(self.0).visit_expr_mut(&mut array.len);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
