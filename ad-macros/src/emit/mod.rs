//! Writes each item as it was, and after it its twin and companions.

mod blocks;
mod companion;
mod compiled;
mod constants;
mod conversions;
mod crossing;
mod data;
mod deferred;
mod forwarded;
mod function;
mod hidden;
mod impls;
mod inputs;
mod layout;
mod link;
mod lints;
mod mirrors;
mod nested;
mod original;
mod parameters;
mod self_type;
mod shortcut;
mod statics;
mod traits;

use std::path::Path;

use proc_macro2::{Span, TokenStream};
use quote::{quote, ToTokens};
use syn::{Attribute, Error, Item};

use crate::configure;
use crate::options::Options;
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
        let demanded = errors.or_default(Options::of(attributes));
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

/// What is generated for an `impl` or `trait`.
#[derive(Default)]
pub struct Generated {
    /// For the item itself.
    members: Vec<TokenStream>,
    items: Vec<TokenStream>,
    /// The twins of its methods, which those items hold.
    methods: Vec<TokenStream>,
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
    let tokens = configure::take_answers(tokens);
    let expansion = expand_as_configured(arguments.clone(), tokens.clone(), file);
    let question = configure::question(&arguments, &tokens);
    question
        .inspect(|_| crate::survey::forget_modules())
        .unwrap_or(expansion)
}

fn expand_as_configured(
    arguments: TokenStream,
    tokens: TokenStream,
    file: Option<&Path>,
) -> TokenStream {
    // rustc reports what does not parse, and the editor keeps working on it.
    let Some(mut written) = configure::parse::<Item>(tokens.clone()) else {
        return tokens;
    };
    configure::ungroup(&mut written);
    let mut errors = Errors::default();
    let options = errors.or_default(Options::parse(arguments.clone()));
    let Some(mut item) = configure::item(&written) else {
        return tokens;
    };
    let place = scope_around(item.to_token_stream(), file);
    let original = original::of(&written, &place.scope);
    if options.skip || configure::unanswered() > 0 {
        return original.into_token_stream();
    }
    configure::mark_passive(&mut item, &options.passive);
    let (inherited, owner) = deferred::mark(crate::syntax::attributes(&item))
        .map(|mark| (mark.inherited, mark.owner))
        .unzip();
    let context = Context {
        scope: place.scope,
        options: inherited.unwrap_or_else(|| options.clone()),
        demanded: options,
    };
    if let Some(owner) = owner.flatten() {
        let twin = twin_of_method(owner, &item, &context, &mut errors);
        let errors = errors.0;
        return quote!(#twin #errors);
    }
    let is_method =
        place.is_member || matches!(&item, Item::Fn(function) if function.sig.receiver().is_some());
    let block = place
        .inherent_impl
        .and_then(|header| syn::parse_str(&header).ok());
    let arguments = if errors.0.is_empty() {
        arguments
    } else {
        TokenStream::new()
    };
    let code = match (&item, block) {
        (Item::Fn(method), Some(block)) => {
            let twin = impls::of_one_method(block, method, &arguments, &context, &mut errors);
            quote!(#original #twin)
        }
        (Item::Use(import), _) => {
            let twins = link::carry_twins(import, &context.scope, true);
            quote!(#written #(#twins)*)
        }
        _ if is_method || !can_be_annotated(&item) => {
            let message = match is_method {
                true => "put `#[differentiate]` on the `impl` or `trait` around this function",
                false => "`#[differentiate]` goes on a `fn`, `struct`, `enum`, `impl`, `trait` or inline `mod`",
            };
            errors.add(Error::new(Span::call_site(), message));
            original.into_token_stream()
        }
        _ => with_twin(&written, &item, &context, &mut errors),
    };
    let errors = errors.0;
    quote!(#code #errors)
}

/// The twin alone of a method that has been through other attributes.
fn twin_of_method(
    owner: Item,
    method: &Item,
    context: &Context,
    errors: &mut Errors,
) -> TokenStream {
    let (generated, claims) = crate::confirm::collect(|| match owner {
        Item::Impl(mut block) => {
            block.items.push(syn::parse_quote!(#method));
            impls::twin(&block, context, errors)
        }
        Item::Trait(mut block) => {
            block.items.push(syn::parse_quote!(#method));
            traits::twin(&block, context, errors)
        }
        _ => Generated::default(),
    });
    deferred::with_claims(generated.methods.into_iter().collect(), claims)
}

fn can_be_annotated(item: &Item) -> bool {
    match item {
        Item::Mod(module) => module.content.is_some(),
        other => matches!(
            other,
            Item::Fn(_) | Item::Struct(_) | Item::Enum(_) | Item::Impl(_) | Item::Trait(_)
        ),
    }
}

/// The item as it is written, and what is generated from its configured form.
fn with_twin(written: &Item, item: &Item, context: &Context, errors: &mut Errors) -> TokenStream {
    if let Some(name) = configure::unmatched_passive(item, &context.demanded.passive) {
        errors.add(Error::new(
            name.span(),
            "no parameter or field has this name",
        ));
    }
    if let Some(again) = deferred::item(item, context).filter(|_| !context.options.skip) {
        return again;
    }
    let (code, claims) = crate::confirm::collect(|| {
        if context.options.skip || !statics::may_have(item) {
            return generate(written, item, context, errors);
        }
        let (mut written, mut item) = (written.clone(), item.clone());
        let statics = statics::hoist(&mut written, &mut item, &context.scope);
        let code = generate(&written, &item, context, errors);
        quote!(#code #(#statics)*)
    });
    let (silence, claims) = (lints::silence(&context.scope), claims.into_iter());
    quote!(#code #(#silence #claims)*)
}

fn generate(written: &Item, item: &Item, context: &Context, errors: &mut Errors) -> TokenStream {
    let mut original = original::of(written, &context.scope);
    let mut extended = |Generated { members, items, .. }| {
        original::add_members(&mut original, members);
        items
    };
    let generated = match (item, written) {
        _ if context.options.skip => Vec::new(),
        (Item::Fn(item), _) => function::free(item, context, errors),
        (Item::Struct(_) | Item::Enum(_), _) => data::twin(item, context, errors),
        (Item::Impl(item), _) => [
            data::adopted_twin(item, context, errors),
            extended(impls::twin(item, context, errors)),
        ]
        .concat(),
        (Item::Trait(item), _) => extended(traits::twin(item, context, errors)),
        (Item::Mod(item), Item::Mod(written)) if item.content.is_some() => {
            return module(written, item, context, errors)
        }
        (Item::Use(item), _) => link::carry_twins(item, &context.scope, false),
        _ => Vec::new(),
    };
    quote!(#original #(#generated)*)
}

fn module(
    written: &syn::ItemMod,
    item: &syn::ItemMod,
    context: &Context,
    errors: &mut Errors,
) -> TokenStream {
    let mut module = written.clone();
    let inside = Context {
        scope: context.scope.inside_module(item),
        ..context.clone()
    };
    original::strip(&mut module.attrs);
    for member in module.content.iter_mut().flat_map(|content| &mut content.1) {
        *member = match configure::item(member) {
            Some(mut item) => {
                configure::mark_passive(&mut item, &context.options.passive);
                let mut context = inside.inner(crate::syntax::attributes(&item), errors);
                context.scope = context.scope.at_item(&item);
                Item::Verbatim(with_twin(member, &item, &context, errors))
            }
            None => original::of(member, &inside.scope),
        };
    }
    module.into_token_stream()
}
