//! Applies `#[cfg]` and `#[cfg_attr]`.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Meta, Token};

use super::predicates::holds;

/// The predicate of a `cfg_attr`, and the attributes that it guards.
pub fn conditional_parts(meta: &Meta) -> Option<(TokenStream, Vec<Meta>)> {
    let list = meta
        .require_list()
        .ok()
        .filter(|list| list.path.is_ident("cfg_attr"))?;
    let mut tokens = list.tokens.clone().into_iter();
    let is_comma =
        |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
    let predicate = tokens
        .by_ref()
        .take_while(|token| !is_comma(token))
        .collect();
    let guarded = Punctuated::<Meta, Token![,]>::parse_terminated
        .parse2(tokens.collect())
        .ok()?;
    Some((predicate, guarded.into_iter().collect()))
}

/// Resolves the conditions among these attributes. Returns whether their owner is compiled.
pub fn attributes(attributes: &mut Vec<Attribute>) -> bool {
    let mut at = 0;
    while let Some(attribute) = attributes.get(at) {
        if let Some((predicate, guarded)) = conditional_parts(&attribute.meta) {
            let guarded = if holds(&predicate) {
                guarded
            } else {
                Vec::new()
            };
            let model = attribute.clone();
            let each = guarded.into_iter().map(|meta| Attribute {
                meta,
                ..model.clone()
            });
            attributes.splice(at..=at, each);
        } else if let (Meta::List(list), true) = (&attribute.meta, attribute.path().is_ident("cfg"))
        {
            if !holds(&list.tokens) {
                return false;
            }
            attributes.remove(at);
        } else {
            at += 1;
        }
    }
    true
}

/// Syntax that `#[cfg]` can remove from a list.
pub trait Element {
    fn show(&mut self, visitor: &mut Outermost);
}

/// Resolves the attributes in front of some syntax, and looks no further.
pub struct Outermost(Option<bool>);

impl VisitMut for Outermost {
    fn visit_attributes_mut(&mut self, list: &mut Vec<Attribute>) {
        self.0.get_or_insert_with(|| attributes(list));
    }

    fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
        use syn::Expr as E;
        match expr {
            _ if self.0.is_some() => {}
            // syn gives the attributes of `a + b` to `a`.
            E::Assign(syn::ExprAssign {
                attrs, left: first, ..
            })
            | E::Binary(syn::ExprBinary {
                attrs, left: first, ..
            })
            | E::Cast(syn::ExprCast {
                attrs, expr: first, ..
            }) if attrs.is_empty() => self.visit_expr_mut(first),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_block_mut(&mut self, _: &mut syn::Block) {}
}

macro_rules! elements {
    ($($ty:ident $visit:ident,)*) => {$(
        impl Element for syn::$ty {
            fn show(&mut self, visitor: &mut Outermost) {
                visitor.$visit(self);
            }
        }
    )*};
}

elements! {
    Arm visit_arm_mut,
    Expr visit_expr_mut,
    Field visit_field_mut,
    FieldPat visit_field_pat_mut,
    FieldValue visit_field_value_mut,
    FnArg visit_fn_arg_mut,
    ForeignItem visit_foreign_item_mut,
    GenericParam visit_generic_param_mut,
    ImplItem visit_impl_item_mut,
    Item visit_item_mut,
    Pat visit_pat_mut,
    Stmt visit_stmt_mut,
    TraitItem visit_trait_item_mut,
    Variant visit_variant_mut,
}

fn is_compiled(element: &mut impl Element) -> bool {
    let mut outermost = Outermost(None);
    element.show(&mut outermost);
    outermost.0.unwrap_or(true)
}

pub fn list(elements: &mut Vec<impl Element>) {
    elements.retain_mut(is_compiled);
}

fn punctuated<T: Element>(elements: &mut Punctuated<T, Token![,]>) {
    let kept: Vec<bool> = elements.iter_mut().map(is_compiled).collect();
    if kept.contains(&false) {
        let pairs = std::mem::take(elements).into_pairs().zip(kept);
        *elements = pairs
            .filter_map(|(pair, is_kept)| is_kept.then_some(pair))
            .collect();
    }
}

/// Removes what is not compiled from each list inside some syntax.
pub struct Prune;

macro_rules! lists {
    ($($visit:ident $ty:ident: $prune:ident $field:ident,)*) => {$(
        fn $visit(&mut self, node: &mut syn::$ty) {
            $prune(&mut node.$field);
            visit_mut::$visit(self, node);
        }
    )*};
}

impl VisitMut for Prune {
    lists! {
        visit_block_mut Block: list stmts,
        visit_expr_array_mut ExprArray: punctuated elems,
        visit_expr_call_mut ExprCall: punctuated args,
        visit_expr_closure_mut ExprClosure: punctuated inputs,
        visit_expr_match_mut ExprMatch: list arms,
        visit_expr_method_call_mut ExprMethodCall: punctuated args,
        visit_expr_struct_mut ExprStruct: punctuated fields,
        visit_expr_tuple_mut ExprTuple: punctuated elems,
        visit_fields_named_mut FieldsNamed: punctuated named,
        visit_fields_unnamed_mut FieldsUnnamed: punctuated unnamed,
        visit_generics_mut Generics: punctuated params,
        visit_item_enum_mut ItemEnum: punctuated variants,
        visit_item_foreign_mod_mut ItemForeignMod: list items,
        visit_item_impl_mut ItemImpl: list items,
        visit_item_trait_mut ItemTrait: list items,
        visit_pat_struct_mut PatStruct: punctuated fields,
        visit_signature_mut Signature: punctuated inputs,
    }

    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        module
            .content
            .iter_mut()
            .for_each(|content| list(&mut content.1));
        visit_mut::visit_item_mod_mut(self, module);
    }
}
