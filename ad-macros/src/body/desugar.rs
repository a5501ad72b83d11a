//! Rewrites of syntax into forms that the later stages already understand.

use proc_macro2::{Span, TokenStream};
use quote::{quote, ToTokens};
use syn::{Expr, ExprMethodCall, Pat, Path};

use super::build::{anchor, Builder};
use super::{subpatterns, Node};
use crate::kind::{Kind, Named};
use crate::names::{code, generated, is_shouted, temporary};
use crate::survey::{Definition, Namespace, Origin};
use crate::vocabulary::{closure_arity, float_method_arity};

impl Builder<'_> {
    pub(super) fn desugar(&self, expr: &Expr) -> Option<Expr> {
        match expr {
            Expr::Assign(assign) if is_destructuring(&assign.left) => {
                let mut places = Vec::new();
                let pattern = assignee_pattern(&assign.left, &mut places);
                let parts = (0..places.len()).map(|part| temporary("part", part));
                let value = &assign.right;
                syn::parse2(
                    code!(assign.eq_token.span=> { let #pattern = #value; #(#places = #parts;)* }),
                )
                .ok()
            }
            Expr::Struct(literal) => self.spell_out_rest(literal).map(Expr::Struct),
            _ => None,
        }
    }

    /// `Wave { freq, ..base }` becomes `Wave { freq, amp: base.amp }`: the twin's fields are not
    /// `Copy`, so each needs its own copy.
    fn spell_out_rest(&self, literal: &syn::ExprStruct) -> Option<syn::ExprStruct> {
        fn is_simple(expr: &Expr) -> bool {
            match expr {
                Expr::Path(_) => true,
                Expr::Field(field) => is_simple(&field.base),
                Expr::Unary(unary) => is_simple(&unary.expr),
                _ => false,
            }
        }
        let base = literal.rest.as_deref().filter(|base| is_simple(base))?;
        let Kind::Named(named) = self.reader.path(&literal.path) else {
            return None;
        };
        let mut spelt = syn::ExprStruct {
            dot2_token: None,
            rest: None,
            ..literal.clone()
        };
        for (name, ty) in &named.data.fields {
            Some(ty).filter(|ty| *ty != "_")?;
            let member: syn::Member = syn::parse_str(name).ok()?;
            if literal.fields.iter().all(|field| field.member != member) {
                spelt
                    .fields
                    .push(syn::parse2(quote!(#member: (#base).#member)).ok()?);
            }
        }
        Some(spelt)
    }

    pub(super) fn method_arguments(&mut self, call: &ExprMethodCall) -> Vec<super::Expr> {
        let arity = closure_arity(&call.method.to_string());
        let arguments = call.args.iter().enumerate();
        let last = |position| position + 1 == call.args.len();
        arguments
            .map(|(position, argument)| {
                self.function_value(argument, arity.filter(|_| last(position)))
            })
            .collect()
    }

    /// Builds an expression that may be a function used as a value. `map(softplus)` becomes
    /// `map(|a| softplus(a))`, which shows the call to the analysis.
    pub(super) fn function_value(
        &mut self,
        expr: &Expr,
        expected_arity: Option<usize>,
    ) -> super::Expr {
        let closure = self
            .closure_for(expr, expected_arity)
            .and_then(|tokens| syn::parse2(tokens).ok());
        let mut built = self.expr(closure.as_ref().unwrap_or(expr));
        if let (Some(_), Node::Closure(closure)) = (&closure, &mut built.node) {
            closure.stands_for = Some(expr.to_token_stream());
        }
        built
    }

    fn closure_for(&self, expr: &Expr, expected_arity: Option<usize>) -> Option<TokenStream> {
        let (path, capture) = match expr {
            Expr::Path(path) => (path, Some(quote!(move))),
            Expr::Reference(syn::ExprReference { expr, .. }) if expected_arity.is_some() => {
                match &**expr {
                    Expr::Path(path) => (path, None),
                    _ => return None,
                }
            }
            _ => return None,
        };
        let untyped = |arity| vec![None; arity];
        let types = match path.path.get_ident().and_then(|ident| self.lookup(ident)) {
            Some(variable) => {
                let (declared, expected) = (&self.variables[variable], expected_arity?);
                declared
                    .callable
                    .then(|| untyped(declared.arity.unwrap_or(expected)))?
            }
            None if is_shouted(&path.path.segments.last()?.ident.to_string()) => return None,
            None => match (expected_arity, self.signature_of(&path.path)) {
                // A method that only shares its name with one of `std` may want another arity.
                (Some(_), Some(types)) => untyped(types.len()),
                (Some(arity), None) => untyped(arity),
                (None, types) => types?,
            },
        };
        let span = anchor(expr);
        let names: Vec<_> = (0..types.len())
            .map(|position| parameter(position, span))
            .collect();
        let types = types
            .into_iter()
            .map(|ty: Option<TokenStream>| ty.map(|ty| quote!(: #ty)));
        Some(code!(span=> #capture |#(#names #types),*| #path(#(#names),*)))
    }

    /// The parameters of a known function, with their types where those can be written here.
    fn signature_of(&self, path: &Path) -> Option<Vec<Option<TokenStream>>> {
        let name = path.segments.last()?.ident.to_string();
        let scope = &self.reader.scope();
        let origin = scope.resolve(path, Namespace::Value);
        match (&origin, origin.definition()) {
            _ if origin.is_detach() => return Some(vec![None]),
            (Origin::Here { scope: home, .. }, Some(Definition::Function(function))) => {
                let writable = |ty: &String| {
                    scope.sees(home)
                        && function.parameters.is_empty()
                        && !ty.contains("impl")
                        && !ty.contains('\'')
                };
                let ty = |(ty, _): &(String, bool)| ty.parse().ok().filter(|_| writable(ty));
                return Some(function.inputs.iter().map(ty).collect());
            }
            (_, Some(Definition::Variant { arity, .. })) => {
                return (*arity > 0).then(|| vec![None; *arity])
            }
            (_, Some(Definition::Data(_))) => {
                let arity = Named::of(&origin)?.data.fields.len();
                return (arity > 0).then(|| vec![None; arity]);
            }
            _ => {}
        }
        let owner = owner_of(path)?;
        match self.reader.path(&owner) {
            Kind::Float if name == "from" => Some(vec![None]),
            Kind::Float => {
                let borrowed = name.ends_with("_cmp").then(|| quote!(&));
                let ty =
                    |position| (name != "powi" || position == 0).then(|| quote!(#borrowed #owner));
                Some((0..float_method_arity(&name)?).map(ty).collect())
            }
            Kind::Named(named) => Some(vec![None; named.method(&name)?.inputs.len()]),
            _ => None,
        }
    }
}

/// One arm for each alternative, if they bind variables and have float literals: a literal
/// becomes a test in the guard, which must not hold for the other alternatives.
pub(super) fn split_alternatives(arm: &syn::Arm) -> Vec<syn::Arm> {
    fn has_float(pattern: &Pat) -> bool {
        let is_float = |tokens: TokenStream| {
            tokens
                .into_iter()
                .any(|token| syn::parse2::<syn::LitFloat>(token.into()).is_ok())
        };
        matches!(pattern, Pat::Lit(_) | Pat::Range(_)) && is_float(pattern.to_token_stream())
            || subpatterns(pattern).into_iter().any(has_float)
    }
    let (pattern, guard) = match &arm.pat {
        Pat::Guard(guarded) => (&*guarded.pat, Some(guarded)),
        other => (other, None),
    };
    match pattern {
        Pat::Or(cases)
            if has_float(pattern)
                && !cases
                    .cases
                    .iter()
                    .all(|case| matches!(case, Pat::Lit(_) | Pat::Range(_))) =>
        {
            let guarded = |case: &Pat| {
                guard.map_or_else(
                    || case.clone(),
                    |guard| {
                        Pat::Guard(syn::PatGuard {
                            pat: case.clone().into(),
                            ..guard.clone()
                        })
                    },
                )
            };
            cases
                .cases
                .iter()
                .map(|case| syn::Arm {
                    pat: guarded(case),
                    ..arm.clone()
                })
                .collect()
        }
        _ => vec![arm.clone()],
    }
}

/// A path without its last segment.
pub fn owner_of(path: &Path) -> Option<Path> {
    let length = path
        .segments
        .len()
        .checked_sub(1)
        .filter(|&length| length > 0)?;
    Some(Path {
        leading_colon: path.leading_colon,
        segments: path.segments.iter().take(length).cloned().collect(),
    })
}

fn parameter(position: usize, at: Span) -> syn::Ident {
    let mut name = temporary("argument", position);
    name.set_span(generated(at));
    name
}

fn is_destructuring(assignee: &Expr) -> bool {
    matches!(
        assignee,
        Expr::Tuple(_) | Expr::Array(_) | Expr::Struct(_) | Expr::Call(_) | Expr::Infer(_)
    )
}

/// The pattern that takes a value apart as the left side of an assignment does.
fn assignee_pattern<'a>(assignee: &'a Expr, places: &mut Vec<&'a Expr>) -> TokenStream {
    let mut list = |items: &'a syn::punctuated::Punctuated<Expr, syn::Token![,]>| {
        let items = items.iter().map(|item| assignee_pattern(item, places));
        quote!(#(#items,)*)
    };
    match assignee {
        Expr::Infer(_) | Expr::Range(_) => assignee.to_token_stream(),
        Expr::Tuple(tuple) => {
            let items = list(&tuple.elems);
            quote!((#items))
        }
        Expr::Array(array) => {
            let items = list(&array.elems);
            quote!([#items])
        }
        Expr::Call(call) => {
            let (path, items) = (&call.func, list(&call.args));
            quote!(#path(#items))
        }
        Expr::Struct(literal) => {
            let members = literal.fields.iter().map(|field| &field.member);
            let values = literal
                .fields
                .iter()
                .map(|field| assignee_pattern(&field.expr, places));
            let (path, rest) = (&literal.path, &literal.dot2_token);
            quote!(#path { #(#members: #values,)* #rest })
        }
        place => {
            places.push(place);
            temporary("part", places.len() - 1).to_token_stream()
        }
    }
}
