//! The item that holds a function's compiled form.

mod forward;
mod listing;
mod numbers;
mod piece;
mod places;
mod reverse;

use std::cell::Cell;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, ToTokens};
use syn::{FnArg, Item, Type};

use super::form::{walk, Call, Callee, Function, Op, Statement, Store, Temp};
use super::lower::{Host, Lowered, Target};
use super::plan::Plan;
use super::types::{Head, Passing, Signature, Ty, MAX_PARTS};
use super::{explains, Compiled, Source};
use crate::names::{function_twin, importable, substitute, temporary, Rt};
use crate::syntax::mentions;
use forward::Forward;
use numbers::Numbers;
pub use piece::piece;
use reverse::Reverse;

/// A function of up to this many statements and no loop is always inlined.
const MAX_INLINED: usize = 100;

/// How a callee's form is reached.
struct Reach {
    form: TokenStream,
    lengths: Vec<Ty>,
    /// Panics if a plain function hides the callee.
    check: TokenStream,
    /// The imports of a link macro: the default, and the callee's.
    imports: Option<(TokenStream, TokenStream)>,
}

struct Printer<'a> {
    plan: &'a Plan<'a>,
    numbers: Numbers<'a>,
    callees: Vec<Reach>,
}

/// A form that lacks only its claims.
pub struct Printed {
    items: TokenStream,
    imports: (Vec<TokenStream>, Vec<TokenStream>),
    code: TokenStream,
    publication: TokenStream,
    form: TokenStream,
    has_long_loop: bool,
    callees: usize,
}

/// The argument that tells a form its number type and its const arguments.
pub fn lengths(number: &TokenStream, lengths: &[Ty]) -> TokenStream {
    let each = lengths.iter().map(Ty::flat);
    quote!((__c::Over::<#number>, #(__c::Length::<#each>,)*))
}

impl Reach {
    fn of(
        position: usize,
        Target {
            host, signature, ..
        }: &Target,
    ) -> Self {
        let (name, lengths) = (&signature.name, signature.lengths.clone());
        let (form, check, imports) = match host {
            Host::Type(ty) => {
                let host = ty.written(true);
                (quote!(<#host>::#name), None, None)
            }
            Host::Function {
                path,
                is_near: true,
                is_generic,
            } => {
                let host = function_twin(&path.segments[0].ident);
                crate::confirm::same_module(&quote!(#host::<0>::MODULE), host.span());
                (
                    quote!(#host::<0>::#name),
                    (!is_generic)
                        .then(|| quote!(#Rt::checked(&#path, #host::<0>::original(), ());)),
                    None,
                )
            }
            Host::Function { path, .. } => {
                let (alias, import) = (temporary("link", position), importable(path));
                let imports = (
                    quote!(use #Rt::no_twin as #alias;),
                    quote!(use #import as #alias;),
                );
                (
                    quote!((#alias!([#Rt::link] form #name))),
                    Some(quote!(#alias!([#Rt::link] check [#path]);)),
                    Some(imports),
                )
            }
        };
        Self {
            form,
            lengths,
            check: check.unwrap_or_default(),
            imports,
        }
    }

    fn lengths(&self, number: &TokenStream) -> TokenStream {
        lengths(number, &self.lengths)
    }

    fn facts(&self, depth: &TokenStream) -> TokenStream {
        let (form, lengths) = (&self.form, self.lengths(&quote!(f64)));
        quote!(#form.facts(#lengths, #depth))
    }
}

impl<'a> Printer<'a> {
    fn new(lowered: &Lowered, plan: &'a Plan<'a>) -> Self {
        let callees = lowered.targets.iter().enumerate();
        Self {
            plan,
            numbers: Numbers::of(plan),
            callees: callees
                .map(|(position, target)| Reach::of(position, target))
                .collect(),
        }
    }

    /// The defaults of the callees' link macros, and the imports that may hide them.
    fn imports(&self) -> (Vec<TokenStream>, Vec<TokenStream>) {
        self.callees
            .iter()
            .filter_map(|callee| callee.imports.clone())
            .unzip()
    }

    /// The trait that stands in for each form that a callee lacks.
    fn absent(&self, lowered: &Lowered) -> Option<TokenStream> {
        let names = distinct(
            lowered
                .targets
                .iter()
                .map(|target| target.signature.name.to_token_stream()),
        );
        (!names.is_empty()).then(|| quote!(trait __Absent { #(const #names: __c::Uncompiled = __c::Uncompiled;)* } impl<T: ?::core::marker::Sized> __Absent for T {}))
    }

    fn claims(&self, lowered: &Lowered, generics: &TokenStream) -> Option<TokenStream> {
        let claims = distinct(lowered.confirmations.iter().filter_map(|each| each.claim()));
        (!claims.is_empty()).then(|| quote!(#[inline] fn __claims<#generics>() { #(#claims)* }))
    }
    fn is_repeatable(&self, call: &Call) -> TokenStream {
        match call.callee {
            Callee::Item(target) => {
                let facts = self.callees[target].facts(&quote!(__c::Facts::DEPTH));
                let has_changed = self.plan.is_overtaken(call);
                quote!((const { #facts.can_repeat(#has_changed) }))
            }
            Callee::Parameter => quote!(false),
        }
    }

    /// What a block saves, in tuples that each take one test for room.
    fn saved_groups(&self, block: &[Statement]) -> Vec<Vec<Temp>> {
        let saved: Vec<Temp> = block
            .iter()
            .filter_map(Statement::defines)
            .filter(|&temp| self.plan.is_saved(temp))
            .collect();
        saved.chunks(MAX_PARTS).map(<[Temp]>::to_vec).collect()
    }

    /// What lets a loop reach memory and its slots as slices, if it can. `words` are those of memory.
    fn slices(&self, cycle: &Statement, words: TokenStream) -> Option<TokenStream> {
        let plan = self.plan;
        let uses_memory = |inner: &Statement| match inner {
            Statement::Let(_, Op::Load(place)) | Statement::Store(Store { place, .. }) => {
                place.list().is_some()
            }
            _ => false,
        };
        (cycle.is_long_loop() && plan.is_sealed(cycle)).then(|| {
            let memory = cycle
                .any(&uses_memory)
                .then(|| quote!(let __memory: &mut [u64] = #words;));
            let stack = plan
                .has_slots(cycle)
                .then(|| quote!(let __stack: &mut [u64] = __stack;));
            quote!(#memory #stack)
        })
    }

    /// As one tuple.
    fn parameters(&self, function: &Function) -> TokenStream {
        let names = &function.parameters;
        let types = names.iter().map(|&name| self.plan.form.ty(name).generic());
        quote!((#(#names,)*): (#(#types,)*))
    }

    /// The flat ones, as one tuple.
    fn arguments(&self, call: &Call) -> TokenStream {
        let each = call.arguments.iter();
        let each = each.map(|argument| self.numbers.carrier(argument.0));
        quote!((#(#each,)*))
    }

    /// `is_own` tells the calls of the function itself, which would never end.
    fn facts(&self, lowered: &Lowered, is_own: impl Fn(&Target) -> bool) -> TokenStream {
        let (plan, mut conditions) = (self.plan, Vec::new());
        conditions.extend(
            lowered
                .confirmations
                .iter()
                .filter_map(|each| each.condition()),
        );
        for ty in &plan.form.temps {
            collect_records(ty, &mut conditions);
        }
        // A lost derivative shows only in reverse code.
        let dropped: Vec<Callee> = plan
            .dropped_calls()
            .into_iter()
            .map(|call| call.callee)
            .collect();
        let own: Vec<usize> = (0..self.callees.len())
            .filter(|&position| is_own(&lowered.targets[position]))
            .collect();
        let may_recur = own
            .iter()
            .any(|&position| dropped.contains(&Callee::Item(position)))
            .then(|| {
                quote!(if __facts.may_lose {
                    return __c::Facts::UNCOMPILED;
                })
            });
        let others = self
            .callees
            .iter()
            .enumerate()
            .filter(|(position, _)| !own.contains(position));
        let callees = others.map(|(position, callee)| {
            let (facts, may_lose) = (callee.facts(&quote!(__depth - 1)), dropped.contains(&Callee::Item(position)).then(|| quote!(|| __callee.may_lose)));
            let has_effects = lowered.targets[position].must_be_pure.then(|| quote!(|| __callee.has_effects));
            quote!(let __callee = #facts; if !__callee.is_compiled #may_lose #has_effects { return __c::Facts::UNCOMPILED; } let __facts = __facts.calling(__callee);)
        });
        let (conditions, callees) = (distinct(conditions), distinct(callees));
        let (is_repeatable, has_loop, restores, may_lose) = (
            plan.is_repeatable() && own.is_empty(),
            plan.has_loop() || !own.is_empty(),
            plan.restores(),
            plan.may_lose(),
        );
        let (has_effects, reads_memory) = (lowered.has_effects(), plan.reads_memory());
        quote! {
            if __depth == 0 #(|| !#conditions)* { return __c::Facts::UNCOMPILED; }
            let __facts = __c::Facts { is_compiled: true, is_repeatable: #is_repeatable, reads_memory: #reads_memory, has_loop: #has_loop, restores: #restores, may_lose: #may_lose, has_effects: #has_effects };
            #(#callees)*
            #may_recur
            __facts
        }
    }
}

/// The conditions that each record in a type has the fields that were read, no `Drop`, and no
/// `Deref` that would stand in for a private field.
fn collect_records(ty: &Ty, conditions: &mut Vec<TokenStream>) {
    if ty.record().is_some_and(|record| record.is_flat) && ty.is_nameable() {
        let (written, flat) = (ty.written(true), ty.flat());
        conditions
            .push(quote!((__c::Is::<#written, #flat>::HOLDS && !__c::Is::<#written, ()>::DROPS && __c::Is::<#written, ()>::DEREFS == __c::Is::<#written, ()>::DEREFS_TO_NO_FIELD)));
        ty.fields()
            .iter()
            .for_each(|field| collect_records(field, conditions));
    }
    ty.parts
        .iter()
        .for_each(|part| collect_records(part, conditions));
}

fn distinct(all: impl IntoIterator<Item = TokenStream>) -> Vec<TokenStream> {
    let mut seen = std::collections::HashSet::new();
    all.into_iter()
        .filter(|code| seen.insert(code.to_string()))
        .collect()
}

/// The parameters after the flat ones, for forward and for reverse code.
fn other_parameters(source: &Source, signature: &Signature, names: &[Ident]) -> [TokenStream; 2] {
    let inputs = source.signature.inputs.iter().zip(&signature.parameters);
    let plain = inputs
        .filter(|(_, parameter)| parameter.1 == Passing::Plain)
        .map(|(input, _)| match input {
            FnArg::Typed(typed) => typed.ty.to_token_stream(),
            FnArg::Receiver(_) => source
                .declaration
                .receiver_type
                .iter()
                .flat_map(|ty| ty.parse::<TokenStream>())
                .collect(),
        });
    let closure = signature.closure();
    let closure = closure.as_ref().and_then(|ty| ty.parts.split_last());
    let (forward, reverse): (Vec<_>, Vec<_>) = closure.map(|(output, inputs)| {
        let inputs = Ty::new(Head::Tuple, inputs.iter().cloned());
        let (flat, adjoint, result, seed) = (inputs.generic(), inputs.adjoint(), output.generic(), output.adjoint());
        (
            quote!(impl ::core::ops::FnMut(&mut __c::Memory, &mut __c::Stack, #flat) -> #result),
            quote!(impl ::core::ops::FnMut(&mut __c::Memory, &mut [f64], &mut __c::Stack, #flat, #seed) -> #adjoint),
        )
    }).into_iter().unzip();
    let name = closure.map(|_| quote!(mut __closure,));
    [
        quote!((#(mut #names,)* #name): (#(#plain,)* #(#forward,)*)),
        quote!((#name): (#(#reverse,)*)),
    ]
}

/// The type that holds the form, and the generics of an `impl` for it.
fn host(
    source: &Source,
    signature: &Signature,
) -> Result<(TokenStream, TokenStream), &'static str> {
    if let Some(host) = &source.host {
        return Ok((host.clone(), TokenStream::new()));
    }
    let is_own = |ty: &&Ty| {
        ty.is_nameable()
            && ty
                .record()
                .is_some_and(|record| !record.named.scope.is_in_dependency())
    };
    let ty = signature
        .host()
        .filter(is_own)
        .ok_or("a method of a type that is not a struct or enum of this crate")?;
    let mut written = source.self_type.filter(|_| {
        signature
            .owner
            .as_ref()
            .is_some_and(|owner| owner.peeled() == ty)
    });
    while let Some(Type::Reference(reference)) = written {
        written = Some(&reference.elem);
    }
    let host = written.map_or_else(|| ty.written(false), ToTokens::to_token_stream);
    let lifetimes = source
        .outer
        .lifetimes()
        .map(|own| &own.lifetime)
        .filter(|own| mentions(&host, &|word| *word == own.ident));
    let constants = source
        .outer
        .const_params()
        .map(|own| &own.ident)
        .filter(|name| mentions(&host, &|word| word == *name));
    Ok((
        host.clone(),
        quote!(<#(#lifetimes,)* #(const #constants: usize),*>),
    ))
}

pub fn item(
    source: &Source,
    signature: &Signature,
    lowered: &Lowered,
    plan: &Plan,
    items: &[Item],
) -> Result<Printed, &'static str> {
    let printer = Printer::new(lowered, plan);
    let (function, name) = (&lowered.form.function, &signature.name);
    let (host, host_generics) = host(source, signature)?;

    let is_own = |target: &Target| {
        let is_host = match &target.host {
            Host::Function {
                is_near,
                is_generic,
                ..
            } => *is_near && !is_generic && source.host.is_some(),
            Host::Type(ty) => signature.host() == Some(ty) && signature.lengths.is_empty(),
        };
        is_host
            && target.signature.name == *name
            && signature
                .parameters
                .iter()
                .all(|parameter| parameter.1 != Passing::Function)
    };
    // Each level of a recursion is a call in both directions, which only arithmetic repays.
    let recurs = |call: &Call| matches!(call.callee, Callee::Item(target) if is_own(&lowered.targets[target]));
    if lowered.targets.iter().any(is_own) && plan.mostly_saves(recurs) {
        return Err("a recursion that would store more than the tape does");
    }
    let constants: Vec<TokenStream> = signature.lengths.iter().map(Ty::flat).collect();
    let (generics, length_types) = (
        quote!(#(const #constants: usize,)*),
        quote!(#(__c::Length<#constants>,)*),
    );
    let lifetimes = source
        .outer
        .lifetimes()
        .chain(source.signature.generics.lifetimes());
    let (status, success) = match (&signature.output.head, &source.signature.output) {
        (Head::Fallible, syn::ReturnType::Type(_, ty)) => {
            let text = ty
                .to_token_stream()
                .to_string()
                .replace("& 'static", "")
                .replace("&'static", "");
            (!text.contains(['&', '\'']))
                .then_some(())
                .ok_or("a `Result` that borrows")?;
            (
                quote!(<#ty as __c::Fallible>::Status),
                quote!(::core::result::Result::Ok(())),
            )
        }
        _ => (quote!(()), quote!(())),
    };
    let (parameters, [plain, closure]) = (
        printer.parameters(function),
        other_parameters(source, signature, &lowered.plain_parameters),
    );
    let (results, seed, adjoints) = (
        signature.results().generic(),
        signature.results().adjoint(),
        signature.arguments().adjoint(),
    );
    let (facts, (forward, result), reverse) = (
        printer.facts(lowered, is_own),
        Forward::new(&printer, true).function(function),
        Reverse::new(&printer).function(function),
    );
    let mut size = 0;
    walk(&function.body, &mut |_| size += 1);
    let inline = match plan.is_straight() && size <= MAX_INLINED {
        true => {
            quote!(#[cfg_attr(debug_assertions, inline)] #[cfg_attr(not(debug_assertions), inline(always))])
        }
        // In one large function, the optimiser gives up on telling memory from the stack.
        // A closure or a length gains more from being known there.
        false if plan.has_nest() && signature.closure().is_none() && constants.is_empty() => {
            quote!(#[inline(never)])
        }
        false => quote!(#[inline]),
    };
    let (claims, absent) = (printer.claims(lowered, &generics), printer.absent(lowered));
    let listing = (cfg!(test) || explains()).then(|| listing::comment(lowered, plan));
    let code = quote! {
        #absent
        impl __Form {
            #[inline]
            pub const fn facts<#generics>(self, _: (__c::Over<f64>, #length_types), __depth: u32) -> __c::Facts { #facts }

            #listing
            #inline
            pub fn forward<#(#lifetimes,)* __N: __c::Real, #generics>(self, __memory: &mut __c::Memory, __stack: &mut __c::Stack, _: (__c::Over<__N>, #length_types), #parameters, #plain) -> (#results, #status) {
                let mut __status: #status = #success;
                #forward
                (#result, __status)
            }

            #inline
            pub fn reverse<__N: __c::Real, const __GUARDED: bool, #generics>(
                self, _: __c::Guarded<__GUARDED>, __memory: &mut __c::Memory, __adjoints: &mut [f64], __stack: &mut __c::Stack,
                _: (__c::Over<__N>, #length_types), #parameters, #closure, __seed: #seed,
            ) -> #adjoints { __memory.match_with(__adjoints); #reverse }

            #claims
        }
    };
    let code = spell_self(code, source, &signature.doubles)?;
    let visibility = source
        .visibility
        .map_or(quote!(pub), ToTokens::into_token_stream);
    Ok(Printed {
        items: quote!(#(#items)*),
        imports: printer.imports(),
        code,
        publication: quote!(impl #host_generics #host { #[doc(hidden)] #visibility const #name: __Form = __Form; }),
        form: quote!(<#host>::#name),
        callees: lowered.callees(),
        has_long_loop: !plan.is_straight() || lowered.targets.iter().any(is_own),
    })
}

/// Generated code stands outside the `impl`, and has no type parameters but aliases for the `doubles`.
fn spell_self(
    code: TokenStream,
    source: &Source,
    doubles: &[Ty],
) -> Result<TokenStream, &'static str> {
    let is_free = |own: &&syn::TypeParam| !doubles.iter().any(|ty| own.ident == ty.to_string());
    let parameters = || source.signature.generics.type_params().filter(is_free);
    let own = match source.self_type {
        Some(Type::Path(ty)) if ty.qself.is_none() => {
            let path = crate::rewrite::with_turbofish(&ty.path);
            Some(erase_lifetimes(syn::parse_quote!(#path)).into_token_stream())
        }
        None if parameters().next().is_none() => return Ok(code),
        _ => None,
    };
    let is_spelt = Cell::new(true);
    let code = substitute(code, &|word| {
        let word = word.to_string();
        if word == "Self" && own.is_none() || parameters().any(|parameter| parameter.ident == word)
        {
            is_spelt.set(false);
        }
        own.clone().filter(|_| word == "Self")
    });
    is_spelt
        .get()
        .then_some(code)
        .ok_or("a type that cannot be named here")
}

/// With `'_` for each lifetime.
fn erase_lifetimes(mut ty: Type) -> Type {
    struct Erase;
    impl syn::visit_mut::VisitMut for Erase {
        fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
            *lifetime = syn::parse_quote!('_);
        }
    }
    syn::visit_mut::VisitMut::visit_type_mut(&mut Erase, &mut ty);
    ty
}

impl Printed {
    pub fn finish(
        self,
        claims: Option<TokenStream>,
        signature: Signature,
        source: &Source,
    ) -> Compiled {
        let Self {
            items,
            imports: (defaults, imports),
            code,
            publication,
            form,
            has_long_loop,
            callees,
        } = self;
        let lengths = substitute(lengths(&quote!(f64), &signature.lengths), &|word| {
            (word == "__c").then(|| quote!(#Rt::compiled))
        });
        let doubles = signature.doubles.iter().map(Ty::flat);
        let item = quote! {
            const _: () = {
                use #Rt::compiled::{self as __c, IsNot as _};
                pub struct __Form;
                #(type #doubles = f64;)*
                #publication
                #(#defaults)*
                { #items { #(#imports)* { #claims #code } } }
            };
        };
        Compiled {
            item,
            signature,
            form,
            lengths,
            has_long_loop,
            callees,
            roles: source
                .parameters
                .iter()
                .map(|parameter| parameter.1)
                .collect(),
        }
    }
}
