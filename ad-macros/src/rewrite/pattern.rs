//! Patterns. A binding that copied its value borrows it instead, and a prelude makes the copy:
//! `for &v in x { .. }` becomes `for &ref v in x { let v = copy_index(v); .. }`.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};
use syn::{Lit, Pat};

use super::convert::Depth;
use super::{atom, Rewriter, Want};
use crate::analyse::{Callee, Flow, Level};
use crate::body::{for_each_binding, subpatterns, Expr, Node, Pattern, VarId};
use crate::kind::{Kind, Reader};
use crate::names::{code, temporary, Rt, M};
use crate::survey::{Definition, Namespace, Origin};

/// How the bindings of a pattern get their values.
#[derive(Clone)]
pub enum Binding {
    AsWritten,
    /// From a place that lives on.
    Copied,
    /// From a place that is matched by reference, and that the probe of this name may find to be one.
    Probed(Ident),
}

#[derive(Default)]
pub struct Matching {
    pub pattern: TokenStream,
    pub prelude: Vec<Finish>,
    /// Tests that stand in for float literals.
    pub tests: Vec<TokenStream>,
}

/// The `let` that gives a binding its value after the match.
pub struct Finish {
    pub variable: VarId,
    pub binding: TokenStream,
    pub value: TokenStream,
    pub is_copy: bool,
}

impl ToTokens for Finish {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { binding, value, .. } = self;
        tokens.extend(quote!(let #binding = #value));
    }
}

impl Matching {
    pub fn prelude(&self) -> TokenStream {
        let statements = &self.prelude;
        quote!(#(#statements;)*)
    }
}

impl<'a> Rewriter<'a> {
    /// A parameter of a function or closure, which is given `flow`.
    pub(super) fn parameter(
        &mut self,
        pattern: &Pattern,
        mut flow: Flow,
        prelude: &mut TokenStream,
    ) -> TokenStream {
        let binds_twin = pattern
            .bindings
            .iter()
            .any(|binding| self.activity.variable_is_traced(binding.1));
        if pattern.ty.is_some() {
            flow = flow.flat().into();
        }
        if binds_twin && !flow.is_traced() {
            flow = Level::Maybe.into();
        }
        let matching = self.matching(pattern, &Binding::AsWritten, &flow, true);
        prelude.extend(matching.prelude());
        matching.pattern
    }

    /// The value to match, what must be declared before it, and how to bind.
    pub(super) fn scrutinee(
        &mut self,
        expr: &'a Expr,
        patterns: &[&Pattern],
    ) -> (TokenStream, TokenStream, Binding) {
        let none = TokenStream::new();
        if !expr.is_place() {
            return (none, self.expr(expr, Want::Natural), Binding::AsWritten);
        }
        let (place, kind) = (self.place(expr), self.kinds.of(expr));
        self.note_move(expr);
        let (mut copies, mut is_explicit) = (false, false);
        for pattern in patterns {
            copies |= pattern
                .bindings
                .iter()
                .any(|binding| self.needs_copy(binding.1));
            for_each_binding(&pattern.syntax, &mut |binding| {
                is_explicit |= binding.by_ref.is_some()
            });
            is_explicit |= has_reference(&pattern.syntax);
        }
        let is_reference = patterns
            .iter()
            .any(|pattern| matches!(pattern.syntax, Pat::Reference(_)))
            || matches!(kind, Kind::Ref(_) | Kind::Mut(_));
        if !copies || is_reference || !self.activity.is_traced(expr) || self.is_last_use(expr) {
            return (none, place, Binding::AsWritten);
        }
        let is_simple = matches!(expr.node, Node::Var(..) | Node::Field(..))
            && expr.root().variable().is_some()
            && !expr.any(&|part| matches!(part.node, Node::Index(..)));
        if !kind.is_unknown() || is_explicit || !is_simple || self.kinds.is_untyped(expr) {
            return (none, place, Binding::Copied);
        }
        let (probe, place) = (temporary("matched", expr.id), atom(place));
        (
            code!(expr.span=> let #probe = #Rt::Matched(#Rt::type_of(&#place));),
            code!(expr.span=> #place.__peek()),
            Binding::Probed(probe),
        )
    }

    fn needs_copy(&self, variable: VarId) -> bool {
        self.activity.variable_is_traced(variable)
            && !self.kinds.variable(variable).passes_natively()
    }

    /// `lifts` makes twins of the mutable bindings that will be given active values.
    pub(super) fn matching(
        &mut self,
        pattern: &Pattern,
        binding: &Binding,
        flow: &Flow,
        lifts: bool,
    ) -> Matching {
        let mut matching = Matching::default();
        matching.pattern = self.part(pattern, &pattern.syntax, binding, flow, &mut matching);
        for (name, variable) in &pattern.bindings {
            let declared = &self.body.variables[*variable];
            let is_parameter = declared.declared_at == 0;
            if lifts
                && declared.mutable
                && !declared.deferred
                && !is_parameter
                && self.activity.is_written(*variable)
            {
                let depth = if self.kinds.variable(*variable).contains(&Kind::is_unknown)
                    && self.activity.starts_traced(*variable)
                {
                    Depth::Shallow
                } else {
                    Depth::Deep
                };
                let twin = self.fit(&quote!(#name), Level::Passive, depth, name.span());
                matching.prelude.push(Finish {
                    variable: *variable,
                    binding: quote!(mut #name),
                    value: twin,
                    is_copy: false,
                });
            }
        }
        matching
    }

    fn part(
        &mut self,
        whole: &Pattern,
        part: &Pat,
        binding: &Binding,
        flow: &Flow,
        out: &mut Matching,
    ) -> TokenStream {
        let is_traced = flow.is_traced();
        let tested = temporary("literal", out.tests.len());
        if let Some(test) = is_traced
            .then(|| float_test(part, &tested).or_else(|| self.constant_test(whole, part, &tested)))
            .flatten()
        {
            let name = temporary("literal", out.tests.len());
            out.tests.push(test);
            return code!(name.span()=> ref #name);
        }
        let mut binding = binding;
        if let Pat::Ident(
            name @ syn::PatIdent {
                subpat: Some((_, inner)),
                ..
            },
        ) = part
        {
            let variable = whole.binding(&name.ident).filter(|_| is_traced);
            if let Some((variable, test)) = variable.zip(float_test(inner, &name.ident)) {
                out.tests.push(test);
                return self.binding(name, variable, binding, out);
            }
            // The whole and its parts cannot both be moved.
            let mut binds_parts = false;
            for_each_binding(inner, &mut |part| {
                binds_parts |= whole.binding(&part.ident).is_some()
            });
            if binds_parts
                && matches!(binding, Binding::AsWritten)
                && variable.is_some_and(|variable| self.needs_copy(variable))
            {
                binding = &Binding::Copied;
            }
        }
        let inner = if matches!(part, Pat::Reference(_)) {
            &Binding::Copied
        } else {
            binding
        };
        let subs = subpatterns(part);
        let parts: Vec<TokenStream> = (subs.iter().enumerate())
            .map(|(at, sub)| self.part(whole, sub, inner, &flow.within(part, at, subs.len()), out))
            .collect();
        match part {
            Pat::Ident(name) => match whole.binding(&name.ident) {
                Some(variable) => {
                    let own = self.binding(name, variable, binding, out);
                    quote!(#own #(@ #parts)*)
                }
                None => self.variant(
                    &name.ident.clone().into(),
                    None,
                    &TokenStream::new(),
                    is_traced,
                ),
            },
            Pat::Or(_) => quote!(#(#parts)|*),
            Pat::Paren(_) => quote!((#(#parts)*)),
            Pat::Reference(reference) => {
                let (and, mutability) = (&reference.and_token, &reference.mutability);
                quote!(#and #mutability #(#parts)*)
            }
            Pat::Slice(_) => quote!([#(#parts),*]),
            Pat::Tuple(_) => quote!((#(#parts,)*)),
            Pat::Path(path) if path.qself.is_none() => {
                self.variant(&path.path, None, &TokenStream::new(), is_traced)
            }
            Pat::TupleStruct(tuple) => {
                let fields =
                    parts
                        .iter()
                        .zip(&tuple.elems)
                        .enumerate()
                        .map(|(position, (code, part))| {
                            let position = syn::Index::from(position);
                            if matches!(part, Pat::Rest(_)) {
                                code.clone()
                            } else {
                                quote!(#position: #code)
                            }
                        });
                self.variant(
                    &tuple.path,
                    Some(quote!({ #(#fields),* })),
                    &quote!((#(#parts),*)),
                    is_traced,
                )
            }
            Pat::Struct(fields) => {
                let (members, rest) = (
                    fields.fields.iter().map(|field| &field.member),
                    &fields.rest,
                );
                self.variant(
                    &fields.path,
                    None,
                    &quote!({ #(#members: #parts,)* #rest }),
                    is_traced,
                )
            }
            other => other.to_token_stream(),
        }
    }

    /// The test that stands in for a pattern of constants whose type has a twin.
    fn constant_test(&self, whole: &Pattern, part: &Pat, name: &Ident) -> Option<TokenStream> {
        let is_constant = |path: &syn::Path| {
            let (reader, last) = (self.kinds.reader, path.segments.last()?.ident.to_string());
            let owner = crate::body::owner_of(path).map(|owner| reader.path(&owner));
            match (reader.scope().resolve(path, Namespace::Value), owner) {
                (
                    Origin::Here {
                        scope,
                        definition: Definition::Constant { ty, .. },
                        ..
                    },
                    _,
                ) => {
                    let kind = Reader::new(&scope, &[], Kind::Unknown).text(&ty);
                    Some(!kind.is_plain() && !kind.contains(&Kind::is_unknown))
                }
                (_, Some(Kind::Named(named))) => {
                    let ty = named.scope.member_constant_type(&named.name, &last)?;
                    Some(!named.reader(&[]).text(ty).is_plain())
                }
                _ => None,
            }
        };
        let cases = match part {
            Pat::Or(cases) => cases.cases.iter().collect(),
            single => vec![single],
        };
        let fits = |case: &&Pat| match case {
            Pat::Path(path) => path.qself.is_none() && is_constant(&path.path) == Some(true),
            Pat::Ident(word) => {
                whole.binding(&word.ident).is_none()
                    && is_constant(&word.ident.clone().into()) == Some(true)
            }
            _ => false,
        };
        let plain = quote!(#Rt::Lower::<#M>::lower(#name, &mut #Rt::Compared));
        cases
            .iter()
            .all(fits)
            .then(|| quote!(::core::matches!(#plain, #part)))
    }

    fn variant(
        &mut self,
        path: &syn::Path,
        numbered: Option<TokenStream>,
        rest: &TokenStream,
        is_traced: bool,
    ) -> TokenStream {
        let namespace = if rest.is_empty() || numbered.is_some() {
            Namespace::Value
        } else {
            Namespace::Type
        };
        let callee = Callee::of_path(path, namespace, self.kinds.reader);
        let is_constant = rest.is_empty()
            && match &callee {
                Callee::Member { member, .. } => {
                    crate::names::is_shouted(&member.ident.to_string())
                        && callee
                            .named(self.kinds.reader)
                            .is_none_or(|named| named.data.variants.is_empty())
                }
                _ => true,
            };
        let is_unit_struct = matches!(callee, Callee::Item(_))
            && rest.is_empty()
            && callee.is_annotated(self.kinds.reader);
        if is_traced && is_unit_struct {
            self.constructor(path, &callee, None, &quote!({}))
        } else if is_traced && !is_constant {
            self.constructor(path, &callee, numbered, rest)
        } else {
            quote!(#path #rest)
        }
    }

    fn binding(
        &mut self,
        written: &syn::PatIdent,
        variable: VarId,
        binding: &Binding,
        out: &mut Matching,
    ) -> TokenStream {
        let (by_ref, name) = (&written.by_ref, &written.ident);
        // A closure that is passed on is wrapped in another, which must be able to call it.
        let is_called = self.body.variables[variable].callable
            && matches!(binding, Binding::AsWritten)
            && by_ref.is_none();
        let mutability = written.mutability.or(is_called.then(Default::default));
        let (own, value) = match binding {
            Binding::Probed(probe) => (quote!(#name), code!(name.span()=> #probe.__bind(#name))),
            Binding::Copied if by_ref.is_none() && self.needs_copy(variable) => (
                code!(name.span()=> ref #name),
                code!(name.span()=> #Rt::copy_index(#name)),
            ),
            _ => return quote!(#by_ref #mutability #name),
        };
        if out.prelude.iter().all(|known| known.variable != variable) {
            out.prelude.push(Finish {
                variable,
                binding: quote!(#mutability #name),
                value,
                is_copy: true,
            });
        }
        own
    }
}

fn has_reference(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Reference(_)) || subpatterns(pattern).into_iter().any(has_reference)
}

/// The comparison that a pattern of float literals makes of the value bound to `name`.
fn float_test(pattern: &Pat, name: &Ident) -> Option<TokenStream> {
    let is_float = |expr: &syn::Expr| {
        matches!(
            expr,
            syn::Expr::Lit(syn::ExprLit {
                lit: Lit::Float(_),
                ..
            })
        ) || crate::syntax::mentions(expr, &|word| word == "f64" || word == "f32")
            || matches!(expr, syn::Expr::Unary(negated) if matches!(&*negated.expr, syn::Expr::Lit(syn::ExprLit { lit: Lit::Float(_), .. })))
    };
    let value = quote!(#Rt::Statement::<#M, _, #Rt::Node<#Rt::op::Identity, 2, 1>, 4, _>::new(&#name).observe());
    match pattern {
        Pat::Lit(literal) if matches!(literal.lit, Lit::Float(_)) => {
            Some(quote!((#value == #literal)))
        }
        Pat::Path(path) if is_float(&syn::Expr::Path(path.clone())) => {
            Some(quote!((#value == #path)))
        }
        Pat::Range(range)
            if range
                .start
                .iter()
                .chain(&range.end)
                .any(|bound| is_float(bound)) =>
        {
            let below = if matches!(range.limits, syn::RangeLimits::Closed(_)) {
                quote!(<=)
            } else {
                quote!(<)
            };
            let (start, end) = (range.start.iter(), range.end.iter());
            Some(quote!((true #(&& #value >= #start)* #(&& #value #below #end)*)))
        }
        Pat::Paren(inner) => float_test(&inner.pat, name),
        Pat::Or(cases) => {
            let cases: Vec<TokenStream> = cases
                .cases
                .iter()
                .map(|case| float_test(case, name))
                .collect::<Option<_>>()?;
            Some(quote!((#(#cases)||*)))
        }
        _ => None,
    }
}
