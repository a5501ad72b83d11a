//! Macros that the survey cannot expand. Those of their arguments that are expressions are rewritten.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{quote, ToTokens};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Macro, MacroDelimiter, Token};

use super::build::Builder;
use super::{Hole, Node, Usage, Verbatim};
use crate::survey::{Namespace, Origin};

/// How the names of tracing's macros end.
const LOGGERS: &str = "trace debug info warn error event span";

/// `name = value`, `a.b = %value`, `target: value` or a bare value.
struct Argument {
    key: TokenStream,
    sigil: Option<TokenTree>,
    value: syn::Expr,
}

fn key(input: ParseStream) -> syn::Result<TokenStream> {
    let mut key = match input.peek(syn::LitStr) {
        true => input.parse::<syn::LitStr>()?.into_token_stream(),
        false => input.call(syn::Ident::parse_any)?.into_token_stream(),
    };
    while input.peek(Token![.]) {
        key.extend([
            input.parse::<TokenTree>()?,
            input.call(syn::Ident::parse_any)?.into(),
        ]);
    }
    let is_longer = input.peek(Token![==]) || input.peek(Token![=>]) || input.peek(Token![::]);
    if is_longer || !input.peek(Token![=]) && !input.peek(Token![:]) {
        return Err(input.error("no key"));
    }
    key.extend([input.parse::<TokenTree>()?]);
    Ok(key)
}

fn arguments(input: ParseStream) -> syn::Result<Vec<Argument>> {
    let mut arguments = Vec::new();
    while !input.is_empty() {
        let key = if key(&input.fork()).is_ok() {
            key(input)?
        } else {
            TokenStream::new()
        };
        let sigil = (input.peek(Token![%]) || input.peek(Token![?]))
            .then(|| input.parse())
            .transpose()?;
        arguments.push(Argument {
            key,
            sigil,
            value: input.parse()?,
        });
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(arguments)
}

impl Builder<'_> {
    pub(super) fn foreign(&mut self, call: &Macro) -> Option<Node> {
        let arguments = arguments
            .parse2(call.tokens.clone())
            .ok()
            .filter(|all| !all.is_empty())?;
        let observer = self.observer(&call.path);
        let is_span = call
            .path
            .segments
            .last()?
            .ident
            .to_string()
            .ends_with("span");
        let (mut holes, mut parts, mut inside, mut is_message) =
            (Vec::new(), Vec::new(), Vec::new(), false);
        for Argument {
            mut key,
            sigil,
            value,
        } in arguments
        {
            let part = self.expr(&value);
            let is_setting = key.to_string().ends_with(':');
            // A span's name is followed by fields, an event's message by its arguments.
            is_message |= key.is_empty() && matches!(part.node, Node::Literal(_)) && !is_span;
            let usage = match observer {
                Some(Usage::Logged) if is_message || is_setting || sigil.is_some() => Usage::Shown,
                other => other.unwrap_or(Usage::Unknown),
            };
            let is_shorthand = key.is_empty() && part.root().variable().is_some();
            if usage == Usage::Logged && is_shorthand {
                key = quote!(#value =);
            }
            let usage = if usage == Usage::Logged && key.is_empty() {
                Usage::Shown
            } else {
                usage
            };
            inside.push(quote!(#key #sigil __hole));
            holes.push(Hole {
                written: value.into_token_stream(),
                usage,
            });
            parts.push(part);
        }
        parts.extend(self.pinned_mentions(call.to_token_stream()));
        let delimiter = match call.delimiter {
            MacroDelimiter::Paren(_) => proc_macro2::Delimiter::Parenthesis,
            MacroDelimiter::Brace(_) => proc_macro2::Delimiter::Brace,
            MacroDelimiter::Bracket(_) => proc_macro2::Delimiter::Bracket,
        };
        let mut group = Group::new(delimiter, quote!(#(#inside),*));
        group.set_span(call.delimiter.span().join());
        let (path, bang) = (&call.path, &call.bang_token);
        let verbatim = Verbatim {
            tokens: call.to_token_stream(),
            template: quote!(#path #bang #group),
            holes,
            only_observes: observer.is_some(),
        };
        Some(Node::Opaque(verbatim, parts))
    }

    fn observer(&self, path: &syn::Path) -> Option<Usage> {
        let scope = &self.reader.scope();
        let origin = scope.resolve(path, Namespace::Value);
        if origin.name().ends_with("_eq") || origin.name().ends_with("_ne") {
            return Some(Usage::Compared);
        }
        let is_tracing = match &origin {
            Origin::Outside { base: None, path } if path.len() > 1 => path[0] == "tracing",
            _ => scope.has_glob(&|glob| glob == ["tracing"]) || scope.uses_macros_of("tracing"),
        };
        (is_tracing
            && LOGGERS
                .split(' ')
                .any(|ending| origin.name().ends_with(ending)))
        .then_some(Usage::Logged)
    }
}
