//! What rustc must confirm before a form is used. A *condition* that fails leaves the function on
//! the tape. A *claim* that fails is an error, and is used only where Rust has no way to ask.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Path, PathArguments, Type};

use super::types::{bound_of, own_trait, path_to_trait, Head, Inference, Reading, Signature, Ty};
use super::Source;
use crate::names::Rt;
use crate::survey::Namespace;
use crate::syntax::with_static_lifetimes;

/// A value of more words is too dear to copy at each call.
const MAX_ARGUMENT_WORDS: usize = 512;

pub enum Confirmation {
    /// A written type has this flat form.
    Flat(TokenStream, Ty),
    /// A written type that has none is this one.
    Same(TokenStream, Ty),
    /// It is not `Copy`.
    Moves(Ty),
    /// It is cheap to pass.
    Small(Ty),
    /// On this `Vec` or array, no trait has a method that comes before the slice's.
    SliceMethod(Ty, Ident),
    /// The first of these types has a trait's function. The others are the trait's arguments.
    Member(Ty, Member),
    /// A receiver of the first of these types finds no method up to the step that has the second.
    Unrivalled(Ty, Probe),
    /// A written path is the variant of this enum that has this number.
    Variant(Ty, Path, usize),
    /// A written bound is this trait.
    Bound(Path, Path),
}

pub struct Member {
    pub name: Ident,
    pub of: TokenStream,
}

pub struct Probe {
    pub name: Ident,
    /// That of the type parameter [`Self::BOUNDED`], if the receiver has it.
    pub bound: Option<Path>,
}

impl Probe {
    pub const BOUNDED: &'static str = "__T";

    /// Any rival is ambiguous with the probe's method, or comes before it and has another type.
    fn claim(&self, types: &Ty) -> TokenStream {
        let (name, mut parameters) = (&self.name, std::collections::BTreeSet::new());
        types.map(&mut |part| {
            parameters.extend(matches!(part.head, Head::Parameter(_)).then(|| part.to_string()));
            None
        });
        let parameters = parameters.iter().map(|own| quote::format_ident!("{own}"));
        let generics = match &self.bound {
            Some(bound) => quote!(#(#parameters: #bound)*),
            None => quote!(#(const #parameters: usize),*),
        };
        let (receiver, before) = (types.parts[0].written(false), types.parts[1].written(false));
        // Borrows are not checked in code that cannot be reached.
        quote! {{
            trait WriteThisCallWithItsTrait: ::core::marker::Sized { fn #name(self) -> #Rt::Inherent { loop {} } }
            impl<#generics> WriteThisCallWithItsTrait for #before {}
            fn __claim<#generics>(mut __receiver: #receiver) -> #Rt::Inherent { loop {} __receiver.#name() }
        }}
    }
}

impl Confirmation {
    /// For each largest part of it that seems to be flat.
    pub fn of_type(written: &Type, reading: &Reading) -> Vec<Self> {
        let mut search = Search(reading, Vec::new());
        search.visit_type(written);
        search.1
    }

    /// A path in an expression may leave out its arguments, and any will do for the question.
    pub fn of_path(path: &Path, reading: &Reading) -> Vec<Self> {
        let (mut path, mut ty) = (path.clone(), reading.path(path));
        let is_type = |position: usize| {
            ty.record()
                .is_none_or(|record| record.parameters[position].1)
        };
        let omitted = ty
            .stored()
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| part.head == Head::Omitted);
        let stand_ins: Vec<_> = omitted
            .map(|(position, _)| {
                if is_type(position) {
                    quote!(f64)
                } else {
                    quote!(1)
                }
            })
            .collect();
        if let Some(last) = path
            .segments
            .last_mut()
            .filter(|last| last.arguments.is_none() && !stand_ins.is_empty())
        {
            last.arguments = PathArguments::AngleBracketed(parse_quote!(<#(#stand_ins),*>));
            ty = reading.path(&path);
        }
        match ty.is_flat() {
            true => Self::of_type(&parse_quote!(#path), reading),
            false => vec![Self::Same(path.into_token_stream(), ty)],
        }
    }

    /// The lengths in a turbofish.
    pub fn of_lengths(segment: &syn::PathSegment, reading: &Reading) -> Vec<Self> {
        let PathArguments::AngleBracketed(list) = &segment.arguments else {
            return Vec::new();
        };
        let arrays = list
            .args
            .iter()
            .filter_map(|length| syn::parse2(quote!([f64; #length])).ok());
        arrays
            .flat_map(|array| Self::of_type(&array, reading))
            .collect()
    }

    pub fn settle(&mut self, types: &Inference) {
        if let Self::Flat(_, ty)
        | Self::Same(_, ty)
        | Self::Moves(ty)
        | Self::Small(ty)
        | Self::SliceMethod(ty, _)
        | Self::Member(ty, _)
        | Self::Variant(ty, ..)
        | Self::Unrivalled(ty, _) = self
        {
            *ty = types.resolve(ty);
        }
    }

    pub fn ty(&self) -> Option<&Ty> {
        match self {
            Self::Flat(_, ty)
            | Self::Same(_, ty)
            | Self::Moves(ty)
            | Self::Small(ty)
            | Self::SliceMethod(ty, _)
            | Self::Member(ty, _)
            | Self::Variant(ty, ..)
            | Self::Unrivalled(ty, _) => Some(ty),
            Self::Bound(..) => None,
        }
    }

    pub fn condition(&self) -> Option<TokenStream> {
        match self {
            Self::Flat(written, ty) => {
                let flat = ty.flat();
                Some(quote!(__c::Is::<#written, #flat>::HOLDS))
            }
            Self::Member(types, Member { name, of }) => {
                let mut types = types.parts.iter().map(|ty| ty.written(true));
                let own = types.next();
                let pair = quote!(Pair(<#own>::#name, <#own as #of<#(#types),*>>::#name));
                Some(
                    quote!(({ use __c::namesakes::Differ as _; __c::namesakes::are_same(&|| __c::namesakes::#pair.compare()) })),
                )
            }
            Self::Moves(ty) => {
                let written = ty.written(true);
                Some(quote!((!__c::Is::<#written, ()>::COPIES)))
            }
            Self::Small(ty) if ty.words().is_none_or(|words| words > MAX_ARGUMENT_WORDS) => {
                let size = ty.size();
                Some(quote!((#size <= #MAX_ARGUMENT_WORDS)))
            }
            _ => None,
        }
    }

    /// A statement of a function that has the form's const parameters, and never runs.
    pub fn claim(&self) -> Option<TokenStream> {
        let ty = self.ty().map(|ty| ty.written(true));
        match self {
            // Were it another, this `match` would not be exhaustive.
            Self::Variant(own, written, number) => {
                let (record, path) = (own.record()?, &own.record()?.path);
                let others = record
                    .variants
                    .iter()
                    .enumerate()
                    .filter(|(position, _)| position != number);
                let others = others.map(|(_, variant)| quote::format_ident!("{}", variant.name));
                Some(
                    quote!(|__value: &#ty| match __value { #written { .. } #(| #path::#others { .. })* => {} };),
                )
            }
            Self::Unrivalled(types, probe) => Some(probe.claim(types)),
            Self::Bound(written, known) => Some(quote! {{
                fn __written<__T: #written>() { __known::<__T>() }
                fn __known<__T: #known>() { __written::<__T>() }
            }}),
            Self::Same(written, _) => Some(quote!(#Rt::confirm::same_type::<#written, #ty>();)),
            // Any rival is ambiguous with this method, or comes before it and has another type.
            Self::SliceMethod(_, name) => Some(quote! {{
                trait WriteThisCallAsTraitMethodOrOnASlice { fn #name(&mut self) -> #Rt::Inherent { loop {} } }
                impl<T> WriteThisCallAsTraitMethodOrOnASlice for T {}
                |mut __list: #ty| -> #Rt::Inherent { __list.#name() };
            }}),
            _ => None,
        }
    }
}

struct Search<'a>(&'a Reading, Vec<Confirmation>);

impl Visit<'_> for Search<'_> {
    fn visit_type(&mut self, written: &Type) {
        // The type of the `impl` is confirmed where it is written.
        if matches!(written, Type::Path(own) if own.path.is_ident("Self")) {
            return;
        }
        let mut filled = with_static_lifetimes(written.clone());
        Fill.visit_type_mut(&mut filled);
        let ty = self.0.ty(&filled);
        if !ty.is_flat() || ty.contains(&|part| matches!(part.head, Head::Omitted)) {
            return syn::visit::visit_type(self, written);
        }
        // A number is written here as the user wrote it, and a length is no type.
        let is_as_written = ty.written(true).to_string() == written.to_token_stream().to_string();
        if !is_as_written || !ty.parts.is_empty() || ty.record().is_some() {
            self.1
                .push(Confirmation::Flat(filled.into_token_stream(), ty));
        }
    }
}

/// Puts a number for each `_`.
struct Fill;

impl VisitMut for Fill {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::Infer(_) => *ty = parse_quote!(f64),
            Type::Reference(reference) => {
                reference.lifetime = None;
                self.visit_type_mut(&mut reference.elem);
            }
            _ => syn::visit_mut::visit_type_mut(self, ty),
        }
    }
}

/// That the traits of the `impl` and of the parameters' bounds are those that were read.
pub fn of_traits(
    source: &Source,
    signature: &Signature,
    reading: &Reading,
) -> Option<Vec<Confirmation>> {
    let (mut all, scope) = (Vec::new(), &reading.scope);
    if let (Some(origin), Some(written)) = (&signature.of_trait, &source.declaration.trait_name) {
        all.push(Confirmation::Bound(
            syn::parse_str(written).ok()?,
            path_to_trait(origin, scope)?,
        ));
    }
    for (input, (ty, _)) in source.signature.inputs.iter().zip(&signature.parameters) {
        let (syn::FnArg::Typed(input), Head::Trait(_) | Head::Iterator) =
            (input, &ty.peeled().head)
        else {
            continue;
        };
        let written = &bound_of(&input.ty, &source.signature.generics, scope)?.path;
        match own_trait(written, scope) {
            Some(origin) => all.push(Confirmation::Bound(
                written.clone(),
                path_to_trait(&origin, scope)?,
            )),
            None => {
                let name =
                    quote::format_ident!("{}", scope.resolve(written, Namespace::Type).name());
                crate::confirm::same_item(written, &quote!(::core::iter::#name));
            }
        }
    }
    Some(all)
}

pub fn of_signature(
    source: &Source,
    signature: &Signature,
    reading: &Reading,
) -> Vec<Confirmation> {
    let mut search = Search(reading, Vec::new());
    search.visit_generics(&source.signature.generics);
    source.self_type.iter().for_each(|ty| search.visit_type(ty));
    for (input, (_, passing)) in source.signature.inputs.iter().zip(&signature.parameters) {
        if *passing != super::Passing::Plain {
            search.visit_fn_arg(input);
        }
    }
    if let Ok(output) = syn::parse_str::<Type>(&source.declaration.output) {
        match signature.output.head {
            Head::Fallible => {
                let output = with_static_lifetimes(output);
                search.1.push(Confirmation::Flat(
                    quote!(<#output as __c::Fallible>::Value),
                    signature.value().clone(),
                ));
            }
            _ => search.visit_type(&output),
        }
    }
    search.1
}
