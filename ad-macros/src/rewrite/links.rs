//! Paths to twins. `ad_runtime`'s `adapt::link` explains the macros that this relies on.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{Path, PathArguments};

use super::{Rewriter, Strictness};
use crate::analyse::Callee;
use crate::kind::type_arguments;
use crate::names::{code, function_twin, twin_of, Rt, M};
use crate::survey::{Namespace, Origin, Scope};
use crate::vocabulary::is_prelude_macro;

/// The imports of the blocks being written, innermost last.
#[derive(Default)]
pub struct Links {
    blocks: Vec<Vec<Import>>,

    count: usize,
}

struct Import {
    text: String,
    path: Path,
    alias: Ident,
}

impl Links {
    /// Starts a block in which paths may mean something new.
    pub fn open(&mut self) {
        self.blocks.push(Vec::new());
    }

    /// Puts the block's imports around its statements.
    pub fn close(&mut self, statements: TokenStream) -> TokenStream {
        let imports = self.blocks.pop().unwrap_or_default();
        if imports.is_empty() {
            return statements;
        }
        let defaults = imports
            .iter()
            .map(|Import { alias, .. }| quote!(use #Rt::no_twin as #alias;));
        let items = imports
            .iter()
            .map(|Import { path, alias, .. }| quote!(use #path as #alias;));
        quote!({ #(#defaults)* { #(#items)* { #statements } } })
    }

    fn alias(&mut self, mut path: Path) -> Ident {
        // In edition 2015 a `use` would start at the crate's root, unless its first word is ours.
        if let (None, Some(first)) = (path.leading_colon, path.segments.first_mut()) {
            if first.ident != "$crate" {
                first
                    .ident
                    .set_span(crate::names::generated(first.ident.span()));
            }
        }
        let (alias, text) = (
            format_ident!("__link{}", self.count),
            path.to_token_stream().to_string(),
        );
        let Some(imports) = self.blocks.last_mut() else {
            return alias;
        };
        if let Some(known) = imports.iter().find(|known| known.text == text) {
            return known.alias.clone();
        }
        self.count += 1;
        imports.push(Import {
            text,
            path,
            alias: alias.clone(),
        });
        alias
    }
}

/// The path that declares what `path` names, as far as the file tells, without arguments.
fn declaring_path(scope: &Scope, path: &Path, namespace: Namespace) -> Path {
    let span = path
        .segments
        .last()
        .map_or_else(Span::call_site, |last| last.ident.span());
    let origin = scope.resolve(path, namespace);
    let found = scope
        .path_to(&origin, span)
        .or_else(|| scope.import_of(&origin, span));
    let found = found.filter(|_| namespace == Namespace::Type || !scope.depends_on_glob(path));
    let mut path = found.map_or_else(
        || path.clone(),
        |found| Path {
            leading_colon: path.leading_colon.or(found.leading_colon),
            ..found
        },
    );
    path.segments
        .iter_mut()
        .for_each(|segment| segment.arguments = PathArguments::None);
    path
}

/// The path of the twin that stands beside an annotated type or trait.
pub fn sibling(scope: &Scope, path: &Path) -> Path {
    let span = path
        .segments
        .last()
        .map_or_else(Span::call_site, |last| last.ident.span());
    let origin = scope.resolve(path, Namespace::Type);
    let found = origin
        .definition()
        .and_then(|_| scope.path_beside_twin(&origin, span));
    beside(found.unwrap_or_else(|| declaring_path(scope, path, Namespace::Type)))
}

fn beside(mut path: Path) -> Path {
    if let Some(last) = path.segments.last_mut() {
        last.ident = twin_of(&last.ident);
    }
    path
}

impl Rewriter<'_> {
    fn scope(&self) -> &Scope {
        &self.kinds.reader.scope
    }

    /// Asks the macro of whatever `path` names.
    pub(super) fn ask(
        &mut self,
        path: &Path,
        namespace: Namespace,
        request: TokenStream,
    ) -> TokenStream {
        if crate::arrays::is_function(self.scope(), &self.scope().resolve(path, namespace)) {
            return quote!(#Rt::no_twin!([#Rt::link] #request));
        }
        let mut import = declaring_path(self.scope(), path, namespace);
        if import
            .get_ident()
            .is_some_and(|name| is_prelude_macro(&name.to_string()))
        {
            import = syn::parse_quote!(self::#import);
        }
        let mut alias = self.links.alias(import);
        alias.set_span(path.segments.last().map_or_else(Span::call_site, |last| {
            crate::names::generated(last.ident.span())
        }));
        code!(alias.span()=> #alias!([#Rt::link] #request))
    }

    /// A function or constructor as twin code calls it.
    pub(super) fn function_path(
        &mut self,
        written: &syn::ExprPath,
        callee: &Callee,
    ) -> TokenStream {
        self.calls_trait_methods |= !matches!(callee, Callee::Item(_) | Callee::Std(_));
        if let Some(call) = self.constant_by_function(written) {
            return call;
        }
        let path = &written.path;
        let mapped = self
            .types
            .within(path, |mapper, path| mapper.visit_path_mut(path));
        match callee {
            Callee::Item(origin) if origin.annotated() != Some(false) => {
                let mut bare = mapped;
                let generics = bare
                    .segments
                    .last_mut()
                    .map(|last| std::mem::take(&mut last.arguments));
                let known = self
                    .scope()
                    .path_to(origin, path.segments[0].ident.span())
                    .filter(|_| origin.annotated() == Some(true));
                match (known, crate::kind::Named::of(origin)) {
                    (Some(_), Some(named)) => self.known_twin(
                        &self
                            .types
                            .within(path, |mapper, path| mapper.visit_path_mut(path)),
                        &named,
                    ),
                    (Some(mut host), None) if !self.scope().depends_on_glob(path) => {
                        host.segments
                            .last_mut()
                            .into_iter()
                            .for_each(|last| last.ident = function_twin(&last.ident));
                        code!(path.segments[0].ident.span()=> #host::<#M>::call #generics)
                    }
                    _ => self.ask(path, Namespace::Value, quote!(value #M [#bare] [#generics])),
                }
            }
            Callee::Member { owner, member, .. } => {
                let mut member = self.types.within(member, |mapper, member| {
                    mapper.visit_path_segment_mut(member)
                });
                if let Some(hosted) = callee.signature(self.kinds.reader).and_then(|found| {
                    self.hosted(callee.named(self.kinds.reader), &found, &member.ident)
                }) {
                    member.ident = hosted;
                    let arguments = super::method::with_mode(&member.arguments);
                    let name = member.ident;
                    return quote!(#owner::#name #arguments);
                }
                self.type_path(
                    owner,
                    &TokenStream::new(),
                    &TokenStream::new(),
                    &quote!(::#member),
                )
            }
            Callee::Std(_) => match crate::body::owner_of(path)
                .filter(|owner| self.types.unalias(owner).is_some())
            {
                Some(owner) => {
                    let member = mapped.segments.last();
                    self.type_path(
                        &owner,
                        &TokenStream::new(),
                        &TokenStream::new(),
                        &quote!(::#member),
                    )
                }
                None => mapped.into_token_stream(),
            },
            _ => match &written.qself {
                Some(own) => {
                    let (position, path) = self.types.qualified(own.position, path);
                    let ty = self.types.twin(&own.ty, Strictness::Lenient).into();
                    let qself = Some(syn::QSelf {
                        ty,
                        position,
                        ..own.clone()
                    });
                    syn::ExprPath {
                        attrs: Vec::new(),
                        qself,
                        path,
                    }
                    .into_token_stream()
                }
                None => mapped.into_token_stream(),
            },
        }
    }

    /// `T::ZERO` or `Self::ZERO`, where a function stands in for the constant.
    fn constant_by_function(&mut self, written: &syn::ExprPath) -> Option<TokenStream> {
        let (reader, name) = (
            self.kinds.reader,
            written.path.segments.last()?.ident.to_string(),
        );
        let owner =
            crate::body::owner_of(&written.path).filter(|_| crate::names::is_shouted(&name))?;
        let is_in_trait =
            || reader.any_trait(|found| found.annotated && found.own_constants.contains(&name));
        let has_function = match reader.path(&owner) {
            crate::kind::Kind::Named(named) => {
                match named.scope.member_constant_type(&named.name, &name) {
                    Some(ty) => {
                        reader.has_traced_parameters()
                            && !named.arguments.is_empty()
                            && (ty.contains("Self") || ty.starts_with(&named.name))
                    }
                    None => {
                        named.data.variants.iter().all(|variant| variant.0 != name) && is_in_trait()
                    }
                }
            }
            _ => is_in_trait(),
        };
        let mut function = has_function.then(|| written.clone())?;
        let last = function.path.segments.last_mut()?;
        last.ident = crate::names::constant_function(&last.ident);
        let function = self.function_path(&function, &Callee::Relative);
        Some(quote!(#function()))
    }

    /// The twin of a type in an expression or pattern, where its arguments may be left out.
    /// `twin` or `plain` follows it according to whether it has one, and then `rest`.
    pub(super) fn type_path(
        &mut self,
        path: &Path,
        twin: &TokenStream,
        plain: &TokenStream,
        rest: &TokenStream,
    ) -> TokenStream {
        if let Some(twin) = super::generic::numeric_twin(self.scope(), path) {
            return quote!(#twin #rest);
        }
        if let Some(fields) = super::arrays::complex_fields(self.scope(), path, rest) {
            return fields;
        }
        let is_member = rest.clone().into_iter().count() > 1;
        if let Some(target) = self.types.unalias(path) {
            return match &target {
                syn::Type::Path(inner)
                    if inner.qself.is_none()
                        && (!is_member
                            || inner
                                .path
                                .segments
                                .iter()
                                .all(|step| step.arguments.is_none()))
                        && inner.path.to_token_stream().to_string()
                            != path.to_token_stream().to_string()
                        && self.types.unalias(&inner.path).is_none() =>
                {
                    self.type_path(&with_turbofish(&inner.path), twin, plain, rest)
                }
                _ => {
                    let target = self.types.twin(&target, Strictness::Lenient);
                    quote!(<#target> #rest)
                }
            };
        }
        let origin = self.scope().resolve(path, Namespace::Type);
        let mapped = self
            .types
            .within(path, |mapper, path| mapper.visit_path_mut(path));
        let has_arguments = path
            .segments
            .last()
            .is_some_and(|last| !last.arguments.is_none());
        match origin.annotated() {
            Some(false) => quote!(#mapped #plain #rest),
            Some(true) if self.scope().path_to(&origin, Span::call_site()).is_some() => {
                let beside = match crate::kind::Named::of(&origin) {
                    Some(named) => self.known_twin(&mapped, &named),
                    None => sibling(self.scope(), path).into_token_stream(),
                };
                quote!(#beside #twin #rest)
            }
            None if origin.is_simple_alias() => {
                let ty = self
                    .types
                    .twin(&syn::parse_quote!(#path), Strictness::Lenient);
                quote!(#Rt::Same::<#ty> #rest)
            }
            _ if has_arguments
                && is_member
                && type_arguments(path).all(|ty| !matches!(ty, syn::Type::Infer(_)))
                && !has_fields(rest) =>
            {
                let ty = self
                    .types
                    .twin(&syn::parse_quote!(#path), Strictness::Lenient);
                quote!(<#ty> #rest)
            }
            _ => {
                let sibling = sibling(self.scope(), path);
                self.ask(
                    path,
                    Namespace::Type,
                    quote!(path #M [#mapped] [#sibling] [#twin] [#plain] [#rest]),
                )
            }
        }
    }

    /// The twin of a type in this file, with `_` for the arguments that `path` leaves out.
    fn known_twin(&self, path: &Path, named: &crate::kind::Named) -> TokenStream {
        let mut path = path.clone();
        if let Some(last) = path
            .segments
            .last_mut()
            .filter(|last| last.arguments.is_none())
        {
            let holes = named.data.parameters.iter().map(|_| quote!(_));
            last.arguments = PathArguments::AngleBracketed(syn::parse_quote!(::<#(#holes),*>));
        }
        self.types.beside(&path).into_token_stream()
    }

    fn trait_path(&self, origin: &Origin) -> Option<Path> {
        let (scope, span) = (self.scope(), Span::call_site());
        scope
            .path_beside_twin(origin, span)
            .or_else(|| scope.import_of(origin, span))
    }

    pub(super) fn trait_twin(&self, origin: &Origin) -> Option<Path> {
        self.trait_path(origin).map(beside)
    }

    /// The twins of imported traits, so that their methods can be called.
    pub(super) fn import_traits(&mut self) -> TokenStream {
        let imports = self
            .scope()
            .imported_traits()
            .into_iter()
            .filter_map(|origin| {
                let path = self.trait_path(&origin)?;
                let twin = beside(path.clone());
                if origin.definition().is_some()
                    && self
                        .scope()
                        .path_beside_twin(&origin, Span::call_site())
                        .is_some()
                {
                    return Some(quote!(use #twin as _;));
                }
                let name = format_ident!(
                    "__AdReach{}",
                    crate::names::hash(&twin.to_token_stream().to_string())
                );
                let request = self.ask(&path, Namespace::Type, quote!(import #name [#twin]));
                Some(quote!(#request;))
            });
        imports.collect()
    }
}

pub fn with_turbofish(path: &Path) -> Path {
    let mut path = path.clone();
    for segment in &mut path.segments {
        if let PathArguments::AngleBracketed(list) = &mut segment.arguments {
            list.colon2_token = Some(Default::default());
        }
    }
    path
}

/// A variant with fields cannot follow `<Type>`.
fn has_fields(rest: &TokenStream) -> bool {
    rest.clone()
        .into_iter()
        .any(|token| matches!(token, proc_macro2::TokenTree::Group(_)))
}
