//! The twin of a trait.

mod constants;
mod reach;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{parse_quote, Generics, ItemTrait, Signature, TraitItem, TraitItemFn, Visibility};

use super::companion::{self, Target};
use super::function::{Function, Owner};
use super::{deferred, link, Context, Errors, Generated};
use crate::kind::{Kind, Reader};
use crate::names::{substitute, twin_of, Rt, M};
use crate::options::{is_skipped, Options};
use crate::rewrite::TypeMap;
use crate::survey::{is_dispatchable, Namespace};
pub use constants::overrides;

struct Twin<'a> {
    original: &'a ItemTrait,
    name: Ident,
    /// With the mode.
    generics: Generics,
    methods: Vec<Method<'a>>,
}

struct Method<'a> {
    written: &'a Signature,
    twin: Signature,
}

/// The struct that stands for the trait where only a type can.
fn marker(item: &ItemTrait) -> Ident {
    format_ident!("__AdMarker{}", item.ident)
}

/// Syntax from inside the trait, for an `impl` that calls the implementing type `__T`.
fn as_parameter(syntax: &impl ToTokens) -> TokenStream {
    substitute(syntax.to_token_stream(), &|word| {
        (word == "Self").then(|| quote!(__T))
    })
}

pub fn twin(item: &ItemTrait, context: &Context, errors: &mut Errors) -> Generated {
    let reader = Reader::new(&context.scope, &[], Kind::Unknown).with_generics(&item.generics);
    let types = TypeMap::new(&reader, [&item.generics]);
    let mut generics = types.generics(&item.generics, |_| false);
    generics
        .params
        .insert(generics.lifetimes().count(), parse_quote!(const #M: u8));
    let mut twin = Twin {
        original: item,
        name: twin_of(&item.ident),
        generics,
        methods: Vec::new(),
    };
    let (mut members, mut companions, mut methods) = (TokenStream::new(), Vec::new(), Vec::new());
    let (key, silence) = (
        link::unique_key(item),
        super::lints::silence(&context.scope),
    );
    for member in &item.items {
        members.extend(match member {
            TraitItem::Fn(method)
                if !is_skipped(&method.attrs) && method.sig.asyncness.is_none() =>
            {
                let own = twin.method(method, context, &mut companions, errors);

                let [mirror, twin_mirror] = super::mirrors::in_trait(item, &method.sig, &key, &M)
                    .map_or([None, None], |both| both.map(Some));
                companions.extend(mirror.map(|mirror| quote!(#[doc(hidden)] #silence #mirror)));
                methods.push(own.clone());
                quote!(#own #twin_mirror)
            }
            TraitItem::Fn(method) if is_skipped(&method.attrs) => {
                let marker = crate::names::skip_marker(&method.sig.ident);
                quote!(fn #marker() where Self: ::core::marker::Sized {})
            }
            TraitItem::Type(ty) => syn::TraitItemType {
                attrs: Vec::new(),
                bounds: types.bounds(&ty.bounds),
                ..ty.clone()
            }
            .into_token_stream(),
            TraitItem::Const(constant) => super::constants::in_trait(constant),
            _ => TokenStream::new(),
        });
    }
    let is_dyn_compatible = context
        .scope
        .resolve(&item.ident.clone().into(), Namespace::Type)
        .is_dyn_compatible()
        || item.supertraits.is_empty() && crate::survey::has_only_object_members(item);
    let additions = constants::additions(&twin, is_dyn_compatible);
    let (Twin { name, generics, .. }, visibility, safety) = (&twin, &item.vis, &item.unsafety);
    let (supertraits, bounds, offers) = (
        types.bounds(&item.supertraits),
        &generics.where_clause,
        &additions.to_twin,
    );
    let advice = advice(&item.ident);
    let mut items = vec![
        quote!(#[doc(hidden)] #advice #visibility #safety trait #name #generics: #supertraits #bounds { #members #offers }),
        declare_marker(item),
    ];
    if is_dyn_compatible {
        let (generics, arguments, bounds) = generics.split_for_impl();
        items.push(quote!(impl #generics #Rt::Settled for dyn #name #arguments + '_ #bounds {}));
    }
    let (reach, needed) = reach::description(&twin, &context.scope, &key);
    items.extend(additions.beside.into_iter().chain(needed));
    let mut items: Vec<TokenStream> = items.iter().map(|item| quote!(#silence #item)).collect();
    items.extend(link::export(
        &item.ident,
        visibility,
        &key,
        &quote!(trait #key #reach),
        &context.scope,
    ));
    items.push(link::identity(name, visibility, &key, &context.scope));
    companions.push(quote! {
        #[doc(hidden)] #silence
        fn __ad_identity() -> #Rt::confirm::Identity<#key> where Self: ::core::marker::Sized {
            #Rt::confirm::Sample::<#key, ()>::IDENTITY
        }
    });
    let members = additions
        .to_original
        .iter()
        .map(|member| quote!(#silence #member));
    Generated {
        members: members.chain(companions).collect(),
        items,
        methods,
    }
}

impl<'a> Twin<'a> {
    fn method(
        &mut self,
        method: &'a TraitItemFn,
        context: &Context,
        companions: &mut Vec<TokenStream>,
        errors: &mut Errors,
    ) -> TokenStream {
        let owner = Owner {
            generics: self.original.generics.clone(),
            ..Owner::default()
        };
        let (mut context, name) = (context.inner(&method.attrs, errors), &method.sig.ident);
        let function = |block| {
            Function::new(
                &method.attrs,
                &Visibility::Inherited,
                &method.sig,
                block,
                &owner,
                &context.scope,
            )
        };
        let (declaration, function) = (function(None), function(method.default.as_ref()));
        let signature = declaration.twin(name, &TokenStream::new(), false, errors);
        let signature = syn::parse2::<TraitItemFn>(signature).ok();
        self.methods.extend(signature.map(|twin| Method {
            written: &method.sig,
            twin: twin.sig,
        }));
        let twin = if method.default.is_some() && deferred::is_due(&method.attrs) {
            let (mut method, header) = (
                method.clone(),
                ItemTrait {
                    attrs: Vec::new(),
                    items: Vec::new(),
                    ..self.original.clone()
                },
            );
            deferred::move_last(
                &mut method.attrs,
                &context,
                Some(header.into_token_stream()),
            );
            method.into_token_stream()
        } else {
            super::blocks::twin(
                &function,
                &context,
                None,
                (name, &TokenStream::new(), false),
                errors,
            )
        };
        if self.original.generics.params.is_empty() && is_dispatchable(&method.sig, &[]) {
            // The options may be meant for the companions of the `impl`s.
            context.demanded = Options::default();
            let is_taken = |name: &str| {
                let is_named = |member: &TraitItem| matches!(member, TraitItem::Fn(other) if other.sig.ident == name);
                self.original.items.iter().any(is_named) || context.scope.has_trait_method(name)
            };
            let target = Target::Model {
                owner: self.original.ident.clone(),
                method: crate::names::hosted(name),
            };
            companions.extend(companion::all(
                (&declaration, None),
                &target,
                &context,
                is_taken,
                errors,
            ));
        }
        twin
    }
}

fn declare_marker(item: &ItemTrait) -> TokenStream {
    let (visibility, marker) = (&item.vis, marker(item));
    let parameters = item
        .generics
        .params
        .iter()
        .filter_map(|parameter| match parameter {
            syn::GenericParam::Type(syn::TypeParam { ident, .. }) => Some(quote!(#ident)),
            syn::GenericParam::Const(syn::ConstParam { ident, ty, .. }) => {
                Some(quote!(const #ident: #ty))
            }
            syn::GenericParam::Lifetime(_) => None,
        });
    let types = item
        .generics
        .type_params()
        .map(|parameter| &parameter.ident);
    quote! {
        #[doc(hidden)]
        #visibility struct #marker<const #M: u8, const __WHOLE: bool, #(#parameters),*>(#(::core::marker::PhantomData<#types>),*);
    }
}

fn advice(name: &Ident) -> TokenStream {
    let message = format!("differentiated code cannot use this value as a `{name}`");
    let annotate = format!(
        "if it may depend on an input, put `#[differentiate]` on its type and on its `impl {name}`"
    );
    quote! {
        #[diagnostic::on_unimplemented(
            message = #message,
            label = "has no annotated `impl` of the trait",
            note = #annotate,
            note = "if it is a constant, mark the parameter that takes it `#[passive]`"
        )]
    }
}
