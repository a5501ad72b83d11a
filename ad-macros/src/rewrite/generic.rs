//! Calls to functions that have no twin but may be generic over their number type.
//!
//! ```text
//! rosenbrock(x)  =>  lending!([rosenbrock] .. [[lent ..]] (x))
//! ```
//!
//! `ad_runtime`'s `generic::crossing` turns the arguments into `Copy` numbers and the result back.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, ToTokens};
use syn::{GenericArgument, Path, PathArguments};

use super::convert::{fit, Depth};
use super::{Rewriter, Want};
use crate::analyse::Callee;
use crate::body::{Expr, Node};
use crate::confirm;
use crate::kind::Kind;
use crate::names::{code, temporary, Rt, M};
use crate::survey::{Namespace, Origin, Scope};
use crate::vocabulary::{is_library_path, is_numeric_trait, numeric_trait_twin};

/// The runtime has an `apply` function for closures of up to this many parameters.
const MOST_PARAMETERS: usize = 4;

impl<'a> Rewriter<'a> {
    /// The call of `twin` with the parenthesised `written` arguments, lending them if need be.
    pub(super) fn lending_call(
        &mut self,
        function: &Expr,
        arguments: &'a [Expr],
        twin: &TokenStream,
        written: &TokenStream,
    ) -> TokenStream {
        let (callee, reader) = (self.kinds.callee(function), self.kinds.reader);
        let Node::Path(syn::ExprPath { path, .. }) = &function.node else {
            return quote!(#twin #written);
        };
        match (callee.signature(reader), &callee) {
            (Some(found), _) if !found.annotated && found.may_need_copy => {
                let request = self.request(path, arguments);
                code!(function.span=> #Rt::generic::lending!(#request #written))
            }
            (None, Callee::Item(origin))
                if origin.annotated().is_none()
                    && !matches!(origin, Origin::Outside { path, .. } if is_library_path(path))
                    && !crate::arrays::is_function(&reader.scope(), origin)
                    && !crate::names::is_capitalised(origin.name())
                    && arguments.iter().all(|argument| self.can_cross(argument)) =>
            {
                let request = self.request(path, arguments);
                self.ask(
                    path,
                    Namespace::Value,
                    quote!(call [#twin] [#request] #written),
                )
            }
            _ => quote!(#twin #written),
        }
    }

    /// `num_traits::cast(x)` or `NumCast::from(x)` in generic code, where the result may be a twin
    /// whatever the argument is.
    pub(super) fn numeric_cast(
        &mut self,
        function: &Expr,
        arguments: &'a [Expr],
    ) -> Option<TokenStream> {
        let (
            Node::Path(syn::ExprPath {
                qself: None, path, ..
            }),
            [value],
        ) = (&function.node, arguments)
        else {
            return None;
        };
        let reader = self.kinds.reader;
        let is_named = |path: &Path, namespace, wanted: &str| {
            numeric_name(&reader.scope(), path, namespace).is_some_and(|name| name == wanted)
        };
        let is_cast = is_named(path, Namespace::Value, "cast")
            || crate::body::owner_of(path)
                .is_some_and(|owner| is_named(&owner, Namespace::Type, "NumCast"));
        if !is_cast || !reader.has_traced_parameters() && !self.activity.is_traced(value) {
            return None;
        }
        match crate::body::owner_of(path).filter(|_| !is_named(path, Namespace::Value, "cast")) {
            Some(owner) => confirm::same_item(&owner, &quote!(#Rt::num_traits::NumCast)),
            None => confirm::same_item(path, &quote!(#Rt::num_traits::cast::cast)),
        }
        let target = match crate::syntax::type_arguments(path).nth(1) {
            Some(ty) => self
                .types
                .twin(ty, super::Strictness::Lenient)
                .into_token_stream(),
            None => quote!(_),
        };
        let value = self.expr(value, Want::Natural);
        Some(code!(function.span=> <#target as #Rt::generic::NumCast<#M>>::from(#value)))
    }

    /// Whether an argument would still agree with the others once they are lent.
    fn can_cross(&self, argument: &Expr) -> bool {
        let is_bound_to_twins = |kind: &Kind| match kind {
            Kind::Named(named) => named.data.annotated,
            other => matches!(other, Kind::Closure(_) | Kind::Callable(_) | Kind::Dynamic),
        };
        match &argument.node {
            Node::Closure(closure) => !closure.moves && closure.parameters.len() <= MOST_PARAMETERS,
            _ => {
                !self.activity.is_traced(argument)
                    || !self.kinds.of(argument).contains(&is_bound_to_twins)
            }
        }
    }

    /// What the runtime's macro needs besides the arguments.
    fn request(&mut self, path: &Path, arguments: &'a [Expr]) -> TokenStream {
        let inner = temporary("arena", 0).into_token_stream();
        let rules: Vec<_> = arguments
            .iter()
            .map(|argument| self.rule(argument, &inner))
            .collect();
        let (path, outer) = (self.over_copy_numbers(path), self.arena());
        quote!([#path] #inner = (#outer) [#(#rules)*])
    }

    fn rule(&mut self, argument: &'a Expr, arena: &TokenStream) -> TokenStream {
        match &argument.node {
            Node::Closure(closure) if self.can_cross(argument) => {
                let count = closure.parameters.len();
                let apply = format_ident!("apply{count}");
                let parameters = (0..count).map(|number| temporary("given", number));
                let result = self.traced_rule(&closure.body, arena);
                quote!([closure #apply (#(#parameters)*) #result])
            }
            _ if self.activity.is_traced(argument) => self.traced_rule(argument, arena),
            _ if self.is_left_alone(argument)
                || matches!(
                    self.kinds.of(argument).peeled(),
                    Kind::Closure(_) | Kind::Callable(_) | Kind::Iter(_)
                )
                || matches!(self.kinds.of(argument), Kind::Mut(_)) =>
            {
                quote!([written])
            }
            _ if argument.any(&|part| self.activity.is_traced(part)) => {
                self.traced_rule(argument, arena)
            }
            // Written again, so that data is not made a twin on its way to a plain parameter.
            _ => {
                let (plain, level) = (
                    self.expr(argument, Want::Natural),
                    self.activity.level(argument),
                );
                let fitted = fit(&plain, arena, level, Depth::Lending, argument.span);
                quote!([instead #fitted])
            }
        }
    }

    fn traced_rule(&self, value: &Expr, arena: &TokenStream) -> TokenStream {
        if self.is_left_alone(value) {
            return quote!([written]);
        }
        let (lent, level) = (
            temporary("lent", 0).into_token_stream(),
            self.activity.level(value),
        );
        let fitted = fit(&lent, arena, level, Depth::Lending, value.span);
        quote!([lent #lent #fitted])
    }

    /// Whether a value has no floats, or takes its type from the callee.
    fn is_left_alone(&self, value: &Expr) -> bool {
        match &value.node {
            Node::Block(block) => block
                .tail
                .as_ref()
                .is_none_or(|tail| self.is_left_alone(tail)),
            Node::Call(_, parts) if !parts.iter().all(|part| self.is_left_alone(part)) => {
                self.kinds.of(value).is_plain()
            }
            _ => self.kinds.of(value).is_plain() || self.is_open(value),
        }
    }

    /// `f::<f64>` becomes `f::<Var<Active<M, f64>>>`.
    fn over_copy_numbers(&self, path: &Path) -> Path {
        let mut mapped = self
            .types
            .within(path, |mapper, path| mapper.visit_path_mut(path));
        for (written, twin) in path.segments.iter().zip(&mut mapped.segments) {
            let (PathArguments::AngleBracketed(written), PathArguments::AngleBracketed(twin)) =
                (&written.arguments, &mut twin.arguments)
            else {
                continue;
            };
            for (written, twin) in written.args.iter().zip(&mut twin.args) {
                match written {
                    GenericArgument::Type(ty) if self.kinds.reader.kind(ty).is_float() => {
                        *twin = syn::parse_quote!(#Rt::generic::Var<#twin>);
                    }
                    _ if self.kinds.reader.mentions_traced(written) => *twin = syn::parse_quote!(_),
                    _ => {}
                }
            }
        }
        mapped
    }
}

/// The name of what `path` leads to, if that may be in `num-traits`.
fn numeric_name(scope: &Scope, path: &Path, namespace: Namespace) -> Option<String> {
    let Origin::Outside {
        base: None,
        path: mut steps,
    } = scope.resolve(path, namespace)
    else {
        return None;
    };
    let is_numeric = |steps: &[String]| {
        steps
            .iter()
            .any(|step| step == "num" || step == "num_traits")
    };
    // A bare name that the file does not explain has come through a glob.
    let is_found = is_numeric(&steps) || steps.len() == 1 && scope.has_glob(&is_numeric);
    steps.pop().filter(|_| is_found)
}

/// Whether a trait is from `num-traits`, and so has no twin beside it.
pub fn is_numeric(scope: &Scope, path: &Path) -> bool {
    numeric_name(scope, path, Namespace::Type).is_some_and(|name| is_numeric_trait(&name))
}

/// The runtime's twin of a trait of `num-traits` that the active scalar cannot implement.
pub fn numeric_twin(scope: &Scope, path: &Path) -> Option<Path> {
    let name = numeric_name(scope, path, Namespace::Type)?;
    let span = path.segments.last()?.ident.span();
    let twin = format_ident!("{}", numeric_trait_twin(&name)?, span = span);
    let (rt, own) = (crate::names::runtime_at(span), format_ident!("{name}"));
    let module = match name.as_str() {
        "FloatCore" => quote!(float::),
        "Real" => quote!(real::),
        _ => TokenStream::new(),
    };
    confirm::same_item(path, &quote!(#rt::num_traits::#module #own));
    syn::parse2(code!(span=> #rt::generic::#twin::<#M>)).ok()
}
