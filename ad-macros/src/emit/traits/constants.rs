//! Lets a constant that is known only by an annotated trait take active arguments. The runtime's
//! `adapt::models` is the other half.
//!
//! ```text
//! model.predict(x)  =>  model.__ad_predict().twin::<M>(arena).__ad_predict(x)
//! ```

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{parse_quote, GenericParam, ItemImpl, ItemTrait, Path, TraitItem, Type};

use super::{marker, Method, Twin};
use crate::kind::{Kind, Named};
use crate::names::{hosted, temporary, Rt, M};
use crate::survey::is_dispatchable;
use crate::syntax::mentions;

/// The type and const parameters of a trait without lifetimes, with none of their bounds.
struct Parameters {
    declared: Vec<TokenStream>,
    names: Vec<Ident>,
    types: Vec<Ident>,
}

impl Parameters {
    fn of(item: &ItemTrait) -> Option<Self> {
        let mut found = Self {
            declared: Vec::new(),
            names: Vec::new(),
            types: Vec::new(),
        };
        for parameter in &item.generics.params {
            match parameter {
                GenericParam::Type(syn::TypeParam { ident, .. })
                    if !mentions(&item.generics, &|word| word == "Sized") =>
                {
                    found.declared.push(quote!(#ident));
                    found.names.push(ident.clone());
                    found.types.push(ident.clone());
                }
                GenericParam::Const(syn::ConstParam { ident, ty, .. }) => {
                    found.declared.push(quote!(const #ident: #ty));
                    found.names.push(ident.clone());
                }
                _ => return None,
            }
        }
        Some(found)
    }

    /// The arguments of the trait's twin.
    fn twins(&self) -> Vec<TokenStream> {
        let twin = |name: &Ident| match self.types.contains(name) {
            true => quote!(<#name as #Rt::Traced<#M>>::Twin),
            false => quote!(#name),
        };
        self.names.iter().map(twin).collect()
    }
}

fn has_lasting_twin() -> TokenStream {
    quote!(#Rt::Traced<#M, Twin: ::core::marker::Sized + 'static>)
}

/// What the trait, its twin and their module get.
#[derive(Default)]
pub struct Additions {
    pub to_original: Vec<TraitItem>,
    pub to_twin: TokenStream,
    pub beside: Vec<TokenStream>,
}

pub fn additions(twin: &Twin, is_dyn_compatible: bool) -> Additions {
    let (item, name) = (twin.original, &twin.name);
    let mut additions = Additions::default();
    additions.to_original.extend([
        parse_quote!(#[doc(hidden)] #[inline] fn __ad_lift<'__a>(&'__a self, _: &mut #Rt::Request<'__a, '_>) {}),
        parse_quote! {
            #[doc(hidden)] #[inline]
            fn __ad_rebuild(&self, _: &mut dyn ::core::ops::FnMut(f64) -> f64) -> ::core::option::Option<Self>
            where Self: ::core::marker::Sized { ::core::option::Option::None }
        },
    ]);
    let (mut offer, mut offer_whole) = (TokenStream::new(), TokenStream::new());
    let mut lasting = Vec::new();
    if let Some(parameters) = Parameters::of(item) {
        let Parameters {
            declared,
            names,
            types,
        } = &parameters;
        let (visibility, marker, calls) = (
            &item.vis,
            marker(item),
            format_ident!("__AdCalls{}", item.ident),
        );
        let (original, twins) = (&item.ident, parameters.twins());
        let methods: Vec<&Method> = twin
            .methods
            .iter()
            .filter(|method| is_dispatchable(method.written, types))
            .collect();
        additions
            .to_original
            .extend(methods.iter().map(|method| -> TraitItem {
                let accessor = hosted(&method.written.ident);
                parse_quote! {
                    #[doc(hidden)] #[inline]
                    fn #accessor(&self) -> #Rt::Model<'_, #marker<0, false, #(#names),*>> {
                        #Rt::Model::new(self, <Self as #original<#(#names),*>>::__ad_lift)
                    }
                }
            }));
        let (signatures, bodies): (Vec<_>, Vec<_>) = methods
            .iter()
            .map(|method| forwarding(method, &quote!(#name<#M, #(#names),*>)))
            .unzip();
        let mut blanket = twin.generics.clone();
        blanket
            .params
            .push(parse_quote!(__T: #name<#M, #(#names),*>));
        let (blanket, _, bounds) = blanket.split_for_impl();
        let (blanket, bounds) = (super::as_parameter(&blanket), super::as_parameter(&bounds));
        let traced = has_lasting_twin();
        let boxed = quote!(#Rt::std::boxed::Box);
        additions.beside.extend([
            quote!(#[doc(hidden)] #visibility trait #calls<const #M: u8, #(#declared),*> { #(#signatures;)* }),
            quote!(impl #blanket #calls<#M, #(#names),*> for __T #bounds { #(#[inline] #signatures #bodies)* }),
            quote!(impl<const #M: u8, #(#declared),*> #Rt::Tag for #marker<#M, false, #(#names),*> where #(#types: 'static),* {
                type Of<'__a> = #boxed<dyn #calls<#M, #(#names),*> + '__a>;
            }),
            quote!(impl<const #M: u8, const __WHOLE: bool, #(#declared),*> #Rt::Object<#M> for #marker<0, __WHOLE, #(#names),*>
                where #(#types: #traced,)* #marker<#M, __WHOLE, #(#twins),*>: #Rt::Tag
            {
                type Tag = #marker<#M, __WHOLE, #(#twins),*>;
            }),
        ]);
        offer = quote!(request.offer::<#marker<#M, false, #(#names),*>, Self>(self, |twin| #boxed::new(twin)););
        offer_whole = offer.clone();
        if is_dyn_compatible
            && item
                .generics
                .type_params()
                .all(|parameter| parameter.bounds.is_empty())
        {
            offer_whole = quote! {
                if let ::core::option::Option::Some(twin) = request.offer::<#marker<#M, true, #(#names),*>, Self>(self, |twin| #boxed::new(twin)) {
                    <Self as #name<#M, #(#names),*>>::__ad_offer(twin, request);
                }
            };
            additions.beside.extend(whole_objects(twin, &parameters));
        }
        lasting = types.clone();
    }
    additions.to_twin = quote! {
        #[inline]
        fn __ad_offer<'__a>(self, request: &mut #Rt::Request<'__a, '_>)
        where Self: ::core::marker::Sized + '__a, #(#lasting: 'static),* { #offer }

        #[inline]
        fn __ad_offer_whole(self, request: &mut #Rt::Request<'_, '_>)
        where Self: ::core::marker::Sized + 'static, #(#lasting: 'static),* { #offer_whole }
    };
    additions
}

/// The method under a name that cannot be mistaken for it, and a body that calls it.
fn forwarding(method: &Method, twin: &TokenStream) -> (TokenStream, TokenStream) {
    let mut signature = method.twin.clone();
    let mut names = Vec::new();
    for (position, input) in signature.inputs.iter_mut().enumerate() {
        if let syn::FnArg::Typed(typed) = input {
            let name = temporary("argument", position);
            *typed.pat = parse_quote!(#name);
            names.push(name);
        }
    }
    let (name, own) = (
        &method.written.ident,
        signature.receiver().map(|receiver| receiver.self_token),
    );
    signature.ident = hosted(name);
    (
        signature.into_token_stream(),
        quote!({ <__T as #twin>::#name(#own, #(#names),*) }),
    )
}

/// Makes `dyn Trait` convertible to `dyn Twin` behind any pointer.
fn whole_objects(twin: &Twin, parameters: &Parameters) -> Vec<TokenStream> {
    let Parameters {
        declared,
        names,
        types,
    } = parameters;
    let (original, name, marker, twins) = (
        &twin.original.ident,
        &twin.name,
        marker(twin.original),
        parameters.twins(),
    );
    let traced = has_lasting_twin();
    let (send, sync) = (
        quote!(+ ::core::marker::Send),
        quote!(+ ::core::marker::Sync),
    );
    let lifts = [TokenStream::new(), quote!(#send #sync), send, sync].map(|auto| quote! {
        impl<'__arena, const #M: u8, #(#declared),*> #Rt::LiftBoxed<'__arena, #M> for dyn #original<#(#names),*> #auto + '_
        where #(#types: #traced),*
        {
            type Target = dyn #name<#M, #(#twins),*>;

            fn lift_boxed(&self, _: &mut impl #Rt::Source<#M>, _: &'__arena #Rt::Arena) -> #Rt::std::boxed::Box<Self::Target> {
                let arena = #Rt::Arena::new();
                #Rt::Model::<#marker<0, true, #(#names),*>>::new(self, <Self as #original<#(#names),*>>::__ad_lift).twin::<#M>(&arena)
            }
        }
    });
    let tag = quote!(impl<const #M: u8, #(#declared),*> #Rt::Tag for #marker<#M, true, #(#names),*> where #(#types: 'static),* {
        type Of<'__a> = #Rt::std::boxed::Box<dyn #name<#M, #(#names),*>>;
    });
    lifts.into_iter().chain([tag]).collect()
}

/// The members by which an annotated `impl` offers the twin of `self`.
pub fn overrides(
    item: &ItemImpl,
    own: &Kind,
    twin_type: &Type,
    twin_trait: &Path,
) -> Vec<syn::ImplItem> {
    let borrows = item.generics.lifetimes().next().is_some()
        || item.self_ty.to_token_stream().to_string().contains('\'');
    let can_lift = match own {
        Kind::Named(named) => !named.data.has_lifetime || is_covariant(named),
        Kind::Float | Kind::Array(_) | Kind::Tuple(_) | Kind::Unknown => !borrows && !own.is_code(),
        _ => false,
    };
    let is_open = item.generics.type_params().next().is_some()
        || twin_trait
            .to_token_stream()
            .to_string()
            .contains(['\'', '&']);
    if !can_lift
        || is_open
        || borrows && item.generics.where_clause.is_some()
        || own.contains(&|kind| matches!(kind, Kind::Ref(_) | Kind::Mut(_)))
    {
        return Vec::new();
    }
    let label = item.self_ty.to_token_stream().to_string();
    let probe = quote!(#Rt::FieldOf::<0, Self, Self>::probe());
    let offer = if borrows {
        quote!(__ad_offer)
    } else {
        quote!(__ad_offer_whole)
    };
    let [plain, twin] = shortened(&item.self_ty, twin_type);
    let twin_trait = crate::names::substitute(twin_trait.to_token_stream(), &|word| {
        (word == "Self").then(|| twin.clone())
    });
    let generics: Vec<&GenericParam> = item
        .generics
        .params
        .iter()
        .filter(|parameter| matches!(parameter, GenericParam::Const(_)))
        .collect();
    let arguments = item
        .generics
        .const_params()
        .map(|parameter| &parameter.ident);
    vec![
        parse_quote! {
            #[inline]
            fn __ad_lift<'__a>(&'__a self, request: &mut #Rt::Request<'__a, '_>) {
                #[inline]
                fn lift<'__a, const #M: u8, #(#generics),*>(plain: &'__a #plain, request: &mut #Rt::Request<'__a, '_>) {
                    let arena = request.arena();
                    let twin = #Rt::FieldOf::<#M, #plain, #twin>::probe().lift(#label, plain, request, arena);
                    <#twin as #twin_trait>::#offer(twin, request);
                }
                #Rt::in_mode!(request, __MODE => { lift::<__MODE, #(#arguments),*>(self, request) })
            }
        },
        parse_quote! {
            #[inline]
            fn __ad_rebuild(&self, mut next: &mut dyn ::core::ops::FnMut(f64) -> f64) -> ::core::option::Option<Self> {
                ::core::option::Option::Some(#probe.rebuild(#label, self, &mut next))
            }
        },
    ]
}

/// Both types, with the lifetime of the request for each of theirs.
fn shortened(plain: &Type, twin: &Type) -> [TokenStream; 2] {
    struct Shorten;
    impl syn::visit_mut::VisitMut for Shorten {
        fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
            if lifetime.ident != "static" {
                *lifetime = parse_quote!('__a);
            }
        }
    }
    [plain, twin].map(|ty| {
        let mut ty = ty.clone();
        syn::visit_mut::VisitMut::visit_type_mut(&mut Shorten, &mut ty);
        ty.into_token_stream()
    })
}

/// Whether its only borrows are shared ones of data that borrows nothing itself.
fn is_covariant(named: &Named) -> bool {
    named
        .data
        .fields
        .iter()
        .all(|(_, ty)| match syn::parse_str(ty) {
            Ok(Type::Reference(reference)) => {
                reference.mutability.is_none()
                    && !reference.elem.to_token_stream().to_string().contains('\'')
            }
            _ => !ty.contains('\''),
        })
}
