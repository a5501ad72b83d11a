//! The arguments of the attribute, and the attributes that it consumes.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned, ToTokens};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Ident, LitStr, Meta, Path, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Manager {
    MultiUse,
    Reuse,
    Linear,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tape {
    Jacobian,
    Primal,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Companion {
    Grad,
    Vjp,
    Jvp,
    Jacobian,
    Hessian,
    Hvp,
    Record,
}

impl Companion {
    const OPTIONAL: [Self; 6] = [
        Self::Vjp,
        Self::Jvp,
        Self::Jacobian,
        Self::Hessian,
        Self::Hvp,
        Self::Record,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Grad => "grad",
            Self::Vjp => "vjp",
            Self::Jvp => "jvp",
            Self::Jacobian => "jacobian",
            Self::Hessian => "hessian",
            Self::Hvp => "hvp",
            Self::Record => "record",
        }
    }
}

/// An option that changes how a function's body reaches the tape.
#[derive(Clone)]
pub enum Block {
    Custom(Path),
    Checkpoint,
    Preaccumulate,
}

#[derive(Clone, Default)]
pub struct Options {
    pub manager: Option<Manager>,
    pub tape: Option<Tape>,
    pub companions: Vec<(Companion, Span)>,
    pub block: Option<(Block, Span)>,
    pub custom_jvp: Option<Path>,
    pub custom_hvp: Option<Path>,
    pub passive: Vec<Ident>,
    pub skip: bool,
    pub compile: Option<bool>,
}

const MANAGERS: [(&str, Manager); 3] = [
    ("multi_use", Manager::MultiUse),
    ("reuse", Manager::Reuse),
    ("linear", Manager::Linear),
];

const TAPES: [(&str, Tape); 2] = [("jacobian", Tape::Jacobian), ("primal", Tape::Primal)];

const VALID: &str =
    "`manager`, `tape`, `compile`, `vjp`, `jvp`, `jacobian`, `hessian`, `hvp`, `record`, \
    `custom_vjp`, `custom_jvp`, `custom_hvp`, `checkpoint`, `preaccumulate`, `passive` or `skip`";

impl Options {
    pub fn parse(arguments: TokenStream) -> Result<Self> {
        let mut options = Self::default();
        let mut seen = Vec::new();
        syn::meta::parser(|meta| {
            let name = meta
                .path
                .get_ident()
                .map(ToString::to_string)
                .unwrap_or_default();
            if seen.contains(&name) {
                return Err(meta.error(format!("`{name}` is given twice")));
            }
            options.set(&name, &meta)?;
            seen.push(name);
            Ok(())
        })
        .parse2(arguments)?;
        let is_custom = matches!(options.block, Some((Block::Custom(_), _)));
        match options.custom_jvp.as_ref().or(options.custom_hvp.as_ref()) {
            Some(path) if !is_custom => {
                Err(Error::new_spanned(path, "this needs `custom_vjp` too"))
            }
            _ => Ok(options),
        }
    }

    fn set(&mut self, name: &str, meta: &ParseNestedMeta) -> Result<()> {
        let span = meta.path.span();
        match name {
            "manager" => self.manager = Some(choose(name, meta, &MANAGERS)?),
            "tape" => self.tape = Some(choose(name, meta, &TAPES)?),
            "compile" => {
                let value = meta.value().and_then(|value| value.parse::<syn::LitBool>());
                self.compile = Some(
                    value
                        .map_err(|_| meta.error("expected `compile = false`"))?
                        .value,
                );
            }
            "passive" => self.passive = names(meta)?,
            "skip" => self.skip = flag(name, meta, true)?,
            "custom_vjp" => self.set_block(Block::Custom(function(name, meta)?), span)?,
            "custom_jvp" => self.custom_jvp = Some(function(name, meta)?),
            "custom_hvp" => self.custom_hvp = Some(function(name, meta)?),
            "checkpoint" => self.set_block(flag(name, meta, Block::Checkpoint)?, span)?,
            "preaccumulate" => self.set_block(flag(name, meta, Block::Preaccumulate)?, span)?,
            _ => match Companion::OPTIONAL
                .into_iter()
                .find(|known| known.name() == name)
            {
                Some(companion) => self.companions.push((flag(name, meta, companion)?, span)),
                None => return Err(meta.error(format!("unknown option; expected {VALID}"))),
            },
        }
        Ok(())
    }

    fn set_block(&mut self, block: Block, span: Span) -> Result<()> {
        match self.block.replace((block, span)) {
            None => Ok(()),
            Some(_) => Err(Error::new(
                span,
                "choose one of `custom_vjp`, `checkpoint` and `preaccumulate`",
            )),
        }
    }

    /// Whether a companion with these options may use compiled adjoints.
    pub fn compiles(&self) -> bool {
        self.compile != Some(false)
            && self
                .manager
                .is_none_or(|manager| manager == Manager::MultiUse)
            && self.tape != Some(Tape::Primal)
    }

    /// The options of the `#[differentiate]` attributes among `attributes`.
    pub fn of(attributes: &[Attribute]) -> Result<Self> {
        Self::default().with_inner(attributes)
    }

    /// These options, with those of the `#[differentiate]` attributes among `attributes` added.
    pub fn with_inner(&self, attributes: &[Attribute]) -> Result<Self> {
        let mut merged = self.clone();
        for attribute in attributes
            .iter()
            .filter(|attribute| is_differentiate(attribute))
        {
            let inner = match &attribute.meta {
                Meta::Path(_) => continue,
                other => Self::parse(other.require_list()?.tokens.clone())?,
            };
            merged.manager = inner.manager.or(merged.manager);
            merged.tape = inner.tape.or(merged.tape);
            merged.compile = inner.compile.or(merged.compile);
            merged
                .companions
                .retain(|outer| inner.companions.iter().all(|own| own.0 != outer.0));
            merged.companions.extend(inner.companions);
            merged.passive.extend(inner.passive);
            merged.skip |= inner.skip;
            merged.block = inner.block.or(merged.block);
            merged.custom_jvp = inner.custom_jvp.or(merged.custom_jvp);
            merged.custom_hvp = inner.custom_hvp.or(merged.custom_hvp);
        }
        Ok(merged)
    }
}

/// Leaves out `passive`, which has marked its parameters by the time that options are passed on.
impl ToTokens for Options {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let manager = MANAGERS
            .iter()
            .find(|choice| Some(choice.1) == self.manager)
            .map(|choice| choice.0)
            .into_iter();
        let tape = TAPES
            .iter()
            .find(|choice| Some(choice.1) == self.tape)
            .map(|choice| choice.0)
            .into_iter();
        let companions = self
            .companions
            .iter()
            .map(|(companion, span)| Ident::new(companion.name(), *span));
        let block = self.block.iter().map(|(block, span)| match block {
            Block::Custom(path) => quote_spanned!(*span=> custom_vjp = #path),
            Block::Checkpoint => quote_spanned!(*span=> checkpoint),
            Block::Preaccumulate => quote_spanned!(*span=> preaccumulate),
        });
        let compile = self.compile.iter();
        let (jvp, hvp) = (self.custom_jvp.iter(), self.custom_hvp.iter());
        tokens.extend(quote! {
            #(manager = #manager,)* #(tape = #tape,)* #(compile = #compile,)* #(#companions,)* #(#block,)*
            #(custom_jvp = #jvp,)* #(custom_hvp = #hvp,)*
        });
    }
}

fn choose<T: Copy>(name: &str, meta: &ParseNestedMeta, choices: &[(&str, T)]) -> Result<T> {
    let quoted: Vec<String> = choices
        .iter()
        .map(|(text, _)| format!("\"{text}\""))
        .collect();
    let message = format!("`{name}` must be one of {}", quoted.join(", "));
    let value = meta.value().map_err(|_| meta.error(&message))?;
    let text: LitStr = value
        .parse()
        .map_err(|error| Error::new(error.span(), &message))?;
    let choice = choices.iter().find(|choice| choice.0 == text.value());
    choice
        .map(|choice| choice.1)
        .ok_or_else(|| Error::new(text.span(), message))
}

fn function(name: &str, meta: &ParseNestedMeta) -> Result<Path> {
    let message = format!("expected `{name} = path::to::function`");
    let value = meta.value().map_err(|_| meta.error(&message))?;
    value
        .parse()
        .map_err(|error| Error::new(error.span(), message))
}

fn names(meta: &ParseNestedMeta) -> Result<Vec<Ident>> {
    let parse = || {
        let list;
        syn::parenthesized!(list in meta.input);
        list.parse_terminated(Ident::parse_any, syn::Token![,])
    };
    let names =
        parse().map_err(|error| Error::new(error.span(), "expected `passive(name, ..)`"))?;
    Ok(names.into_iter().collect())
}

fn flag<T>(name: &str, meta: &ParseNestedMeta, value: T) -> Result<T> {
    if meta.input.is_empty() || meta.input.peek(syn::Token![,]) {
        Ok(value)
    } else {
        Err(meta.error(format!("`{name}` takes no value")))
    }
}

pub fn is_differentiate(attribute: &Attribute) -> bool {
    attribute
        .path()
        .segments
        .last()
        .is_some_and(|last| last.ident == "differentiate")
}

/// The attribute for an item of a body that the body's own expansion is to expand. rustc's
/// expansion would consult the source file, where it does not stand.
pub fn nested_mark() -> Attribute {
    syn::parse_quote!(#[nested::differentiate])
}

pub fn is_marked_as_nested(attributes: &[Attribute]) -> bool {
    let mut paths = attributes.iter().map(Attribute::path);
    paths.any(|path| path.segments.len() == 2 && path.segments[0].ident == "nested")
}

pub fn is_passive(attributes: &[Attribute]) -> bool {
    attributes
        .iter()
        .any(|attribute| attribute.path().is_ident("passive"))
}

pub fn is_skipped(attributes: &[Attribute]) -> bool {
    Options::of(attributes).is_ok_and(|options| options.skip)
}

/// The lints in `#[forbid(..)]`.
pub fn forbidden_lints(attributes: &[Attribute]) -> Vec<String> {
    let lists = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("forbid"));
    let lists = lists.filter_map(|attribute| {
        Some(
            attribute
                .meta
                .require_list()
                .ok()?
                .tokens
                .to_string()
                .replace(' ', ""),
        )
    });
    lists
        .flat_map(|list| list.split(',').map(str::to_owned).collect::<Vec<_>>())
        .collect()
}

/// The last segments of the paths in `#[derive(..)]`.
pub fn derives(attributes: &[Attribute]) -> Vec<String> {
    let paths = derived_paths(attributes);
    paths
        .iter()
        .filter_map(|path| Some(path.segments.last()?.ident.to_string()))
        .collect()
}

pub fn derived_paths(attributes: &[Attribute]) -> Vec<Path> {
    let mut paths = Vec::new();
    for attribute in attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("derive"))
    {
        // rustc reports a malformed derive on the original.
        let _ = attribute.parse_nested_meta(|meta| {
            paths.push(meta.path);
            Ok(())
        });
    }
    paths
}
