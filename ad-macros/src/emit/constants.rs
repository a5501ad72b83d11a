//! Associated constants. In a twin they keep their original type, and so stay constants.
//!
//! One whose type is a twin whatever is done to it, as `Self` is in a trait or a generic `impl`,
//! cannot be evaluated at compile time. A function stands in for it.

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};
use syn::{parse_quote, ImplItemConst, ItemImpl, TraitItemConst, Visibility};

use super::function::{Function, Owner};
use super::{Context, Errors};
use crate::names::{constant_function, substitute, Rt};
use crate::survey::{Namespace, Origin};
use crate::syntax::mentions;

pub fn in_trait(constant: &TraitItemConst) -> TokenStream {
    let (name, function) = (&constant.ident, constant_function(&constant.ident));
    let mut twin = TraitItemConst {
        attrs: Vec::new(),
        ..constant.clone()
    }
    .into_token_stream();
    if constant.ty.to_token_stream().to_string() == "Self" {
        twin.extend(quote!(#[inline] fn #function() -> Self where Self: ::core::marker::Sized { Self::#name }));
    }
    twin
}

pub fn in_impl(
    constant: &ImplItemConst,
    item: &ItemImpl,
    owner: &Owner,
    context: &Context,
    errors: &mut Errors,
) -> TokenStream {
    let (name, original, visibility) = (&constant.ident, &item.self_ty, &constant.vis);
    let trait_path = item.trait_.as_ref().map(|(path, _)| path);
    let origin = trait_path.map(|path| context.scope.resolve(path, Namespace::Type));
    let trait_path = trait_path.into_iter();
    let plain = quote!(<#original #(as #trait_path)*>::#name);
    let (ty, is_generic) = (&constant.ty, item.generics.type_params().next().is_some());
    let written = ty.to_token_stream().to_string();
    let is_self = written == "Self" || written == original.to_token_stream().to_string();
    let mut function = || {
        let (expr, name) = (&constant.expr, constant_function(name));
        let (signature, block) = (parse_quote!(fn #name() -> #ty), parse_quote!({ #expr }));
        let owner = Owner {
            prefix: None,
            ..owner.clone()
        };
        let function = Function::new(
            &[],
            &Visibility::Inherited,
            &signature,
            Some(&block),
            &owner,
            &context.scope,
        );
        function.twin(&name, &visibility.to_token_stream(), false, errors)
    };
    let Some(origin) = origin else {
        return match is_generic {
            true if is_self || mentions(ty, &|word| word == "Self") => function(),
            true => {
                let expr = &constant.expr;
                quote!(#visibility const #name: #ty = #expr;)
            }
            false => spelt_out(constant, original, &plain),
        };
    };
    let is_declared_self = match Origin::as_trait(&origin) {
        Some(found) => found.own_constants.contains(&name.to_string()),
        None => written == "Self",
    };
    let unusable = quote!(::core::panic!(
        "differentiated code cannot use this constant here; make it a function"
    ));
    match () {
        () if is_declared_self && owner.self_kind.is_float() => {
            quote!(const #name: Self = #Rt::Active::constant(#plain);)
        }
        () if is_declared_self => {
            let function = (!owner.is_foreign_trait).then(function);
            quote!(const #name: Self = #unusable; #function)
        }
        () if mentions(ty, &|word| word == "Self") && !is_self => {
            quote!(const #name: #ty = #unusable;)
        }
        () if is_generic => {
            let expr = &constant.expr;
            quote!(const #name: #ty = #expr;)
        }
        () => spelt_out(constant, original, &plain),
    }
}

fn spelt_out(constant: &ImplItemConst, original: &syn::Type, value: &TokenStream) -> TokenStream {
    let (name, visibility) = (&constant.ident, &constant.vis);
    let ty = substitute(constant.ty.to_token_stream(), &|word| {
        (word == "Self").then(|| original.to_token_stream())
    });
    quote!(#visibility const #name: #ty = #value;)
}
