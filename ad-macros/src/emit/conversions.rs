//! The conversions between a struct or enum and its twin, field by field.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Field, GenericParam, Generics};

use super::data::{field, is_marker, is_relaxed, needs_bounds, variants, Declaration, Variant};
use crate::names::{substitute, twin_of, Rt, M};
use crate::options::is_passive;

pub fn impls(declaration: &Declaration) -> Vec<TokenStream> {
    let generics = &declaration.original.generics;
    let is_unsized = generics
        .type_params()
        .any(|parameter| is_relaxed(&parameter.ident, generics));
    if is_unsized || needs_bounds(&declaration.original, &declaration.reader) {
        return Vec::new();
    }
    let writer = Writer(declaration);
    let mut impls = vec![
        writer.traced(),
        writer.lift(),
        writer.lift_twin(),
        writer.lower(),
        writer.floats(),
    ];
    if declaration.original.generics.params.is_empty() {
        let (original, twin) = (declaration.original_type(), declaration.twin_type());

        impls.push(quote!(impl<const #M: u8> #Rt::TwinOf<#original> for #twin {}));

        impls.push(quote! {
            impl<const #M: u8> ::core::convert::From<#original> for #twin {
                fn from(plain: #original) -> Self { #Rt::Lift::<#M>::lift(&plain, &mut #Rt::Constants, &#Rt::Arena::new()) }
            }
        });
    }
    impls
}

struct Writer<'a>(&'a Declaration);

/// A field in the original and in the twin.
struct Pair<'a> {
    original: &'a Field,
    plain: TokenStream,
    twin: TokenStream,
    label: String,
    value: Ident,
}

impl Writer<'_> {
    /// The original's generics and the mode. Each type parameter `T` gets a second one for its
    /// twin, and the predicate that `relate` writes for the two.
    fn generics(&self, relate: impl Fn(&Ident, &Ident) -> TokenStream) -> Generics {
        let mut generics = self.0.original.generics.clone();
        let lifetimes: Vec<syn::Lifetime> = generics
            .lifetimes()
            .map(|parameter| parameter.lifetime.clone())
            .collect();
        generics.params.push(parse_quote!(const #M: u8));
        for parameter in self.0.converted_parameters() {
            for lifetime in &lifetimes {
                generics
                    .make_where_clause()
                    .predicates
                    .push(parse_quote!(#parameter: #lifetime));
            }
            let twin = twin_of(parameter);
            let predicate = relate(parameter, &twin);
            generics.params.push(parse_quote!(#twin: #(#lifetimes)+*));
            generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(#predicate));
        }
        generics
    }

    fn twin_type(&self) -> TokenStream {
        self.0.renamed(&self.0.twin_type())
    }

    /// One match arm for each variant, whose body `build` makes from its fields.
    fn arms(&self, build: impl Fn(&Variant, Vec<Pair>) -> TokenStream) -> TokenStream {
        let (original, twin) = (self.0.original_type().into_token_stream(), self.twin_type());
        let spelt = |tokens: TokenStream, own: &TokenStream| {
            substitute(tokens, &|word| (word == "Self").then(|| own.clone()))
        };
        let arms = variants(&self.0.original)
            .into_iter()
            .zip(variants(&self.0.twin))
            .map(|(variant, twins)| {
                let fields = variant
                    .fields
                    .iter()
                    .zip(twins.fields)
                    .zip(variant.fields.members())
                    .enumerate();
                let pairs = fields.map(|(position, ((own, other), member))| Pair {
                    original: own,
                    plain: spelt(own.ty.to_token_stream(), &original),
                    twin: spelt(self.0.renamed(&other.ty), &twin),
                    label: format!(
                        "{}.{}",
                        variant.name.unwrap_or(&self.0.original.ident),
                        member.to_token_stream()
                    ),
                    value: field(position),
                });
                let (arm, body) = (variant.arm(), build(&variant, pairs.collect()));
                quote!(#arm #body,)
            });
        quote!(match *self { #(#arms)* })
    }

    fn traced(&self) -> TokenStream {
        let generics = self.generics(|plain, twin| quote!(#plain: #Rt::Traced<#M, Twin = #twin>));
        let ((generics, _, bounds), original, twin) = (
            generics.split_for_impl(),
            self.0.original_type(),
            self.twin_type(),
        );
        quote!(impl #generics #Rt::Traced<#M> for #original #bounds { type Twin = #twin; })
    }

    /// A twin is its own twin, for where it stands in one tuple with constants.
    fn lift_twin(&self) -> TokenStream {
        let mut generics = self.0.twin.generics.clone();
        generics.params.insert(0, parse_quote!('__arena));
        let bounds = &mut generics.make_where_clause().predicates;
        bounds.push(parse_quote!(Self: #Rt::Settled + ::core::clone::Clone));
        let ((generics, _, bounds), twin) = (generics.split_for_impl(), self.0.twin_type());
        quote! {
            impl #generics #Rt::Lift<'__arena, #M> for #twin #bounds {
                type Lifted = Self;
                fn lift(&self, _: &mut impl #Rt::Source<#M>, _: &'__arena #Rt::Arena) -> Self { #Rt::copy_index(self) }
            }
        }
    }

    fn lift(&self) -> TokenStream {
        let borrows = self.0.original.generics.lifetimes().next().is_some();
        let lasting = borrows.then(|| quote!(: 'static));
        let mut generics =
            self.generics(|plain, twin| quote!(#plain: #Rt::Lift<'__arena, #M, Lifted = #twin>));
        generics.params = generics
            .params
            .into_iter()
            .filter(|parameter| !matches!(parameter, GenericParam::Lifetime(_)))
            .collect();
        generics.params.insert(0, parse_quote!('__arena));
        for parameter in self.0.converted_parameters().filter(|_| borrows) {
            let twin = twin_of(parameter);
            generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(#twin #lasting));
        }
        let name = &self.0.twin.ident;
        let body = self.arms(|variant, pairs| {
            let convert = |pair: &Pair| {
                pair.convert(!pair.can_be_lifted(), quote!(lift), quote!(source, arena))
            };
            variant.with(name, pairs.iter().map(convert))
        });
        let ((generics, _, bounds), original, twin) = (
            generics.split_for_impl(),
            self.0.original_type(),
            self.twin_type(),
        );
        let item = quote! {
            impl #generics #Rt::Lift<'__arena, #M> for #original #bounds {
                type Lifted = #twin;
                #[inline]
                fn lift(&self, source: &mut impl #Rt::Source<#M>, arena: &'__arena #Rt::Arena) -> Self::Lifted { #body }
            }
        };
        // A lifted borrow points into the arena.
        struct Merge<'a>(&'a Generics);
        impl VisitMut for Merge<'_> {
            fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
                if self
                    .0
                    .lifetimes()
                    .any(|parameter| parameter.lifetime == *lifetime)
                {
                    *lifetime = parse_quote!('__arena);
                }
            }
        }
        let Ok(mut merged) = syn::parse2::<syn::ItemImpl>(item.clone()) else {
            return item;
        };
        Merge(&self.0.original.generics).visit_item_impl_mut(&mut merged);
        merged.into_token_stream()
    }

    fn lower(&self) -> TokenStream {
        let generics = self.generics(|plain, twin| quote!(#twin: #Rt::Lower<#M, Plain = #plain>));
        let name = &self.0.original.ident;
        let body = self.arms(|variant, pairs| {
            variant.with(
                name,
                pairs
                    .iter()
                    .map(|pair| pair.convert(false, quote!(lower), quote!(sink))),
            )
        });
        let ((generics, _, bounds), original, twin) = (
            generics.split_for_impl(),
            self.0.original_type(),
            self.twin_type(),
        );
        quote! {
            impl #generics #Rt::Lower<#M> for #twin #bounds {
                type Plain = #original;
                #[inline]
                fn lower(&self, sink: &mut impl #Rt::Sink<#M>) -> Self::Plain { #body }
            }
        }
    }

    fn floats(&self) -> TokenStream {
        let mut generics = self.0.original.generics.clone();
        for parameter in generics.type_params_mut().filter(|parameter| {
            self.0
                .converted_parameters()
                .any(|name| *name == parameter.ident)
        }) {
            let name = &parameter.ident;
            parameter
                .bounds
                .push(parse_quote!(#Rt::Floats<Owned = #name>));
        }
        let is_constant = |field: &Field| {
            is_passive(&field.attrs)
                || is_marker(&field.ty)
                || self.0.reader.kind(&field.ty).is_floatless()
        };
        let probe = |Pair { plain, .. }: &Pair| quote!(#Rt::FieldOf::<0, #plain, #plain>::probe());
        let rebuilt = self.arms(|variant, pairs| {
            let rebuild = |pair: &Pair| {
                let (probe, label, value) = (probe(pair), &pair.label, &pair.value);
                if is_constant(pair.original) {
                    quote!(#probe.copy(#label, #value))
                } else {
                    quote!(#probe.rebuild(#label, #value, next))
                }
            };
            variant.with(&quote!(Self), pairs.iter().map(rebuild))
        });
        let visited = self.arms(|variant, pairs| {
            let label = variant.name.unwrap_or(&self.0.original.ident).to_string();
            let visits = pairs
                .iter()
                .filter(|pair| !is_passive(&pair.original.attrs))
                .map(|pair| {
                    let (probe, value) = (probe(pair), &pair.value);
                    quote!(let () = #probe.visit(#value, visitor);)
                });
            quote!({ visitor.open(#label); #(#visits)* visitor.close(); })
        });
        let name = self.0.original.ident.to_string();
        let (owned, rebuilt) = match generics.lifetimes().next() {
            None => (quote!(Self), rebuilt),
            Some(_) => (quote!(#Rt::NoGradient), quote!(#Rt::NoGradient::of(#name))),
        };
        let has_floats = variants(&self.0.original)
            .iter()
            .flat_map(|variant| variant.fields)
            .any(|field| !is_constant(field));
        let holds = if has_floats { quote!(Yes) } else { quote!(No) };
        let ((generics, _, bounds), original) = (generics.split_for_impl(), self.0.original_type());
        quote! {
            impl #generics #Rt::Floats for #original #bounds {
                type Owned = #owned;
                type Holds = #Rt::#holds;
                #[inline]
                fn rebuild(&self, next: &mut impl ::core::ops::FnMut(f64) -> f64) -> Self::Owned { #rebuilt }
                #[inline]
                fn visit(&self, visitor: &mut impl #Rt::Visitor) { #visited }
            }
        }
    }
}

impl Pair<'_> {
    /// The arena keeps nothing that itself borrows, nor for good, and a lifted trait object borrows nothing.
    fn can_be_lifted(&self) -> bool {
        let text = self.plain.to_string();
        let borrows = text.matches(['\'', '&']).count();
        borrows <= 2 && !text.contains("< 'static") && !(borrows > 0 && text.contains("dyn "))
    }
    fn convert(&self, only_copies: bool, method: TokenStream, context: TokenStream) -> TokenStream {
        let Self {
            plain,
            twin,
            label,
            value,
            ..
        } = self;
        if is_marker(&self.original.ty) {
            return quote!(::core::marker::PhantomData);
        }
        let start = if only_copies || is_passive(&self.original.attrs) {
            quote!(passive)
        } else {
            quote!(probe)
        };
        quote!(#Rt::FieldOf::<#M, #plain, #twin>::#start().#method(#label, #value, #context))
    }
}
