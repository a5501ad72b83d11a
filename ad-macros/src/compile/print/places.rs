//! Places as tokens.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::compile::form::{Form, Place, Root, Step};
use crate::compile::types::{Head, Ty};

/// The type before each step, and then the place's own.
fn types(place: &Place, form: &Form) -> Vec<Ty> {
    let mut types = vec![form.root_type(place.root).stored().clone()];
    for (position, step) in place.steps.iter().enumerate() {
        let whole = &types[position];
        types.push(match step {
            Step::Field(field) => whole.fields()[*field].stored().clone(),
            Step::Item(_) => whole.inner().stored().clone(),
        });
    }
    types
}

pub fn type_of(place: &Place, form: &Form) -> Ty {
    types(place, form).swap_remove(place.steps.len())
}

/// What follows the root, in a value or in its adjoint.
pub fn path(place: &Place, form: &Form, is_of_adjoint: bool) -> TokenStream {
    let each = place
        .steps
        .iter()
        .zip(types(place, form))
        .map(|(step, whole)| match step {
            Step::Field(field) => {
                let (inner, field) = (
                    (whole.record().is_some() && !is_of_adjoint).then(|| quote!(.0)),
                    Literal::usize_unsuffixed(*field),
                );
                quote!(#inner.#field)
            }
            Step::Item(index) => quote!([#index]),
        });
    each.collect()
}

/// `list.method::<Part>(array, index, offset, more)`, for a place in memory.
pub fn in_memory(
    place: &Place,
    form: &Form,
    method: &str,
    array: &TokenStream,
    more: Option<TokenStream>,
) -> Option<TokenStream> {
    let Root::Item { list, index } = place.root else {
        return None;
    };
    let mut terms = Vec::new();
    for (step, whole) in place.steps.iter().zip(types(place, form)) {
        match step {
            Step::Field(0) => {}
            Step::Field(field) => {
                let before = whole.fields().into_iter().take(*field);
                terms.push(Ty::new(Head::Tuple, before).generic_size());
            }
            Step::Item(position) => terms.push(
                whole
                    .inner()
                    .generic_size()
                    .into_iter()
                    .chain(quote!(* #position))
                    .collect(),
            ),
        }
    }
    let (method, part) = (
        quote::format_ident!("{method}"),
        type_of(place, form).generic(),
    );
    let offset = if terms.is_empty() {
        quote!(0)
    } else {
        quote!(#(#terms)+*)
    };
    Some(quote!(#list.#method::<#part>(#array, #index, #offset, #more)))
}
