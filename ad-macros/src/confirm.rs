//! Has rustc confirm each hint of the survey that generated code rests on.
//!
//! A *claim* is a constant statement that compiles only if the hint is true. Claims go into the
//! innermost block or item that collects them, where the user's paths mean what they do at their use.

use std::cell::RefCell;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{Generics, Path};

use crate::names::{code, generated, identity_of, importable, runtime_at, Rt};
use crate::survey::{Definition, ModulePath, Namespace, Scope};
use crate::syntax::bare;
use crate::vocabulary::{float_namesake, Namesake};

thread_local! {
    static OPEN: RefCell<Vec<Vec<(String, TokenStream)>>> = RefCell::default();
}

/// Runs `write`. Also returns an item with the claims that it made, if there are any.
pub fn collect<T>(write: impl FnOnce() -> T) -> (T, Option<TokenStream>) {
    OPEN.with_borrow_mut(|open| open.push(Vec::new()));
    let written = write();
    let claims = OPEN.with_borrow_mut(Vec::pop).unwrap_or_default();
    let claims: Vec<TokenStream> = claims.into_iter().map(|claim| claim.1).collect();
    (
        written,
        (!claims.is_empty()).then(|| quote!(const _: () = { #(#claims)* };)),
    )
}

fn claim(statement: TokenStream) {
    let text = statement.to_string();
    OPEN.with_borrow_mut(|open| {
        let claims = open.last_mut().expect("each item collects its claims");
        if claims.iter().all(|known| known.0 != text) {
            claims.push((text, statement));
        }
    });
}

fn span_of(path: &Path) -> Span {
    path.segments
        .last()
        .map_or_else(Span::call_site, |last| last.ident.span())
}

/// `written` names the item that `known`, a path from the root of some crate, does. rustc lets no
/// glob hide another item from an import, whatever its namespace and generics.
pub fn same_item(written: &Path, known: &impl ToTokens) {
    let (span, written) = (span_of(written), importable(written));
    let name = syn::Ident::new(
        "__differentiate_took_this_for_another_item",
        generated(span),
    );
    claim(code! {span=> {
        mod __known { pub(super) use #known as #name; }
        use #written as #name;
        { use __known::*; use #name as _; }
    }});
}

/// In a pattern this name is a variable, and no constant or variant.
pub fn is_variable(name: &syn::Ident) {
    claim(
        code!(name.span()=> { struct WriteThePathOfThisConstant; let #name = WriteThePathOfThisConstant; }),
    );
}

/// Two paths name one function, which has no type parameters.
pub fn same_function(written: &Path, hinted: &impl ToTokens) {
    let (span, rt) = (span_of(written), runtime_at(span_of(written)));
    claim(code!(span=> #rt::confirm::same(&#written, &#hinted);));
}

/// The item that gives this `module_path!()` stands in the same module as its user.
pub fn same_module(module: &TokenStream, span: Span) {
    let rt = runtime_at(span);
    claim(code!(span=> #rt::confirm::same_module(::core::module_path!(), #module);));
}

/// The annotated item stands where the survey found it.
pub fn place(place: &ModulePath, span: Span) {
    let ending: String = place.names.iter().map(|name| format!("::{name}")).collect();
    let (rt, is_whole) = (runtime_at(span), place.is_whole);
    claim(code!(span=> #rt::confirm::in_module(::core::module_path!(), #ending, #is_whole);));
}

/// Two types are one, given these parameters.
pub fn same_type(written: &impl ToTokens, hinted: &impl ToTokens, generics: &Generics, span: Span) {
    let (rt, (generics, _, bounds)) = (runtime_at(span), generics.split_for_impl());
    claim(
        code!(span=> { fn __claim #generics() #bounds { #rt::confirm::same_type::<#written, #hinted>() } }),
    );
}

/// `path` is a function of `owner`, which is a float.
pub fn float_function(path: &impl ToTokens, owner: &impl ToTokens, name: &syn::Ident) {
    let rt = runtime_at(name.span());
    claim(
        code!(name.span()=> { #rt::confirm::is_float::<#owner>(); #rt::confirm::same(&#path, &<#owner>::#name); }),
    );
}

/// No trait in scope gives references to floats this method, which would make a call ambiguous.
pub fn float_method(name: &syn::Ident, probe: &syn::Ident) {
    let (rival, argument) = match float_namesake(&name.to_string()) {
        Some(Namesake::Unreachable) => return,
        // It may be in scope, and so is the one that must have no rival.
        Some(Namesake::InNumTraits(known, takes_argument)) => {
            let known = format_ident!("{known}");
            (
                quote!(use #Rt::num_traits::#known as _;),
                takes_argument.then(|| quote!(&0.0)),
            )
        }
        None => (
            quote!(trait #probe { fn #name(&self) {} } impl<T: #Rt::Candidate> #probe for T {}),
            None,
        ),
    };
    claim(
        code!(name.span()=> { fn __claim() { #rival (&0f64).#name(#argument); (&0f32).#name(#argument); } }),
    );
}

pub fn is_copy(ty: &impl ToTokens, generics: &Generics) {
    let (generics, _, bounds) = generics.split_for_impl();
    claim(quote!({ fn __claim #generics() #bounds { #Rt::confirm::is_copy::<#ty>() } }));
}

/// The path of the constant beside a twin.
pub fn identity_path(twin: &Path) -> Path {
    let mut identity = bare(twin);
    if let Some(last) = identity.segments.last_mut() {
        last.ident = identity_of(&last.ident);
    }
    identity
}

/// `twin` stands beside the type or trait that `written` names.
pub fn twin(scope: &Scope, written: &Path, twin: &Path) {
    let (span, written, identity) = (span_of(written), bare(written), identity_path(twin));
    let (rt, origin) = (runtime_at(span), scope.resolve(&written, Namespace::Type));
    match origin.definition() {
        Some(Definition::Data(data)) if !data.has_bounds => {
            claim(code!(span=> #rt::confirm::same(&#written::__AD_SAMPLE.identity(), &#identity);))
        }
        Some(Definition::Trait(found)) if !found.is_generic => claim(code! {span=> {
            fn __claim<__T: #written>() { #rt::confirm::same(&<__T as #written>::__ad_identity(), &#identity) }
        }}),
        _ if scope.declares(&written, &origin) && identity.get_ident().is_some() => {
            same_module(&quote!(#identity.module), span)
        }
        _ => ask_link(&written, &quote!(twin [#written] [#identity])),
    }
}

/// `written` is a variant of the enum `owner`, if that is annotated.
pub fn variant(written: &Path, owner: &Path) {
    let (written, owner) = (bare(written), bare(owner));
    ask_link(&owner, &quote!(variant [#written] [#owner]));
}

/// Leaves the claim to the macro beside the item. See `rewrite::links`.
fn ask_link(path: &Path, request: &TokenStream) {
    let (span, path) = (span_of(path), importable(path));
    claim(code! {span=> {
        use #Rt::no_twin as __link;
        { use #path as __link; { __link!([#Rt::link] #request); } }
    }});
}
