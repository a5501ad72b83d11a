//! The twin of a struct or enum.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};
use syn::{
    parse_quote, Attribute, Data, DeriveInput, Error, Fields, Generics, Item, Type, TypeParamBound,
};

use super::{conversions, link, Context, Errors};
use crate::kind::{Kind, Named, Reader};
use crate::names::{substitute, temporary, twin_of, Rt, M};
use crate::options::{derives, is_passive};
use crate::rewrite::{Strictness, TypeMap};
use crate::survey::Namespace;
use crate::syntax::{bounds_of, mentions};

/// A struct or enum, with its twin.
pub struct Declaration {
    pub original: DeriveInput,
    pub twin: DeriveInput,
    pub reader: Reader,
}

/// One variant, or a struct as if it were one.
pub struct Variant<'a> {
    pub name: Option<&'a Ident>,

    pub fields: &'a Fields,
}

pub fn variants(input: &DeriveInput) -> Vec<Variant<'_>> {
    match &input.data {
        Data::Struct(data) => vec![Variant {
            name: None,

            fields: &data.fields,
        }],
        Data::Enum(data) => data
            .variants
            .iter()
            .map(|variant| Variant {
                name: Some(&variant.ident),

                fields: &variant.fields,
            })
            .collect(),
        Data::Union(_) => Vec::new(),
    }
}

impl Variant<'_> {
    /// `owner::Variant { a: value, .. }`, as an expression or a pattern.
    pub fn with(
        &self,
        owner: &impl ToTokens,
        values: impl IntoIterator<Item = TokenStream>,
    ) -> TokenStream {
        let (name, members, values) = (
            self.name.into_iter(),
            self.fields.members(),
            values.into_iter(),
        );
        quote!(#owner #(::#name)* { #(#members: #values),* })
    }

    /// The start of a match arm that borrows each field as `field(position)`.
    pub fn arm(&self) -> TokenStream {
        let bindings = (0..self.fields.len())
            .map(field)
            .map(|name| quote!(ref #name));
        let pattern = self.with(&quote!(Self), bindings);
        quote!(#pattern =>)
    }
}

pub fn field(position: usize) -> Ident {
    temporary("field", position)
}

pub fn twin(item: &Item, context: &Context, errors: &mut Errors) -> Vec<TokenStream> {
    let original: DeriveInput = match item.clone() {
        Item::Struct(item) => item.into(),
        Item::Enum(item) => item.into(),
        _ => return Vec::new(),
    };
    if let Some(span) = context
        .demanded
        .companions
        .first()
        .map(|first| first.1)
        .or(context.demanded.block.as_ref().map(|block| block.1))
    {
        errors.add(Error::new(
            span,
            "this option is for functions; put it on the `impl` or the method",
        ));
    }
    let named = Named::of(
        &context
            .scope
            .resolve(&original.ident.clone().into(), Namespace::Type),
    );
    let reader = Reader::new(
        &context.scope,
        &[],
        named.clone().map_or(Kind::Unknown, Kind::Named),
    )
    .with_generics(&original.generics);
    let declaration = Declaration {
        twin: declare(&original, &reader),
        original,
        reader,
    };
    let is_copy = derives(&declaration.original.attrs).contains(&"Copy".into())
        || named.as_ref().is_some_and(Named::is_copy);
    let formats_itself = named.is_some_and(|named| {
        named
            .scope
            .methods(&named.name, "fmt")
            .iter()
            .any(|found| found.annotated)
    });

    let (name, key) = (&declaration.original.ident, link::unique_key(item));
    let mut impls = declaration.marker_impls(is_copy, &key);
    let derives_clone = derives(&declaration.original.attrs).contains(&"Clone".into());
    if is_copy && !derives_clone {
        // It stands in for the `Clone` that is written out, which only `Copy` makes the same.
        let mut generics = declaration.original.generics.clone();
        generics
            .type_params_mut()
            .for_each(|parameter| parameter.bounds.push(parse_quote!(::core::marker::Copy)));
        crate::confirm::is_copy(&declaration.original_type(), &generics);
        impls.push(declaration.fieldwise_clone());
    }
    impls.extend(declaration.formatting_impls(formats_itself));
    impls.extend(super::forwarded::impls(&declaration));
    impls.extend(conversions::impls(&declaration));
    impls.extend(super::layout::impls(&declaration, &context.scope));
    let silence = super::lints::silence(&context.scope);
    let mut items = vec![declaration.twin.to_token_stream()];
    items.extend(impls.into_iter().map(|item| quote!(#silence #item)));
    let is_tuple = matches!(&declaration.original.data, Data::Struct(data) if matches!(data.fields, Fields::Unnamed(_)));
    let sample = declaration
        .sample(&key)
        .map(|sample| quote!(#silence #sample));
    let form = if is_tuple {
        quote!(tuple)
    } else {
        quote!(data)
    };
    let description = match sample {
        Some(_) => quote!(#form #key sampled),
        None => quote!(#form #key unsampled),
    };
    items.extend(sample);
    items.push(link::identity(
        &declaration.twin.ident,
        &declaration.original.vis,
        &key,
        &context.scope,
    ));
    items.extend(link::export(
        name,
        &declaration.original.vis,
        &key,
        &description,
        &context.scope,
    ));
    items
}

/// The twin of the type of an `impl`, if that `impl` has adopted it.
pub fn adopted_twin(
    item: &syn::ItemImpl,
    context: &Context,
    errors: &mut Errors,
) -> Vec<TokenStream> {
    let Kind::Named(named) = Reader::new(&context.scope, &[], Kind::Unknown).kind(&item.self_ty)
    else {
        return Vec::new();
    };
    let adoption = named
        .data
        .adoption
        .as_ref()
        .filter(|adoption| adoption.0 == crate::survey::Identity::of(item.to_token_stream()));
    let context = Context {
        demanded: Default::default(),
        ..context.clone()
    };
    if let Some(place) = adoption.and_then(|_| context.scope.module_path(true)) {
        crate::confirm::place(&place, syn::spanned::Spanned::span(&item.self_ty));
    }
    let declaration = adoption.and_then(|adoption| syn::parse_str(&adoption.1).ok());
    declaration.map_or_else(Vec::new, |declaration| twin(&declaration, &context, errors))
}

fn declare(original: &DeriveInput, reader: &Reader) -> DeriveInput {
    let types = TypeMap::new(reader, [&original.generics]);
    let mut twin = DeriveInput {
        ident: twin_of(&original.ident),
        generics: types.generics(&original.generics, |_| false),
        ..original.clone()
    };
    let keeps = |attribute: &Attribute| {
        attribute.path().is_ident("default") && derives(&original.attrs).contains(&"Default".into())
    };
    let mut fields: Vec<&mut syn::Field> = Vec::new();
    match &mut twin.data {
        Data::Struct(data) => fields.extend(&mut data.fields),
        Data::Enum(data) => data.variants.iter_mut().for_each(|variant| {
            variant.attrs.retain(keeps);
            fields.extend(&mut variant.fields);
        }),
        Data::Union(_) => {}
    }
    let has_fields = !fields.is_empty();
    for field in fields {
        if !is_passive(&field.attrs) {
            field.ty = types.twin(&field.ty, Strictness::Lenient);
        }
        field.attrs.retain(keeps);
    }
    if !needs_bounds(original, reader) {
        // A twin meets other bounds than its original, and needs none in order to exist.
        let relaxed: Vec<Ident> = original
            .generics
            .type_params()
            .map(|parameter| parameter.ident.clone())
            .filter(|name| is_relaxed(name, &original.generics))
            .collect();
        twin.generics.where_clause = None;
        for parameter in twin.generics.type_params_mut() {
            parameter.bounds.clear();
            parameter.bounds.extend(
                relaxed
                    .contains(&parameter.ident)
                    .then(|| -> TypeParamBound { parse_quote!(?::core::marker::Sized) }),
            );
        }
    }
    twin.generics.params.insert(
        twin.generics.lifetimes().count(),
        parse_quote!(const #M: u8),
    );
    let is_shared = |path: &syn::Path| {
        let name = path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .unwrap_or_default();
        [
            "Clone",
            "Default",
            "PartialEq",
            "PartialOrd",
            "Eq",
            "Ord",
            "Hash",
        ]
        .contains(&name.as_str())
            || name == "Copy" && !has_fields
    };
    let derived = crate::options::derived_paths(&original.attrs)
        .into_iter()
        .filter(is_shared);
    let silence = super::lints::silence(&reader.scope());
    twin.attrs.retain(|attribute| {
        attribute.path().is_ident("repr") && matches!(original.data, Data::Enum(_))
    });
    twin.attrs.extend(
        syn::parse::Parser::parse2(
            Attribute::parse_outer,
            quote!(#[doc(hidden)] #silence #[derive(#(#derived),*)]),
        )
        .unwrap_or_default(),
    );
    twin
}

pub fn is_marker(ty: &Type) -> bool {
    matches!(ty, Type::Path(ty) if ty.path.segments.last().is_some_and(|last| last.ident == "PhantomData"))
}

/// Whether the parameter is `?Sized`.
pub fn is_relaxed(name: &Ident, generics: &Generics) -> bool {
    bounds_of(name, generics)
        .iter()
        .any(|bound| matches!(bound, TypeParamBound::Trait(bound) if bound.maybe.is_some()))
}

/// Whether some field has a type like `T::Item`, or like `DateTime<T>` where `T` has a bound from
/// that crate, or some parameter is named by bounds alone.
pub fn needs_bounds(input: &DeriveInput, reader: &Reader) -> bool {
    struct Search<'a>(&'a Generics, &'a Reader, bool);
    impl syn::visit::Visit<'_> for Search<'_> {
        fn visit_type_path(&mut self, ty: &syn::TypePath) {
            let (generics, scope) = (self.0, &self.1.scope());
            let is_library = |path: &syn::Path| scope.resolve(path, Namespace::Type).is_library();
            let is_bounded = |name: &Ident| {
                bounds_of(name, generics).iter().any(|bound| matches!(bound, TypeParamBound::Trait(bound) if is_library(&bound.path)))
            };
            let names = || generics.type_params().map(|parameter| &parameter.ident);
            let is_constrained = is_library(&ty.path)
                && crate::arrays::type_name(scope, &ty.path).is_none()
                && names().any(|name| mentions(ty, &|word| word == name) && is_bounded(name));
            let is_associated = ty.path.segments.len() > 1
                && names().any(|name| *name == ty.path.segments[0].ident);
            self.2 |= ty.qself.is_some() || is_associated || is_constrained;
            syn::visit::visit_type_path(self, ty);
        }
    }
    let mut search = Search(&input.generics, reader, false);
    syn::visit::Visit::visit_data(&mut search, &input.data);
    let is_in_field = |name: &Ident| {
        variants(input)
            .iter()
            .any(|variant| mentions(variant.fields, &|word| word == name))
    };
    search.2
        || !input
            .generics
            .type_params()
            .all(|parameter| is_in_field(&parameter.ident))
}

impl Declaration {
    pub fn original_type(&self) -> Type {
        let (name, arguments) = (
            &self.original.ident,
            self.original.generics.split_for_impl().1,
        );
        parse_quote!(#name #arguments)
    }

    pub fn twin_type(&self) -> Type {
        let (name, arguments) = (&self.twin.ident, self.twin.generics.split_for_impl().1);
        parse_quote!(#name #arguments)
    }

    /// The constant by which any path to the original tells its key.
    fn sample(&self, key: &proc_macro2::Literal) -> Option<TokenStream> {
        let (name, generics) = (&self.original.ident, &self.original.generics);
        let arguments = generics.params.iter().map(crate::syntax::stand_in);
        let sample = quote!(#Rt::confirm::Sample);
        (!crate::syntax::has_bounds(generics)).then(|| {
            quote!(impl #name<#(#arguments),*> { #[doc(hidden)] pub const __AD_SAMPLE: #sample<#key, Self> = #sample::NEW; })
        })
    }

    /// The impls by which the probes recognise the twin.
    fn marker_impls(&self, is_copy: bool, key: &proc_macro2::Literal) -> Vec<TokenStream> {
        let (generics, _, bounds) = self.twin.generics.split_for_impl();
        let twin = self.twin_type();
        let mut impls = vec![
            quote!(impl #generics #Rt::Settled for #twin #bounds {}),
            quote!(impl #generics #Rt::Family<#twin, #M> for #Rt::Key<#key> #bounds { type Same = #twin; }),
        ];
        let is_generic = self.original.generics.type_params().next().is_some();
        let (by, own) =
            match is_copy && !is_generic && self.original.generics.lifetimes().next().is_none() {
                true => (quote!(&'__by Self), quote!(#Rt::copy_index(receiver))),
                false => (quote!(Self), quote!(receiver)),
            };
        if self
            .original
            .generics
            .type_params()
            .all(|parameter| !is_relaxed(&parameter.ident, &self.original.generics))
        {
            impls.extend((!is_copy).then(|| quote!(impl #generics #Rt::Grab for #twin #bounds {})));
            impls.push(quote! {
                impl #generics #Rt::Receive for #twin #bounds {
                    type By<'__by> = #by;
                    #[inline]
                    fn own(receiver: Self::By<'_>) -> Self { #own }
                }
            });
        }
        if is_copy
            && !is_generic
            && variants(&self.original)
                .iter()
                .any(|variant| !variant.fields.is_empty())
        {
            impls.push(quote!(impl #generics #Rt::WasCopy for #twin #bounds {}));
            let mut generics = self.twin.generics.clone();
            generics.params.insert(0, parse_quote!('__item));
            let generics = generics.split_for_impl().0;
            impls.push(quote! {
                impl #generics ::core::iter::Extend<&'__item #twin> for #Rt::std::vec::Vec<#twin> {
                    fn extend<I: ::core::iter::IntoIterator<Item = &'__item #twin>>(&mut self, items: I) {
                        self.extend(items.into_iter().cloned());
                    }
                }
            });
        }
        if let Data::Struct(syn::DataStruct {
            fields: Fields::Unnamed(fields),
            ..
        }) = &self.twin.data
        {
            let (names, types): (Vec<Ident>, Vec<&Type>) = fields
                .unnamed
                .iter()
                .enumerate()
                .map(|(position, each)| (field(position), &each.ty))
                .unzip();
            impls.push(quote!(impl #generics #twin #bounds { #[inline] pub fn __new(#(#names: #types),*) -> Self { Self(#(#names),*) } }));
        }
        if !is_generic {
            let (own, _, own_bounds) = self.original.generics.split_for_impl();
            let original = self.original_type();
            impls.extend([
                quote!(impl #own #Rt::Candidate for #original #own_bounds {}),
                quote!(impl #own #Rt::Concrete for #original #own_bounds { type Original = Self; type Target = Self; }),
                quote!(impl #generics #Rt::Candidate for #twin #bounds {}),
                quote!(impl #generics #Rt::Concrete for #twin #bounds { type Original = #original; type Target = #original; }),
                quote!(impl #generics #Rt::ConcreteTwin for #twin #bounds {}),
            ]);
        }
        if is_generic && !needs_bounds(&self.original, &self.reader) {
            let (mut generics, original) = (self.original.generics.clone(), self.original_type());
            generics.params.push(parse_quote!(const #M: u8));
            let (generics, _, bounds) = generics.split_for_impl();
            impls.push(
                quote!(impl #generics #Rt::Shell<#M> for #original #bounds { type Twin = #twin; }),
            );
        }
        impls
    }

    /// For a `Copy` type whose `Clone` is written out.
    fn fieldwise_clone(&self) -> TokenStream {
        let arms = variants(&self.twin).into_iter().map(|variant| {
            let copies = (0..variant.fields.len())
                .map(field)
                .map(|value| quote!(#Rt::copy_index(#value)));
            let (arm, copy) = (variant.arm(), variant.with(&quote!(Self), copies));
            quote!(#arm #copy,)
        });
        let ((generics, _, _), twin) = (self.twin.generics.split_for_impl(), self.twin_type());
        let stored = self.converted_parameters();
        quote! {
            impl #generics ::core::clone::Clone for #twin where #(#stored: ::core::clone::Clone),* {
                #[inline]
                fn clone(&self) -> Self { match *self { #(#arms)* } }
            }
        }
    }

    /// The twin prints as its original does.
    fn formatting_impls(&self, formats_itself: bool) -> Vec<TokenStream> {
        let (twin, original) = (self.twin_type(), self.original_type());
        let derives_debug = derives(&self.original.attrs).contains(&"Debug".into());
        let mut impls: Vec<TokenStream> = derives_debug
            .then(|| self.derived_debug())
            .into_iter()
            .collect();
        if !self.original.generics.params.is_empty() {
            return impls;
        }
        let forwarded = [
            (!derives_debug).then(|| quote!(Debug)),
            Some(quote!(Display)),
        ];
        for name in forwarded.into_iter().flatten().filter(|_| !formats_itself) {
            impls.push(quote! {
                impl<const #M: u8> ::core::fmt::#name for #twin where for<'__lazy> #original: ::core::fmt::#name {
                    fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        ::core::fmt::#name::fmt(&#Rt::Lower::<#M>::lower(self, &mut #Rt::Shown), formatter)
                    }
                }
            });
        }
        impls.push(quote! {
            impl<const #M: u8> ::core::error::Error for #twin
            where for<'__lazy> #original: ::core::error::Error, Self: ::core::fmt::Debug + ::core::fmt::Display
            {
                fn description(&self) -> &str { #Rt::describe::<#M>(self) }
            }
        });
        impls
    }

    fn derived_debug(&self) -> TokenStream {
        let arms = variants(&self.twin).into_iter().map(|variant| {
            let (arm, label) = (
                variant.arm(),
                variant.name.unwrap_or(&self.original.ident).to_string(),
            );
            let fields = variant.fields.iter().enumerate().map(|(position, each)| {
                let (name, value) = (each.ident.iter().map(ToString::to_string), field(position));
                quote!(let _ = list.field(#(#name,)* &#value);)
            });
            let start = if matches!(variant.fields, Fields::Named(_)) {
                quote!(debug_struct)
            } else {
                quote!(debug_tuple)
            };
            quote!(#arm { let mut list = formatter.#start(#label); #(#fields)* list.finish() })
        });
        let mut generics = self.twin.generics.clone();
        generics
            .type_params_mut()
            .for_each(|parameter| parameter.bounds.push(parse_quote!(::core::fmt::Debug)));
        let ((generics, _, bounds), twin) = (generics.split_for_impl(), self.twin_type());
        quote! {
            impl #generics ::core::fmt::Debug for #twin #bounds {
                fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    match *self { #(#arms)* }
                }
            }
        }
    }

    /// The type parameters that are more than markers in a `PhantomData`.
    pub fn converted_parameters(&self) -> impl Iterator<Item = &Ident> {
        let is_stored = |name: &&Ident| {
            let stores = |field: &syn::Field| {
                !is_marker(&field.ty) && mentions(&field.ty, &|word| word == *name)
            };
            variants(&self.original)
                .iter()
                .flat_map(|variant| variant.fields)
                .any(stores)
        };
        self.original
            .generics
            .type_params()
            .map(|parameter| &parameter.ident)
            .filter(is_stored)
    }

    /// Syntax from the twin, with another name for each of those.
    pub fn renamed(&self, syntax: &impl ToTokens) -> TokenStream {
        let is_parameter = |word: &Ident| {
            self.converted_parameters()
                .any(|parameter| parameter == word)
        };
        substitute(syntax.to_token_stream(), &|word| {
            is_parameter(word).then(|| twin_of(word).into_token_stream())
        })
    }
}
