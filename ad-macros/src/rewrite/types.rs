//! From a written type to its twin.

use proc_macro2::{Span, TokenStream};
use quote::{quote, ToTokens};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{
    parse_quote, GenericArgument, GenericParam, Generics, Path, PathArguments, Token, Type,
    TypeParamBound, WherePredicate,
};

use super::generic::{is_numeric, numeric_twin};
use super::sibling;
use crate::confirm;
use crate::kind::Reader;
use crate::names::{code, runtime_at, substitute, Rt, M};
use crate::survey::{Definition, Namespace, Origin};
use crate::syntax::{is_static, mentions, type_arguments};
use crate::vocabulary::{is_float_type, is_std_trait};

#[derive(Clone, Copy, PartialEq)]
pub enum Strictness {
    /// In an active parameter, even what is borrowed for good has a twin.
    Strict,
    /// Elsewhere that is a constant.
    Lenient,
}

pub struct TypeMap<'a> {
    reader: &'a Reader,
    /// The generic parameters in scope.
    generics: Generics,
}

type Bounds = Punctuated<TypeParamBound, Token![+]>;

impl<'a> TypeMap<'a> {
    pub fn new<'g>(reader: &'a Reader, generics: impl IntoIterator<Item = &'g Generics>) -> Self {
        let mut all = Generics::default();
        for generics in generics {
            all.params.extend(generics.params.iter().cloned());
            let predicates = generics
                .where_clause
                .iter()
                .flat_map(|clause| &clause.predicates);
            all.make_where_clause()
                .predicates
                .extend(predicates.cloned());
        }
        Self {
            reader,
            generics: all,
        }
    }

    pub fn twin(&self, ty: &Type, strictness: Strictness) -> Type {
        let mut ty = ty.clone();
        self.mapper(strictness).visit_type_mut(&mut ty);
        ty
    }

    /// Maps the types inside any syntax, such as the arguments of a path.
    pub fn within<T: Clone>(&self, syntax: &T, visit: impl FnOnce(&mut dyn VisitMut, &mut T)) -> T {
        let mut syntax = syntax.clone();
        visit(&mut self.mapper(Strictness::Lenient), &mut syntax);
        syntax
    }

    /// Maps bounds, except on the parameters that `is_plain` picks.
    pub fn generics(
        &self,
        generics: &Generics,
        is_plain: impl Fn(&syn::Ident) -> bool,
    ) -> Generics {
        let mut generics = generics.clone();
        let mut mapper = self.mapper(Strictness::Lenient);
        for parameter in generics
            .type_params_mut()
            .filter(|parameter| !is_plain(&parameter.ident))
        {
            mapper.bounds(&mut parameter.bounds);
            parameter
                .default
                .iter_mut()
                .for_each(|(_, ty)| mapper.visit_type_mut(ty));
        }
        for predicate in generics
            .where_clause
            .iter_mut()
            .flat_map(|clause| &mut clause.predicates)
        {
            match predicate {
                WherePredicate::Type(predicate) if !mentions(&predicate.bounded_ty, &is_plain) => {
                    mapper.visit_type_mut(&mut predicate.bounded_ty);
                    mapper.bounds(&mut predicate.bounds);
                }
                _ => {}
            }
        }
        generics
    }

    pub fn bounds(&self, bounds: &Bounds) -> Bounds {
        let mut bounds = bounds.clone();
        self.mapper(Strictness::Lenient).bounds(&mut bounds);
        bounds
    }

    /// Whether a trait has a twin. One from another crate is taken to have one unless that crate
    /// cannot have any, since a bound cannot ask.
    pub fn is_annotated_trait(&self, path: &Path) -> bool {
        !is_numeric(&self.reader.scope(), path)
            && self.has_twin(&self.reader.scope().resolve(path, Namespace::Type))
    }

    pub fn has_twin(&self, origin: &Origin) -> bool {
        match origin {
            Origin::Here { .. } => origin.annotated().unwrap_or(true),
            Origin::Outside { path, base: None }
                if path.len() == 1 && self.reader.scope().globs_only_libraries() =>
            {
                false
            }
            Origin::Outside { .. } => {
                !origin.is_std() && !is_std_trait(origin.name()) && !origin.is_library()
            }
        }
    }

    /// The error for an annotated trait of this crate that comes here without its twin.
    pub fn unreachable_twin(&self, path: &Path) -> Option<syn::Error> {
        let origin = self.reader.scope().resolve(path, Namespace::Type);
        let is_lost = origin.as_trait()?.annotated && !self.reader.scope().may_reach_twin(&origin);
        let message = format!("put `#[differentiate]` on the `pub use` that brings `{}` out of its private module, or re-export with `*`", origin.name());
        is_lost.then(|| syn::Error::new_spanned(path, message))
    }

    /// The twin of a trait, or the trait itself with its arguments mapped.
    pub fn trait_path(&self, path: &Path) -> Path {
        if let Some(twin) = numeric_twin(&self.reader.scope(), path) {
            return twin;
        }
        let mapped = self.within(path, |mapper, path| mapper.visit_path_mut(path));
        if self.is_annotated_trait(path) {
            self.beside(&mapped)
        } else {
            mapped
        }
    }

    /// The twin that stands beside an annotated item, with the arguments of `path` and the mode.
    pub fn beside(&self, path: &Path) -> Path {
        let mut twin = sibling(&self.reader.scope(), path);
        let mut arguments: Vec<GenericArgument> =
            match path.segments.last().map(|last| &last.arguments) {
                Some(PathArguments::AngleBracketed(list)) => list.args.iter().cloned().collect(),
                _ => Vec::new(),
            };
        let lifetimes = arguments
            .iter()
            .take_while(|argument| matches!(argument, GenericArgument::Lifetime(_)))
            .count();
        arguments.insert(lifetimes, parse_quote!(#M));
        if let Some(last) = twin.segments.last_mut() {
            last.arguments = PathArguments::AngleBracketed(parse_quote!(::<#(#arguments),*>));
        }
        twin
    }

    /// What an alias of this file stands for, if that can be written here.
    pub fn unalias(&self, path: &Path) -> Option<Type> {
        let Origin::Here {
            scope,
            definition: Definition::Alias { parameters, target },
            ..
        } = self.reader.scope().resolve(path, Namespace::Type)
        else {
            return None;
        };
        let mut target: Type = syn::parse_str(&target).ok()?;
        let written = match path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::AngleBracketed(list)) => {
                list.args.iter().map(ToTokens::to_token_stream).collect()
            }
            _ => Vec::new(),
        };
        let is_foreign_word = |word: &syn::Ident| {
            !crate::vocabulary::is_std_name(&word.to_string())
                && !crate::vocabulary::among(&word.to_string(), "dyn fn mut for static")
                && !parameters.contains(&word.to_string())
        };
        let is_writable = self.reader.scope().sees(&scope) || !mentions(&target, &is_foreign_word);
        let is_cyclic = path
            .get_ident()
            .is_some_and(|name| matches!(&target, Type::Path(own) if own.path.is_ident(name)));
        if !is_writable || is_cyclic || written.len() != parameters.len() {
            return None;
        }
        target = syn::parse2(substitute(target.to_token_stream(), &|word| {
            parameters
                .iter()
                .position(|name| word == name)
                .map(|at| written[at].clone())
        }))
        .ok()?;
        self.confirm_same(path, &target);
        Some(target)
    }

    /// Confirms that a path names this type.
    pub fn confirm_same(&self, path: &Path, ty: &impl ToTokens) {
        let is_unwritable = |word: &syn::Ident| word == "Self" || word == "_" || word == "impl";
        let is_generic = mentions(path, &|word| self.reader.is_parameter(word));
        if is_generic
            && !mentions(path, &is_unwritable)
            && !mentions(&self.generics.where_clause, &is_unwritable)
            && !mentions(&self.generics, &is_unwritable)
        {
            confirm::same_type(path, ty, &self.generics, path.span());
        } else {
            confirm::same_type(
                &self.concrete(path),
                &self.concrete(ty),
                &Generics::default(),
                path.span(),
            );
        }
    }

    fn mapper(&self, strictness: Strictness) -> Mapper<'_> {
        Mapper {
            map: self,
            strictness,
            depth: 0,
        }
    }

    /// The type with something concrete for each generic parameter, as a constant needs it.
    pub fn concrete(&self, ty: &impl ToTokens) -> TokenStream {
        let stand_in = |word: &syn::Ident| {
            let mut parameters = self.generics.params.iter();
            let parameter = parameters.find(|parameter| match parameter {
                GenericParam::Type(syn::TypeParam { ident, .. })
                | GenericParam::Const(syn::ConstParam { ident, .. }) => ident == word,
                GenericParam::Lifetime(_) => false,
            });
            parameter.map(crate::syntax::stand_in)
        };
        let Ok(mut ty) = syn::parse2::<Type>(substitute(ty.to_token_stream(), &stand_in)) else {
            return quote!(());
        };
        struct Erase;
        impl VisitMut for Erase {
            fn visit_type_mut(&mut self, ty: &mut Type) {
                match ty {
                    Type::Infer(_) | Type::ImplTrait(_) => *ty = parse_quote!(f64),
                    Type::Path(path)
                        if path.qself.is_some()
                            || path.path.segments.first().is_some_and(|first| {
                                first.ident == "Self" || first.ident == "f64"
                            }) =>
                    {
                        *ty = parse_quote!(f64)
                    }
                    _ => syn::visit_mut::visit_type_mut(self, ty),
                }
            }
        }
        Erase.visit_type_mut(&mut ty);
        crate::syntax::with_static_lifetimes(ty).into_token_stream()
    }
}

struct Mapper<'a> {
    map: &'a TypeMap<'a>,
    strictness: Strictness,
    /// Aliases can form cycles in code that does not compile.
    depth: usize,
}

impl Mapper<'_> {
    fn leniently(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.strictness, Strictness::Lenient);
        inside(self);
        self.strictness = outer;
    }

    /// A twin is `Clone` where the original is `Copy`, and never crosses threads.
    fn bounds(&mut self, bounds: &mut Bounds) {
        let is_named = |bound: &TypeParamBound, names: &[&str]| matches!(bound, TypeParamBound::Trait(bound) if bound.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name)));
        let kept = std::mem::take(bounds)
            .into_iter()
            .filter(|bound| !is_named(bound, &["Send", "Sync"]));
        for mut bound in kept {
            if is_named(&bound, &["Copy"]) {
                bound = parse_quote!(::core::clone::Clone);
            } else if let TypeParamBound::Trait(bound) = &mut bound {
                bound.path = self.map.trait_path(&bound.path);
            } else if let TypeParamBound::PreciseCapture(captures) = &mut bound {
                captures.params.push(parse_quote!(#M));
            }
            bounds.push(bound);
        }
    }

    fn path(&mut self, path: &Path) -> Option<TokenStream> {
        let (map, span) = (self.map, path.segments.last()?.ident.span());
        let first = &path.segments.first()?.ident;
        if first == "Self" || map.reader.is_parameter(first) {
            return None;
        }
        if let Some(mut target) = map.unalias(path).filter(|_| self.depth < 8) {
            self.depth += 1;
            self.visit_type_mut(&mut target);
            self.depth -= 1;
            return Some(target.into_token_stream());
        }
        let origin = map.reader.scope().resolve(path, Namespace::Type);
        if origin.is_std() && is_float_type(origin.name()) {
            return Some(code!(span=> #Rt::Active<#M, #path>));
        }
        let mut mapped = path.clone();
        if origin.is_std() && origin.name() == "Copied" {
            // `copied()` becomes `cloned()`.
            confirm::same_item(path, &quote!(::core::iter::Copied));
            let arguments = &path.segments.last()?.arguments;
            mapped = parse_quote!(::core::iter::Cloned #arguments);
        }
        let is_keyed = [
            "Result",
            "HashMap",
            "BTreeMap",
            "HashSet",
            "BTreeSet",
            "PhantomData",
        ]
        .contains(&origin.name());
        if origin.is_std() && !is_keyed {
            self.visit_path_mut(&mut mapped);
        } else {
            self.leniently(|this| this.visit_path_mut(&mut mapped));
        }
        if crate::arrays::type_name(&map.reader.scope(), path)
            .is_some_and(|name| !crate::arrays::hides_float(&name))
        {
            return Some(mapped.into_token_stream());
        }
        if origin.as_trait().is_some() {
            // Before edition 2021 a trait object needs no `dyn`.
            let object = map.trait_path(path);
            return Some(quote!(dyn #object));
        }
        let is_reachable = map.reader.scope().path_beside_twin(&origin, span).is_some();
        match (origin.annotated(), self.strictness) {
            _ if origin.is_std() => Some(mapped.into_token_stream()),
            (Some(true), _) if is_reachable => Some(map.beside(&mapped).into_token_stream()),
            (Some(false), _) => Some(mapped.into_token_stream()),
            _ => Some(self.ask(path, &mapped, span)),
        }
    }

    /// Leaves it to rustc to find out whether the type is annotated.
    fn ask(&self, path: &Path, mapped: &Path, span: Span) -> TokenStream {
        let rt = runtime_at(span);
        let concrete = self.map.concrete(path);
        let is_open = |ty: &Type| {
            self.map.reader.mentions_type_parameter(ty)
                || mentions(ty, &|word| word == "_" || word == "impl" || word == "dyn")
        };
        let case = |question: TokenStream| {
            code! {span=>
                { use #rt::prelude::*; #rt::case(#rt::Ask::<#concrete>::#question, #rt::Ask::<#concrete>::__ERROR) }
            }
        };
        if type_arguments(path).any(is_open)
            && self
                .map
                .reader
                .scope()
                .resolve(path, Namespace::Type)
                .is_library()
        {
            // Its bounds might not admit the stand-ins for the open arguments.
            mapped.to_token_stream()
        } else if type_arguments(path).any(is_open) {
            let case = case(quote!(__SHELL));
            code!(span=> <#mapped as #rt::Wrap<#case, #M>>::Twin)
        } else {
            let case = case(quote!(__TRACED));
            code!(span=> <#path as #rt::Pick<#case, #M>>::Twin)
        }
    }
}

impl VisitMut for Mapper<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::Path(syn::TypePath {
                qself: Some(own),
                path,
                ..
            }) => {
                self.leniently(|this| this.visit_type_mut(&mut own.ty));
                (own.position, *path) = self.map.qualified(own.position, path);
            }
            Type::Path(written) => {
                if let Some(twin) = self.path(&written.path) {
                    *ty = syn::parse2(twin.clone()).unwrap_or(Type::Verbatim(twin));
                }
            }
            Type::ImplTrait(opaque) => {
                self.bounds(&mut opaque.bounds);
                if opaque.bounds.is_empty() {
                    opaque.bounds.push(parse_quote!(::core::marker::Sized));
                }
            }
            // It comes from plain code and goes there, and so stays as it is.
            Type::TraitObject(object)
                if object
                    .bounds
                    .iter()
                    .any(|bound| self.map.is_std_error(bound)) => {}
            Type::TraitObject(object) => self.bounds(&mut object.bounds),
            // What is borrowed for good is a constant.
            Type::Reference(reference)
                if self.strictness == Strictness::Lenient && is_static(reference) => {}
            Type::FnPtr(_) | Type::Tuple(_) => {
                self.leniently(|this| syn::visit_mut::visit_type_mut(this, ty))
            }
            Type::Macro(call) => {
                let span = call.span();
                *ty = Type::Verbatim(code!(span=> <#call as #Rt::Traced<#M>>::Twin));
            }
            _ => syn::visit_mut::visit_type_mut(self, ty),
        }
    }

    fn visit_generic_argument_mut(&mut self, argument: &mut GenericArgument) {
        match argument {
            // A constant among the arguments parses as a type.
            GenericArgument::Type(Type::Path(ty)) if self.map.names_constant(&ty.path) => {}
            GenericArgument::Constraint(constraint) => self.bounds(&mut constraint.bounds),
            _ => syn::visit_mut::visit_generic_argument_mut(self, argument),
        }
    }

    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}

impl TypeMap<'_> {
    fn is_std_error(&self, bound: &TypeParamBound) -> bool {
        let TypeParamBound::Trait(bound) = bound else {
            return false;
        };
        let origin = self.reader.scope().resolve(&bound.path, Namespace::Type);
        origin.is_std() && origin.name() == "Error"
    }

    fn names_constant(&self, path: &Path) -> bool {
        let scope = &self.reader.scope();
        let is_declared = |namespace| scope.resolve(path, namespace).definition().is_some();
        let is_shouted = path.segments.last().is_some_and(|last| {
            crate::names::is_shouted(&last.ident.to_string()) && last.arguments.is_none()
        });
        let is_like_type = path.segments.last().is_some_and(|last| {
            last.ident
                .to_string()
                .ends_with(|c: char| c.is_ascii_digit())
                && last.ident.to_string().len() <= 2
        });
        let is_alias = crate::arrays::type_name(scope, path)
            .is_some_and(|name| crate::arrays::hides_float(&name));
        !is_declared(Namespace::Type)
            && !is_alias
            && (is_declared(Namespace::Value) || is_shouted && !is_like_type)
    }

    /// Maps the trait of `<T as Trait>::Name`. Returns where it ends in the new path, and that path.
    pub fn qualified(&self, position: usize, path: &Path) -> (usize, Path) {
        if position == 0 {
            return (
                0,
                self.within(path, |mapper, path| mapper.visit_path_mut(path)),
            );
        }
        let named = Path {
            leading_colon: path.leading_colon,
            segments: path.segments.iter().take(position).cloned().collect(),
        };
        let mut twin = self.trait_path(&named);
        let end = twin.segments.len();
        twin.segments
            .extend(path.segments.iter().skip(position).map(|segment| {
                self.within(segment, |mapper, segment| {
                    mapper.visit_path_segment_mut(segment)
                })
            }));
        (end, twin)
    }
}
