//! `_grad` and the other functions that users call.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::{parse_quote, Error, ReturnType, Type};

use super::function::Function;
use super::inputs::gradient_type;
use super::parameters::{parameters, Parameter, Passing};
use super::{Context, Errors};

use crate::compile::Compiled;
use crate::kind::Kind;
use crate::names::{code, generated, substitute, Rt, M};
use crate::options::{Companion, Manager, Options, Tape};
use crate::rewrite::Strictness;
use crate::syntax::{mentions, type_arguments};

/// How a companion reaches the twin.
pub enum Target {
    Path(TokenStream),
    /// A method of the first argument, or a function of `Self` if there is no receiver.
    Method {
        name: Ident,
        has_mode: bool,
    },
    /// A method of this trait, of which the companion is a provided method.
    Model {
        owner: Ident,
        method: Ident,
    },
}

/// The companions of a function. `is_taken` tells whether the user has a function of some name.
pub fn all(
    (function, compiled): (&Function, Option<&Compiled>),
    target: &Target,
    context: &Context,
    is_taken: impl Fn(&str) -> bool,
    errors: &mut Errors,
) -> Vec<TokenStream> {
    let parameters = parameters(function, matches!(target, Target::Model { .. }));
    let output = function.reader.output(&function.signature.output);
    let mut companions = Vec::new();
    let implicit = (Companion::Grad, function.signature.ident.span());
    for &(companion, span) in std::iter::once(&implicit).chain(&context.options.companions) {
        let name = format_ident!(
            "{}_{}",
            function.signature.ident,
            companion.name(),
            span = function.signature.ident.span()
        );
        let obstacle = match &parameters {
            Err(error) => Some(error.clone()),
            Ok(parameters) => obstacle(function, parameters, companion, &output)
                .map(|reason| Error::new(span, reason)),
        };
        match (obstacle, &parameters) {
            (Some(error), _)
                if context
                    .demanded
                    .companions
                    .iter()
                    .any(|demanded| demanded.0 == companion) =>
            {
                errors.add(error)
            }
            (None, Ok(parameters))
                if companion != Companion::Grad || !is_taken(&name.to_string()) =>
            {
                companions.push(
                    Writer {
                        function,
                        compiled,
                        parameters,
                        companion,
                        options: &context.options,
                        output: &output,
                    }
                    .write(&name, target),
                );
            }
            _ => {}
        }
    }
    companions
}

fn obstacle(
    function: &Function,
    parameters: &[Parameter],
    companion: Companion,
    output: &Kind,
) -> Option<String> {
    let option = companion.name();
    let is_scalar = output.is_float() || matches!(output, Kind::Option(value) if value.is_float());
    let returned = match &function.signature.output {
        ReturnType::Type(_, ty) => Some(&**ty),
        ReturnType::Default => None,
    };
    let is_owned = |ty: &Type| {
        let value = match ty {
            Type::Path(path) if matches!(output, Kind::Option(_)) => {
                type_arguments(&path.path).next()
            }
            _ => None,
        };
        !mentions(value.unwrap_or(ty), &|word| word == "impl" || word == "dyn")
            && !matches!(output, Kind::Ref(_) | Kind::Mut(_))
    };
    let is_own = |parameter: &Parameter| {
        parameter
            .active
            .as_ref()
            .is_some_and(|active| active.passing == Passing::Own)
    };
    if parameters.iter().any(is_own)
        && matches!(
            companion,
            Companion::Jvp | Companion::Hvp | Companion::Record
        )
    {
        Some(format!(
            "through a bound, `{option}` needs `#[passive] &self`"
        ))
    } else if parameters.iter().all(|parameter| {
        parameter
            .active
            .as_ref()
            .is_none_or(|active| active.holds_floats == Some(false))
    }) {
        Some(format!(
            "`{option}` needs a parameter that holds floats and is not `#[passive]`"
        ))
    } else if matches!(
        companion,
        Companion::Grad | Companion::Hessian | Companion::Hvp
    ) {
        (!is_scalar && !may_be_alias(function)).then(|| format!("`{option}` needs a function that returns one float; use `jacobian` or `vjp` for several"))
    } else {
        (output.is_plain() || !returned.is_some_and(is_owned))
            .then(|| format!("`{option}` needs a function that returns floats by value"))
    }
}

/// Whether the return type is a bare name from another file, which might stand for a float.
fn may_be_alias(function: &Function) -> bool {
    let ReturnType::Type(_, ty) = &function.signature.output else {
        return false;
    };
    let Type::Path(path) = &**ty else {
        return false;
    };
    let is_bare = path.qself.is_none()
        && path
            .path
            .segments
            .iter()
            .all(|step| step.arguments.is_none());
    let origin = function
        .reader
        .scope()
        .resolve(&path.path, crate::survey::Namespace::Type);
    is_bare
        && !function.reader.mentions_type_parameter(ty)
        && origin.definition().is_none()
        && !origin.is_std()
}

struct Writer<'a> {
    function: &'a Function<'a>,
    compiled: Option<&'a Compiled>,
    parameters: &'a [Parameter],
    companion: Companion,
    options: &'a Options,
    output: &'a Kind,
}

impl Writer<'_> {
    fn write(&self, name: &Ident, target: &Target) -> TokenStream {
        let signature = &self.function.signature;
        let active = self
            .parameters
            .iter()
            .filter_map(|parameter| parameter.active.as_ref());
        let inputs: Vec<(Type, Option<bool>)> = active
            .filter(|active| active.holds_floats != Some(false))
            .map(|active| (active.input_type(), active.holds_floats))
            .collect();
        let input = gradient_type(&inputs);
        let returned: Type = match &signature.output {
            ReturnType::Type(_, ty) => (**ty).clone(),
            ReturnType::Default => parse_quote!(()),
        };
        let at = signature.ident.span();
        let extra = match self.companion {
            Companion::Vjp => Some(code!(at=> seed: &#returned)),
            Companion::Jvp | Companion::Hvp => Some(code!(at=> direction: &#input)),
            _ => None,
        };
        let mut generics = signature.generics.clone();
        if mentions(&input, &|word| word == "kept")
            && generics.lifetimes().all(|own| own.lifetime.ident != "kept")
        {
            generics.params.insert(0, parse_quote!('kept));
        }
        let is_alias = matches!(
            self.companion,
            Companion::Grad | Companion::Hessian | Companion::Hvp
        ) && self.output.is_unknown();
        let mode = self.mode();
        if is_alias {
            // A higher-ranked bound is checked only where the companion is called.
            let twin = self.function.types().twin(&returned, Strictness::Lenient);
            let twin = substitute(twin.into_token_stream(), &|word| {
                (word == "__M").then(|| quote!({ #mode }))
            });
            let predicates = &mut generics.make_where_clause().predicates;
            predicates.push(parse_quote!(for<'__lazy> #returned: #Rt::Float));
            predicates.push(parse_quote!(for<'__lazy> #twin: #Rt::Scalar<{ #mode }, #returned>));
        }
        let bounds = self
            .parameters
            .iter()
            .filter_map(|parameter| parameter.active.as_ref()?.bound());
        bounds.for_each(|bound| generics.make_where_clause().predicates.push(bound));
        for (number, &at) in self.function.losses.borrow().iter().enumerate() {
            let rt = crate::names::runtime_at(at);
            let bound = quote::quote_spanned!(at=> for<'__lazy> [(); #number]: #rt::Lossless);
            generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(#bound));
        }
        let hidden =
            (is_alias && self.companion == Companion::Grad).then(|| quote!(#[doc(hidden)]));
        let (declarations, result) = (
            self.parameters
                .iter()
                .map(|parameter| &parameter.declaration),
            self.result_type(&returned, &input),
        );
        let (visibility, safety, bounds) = (
            self.function.visibility,
            &signature.safety,
            &generics.where_clause,
        );
        let (silence, documentation) = (
            super::lints::silence(&self.function.reader.scope()),
            self.documentation(),
        );
        let body = self.body(target, is_alias.then_some(&returned));
        // Being inline, it is generated only by a crate that calls it.
        code! {at=>
            #[doc = #documentation] #hidden #[inline] #[must_use] #[track_caller] #silence
            #visibility #safety fn #name #generics(#(#declarations,)* #extra) -> #result #bounds {
                use #Rt::prelude::*;
                const #M: u8 = #mode;
                #body
            }
        }
    }

    fn mode(&self) -> TokenStream {
        let tape = if self.options.tape == Some(Tape::Primal) {
            "PRIMAL"
        } else {
            "JACOBIAN"
        };
        let name = match (self.companion, self.options.manager) {
            (Companion::Jvp, _) => "FORWARD".to_owned(),
            (Companion::Hessian | Companion::Hvp, _) => "SECOND_ORDER".to_owned(),
            // A Jacobian's rows are swept several at once, which only statements can be.
            (Companion::Grad | Companion::Vjp | Companion::Record, _)
                if self.options.compiles() =>
            {
                "MIXED".to_owned()
            }
            (_, Some(Manager::Reuse)) => format!("{tape}_REUSE"),
            (_, Some(Manager::Linear)) => format!("{tape}_LINEAR"),
            (_, Some(Manager::MultiUse) | None) => format!("{tape}_MULTI_USE"),
        };
        let name = Ident::new(&name, Span::call_site());
        quote!(#Rt::mode::#name)
    }

    fn tape_marker(&self) -> TokenStream {
        let root = crate::names::runtime_root();
        if self.options.tape == Some(Tape::Primal) {
            quote!(#root::PrimalTape)
        } else {
            quote!(#root::JacobianTape)
        }
    }

    fn result_type(&self, output: &Type, input: &TokenStream) -> TokenStream {
        let (root, tape) = (crate::names::runtime_root(), self.tape_marker());
        let is_wrapped = matches!(self.output, Kind::Option(_));
        match self.companion {
            Companion::Grad if is_wrapped => quote!(#Rt::GradOf<#output, #input>),
            Companion::Hessian if is_wrapped => quote!(#Rt::HessianOf<#output, #input>),
            Companion::Hvp if is_wrapped => quote!(#Rt::HvpOf<#output, #input>),
            Companion::Grad | Companion::Vjp => quote!((#output, #input)),
            Companion::Hessian => quote!((#output, #input, #root::Matrix)),
            Companion::Hvp => quote!((#output, #input, #input)),
            Companion::Jvp => quote!((#output, #output)),
            Companion::Jacobian => quote!((#output, #root::Matrix)),
            Companion::Record => quote!(#root::Recording<#input, #output, #tape>),
        }
    }

    fn documentation(&self) -> String {
        let name = &self.function.signature.ident;
        match self.companion {
            Companion::Grad => format!("The value of `{name}`, and its gradient by the active parameters."),
            Companion::Vjp => format!("The value of `{name}`, and the product of `seed` with its Jacobian."),
            Companion::Jvp => format!("The value of `{name}`, and its derivative along `direction`."),
            Companion::Jacobian => format!("The value of `{name}`, and its Jacobian: a row per output float, a column per input float."),
            Companion::Hessian => format!("The value of `{name}`, its gradient and its Hessian."),
            Companion::Hvp => format!("The value of `{name}`, its gradient, and the product of its Hessian with `direction`."),
            Companion::Record => format!("Records `{name}` on a tape that can be swept any number of times."),
        }
    }

    fn body(&self, target: &Target, alias: Option<&Type>) -> TokenStream {
        let at = self.function.signature.ident.span();
        let entries: Vec<_> = self
            .parameters
            .iter()
            .enumerate()
            .map(|(position, parameter)| parameter.entry(position, target, at))
            .collect();
        let (preludes, lifts, write_backs) = (
            entries.iter().map(|entry| &entry.prelude),
            entries.iter().map(|entry| &entry.lift),
            entries.iter().map(|entry| &entry.write_back),
        );
        let arguments: Vec<TokenStream> =
            entries.iter().map(|entry| entry.argument.clone()).collect();
        let originals: Vec<&TokenStream> = entries
            .iter()
            .filter_map(|entry| entry.original.as_ref())
            .collect();
        let inputs = originals
            .iter()
            .rfold(quote!(()), |rest, original| quote!((#original, #rest)));
        let (begin, finish) = self.begin_and_finish(&quote!(&#inputs));
        let call = self.call(target, &arguments);
        let output = match alias {
            Some(float) => quote!(#Rt::scalar::<#M, #float, _>(#call)),
            None if matches!(self.output, Kind::Option(_)) => {
                quote!(match #Rt::Leaving::<#M, _>(#call) { leaving => leaving.probe().leave(leaving) })
            }
            None => call,
        };
        let taped = code! {at=>
            #(#preludes)*
            let __arena = #Rt::Arena::new();
            let mut __call = #Rt::Call::<#M>::#begin;
            #(#lifts)*
            let __output = #output;
            let __result = __call.#finish;
            #(#write_backs)*
            __result
        };
        let companion = match self.companion {
            Companion::Hvp => (self.companion, code!(at=> direction)),
            other => (other, code!(at=> seed)),
        };
        let compiled = self
            .compiled
            .filter(|_| self.options.compiles() && alias.is_none());
        if self.companion == Companion::Jvp && !self.is_fallible() {
            let quick =
                compiled.and_then(|compiled| super::compiled::quick_tangents(compiled, &taped));
            return quote!(#quick #taped);
        }
        match compiled.and_then(|compiled| {
            super::compiled::branch(compiled, self.parameters, &inputs, companion)
        }) {
            Some(branch) => quote!(#branch else { #taped }),
            None => taped,
        }
    }

    fn begin_and_finish(&self, inputs: &TokenStream) -> (TokenStream, TokenStream) {
        let at = self.function.signature.ident.span();
        let begin = match self.companion {
            Companion::Jvp | Companion::Hvp => code!(at=> along(#inputs, direction)),
            Companion::Record => quote!(begin_replayable()),
            _ => quote!(begin()),
        };
        let (method, tape) = (
            Ident::new(self.companion.name(), generated(at)),
            self.tape_marker(),
        );
        let finish = match self.companion {
            Companion::Vjp => code!(at=> vjp(__output, #inputs, seed)),
            Companion::Jvp if self.is_fallible() => {
                code!(at=> try_jvp(#Rt::Echo::<#M, _>::of(&__output).probe().again(), __output))
            }
            Companion::Jvp => code!(at=> jvp(__output)),
            Companion::Record => code!(at=> record::<#tape, _, _>(__output, #inputs)),
            _ => code!(at=> #method(__output, #inputs)),
        };
        (begin, finish)
    }

    fn is_fallible(&self) -> bool {
        matches!(self.output, Kind::Option(_))
            && self
                .function
                .reader
                .is_result(&self.function.signature.output)
    }

    fn call(&self, target: &Target, arguments: &[TokenStream]) -> TokenStream {
        let generics =
            self.function.signature.generics.params.iter().filter_map(
                |parameter| match parameter {
                    syn::GenericParam::Type(syn::TypeParam { ident, .. })
                    | syn::GenericParam::Const(syn::ConstParam { ident, .. }) => Some(ident),
                    syn::GenericParam::Lifetime(_) => None,
                },
            );
        match (target, arguments) {
            (Target::Method { name, has_mode }, _) => {
                let mode = has_mode.then(|| quote!(#M,));
                match (self.function.signature.receiver(), arguments) {
                    (Some(_), [receiver, rest @ ..]) => {
                        quote!((#receiver).#name::<#mode #(#generics),*>(#(#rest),*))
                    }
                    _ => quote!(Self::#name::<#mode #(#generics),*>(#(#arguments),*)),
                }
            }
            (Target::Model { method, .. }, _) => {
                let (receiver, rest) = (arguments.first(), arguments.iter().skip(1));
                quote!(#receiver.#method(#(#rest),*))
            }
            (Target::Path(path), _) => quote!(#path::<#(#generics),*>(#(#arguments),*)),
        }
    }
}
