//! Small questions about written syntax.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{quote, ToTokens};
use syn::{
    Attribute, GenericArgument, GenericParam, Generics, Item, Path, PathArguments, Type,
    TypeParamBound,
};

pub fn is_static(reference: &syn::TypeReference) -> bool {
    let is_data = !mentions(&reference.elem, &|word| word == "dyn");
    reference.mutability.is_none()
        && is_data
        && reference
            .lifetime
            .as_ref()
            .is_some_and(|lifetime| lifetime.ident == "static")
}

pub fn type_arguments(path: &Path) -> impl Iterator<Item = &Type> {
    let list = path.segments.last().and_then(|last| match &last.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    });
    list.into_iter()
        .flatten()
        .filter_map(|argument| match argument {
            GenericArgument::Type(ty) => Some(ty),
            _ => None,
        })
}

/// The bounds of a type parameter, those in the `where` clause included.
pub fn bounds_of<'a>(name: &syn::Ident, generics: &'a Generics) -> Vec<&'a TypeParamBound> {
    let inline = generics
        .type_params()
        .filter(|parameter| parameter.ident == *name);
    let predicates = generics
        .where_clause
        .iter()
        .flat_map(|clause| &clause.predicates);
    let later = predicates.filter_map(|predicate| match predicate {
        syn::WherePredicate::Type(predicate) => match &predicate.bounded_ty {
            Type::Path(ty) if ty.path.is_ident(name) => Some(&predicate.bounds),
            _ => None,
        },
        _ => None,
    });
    inline
        .map(|parameter| &parameter.bounds)
        .chain(later)
        .flatten()
        .collect()
}

/// Whether any identifier in the syntax passes the test.
pub fn mentions(syntax: &impl ToTokens, test: &impl Fn(&Ident) -> bool) -> bool {
    syntax
        .to_token_stream()
        .into_iter()
        .any(|token| match token {
            TokenTree::Ident(word) => test(&word),
            TokenTree::Group(group) => mentions(&group.stream(), test),
            _ => false,
        })
}

/// Whether some type could not be given for a parameter.
pub fn has_bounds(generics: &Generics) -> bool {
    let is_binding = |bound: &TypeParamBound| matches!(bound, TypeParamBound::Trait(bound) if bound.maybe.is_none());
    generics.where_clause.is_some()
        || generics
            .type_params()
            .any(|parameter| parameter.bounds.iter().any(is_binding))
}

/// Something concrete to give for a parameter.
pub fn stand_in(parameter: &GenericParam) -> TokenStream {
    match parameter {
        GenericParam::Lifetime(_) => quote!('static),
        GenericParam::Type(_) => quote!(f64),
        GenericParam::Const(constant) => match constant.ty.to_token_stream().to_string().as_str() {
            "bool" => quote!(false),
            "char" => quote!('a'),
            _ => quote!(1),
        },
    }
}

/// The type with `'static` for each lifetime that it names.
pub fn with_static_lifetimes(mut ty: Type) -> Type {
    struct Erase;
    impl syn::visit_mut::VisitMut for Erase {
        fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
            *lifetime = syn::parse_quote!('static);
        }

        fn visit_bound_lifetimes_mut(&mut self, _: &mut syn::BoundLifetimes) {}
    }
    syn::visit_mut::VisitMut::visit_type_mut(&mut Erase, &mut ty);
    ty
}

/// The items that stand in the block itself, and so are in force in all of it.
pub fn items_of(block: &syn::Block) -> Vec<&Item> {
    let items = block.stmts.iter().filter_map(|statement| match statement {
        syn::Stmt::Item(item) => Some(item),
        _ => None,
    });
    items.collect()
}

/// The attributes of an item that ours can be on.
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

/// The path with no generic arguments.
pub fn bare(path: &Path) -> Path {
    let mut path = path.clone();
    path.segments
        .iter_mut()
        .for_each(|segment| segment.arguments = PathArguments::None);
    path
}
