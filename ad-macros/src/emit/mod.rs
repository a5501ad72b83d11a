//! Writes each item as it was, and after it its twin and companions.

mod blocks;
mod companion;
mod conversions;
mod data;
mod function;
mod impls;
mod inputs;
mod link;
mod nested;
mod original;
mod self_type;
mod traits;

use std::path::Path;

use proc_macro2::{Span, TokenStream};
use quote::{quote, ToTokens};
use syn::{Attribute, Error, Item};

use crate::options::{conditions, is_differentiate, Options};
use crate::survey::{scope_around, Scope};

/// What an item inherits from the attribute and from where it stands.
#[derive(Clone)]
pub struct Context {
    scope: Scope,
    options: Options,
    /// The options that were put on this very item, and so must be possible for it.
    demanded: Options,
}

impl Context {
    /// The context of a member of an annotated `impl`, `trait` or `mod`.
    fn inner(&self, attributes: &[Attribute], errors: &mut Errors) -> Self {
        let demanded = errors.or_default(Options::default().with_inner(attributes));
        let options = self
            .options
            .with_inner(attributes)
            .unwrap_or_else(|_| self.options.clone());
        Self {
            scope: self.scope.clone(),
            options,
            demanded,
        }
    }
}

/// After an error the item is still expanded as far as possible, so that it causes no others.
#[derive(Default)]
pub struct Errors(TokenStream);

impl Errors {
    fn add(&mut self, error: Error) {
        self.0.extend(error.into_compile_error());
    }

    fn or_default<T: Default>(&mut self, result: syn::Result<T>) -> T {
        result.map_err(|error| self.add(error)).unwrap_or_default()
    }
}

pub fn expand(arguments: TokenStream, tokens: TokenStream, file: Option<&Path>) -> TokenStream {
    // rustc reports what does not parse, and the editor keeps working on it.
    let Ok(mut item) = syn::parse2::<Item>(tokens.clone()) else {
        return tokens;
    };
    original::ungroup(&mut item);
    let mut errors = Errors::default();
    let options = errors.or_default(Options::parse(arguments.clone()));
    let place = scope_around(tokens, file);
    let context = Context {
        scope: place.scope,
        demanded: options.clone(),
        options,
    };
    let is_method =
        place.is_member || matches!(&item, Item::Fn(function) if function.sig.receiver().is_some());
    let is_supported = match &item {
        Item::Mod(module) => module.content.is_some(),
        other => matches!(
            other,
            Item::Fn(_)
                | Item::Struct(_)
                | Item::Enum(_)
                | Item::Impl(_)
                | Item::Trait(_)
                | Item::Use(_)
        ),
    };
    let block = place
        .inherent_impl
        .and_then(|header| syn::parse_str(&header).ok());
    let code = if let (Some(block), Item::Fn(method)) = (block, &item) {
        let arguments = if errors.0.is_empty() {
            arguments
        } else {
            TokenStream::new()
        };
        let (original, twin) = (
            original::of(&item),
            impls::of_one_method(block, method, &arguments, &context, &mut errors),
        );
        quote!(#original #twin)
    } else if is_method || !is_supported {
        let message = match is_method {
            true => "put `#[differentiate]` on the `impl` or `trait` around this function",
            false => "`#[differentiate]` goes on a `fn`, `struct`, `enum`, `impl`, `trait` or inline `mod`",
        };
        errors.add(Error::new(Span::call_site(), message));
        original::of(&item).into_token_stream()
    } else if let Item::Use(import) = &item {
        let (twins, conditions) = (
            link::carry_twins(import, &context.scope, true),
            conditions(&import.attrs),
        );
        let twins = twins.iter().map(|twin| quote!(#(#conditions)* #twin));
        quote!(#item #(#twins)*)
    } else {
        with_twin(&item, &context, &mut errors)
    };
    let errors = errors.0;
    quote!(#code #errors)
}

fn with_twin(item: &Item, context: &Context, errors: &mut Errors) -> TokenStream {
    let generated = match item {
        Item::Fn(item) => function::free(item, context, errors),
        Item::Struct(_) | Item::Enum(_) => data::twin(item, context, errors),
        Item::Impl(item) => impls::twin(item, context, errors),
        Item::Trait(item) => traits::twin(item, context, errors),
        Item::Mod(item) => return module(item, context, errors),
        Item::Use(item) => link::carry_twins(item, &context.scope, false),
        _ => Vec::new(),
    };
    let (original, conditions) = (original::of(item), conditions(original::attributes(item)));
    let generated = generated
        .into_iter()
        .map(|item| quote!(#(#conditions)* #item));
    quote!(#original #(#generated)*)
}

fn module(item: &syn::ItemMod, context: &Context, errors: &mut Errors) -> TokenStream {
    let mut module = item.clone();
    let inside = Context {
        scope: context.scope.inside_module(item),
        ..context.clone()
    };
    module
        .attrs
        .retain(|attribute| !is_differentiate(attribute));
    for member in module.content.iter_mut().flat_map(|content| &mut content.1) {
        let context = inside.inner(original::attributes(member), errors);
        *member = Item::Verbatim(with_twin(member, &context, errors));
    }
    module.into_token_stream()
}
