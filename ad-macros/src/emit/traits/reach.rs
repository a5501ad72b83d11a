//! How other modules get the methods of a trait's twin into scope.
//!
//! `pub use private::Trait` does not bring the twin along, and no path leads to it then. The
//! trait's macro declares a stand-in instead, whose methods find the real ones by their key.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::visit_mut::VisitMut;
use syn::{parse_quote, FnArg, GenericParam, ReceiverKind, ReturnType, Signature, Type};

use super::{as_parameter, marker, Twin};
use crate::names::{Rt, M};
use crate::survey::{Route, Scope};
use crate::syntax::mentions;

/// What the trait's macro says of it, and the items that this needs.
pub fn description(twin: &Twin, scope: &Scope, key: &Literal) -> (TokenStream, Vec<TokenStream>) {
    let generics = &twin.original.generics;
    match scope.route_from_outside(&twin.original.ident.to_string()) {
        Route::Public(modules) => {
            let (modules, name) = (
                modules
                    .iter()
                    .filter_map(|name| syn::parse_str::<syn::Ident>(name).ok()),
                &twin.name,
            );
            (quote!([use $crate #(::#modules)*::#name]), Vec::new())
        }
        Route::Private if generics.params.len() == generics.type_params().count() => {
            stand_in(twin, key)
        }
        _ => (quote!([]), Vec::new()),
    }
}

fn stand_in(twin: &Twin, key: &Literal) -> (TokenStream, Vec<TokenStream>) {
    let (name, marker) = (&twin.name, marker(twin.original));
    let types: Vec<_> = twin
        .original
        .generics
        .type_params()
        .map(|parameter| &parameter.ident)
        .collect();
    let units = types.iter().map(|_| quote!(()));
    let (marker, implemented) = (
        quote!(#marker<0, false, #(#units),*>),
        quote!(#name<#M, #(#types),*>),
    );
    let mut generics = twin.generics.clone();
    generics.params.push(parse_quote!(__T: #implemented));
    let header = |generics: &syn::Generics, implemented: TokenStream| {
        let (generics, _, bounds) = generics.split_for_impl();
        as_parameter(&quote!(impl #generics #implemented for #Rt::Key<#key> #bounds))
    };
    let implementor = header(
        &generics,
        quote!(#Rt::Implementor<#marker, __T, #M, (#(#types,)*)>),
    );
    let (mut items, mut members) = (vec![quote!(#implementor {})], Vec::new());
    for (number, method) in twin.methods.iter().enumerate() {
        let Some(signature) = as_pointer(&method.twin) else {
            continue;
        };
        let named = method
            .twin
            .generics
            .type_params()
            .map(|parameter| &parameter.ident);
        let mut generics = generics.clone();
        generics
            .params
            .extend(signature.generics.params.iter().cloned());
        let predicates = signature
            .generics
            .where_clause
            .iter()
            .flat_map(|clause| clause.predicates.iter().cloned());
        generics.make_where_clause().predicates.extend(predicates);
        let own = signature
            .generics
            .type_params()
            .map(|parameter| &parameter.ident);
        let member = header(
            &generics,
            quote!(#Rt::Member<#marker, __T, #M, (#(#types,)*), #number, (#(#own,)*)>),
        );
        let (method, output) = (&signature.ident, &signature.output);
        let inputs = signature.inputs.iter().map(|input| match input {
            FnArg::Receiver(receiver) => receiver_type(receiver),
            FnArg::Typed(syn::PatType { ty, .. }) => quote!(#ty),
        });
        let pointer = as_parameter(&quote!(for<'__own> fn(#(#inputs),*) #output));
        items.push(quote! {
            #member {
                type Pointer = #pointer;
                const POINTER: Self::Pointer = <__T as #implemented>::#method::<#(#named),*>;
            }
        });
        members.push(member_of_stand_in(&signature, number, key));
        let mirrors =
            crate::emit::mirrors::in_trait(twin.original, &signature, key, &quote!(__MODE));
        members.extend(mirrors.map(|[_, of_twin]| of_twin));
    }
    (quote!([trait { #(#members)* }]), items)
}

fn receiver_type(receiver: &syn::Receiver) -> TokenStream {
    match &receiver.kind {
        ReceiverKind::Reference(_, _, mutability) => quote!(&'__own #mutability Self),
        _ => quote!(Self),
    }
}

/// The signature with its `impl Trait` and its result's lifetime named, if a pointer can have it.
fn as_pointer(signature: &Signature) -> Option<Signature> {
    struct Name {
        parameters: Vec<GenericParam>,
        is_output: bool,
    }
    impl VisitMut for Name {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            syn::visit_mut::visit_type_mut(self, ty);
            match ty {
                Type::ImplTrait(syn::TypeImplTrait { bounds, .. }) => {
                    let name = format_ident!("__I{}", self.parameters.len());
                    self.parameters.push(parse_quote!(#name: #bounds));
                    *ty = parse_quote!(#name);
                }
                Type::Reference(reference) if self.is_output => {
                    reference
                        .lifetime
                        .get_or_insert_with(|| parse_quote!('__own));
                }
                _ => {}
            }
        }

        fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
            if self.is_output && lifetime.ident == "_" {
                *lifetime = parse_quote!('__own);
            }
        }
    }
    let receiver = signature.receiver().map(|receiver| receiver.kind.clone());
    let is_ordinary = signature.generics.params.len() == signature.generics.type_params().count()
        && !matches!(receiver, Some(ReceiverKind::Typed(..)))
        && !mentions(&signature.output, &|word| {
            word == "impl" || word == "Fn" || word == "fn"
        })
        && !mentions(signature, &|word| word == "unsafe" || word == "async");
    let mut signature = is_ordinary.then(|| signature.clone())?;
    let mut name = Name {
        parameters: Vec::new(),
        is_output: false,
    };
    signature
        .inputs
        .iter_mut()
        .for_each(|input| name.visit_fn_arg_mut(input));
    name.is_output = matches!(receiver, Some(ReceiverKind::Reference(..)));
    if let ReturnType::Type(_, output) = &mut signature.output {
        name.visit_type_mut(output);
    }
    signature.generics.params.extend(name.parameters);
    Some(signature)
}

/// Takes any arguments. Their types follow from the one impl that has its number.
fn member_of_stand_in(signature: &Signature, number: usize, key: &Literal) -> TokenStream {
    let count = signature.inputs.len() - usize::from(signature.receiver().is_some());
    let types: Vec<_> = (0..count).map(|at| format_ident!("__A{at}")).collect();
    let values: Vec<_> = (0..count).map(|at| format_ident!("__a{at}")).collect();
    let receiver = signature.receiver().map(receiver_type);
    let (declared, given) = (receiver.iter(), receiver.iter());
    let (name, own) = (&signature.ident, receiver.as_ref().map(|_| quote!(self,)));
    let member = quote!(#Rt::Member<__X, Self, __MODE, __K, #number, __G>);
    quote! {
        #[inline]
        fn #name<'__own, __G, __R, #(#types),*>(#(self: #declared,)* #(#values: #types),*) -> __R
        where
            Self: '__own,
            #Rt::Key<#key>: #member,
            <#Rt::Key<#key> as #member>::Pointer: ::core::ops::FnOnce(#(#given,)* #(#types),*) -> __R,
        {
            <#Rt::Key<#key> as #member>::POINTER(#own #(#values),*)
        }
    }
}
