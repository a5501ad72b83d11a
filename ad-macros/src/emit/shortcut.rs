//! The twin of a function that no derivative can enter, which only calls the original.

use quote::{quote, ToTokens};
use syn::ReturnType;

use super::function::Function;
use crate::analyse::Role;
use crate::names::{temporary, Rt, M};
use crate::rewrite::Rewritten;
use crate::syntax::mentions;

pub fn call_original(function: &Function) -> Option<Rewritten> {
    let (signature, prefix) = (&function.signature, function.owner.prefix.as_ref()?);
    let is_sealed = function.parameters.iter().all(|parameter| parameter.1 == Role::Passive)
        && signature.receiver().is_none()
        && signature.generics.params.is_empty()
        && !mentions(signature, &|word| word == "impl" || word == "Self" || word == "unsafe" || word == "Ranks")
        // Active values can also come from another process.
        && !crate::analyse::may_use_messages(function.block.as_ref()?, &function.reader.scope());
    is_sealed.then_some(())?;
    let patterns: Vec<_> = (0..signature.inputs.len())
        .map(|position| temporary("argument", position).into_token_stream())
        .collect();
    let name = &signature.ident;
    let call = quote!(#prefix #name(#(#patterns),*));
    let block = match &signature.output {
        same if same.to_token_stream().to_string()
            == function.output().to_token_stream().to_string() =>
        {
            quote!({ #call })
        }
        ReturnType::Type(_, ty) if function.reader.kind(ty).is_float() => {
            quote!({ #Rt::Active::<#M, _>::constant(#call) })
        }
        _ => return None,
    };
    Some(Rewritten { patterns, block })
}
