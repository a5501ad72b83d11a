//! Paths to twins. `ad_runtime`'s `adapt::link` explains the macros that this relies on.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{Path, PathArguments};

use super::{Rewriter, Strictness};
use crate::analyse::Callee;
use crate::confirm;
use crate::names::{code, function_twin, importable, twin_of, Rt, M};
use crate::survey::{Definition, Namespace, Origin, Scope};
use crate::syntax::bare;
use crate::syntax::type_arguments;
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
    may_be_type: bool,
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
        let types = imports.iter().filter(|import| import.may_be_type);
        let claims = types.map(|Import { path, alias, .. }| code!(alias.span()=> #alias!([#Rt::link] confirm [#path]);));
        quote!({ #(#defaults)* { #(#items)* { #(#claims)* #statements } } })
    }

    fn alias(&mut self, path: Path, may_be_type: bool) -> Ident {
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
            may_be_type,
        });
        alias
    }
}

fn last_span(path: &Path) -> Span {
    path.segments
        .last()
        .map_or_else(Span::call_site, |last| last.ident.span())
}

/// The path of the twin that stands beside an annotated type or trait. An import does not bring it
/// along, so the path is a hint.
pub fn sibling(scope: &Scope, path: &Path) -> Path {
    let twin = hinted_sibling(scope, path);
    confirm::twin(scope, path, &twin);
    twin
}

fn hinted_sibling(scope: &Scope, path: &Path) -> Path {
    let (span, origin) = (last_span(path), scope.resolve(path, Namespace::Type));
    let found = origin
        .definition()
        .and_then(|_| scope.path_beside_twin(&origin, span))
        .or_else(|| scope.path_to(&origin, span))
        .or_else(|| scope.import_of(&origin, span));
    beside(found.map_or_else(
        || bare(path),
        |found| Path {
            leading_colon: path.leading_colon.or(found.leading_colon),
            ..found
        },
    ))
}

fn beside(mut path: Path) -> Path {
    if let Some(last) = path.segments.last_mut() {
        last.ident = twin_of(&last.ident);
    }
    path
}

impl Rewriter<'_> {
    fn scope(&self) -> Scope {
        self.kinds.reader.scope()
    }

    /// Asks the macro of whatever `path` names.
    pub(super) fn ask(
        &mut self,
        path: &Path,
        namespace: Namespace,
        request: TokenStream,
    ) -> TokenStream {
        if crate::arrays::is_function(&self.scope(), &self.scope().resolve(path, namespace)) {
            return quote!(#Rt::no_twin!([#Rt::link] #request));
        }
        let may_be_type = namespace == Namespace::Type
            || path
                .segments
                .last()
                .is_some_and(|last| crate::names::is_capitalised(&last.ident.to_string()));
        let mut alias = self
            .links
            .alias(importable(&self.unshadowed(path, namespace)), may_be_type);
        alias.set_span(crate::names::generated(last_span(path)));
        code!(alias.span()=> #alias!([#Rt::link] #request))
    }

    /// The user's own path, unless to import that would import a macro of the prelude.
    fn unshadowed(&self, path: &Path, namespace: Namespace) -> Path {
        let path = bare(path);
        let Some(name) = path
            .get_ident()
            .filter(|name| is_prelude_macro(&name.to_string()))
        else {
            return path;
        };
        let import = self
            .scope()
            .path_to(&self.scope().resolve(&path, namespace), name.span());
        import
            .filter(|import| import.get_ident().is_none())
            .unwrap_or_else(|| syn::parse_quote!(self::#name))
    }

    /// The twin of an annotated function, where the survey gives a way to it that needs no import.
    fn hinted_function(
        &self,
        path: &Path,
        origin: &Origin,
        generics: &TokenStream,
    ) -> Option<TokenStream> {
        let Some(Definition::Function(function)) = origin.definition() else {
            return None;
        };
        let (scope, span) = (self.scope(), last_span(path));
        let is_declared = scope.declares(path, origin);
        let is_needed =
            || !function.is_generic() && scope.is_contested(origin, path, Namespace::Value);
        let original = (function.annotated && (is_declared || is_needed()))
            .then(|| scope.path_to(origin, span))??;
        let mut host = original.clone();
        host.segments
            .last_mut()
            .into_iter()
            .for_each(|last| last.ident = function_twin(&last.ident));
        if is_declared {
            confirm::same_module(&code!(span=> #host::<0>::MODULE), span);
        } else {
            confirm::same_function(path, &original);
        }
        let call = code!(span=> #host::<#M>::call #generics);
        Some(match function.is_generic() {
            true => call,
            false => code!(span=> #Rt::checked(&#path, #host::<#M>::original(), #call)),
        })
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
                let scope = self.scope();
                let named = crate::kind::Named::of(origin)
                    .filter(|_| scope.path_to(origin, Span::call_site()).is_some());
                if let Some(named) = named {
                    return self.known_twin(&mapped, &named);
                }
                let mut bare = mapped;
                let generics = bare
                    .segments
                    .last_mut()
                    .map(|last| std::mem::take(&mut last.arguments))
                    .into_token_stream();
                self.hinted_function(&bare, origin, &generics)
                    .unwrap_or_else(|| {
                        self.ask(path, Namespace::Value, quote!(value #M [#bare] [#generics]))
                    })
            }
            Callee::Member {
                owner,
                member,
                origin,
            } => {
                if path.segments.len() == 1 {
                    if origin.annotated() == Some(false) {
                        return mapped.into_token_stream();
                    }
                    confirm::variant(path, owner);
                }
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
        if let Some(twin) = super::generic::numeric_twin(&self.scope(), path) {
            return quote!(#twin #rest);
        }
        if let Some(fields) = super::arrays::complex_fields(&self.scope(), path, rest) {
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
                    None => sibling(&self.scope(), path).into_token_stream(),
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
                let sibling = hinted_sibling(&self.scope(), path);
                let identity = confirm::identity_path(&sibling);
                self.ask(
                    path,
                    Namespace::Type,
                    quote!(path #M [#mapped] [[#sibling] [#identity]] [#twin] [#plain] [#rest]),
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

    /// The twins of the imported traits that `outer` lacks, so that their methods can be called.
    pub(super) fn import_traits(&mut self, outer: Option<&Scope>) -> TokenStream {
        if !self.calls_trait_methods {
            return TokenStream::new();
        }
        let (mut traits, known) = (
            self.scope().imported_traits(),
            outer.map(Scope::imported_traits),
        );
        traits.retain(|origin| known.iter().flatten().all(|known| !known.is(origin)));
        let imports = traits.into_iter().filter_map(|origin| {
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
