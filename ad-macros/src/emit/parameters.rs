//! How each parameter of a companion gets to the twin.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{parse_quote, Error, FnArg, Pat, ReceiverKind, Type, WherePredicate};

use super::companion::Target;
use super::function::Function;
use super::inputs::{holds_floats, name_kept_borrows, owned};
use crate::analyse::Role;
use crate::kind::Kind;
use crate::names::{code, substitute, temporary, Rt, M};
use crate::options::is_passive;
use crate::rewrite::Strictness;
use crate::syntax::mentions;

pub struct Parameter {
    pub declaration: TokenStream,
    pub name: TokenStream,
    pub active: Option<Active>,
}

pub struct Active {
    pub passing: Passing,
    owned: Type,
    /// Whether it has floats, if that is certain.
    pub holds_floats: Option<bool>,
    /// The constant by which rustc says whether its type is annotated, where the macro cannot.
    pub sort: Option<TokenStream>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    Value,
    Reference {
        is_mutable: bool,
        is_slice: bool,
    },
    /// `&self` in a trait.
    Own,
}

/// The code for one parameter, in the order in which it runs.
#[derive(Default)]
pub struct Entry {
    pub prelude: TokenStream,
    /// A reference to the input.
    pub original: Option<TokenStream>,
    pub lift: TokenStream,
    pub argument: TokenStream,
    pub write_back: TokenStream,
}

pub fn parameters(function: &Function, is_in_trait: bool) -> syn::Result<Vec<Parameter>> {
    let mut generics = function
        .signature
        .generics
        .type_params()
        .chain(function.owner.generics.type_params());
    if let Some(parameter) =
        generics.find(|parameter| !function.is_plain_parameter(&parameter.ident))
    {
        let message = "a generic function has no companions; mark the parameters of this type `#[passive]`, or call it from an annotated function with concrete types";
        return Err(Error::new(parameter.ident.span(), message));
    }
    let inputs = function.signature.inputs.iter().enumerate();
    inputs
        .map(|(position, input)| Parameter::of(function, position, input, is_in_trait))
        .collect()
}

impl Parameter {
    fn of(
        function: &Function,
        position: usize,
        input: &FnArg,
        is_in_trait: bool,
    ) -> syn::Result<Self> {
        let (kind, role) = &function.parameters[position];
        let (declaration, name, ty, attributes): (_, _, Type, _) = match input {
            FnArg::Receiver(receiver) => {
                let ty = match &receiver.kind {
                    ReceiverKind::Reference(_, _, mutability) => parse_quote!(&#mutability Self),
                    ReceiverKind::Typed(_, ty) => (**ty).clone(),
                    _ => parse_quote!(Self),
                };
                let bare = syn::Receiver {
                    attrs: Vec::new(),
                    mutability: None,
                    ..receiver.clone()
                };
                (
                    bare.into_token_stream(),
                    receiver.self_token.to_token_stream(),
                    ty,
                    &receiver.attrs,
                )
            }
            FnArg::Typed(typed) => {
                let name = match &*typed.pat {
                    Pat::Ident(binding) => binding.ident.clone(),
                    _ => format_ident!("argument{}", position, span = Span::mixed_site()),
                };
                let ty = if *role == Role::Active {
                    name_kept_borrows(function, &typed.ty)
                } else {
                    (*typed.ty).clone()
                };
                (
                    quote!(#name: #ty),
                    name.into_token_stream(),
                    ty,
                    &typed.attrs,
                )
            }
        };
        let is_receiver = matches!(input, FnArg::Receiver(_));
        let is_unchanged = kind.is_code()
            && matches!(kind.peeled(), Kind::Dynamic | Kind::Callable(_))
            && function
                .parameter_type(position, &ty)
                .to_token_stream()
                .to_string()
                == ty.to_token_stream().to_string();
        let may_hide_floats = |part: &Kind| {
            matches!(part, Kind::Named(named) if !named.data.annotated) && !part.is_floatless()
        };
        let is_suspect = !is_receiver && !is_passive(attributes) && kind.contains(&may_hide_floats);
        let active = if is_in_trait && is_receiver {
            (!is_passive(attributes)).then(|| Active {
                passing: Passing::Own,
                owned: parse_quote!(Self),
                holds_floats: None,
                sort: None,
            })
        } else if *role == Role::Passive && !is_suspect || is_unchanged {
            None
        } else {
            let message = "this parameter cannot be given a gradient; mark it `#[passive]`, or call the function from another annotated one";
            Some(
                Active::of(function, &ty, kind, is_suspect)
                    .ok_or_else(|| Error::new_spanned(input, message))?,
            )
        };
        Ok(Self {
            declaration,
            name,
            active,
        })
    }

    pub fn entry(&self, position: usize, target: &Target, at: Span) -> Entry {
        let (mut name, twin) = (self.name.clone(), temporary("input", position));
        let mut entry = Entry::default();
        if let (Target::Model { owner, method }, 0) = (target, position) {
            let (own, model) = (
                temporary("own", 0),
                quote!(<Self as #owner>::#method(#name)),
            );
            entry.argument = code!(at=> #model.twin::<#M>(&__arena));
            if self.active.is_some() {
                entry.prelude =
                    quote!(let #own = #Rt::Own::new(#name, <Self as #owner>::__ad_rebuild););
                entry.lift = code!(at=> let #twin = __call.input(&#own, &__arena););
                entry.argument = code!(at=> #model.twin_over::<#M>(#twin, &__arena));
                entry.original = Some(quote!(&#own));
            }
            return entry;
        }
        let Some(Active { passing, sort, .. }) = &self.active else {
            return Entry {
                argument: name,
                ..entry
            };
        };
        let rest = temporary("rest", position);
        if let Some(sort) = sort {
            let stand_in = match passing {
                Passing::Reference {
                    is_mutable,
                    is_slice,
                } => {
                    let mutability = is_mutable.then(|| quote!(mut));
                    if *is_slice {
                        quote!(&#mutability [(); 0][..])
                    } else {
                        quote!(&#mutability ())
                    }
                }
                _ => quote!(()),
            };
            let (real, spare) = (temporary("real", position), temporary("spare", position));
            entry.prelude = quote! {
                let #spare = #stand_in;
                let (#real, #rest) = <#Rt::Sort<#sort> as #Rt::Sorted>::split(#name, #spare);
            };
            name = real.into_token_stream();
        }
        let (original, lift, contents) = match passing {
            Passing::Reference { is_slice: true, .. } => {
                (quote!(&*#name), quote!(input_slice), quote!(*#twin))
            }
            Passing::Reference { .. } => (quote!(&*#name), quote!(input), quote!(#twin)),
            _ => (quote!(&#name), quote!(input), quote!(#twin)),
        };
        let mut lifted = code!(at=> __call.#lift(#original, &__arena));
        if matches!(passing, Passing::Reference { is_mutable, .. } if !is_mutable) {
            lifted = code!(at=> __call.lent(|__call| #lifted));
        }
        entry.lift = code!(at=> let mut #twin = #lifted;);
        entry.original = Some(original);
        entry.argument = match passing {
            Passing::Reference {
                is_mutable: false, ..
            } => quote!(&#contents),
            Passing::Reference {
                is_mutable: true, ..
            } => {
                entry.write_back = quote!(#Rt::write_back::<#M, _, _>(&mut *#name, &#contents););
                quote!(&mut #contents)
            }
            _ => contents,
        };
        if let (Some(sort), argument) = (sort, &entry.argument) {
            entry.argument = quote!(#Rt::Sort::<#sort>::argument(#argument, #rest));
        }
        entry
    }
}

impl Active {
    fn of(function: &Function, ty: &Type, kind: &Kind, is_suspect: bool) -> Option<Self> {
        let owned = owned(function, ty, true)?;
        let passing = match ty {
            Type::Reference(reference) => Passing::Reference {
                is_mutable: reference.mutability.is_some(),
                is_slice: matches!(*reference.elem, Type::Slice(_)),
            },
            _ => Passing::Value,
        };
        let types = function.types();
        let concrete = syn::parse2::<Type>(types.concrete(&owned)).ok()?;
        let twin = types.twin(&concrete, Strictness::Strict);
        let is_unannotated =
            |part: &Kind| matches!(part, Kind::Named(named) if !named.data.annotated);
        let is_uncertain =
            is_suspect || kind.contains(&is_unannotated) || mentions(&twin, &|word| word == "Pick");
        let sort = (is_uncertain && !mentions(ty, &|word| word == "Self")).then(|| {
            let twin = substitute(twin.into_token_stream(), &|word| {
                (word == "__M").then(|| quote!(0))
            });
            let ask = quote!(#Rt::AskInput::<#concrete, #twin>);
            quote!({ use #Rt::prelude::*; #Rt::sort(#ask::__ACTIVE, #ask::__EQ || #ask::__HASH) })
        });
        let holds_floats = holds_floats(kind).filter(|_| sort.is_none());
        Some(Self {
            passing,
            owned,
            holds_floats,
            sort,
        })
    }

    /// What stands for it in the list from which the gradient's type is made.
    pub fn input_type(&self) -> Type {
        let owned = &self.owned;
        match &self.sort {
            Some(sort) => parse_quote!(<#Rt::Sort<#sort> as #Rt::Sorted>::Counted<#owned>),
            None if self.passing == Passing::Own => parse_quote!(#Rt::Own<Self>),
            None => owned.clone(),
        }
    }

    /// What the companion asks of it.
    pub fn bound(&self) -> Option<WherePredicate> {
        let owned = &self.owned;
        match (&self.sort, self.passing) {
            // A higher-ranked bound is checked only where the companion is called.
            (Some(sort), _) => Some(parse_quote!(for<'__lazy> #owned: #Rt::Admitted<#sort>)),
            (_, Passing::Own) => Some(parse_quote!(Self: ::core::marker::Sized)),
            _ => None,
        }
    }
}
