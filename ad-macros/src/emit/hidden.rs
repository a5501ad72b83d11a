//! Finds out whether an inherent method without a twin hides a method of an annotated trait `impl`.
//! A call by that name would be of the one in the original, and of the other in a twin.
//!
//! In a module with no trait in scope but our own, `<Type>::name` is the inherent method if there
//! is one, and else our constant. The type gets there through an `impl`, since no path may lead to it.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};
use syn::{ImplItem, ItemImpl, Type};

use crate::kind::{Kind, Reader};
use crate::names::{generated, method_key, substitute, Rt};
use crate::rewrite::TypeMap;
use crate::survey::Namespace;
use crate::syntax::{mentions, stand_in};

/// The impls of `Hidden` for the methods of this `impl`.
pub fn impls(item: &ItemImpl, twin_type: &Type, reader: &Reader) -> Option<TokenStream> {
    let (original, twin) = (
        behind_references(&item.self_ty),
        behind_references(twin_type),
    );
    let named = match reader.kind(original) {
        Kind::Named(named) => Some(named),
        Kind::Unknown if matches!(original, Type::Path(ty) if ty.path.segments.iter().all(|step| step.arguments.is_none())) => {
            None
        }
        _ => return None,
    };
    (!reader.mentions_type_parameter(original) && mentions(twin, &|word| word == "__M"))
        .then_some(())?;

    let (mut probed, mut impls, types) = (
        Vec::new(),
        Vec::new(),
        TypeMap::new(reader, [&item.generics]),
    );
    let original = types.concrete(original);
    for name in method_names(item, reader) {
        // A generic method could not be probed, so what the survey sees is left to the mirrors.
        let methods = named.as_ref().map_or(&[][..], |named| {
            named.scope.methods(&named.name, &name.to_string())
        });
        let is_hidden = match methods.iter().find(|method| !method.in_trait) {
            Some(inherent) if inherent.annotated => continue,
            Some(_) => quote!(true),
            None => {
                probed.push(name.clone());
                quote!({ __probe::#name })
            }
        };
        let key = method_key(&name);
        impls.push(quote!(impl #Rt::Hidden<#key, __probe::Host, #is_hidden> for #original {}));
    }
    let twin = substitute(twin.to_token_stream(), &|word| {
        (word == "__M").then(|| quote!(0))
    });
    let twin = substitute(twin, &|word| {
        let mut parameters = item.generics.const_params();
        let parameter = parameters.find(|parameter| parameter.ident == *word)?;
        Some(stand_in(&syn::GenericParam::Const(parameter.clone())))
    });
    let twin = crate::syntax::with_static_lifetimes(syn::parse2(twin).ok()?);
    let rt = Rt;
    (!impls.is_empty()).then(|| quote! {
        const _: () = {
            #[no_implicit_prelude]
            mod __probe {
                pub(super) struct Host;
                pub(super) trait Subject { type Original; type Twin; }
                trait Absent { #(const #probed: u8 = 0;)* }
                impl<T> Absent for T {}
                #(pub(super) const #probed: bool = #rt::is_function(&<<Host as Subject>::Original>::#probed)
                    && !#rt::is_function(&<<Host as Subject>::Twin>::#probed);)*
            }
            impl __probe::Subject for __probe::Host { type Original = #original; type Twin = #twin; }
            #(#impls)*
        };
    })
}

fn behind_references(ty: &Type) -> &Type {
    match ty {
        Type::Reference(reference) => behind_references(&reference.elem),
        other => other,
    }
}

/// Those that the `impl` has, and those that its trait is seen to provide.
fn method_names(item: &ItemImpl, reader: &Reader) -> Vec<Ident> {
    let written = item.items.iter().filter_map(|member| match member {
        ImplItem::Fn(method) => Some(method.sig.ident.clone()),
        _ => None,
    });
    let origin = item
        .trait_
        .as_ref()
        .map(|(path, _)| reader.scope().resolve(path, Namespace::Type).declaration());
    let declared = origin
        .iter()
        .filter_map(|origin| origin.as_trait())
        .flat_map(|found| found.methods.keys());
    let mut names: Vec<Ident> = written
        .chain(declared.filter_map(|name| syn::parse_str(name).ok()))
        .collect();
    names.sort();
    names.dedup();
    // As constants they would be linted, were their spans the user's.
    names
        .iter_mut()
        .for_each(|name| name.set_span(generated(name.span())));
    names
}
