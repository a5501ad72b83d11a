//! Which parameters can be given a gradient, and of what type.

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Type};

use super::function::Function;
use crate::arrays;
use crate::kind::{Kind, Named};
use crate::names::Rt;
use crate::survey::Namespace;
use crate::syntax::type_arguments;

/// The owned form of an active parameter's type, if it has one.
pub fn owned(function: &Function, ty: &Type, is_outermost: bool) -> Option<Type> {
    let inner = |ty| owned(function, ty, false);
    let kind = function.reader.kind(ty);
    if kind.is_plain() && !kind.contains(&|part| matches!(part, Kind::Named(_))) {
        return Some(ty.clone());
    }
    let path = match ty {
        Type::Reference(reference) if can_lend(reference, is_outermost) => {
            return inner(&reference.elem)
        }
        Type::Paren(ty) => return inner(&ty.elem),
        Type::Slice(slice) => {
            return inner(&slice.elem).map(|item| parse_quote!(#Rt::std::vec::Vec<#item>))
        }
        Type::Array(array) => {
            return Some(Type::Array(syn::TypeArray {
                elem: inner(&array.elem)?.into(),
                ..array.clone()
            }))
        }
        Type::Tuple(tuple) => {
            let parts: Vec<Type> = tuple.elems.iter().map(inner).collect::<Option<_>>()?;
            return Some(parse_quote!((#(#parts,)*)));
        }
        Type::Path(path) if path.qself.is_none() => &path.path,
        _ => return None,
    };
    if path.is_ident("Self") {
        return function
            .owner
            .self_type
            .as_ref()
            .and_then(inner)
            .map(|_| ty.clone());
    }
    if let Some(target) = function.types().unalias(path) {
        let is_owned = |owned: &Type| {
            owned.to_token_stream().to_string() == target.to_token_stream().to_string()
        };
        return owned(function, &target, false).map(|owned| {
            if is_owned(&owned) {
                ty.clone()
            } else {
                owned
            }
        });
    }
    let origin = function.reader.scope().resolve(path, Namespace::Type);
    if origin.definition().is_none() && arrays::is_view(origin.name()) {
        return (!origin.name().contains("Mut")).then(|| lasting_view(path, origin.name()));
    }
    let containers = [
        "f64",
        "f32",
        "Vec",
        "VecDeque",
        "Option",
        "Box",
        "Rc",
        "Arc",
        "Range",
        "RangeInclusive",
        "HashMap",
        "BTreeMap",
    ];
    let has_lifetime = Named::of(&origin).is_some_and(|named| named.data.has_lifetime)
        || path.to_token_stream().to_string().contains('\'');
    let is_generic = path
        .segments
        .first()
        .is_some_and(|first| function.reader.is_parameter(&first.ident) || first.ident == "Self");
    if is_generic
        || origin.as_trait().is_some()
        || has_lifetime && !origin.is_std()
        || origin.is_std() && !containers.contains(&origin.name())
    {
        return None;
    }
    if !origin.is_std() {
        let has_markers = Named::of(&origin).is_some_and(|named| {
            named
                .data
                .fields
                .iter()
                .any(|field| field.1.contains("PhantomData"))
        });
        let is_foreign = |argument: &Type| {
            function.reader.kind(argument).contains(&|kind| {
                matches!(kind, Kind::Named(named) if !named.data.annotated) || kind.is_code()
            })
        };
        let is_inconvertible = |argument| {
            function.reader.mentions_type_parameter(argument)
                || is_foreign(argument) && !has_markers
        };
        return (!type_arguments(path).any(is_inconvertible)).then(|| ty.clone());
    }
    let mut path = path.clone();
    if let Some(syn::PathArguments::AngleBracketed(list)) =
        path.segments.last_mut().map(|last| &mut last.arguments)
    {
        let is_map = origin.name().ends_with("Map");
        for (position, argument) in list.args.iter_mut().enumerate() {
            match argument {
                syn::GenericArgument::Type(key) if is_map && position == 0 => {
                    matches!(function.reader.kind(key).peeled(), Kind::Plain).then_some(())?
                }
                syn::GenericArgument::Type(Type::Slice(slice)) => {
                    *slice.elem = owned(function, &slice.elem, false)?
                }
                syn::GenericArgument::Type(ty) => *ty = owned(function, ty, false)?,
                _ => return None,
            }
        }
    }
    Some(parse_quote!(#path))
}

/// The twin of an inner borrow lives in an arena, which keeps nothing that borrows in turn, and
/// from which nothing is written back.
fn can_lend(reference: &syn::TypeReference, is_outermost: bool) -> bool {
    let borrows_again = reference.elem.to_token_stream().to_string().contains('&');
    match reference.mutability {
        Some(_) => is_outermost && !borrows_again,
        None => is_outermost || !borrows_again,
    }
}

/// Gives the lifetime `'kept` to the borrows, such as `&str` keys, that a gradient copies.
pub fn name_kept_borrows(function: &Function, ty: &Type) -> Type {
    struct Name<'a>(&'a Function<'a>);
    impl VisitMut for Name<'_> {
        fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
            if reference.lifetime.is_none() && self.0.reader.kind(&reference.elem).is_plain() {
                reference.lifetime = Some(parse_quote!('kept));
            }
            self.visit_type_mut(&mut reference.elem);
        }
    }
    let mut ty = ty.clone();
    if owned(function, &ty, true).is_some() {
        Name(function).visit_type_mut(&mut ty);
    }
    ty
}

/// A view with no lifetime left to elide. [`gradient_type`] makes an owned array of it.
fn lasting_view(path: &syn::Path, name: &str) -> Type {
    if name.starts_with("ArrayRef") {
        return parse_quote!(&'static #path);
    }
    let mut path = path.clone();
    if let Some(syn::PathArguments::AngleBracketed(list)) =
        path.segments.last_mut().map(|last| &mut last.arguments)
    {
        let others = list.args.iter();
        let others =
            others.filter(|argument| !matches!(argument, syn::GenericArgument::Lifetime(_)));
        list.args = parse_quote!('static, #(#others),*);
    }
    parse_quote!(#path)
}

/// Whether a value of this kind has floats of its own, if that is certain.
pub fn holds_floats(kind: &Kind) -> Option<bool> {
    if kind.is_floatless() {
        return Some(false);
    }
    kind.contains(&|kind| kind.is_float() || matches!(kind, Kind::Named(_)) && !kind.is_floatless())
        .then_some(true)
}

/// `I` of the interface: bare for one parameter, a tuple for several.
pub fn gradient_type(inputs: &[(Type, Option<bool>)]) -> TokenStream {
    let types = inputs.iter().map(|input| &input.0);
    if inputs.iter().any(|input| input.1.is_none()) {
        let list = types.rfold(quote!(()), |rest, ty| quote!((#ty, #rest)));
        return quote!(#Rt::Gradient<#list>);
    }
    match inputs {
        [(only, _)] => only.to_token_stream(),
        _ => quote!((#(#types),*)),
    }
}
