//! How each argument gets into a block, and from its owned copy back to the parameter's type.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::{parse_quote, FnArg, Receiver, ReceiverKind, Signature, Type, TypeReference};

use crate::analyse::Role;
use crate::emit::function::Function;
use crate::names::{code, generated, Rt};
use crate::syntax::type_arguments;

pub struct Argument {
    pub name: Ident,
    pub is_active: bool,
    /// As the original declares it, with aliases resolved.
    ty: Type,
}

pub fn receiver_type(receiver: &Receiver) -> Type {
    match &receiver.kind {
        ReceiverKind::Reference(_, _, mutability) => parse_quote!(&#mutability Self),
        ReceiverKind::Typed(_, ty) => (**ty).clone(),
        _ => parse_quote!(Self),
    }
}

impl Argument {
    /// Names the parameters of `twin`. The statements returned give the receiver its name and type.
    pub fn all(function: &Function, twin: &mut Signature) -> (Vec<Self>, TokenStream) {
        let (mut arguments, mut prelude) = (Vec::new(), TokenStream::new());
        let inputs = function.signature.inputs.iter().zip(&mut twin.inputs);
        for (position, (input, twin)) in inputs.enumerate() {
            let name = Ident::new(&format!("__argument{position}"), generated(input.span()));
            let ty = match (input, twin) {
                (FnArg::Typed(typed), FnArg::Typed(twin)) => {
                    *twin.pat = parse_quote!(#name);
                    (*typed.ty).clone()
                }
                (FnArg::Receiver(receiver), FnArg::Receiver(twin)) => {
                    let own = twin.self_token;
                    let value = match (&receiver.kind, &twin.kind) {
                        (ReceiverKind::Value, ReceiverKind::Reference(..)) => {
                            quote!(#Rt::copy_index(#own))
                        }
                        (ReceiverKind::Value, ReceiverKind::Typed(..)) => {
                            quote!(<Self as #Rt::Receive>::own(#own))
                        }
                        _ => quote!(#own),
                    };
                    prelude = quote!(let #name = #value;);
                    receiver_type(receiver)
                }
                _ => continue,
            };
            let alias = match &ty {
                Type::Path(path) => function.types().unalias(&path.path),
                _ => None,
            };
            arguments.push(Self {
                name,
                is_active: function.parameters[position].1 == Role::Active,
                ty: alias.unwrap_or(ty),
            });
        }
        (arguments, prelude)
    }

    /// The reference that it is, unless that may be kept as it is.
    fn reference(&self) -> Option<&TypeReference> {
        match &self.ty {
            Type::Reference(reference) if self.is_active || !is_static(reference) => {
                Some(reference)
            }
            _ => None,
        }
    }

    pub fn is_mutable(&self) -> bool {
        self.reference()
            .is_some_and(|reference| reference.mutability.is_some())
    }

    /// A reference to its contents.
    pub fn borrowed(&self) -> TokenStream {
        let name = &self.name;
        match self.reference() {
            Some(_) => quote!(&*#name),
            None => quote!(&#name),
        }
    }

    /// The copy of a passive argument that outlives the call.
    pub fn kept(&self) -> TokenStream {
        let borrowed = self.borrowed();
        code!(self.ty.span()=> #Rt::std::borrow::ToOwned::to_owned(#borrowed))
    }

    /// As an argument, where an active one's name stands for its owned copy.
    pub fn now(&self) -> TokenStream {
        let name = &self.name;
        match self.reference() {
            _ if !self.is_active => quote!(#name),
            Some(reference) if reference.mutability.is_some() => quote!(&mut #name),
            Some(reference) if !borrows(&reference.elem) => quote!(&#name),
            None if !borrows(&self.ty) => quote!(#name),
            _ => lend(&self.ty, &quote!((&#name))),
        }
    }

    /// The same, where a passive one's name stands for a reference to what was [kept](Self::kept).
    pub fn later(&self) -> TokenStream {
        let name = &self.name;
        match self.reference() {
            _ if self.is_active => self.now(),
            Some(_) if self.is_mutable() => quote!(&mut ::core::clone::Clone::clone(#name)),
            Some(_) => quote!(#name),
            None => quote!(::core::clone::Clone::clone(#name)),
        }
    }
}

fn is_static(reference: &TypeReference) -> bool {
    let lifetime = reference.lifetime.as_ref();
    reference.mutability.is_none() && lifetime.is_some_and(|lifetime| lifetime.ident == "static")
}

fn is_str(ty: &Type) -> bool {
    matches!(ty, Type::Path(path) if path.path.is_ident("str"))
}

/// Whether the type has a reference in it that its owned form lacks.
pub fn borrows(ty: &Type) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_type_reference(&mut self, reference: &TypeReference) {
            self.0 |= !is_str(&reference.elem);
        }
    }
    let mut finder = Finder(false);
    finder.visit_type(ty);
    finder.0
}

/// A value of type `ty` that borrows from `owned`, a reference to its owned form.
fn lend(ty: &Type, owned: &TokenStream) -> TokenStream {
    let part = crate::names::temporary("part", 0);
    let each = |ty| {
        let lent = lend(ty, &quote!(#part));
        quote!(map(|#part| #lent))
    };
    let collected = |ty| {
        let each = each(ty);
        quote!(#owned.iter().#each.collect::<#Rt::std::vec::Vec<_>>())
    };
    let cloned = code!(ty.span()=> ::core::clone::Clone::clone(#owned));
    match ty {
        _ if !borrows(ty) => cloned,
        Type::Paren(ty) => lend(&ty.elem, owned),
        Type::Reference(reference) => match &*reference.elem {
            Type::Slice(slice) if borrows(&slice.elem) => {
                let collected = collected(&slice.elem);
                quote!(#collected.as_slice())
            }
            Type::Slice(_) => quote!(#owned.as_slice()),
            target if borrows(target) => {
                let lent = lend(target, owned);
                quote!(&#lent)
            }
            _ => owned.clone(),
        },
        Type::Array(array) => {
            let each = each(&array.elem);
            quote!(#owned.each_ref().#each)
        }
        Type::Tuple(tuple) => {
            let parts = tuple.elems.iter().enumerate().map(|(position, ty)| {
                let position = syn::Index::from(position);
                lend(ty, &quote!((&#owned.#position)))
            });
            quote!((#(#parts,)*))
        }
        Type::Path(path) => match (path.path.segments.last(), type_arguments(&path.path).next()) {
            (Some(last), Some(item)) if last.ident == "Vec" => collected(item),
            (Some(last), Some(item)) if last.ident == "Option" => {
                let each = each(item);
                quote!(#owned.as_ref().#each)
            }
            _ => cloned,
        },
        _ => cloned,
    }
}
