//! The members by which callers confirm which method they call. See the runtime's `adapt::namesakes`.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{quote, ToTokens};
use syn::{ItemTrait, ReceiverKind, Signature};

use crate::names::{mirror, twin_mirror, Rt, M};

/// Whether the method takes its receiver by value, if it has one.
fn consumes(signature: &Signature) -> Option<bool> {
    signature.receiver().map(|receiver| match &receiver.kind {
        ReceiverKind::Typed(_, ty) => {
            matches!(&**ty, syn::Type::Path(ty) if ty.path.is_ident("Self"))
        }
        other => matches!(other, ReceiverKind::Value),
    })
}

fn declare(name: &Ident, receiver: &TokenStream, output: &TokenStream) -> TokenStream {
    quote!(fn #name(#receiver) -> #output where Self: ::core::marker::Sized { loop {} })
}

fn receiver(consumes: bool) -> TokenStream {
    if consumes {
        quote!(self)
    } else {
        quote!(&self)
    }
}

/// For a trait with this key, and for its twin in this mode. A call of a mirror could not infer
/// the arguments of a generic trait.
pub fn in_trait(
    owner: &ItemTrait,
    signature: &Signature,
    key: &Literal,
    mode: &impl ToTokens,
) -> Option<[TokenStream; 2]> {
    let receiver = receiver(consumes(signature).filter(|_| owner.generics.params.is_empty())?);
    let (name, identity) = (&signature.ident, quote!(#Rt::confirm::Identity<#key>));
    Some([
        declare(&mirror(name), &receiver, &identity),
        declare(
            &twin_mirror(name),
            &quote!(#receiver, _: #Rt::Mode<#mode>),
            &identity,
        ),
    ])
}

pub fn on_original(signature: &Signature) -> Option<TokenStream> {
    Some(declare(
        &mirror(&signature.ident),
        &receiver(consumes(signature)?),
        &quote!(#Rt::Inherent),
    ))
}

/// `by_value` is how the twin takes what the original takes as `self`.
pub fn on_twin(signature: &Signature, by_value: &TokenStream) -> Option<TokenStream> {
    let receiver = if consumes(signature)? {
        by_value.clone()
    } else {
        receiver(false)
    };
    Some(declare(
        &twin_mirror(&signature.ident),
        &quote!(#receiver, _: #Rt::Mode<#M>),
        &quote!(#Rt::Inherent),
    ))
}
