//! Writes the body of a twin.
//!
//! Passive code comes out as it was written. Traced arithmetic becomes fused statements, traced
//! copies become `copy_index`, and wherever a passive value meets a traced one it is converted.

mod arithmetic;
mod arrays;
mod bits;
mod block;
mod call;
mod closure;
mod convert;
mod errors;
mod expr;
mod foreign;
mod generic;
mod links;
mod method;
mod namesakes;
mod pattern;
mod piece;
mod place;
mod receiver;

mod traits;
mod types;

use std::collections::{BTreeSet, HashMap, HashSet};

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;
use syn::Error;

use crate::analyse::{Activity, Facts, Fusion, Kinds, Liveness};
use crate::body::{Body, ExprId, VarId};

use crate::compile::CompiledPiece;
use crate::kind::Kind;
use crate::names::{code, Rt};
use links::sibling;
pub use links::with_turbofish;
use links::Links;
pub use types::{Strictness, TypeMap};

/// What the code around an expression needs of it.
#[derive(Clone, Copy, PartialEq)]
enum Want {
    /// Whatever type it has by itself.
    Natural,
    Discarded,
    /// It is only compared or cast to an integer.
    Observed,
    Twin,
    /// The type of a parameter or field, which may be a twin or plain.
    Argument,
}

impl Want {
    fn converts(self) -> bool {
        matches!(self, Self::Twin | Self::Argument)
    }
}

/// A twin's parameter patterns and body.
pub struct Rewritten {
    pub patterns: Vec<TokenStream>,
    pub block: TokenStream,
}

/// How the body reaches `self`, where the twin's receiver differs from the original's.
pub struct SelfAccess {
    pub prelude: TokenStream,
    pub place: TokenStream,
    pub is_borrowed: bool,
}

struct Rewriter<'a> {
    body: &'a Body,
    kinds: &'a Kinds<'a>,
    activity: &'a Activity,
    liveness: &'a Liveness,
    fusion: &'a Fusion<'a>,
    pieces: &'a [CompiledPiece],

    types: &'a TypeMap<'a>,
    links: Links,
    self_access: Option<SelfAccess>,
    /// Whether only run time can tell if a parameter is active.
    may_get_constants: bool,
    /// For each function, closure or loop body around, whether it needs an arena.
    arenas: Vec<bool>,
    /// Whether conversions here must not outlive their statement, as in a `while` condition.
    is_transient: bool,
    /// What each closure, loop or labelled block wants of the values that leave it.
    exits: HashMap<ExprId, Want>,
    /// The variables that may have been moved, and so cannot be freed.
    moved: HashSet<VarId>,
    /// The variables that hold a float in place of its bits.
    bit_sources: HashSet<VarId>,
    /// The receivers of the method calls whose arguments are being written.
    reserved: Vec<VarId>,
    /// The function's result, as it is written.
    output: &'a syn::ReturnType,
    /// How many closures are around.
    closure_depth: usize,
    calls_trait_methods: bool,
    /// The methods about which claims are made.
    probed_methods: BTreeSet<syn::Ident>,
    errors: Vec<Error>,
}

pub fn rewrite<'a>(
    facts: &'a Facts<'a>,
    pieces: &'a [CompiledPiece],
    types: &'a TypeMap<'a>,
    output: &'a syn::ReturnType,
    self_access: Option<SelfAccess>,
    may_get_constants: bool,
) -> syn::Result<Rewritten> {
    let fusion = Fusion::plan(facts);
    let mut rewriter = Rewriter {
        body: facts.body,
        kinds: &facts.kinds,
        activity: &facts.activity,
        liveness: &facts.liveness,
        fusion: &fusion,
        pieces,

        types,
        links: Links::default(),
        self_access,
        may_get_constants,
        arenas: Vec::new(),
        is_transient: false,
        exits: HashMap::new(),
        moved: HashSet::new(),
        bit_sources: HashSet::new(),
        reserved: Vec::new(),
        output,
        closure_depth: 0,
        calls_trait_methods: false,
        probed_methods: BTreeSet::new(),
        errors: Vec::new(),
    };
    let rewritten = rewriter.function(output);
    let combine = |mut all: Error, error| {
        all.combine(error);
        all
    };
    rewriter
        .errors
        .into_iter()
        .reduce(combine)
        .map_or(Ok(rewritten), Err)
}

impl Rewriter<'_> {
    fn function(&mut self, output: &syn::ReturnType) -> Rewritten {
        let want = match self.kinds.reader.output(output) {
            Kind::Plain => Want::Natural,
            _ if crate::syntax::mentions(output, &|word| word == "static") => Want::Argument,
            _ => Want::Twin,
        };
        self.exits.insert(0, want);
        self.links.open();
        let mut prelude = self
            .self_access
            .as_ref()
            .map(|access| access.prelude.clone())
            .unwrap_or_default();
        let mut patterns = Vec::new();
        for (position, pattern) in self.body.parameters.iter().enumerate() {
            let mut finish = TokenStream::new();
            let flow = self.activity.function_parameter(position);
            let mut written = self.parameter(pattern, flow, &mut finish);
            // Only inside the body can a pattern reach the twin of a type.
            if !matches!(pattern.syntax, syn::Pat::Ident(_) | syn::Pat::Wild(_)) {
                let whole = crate::names::temporary("parameter", position);
                prelude.extend(quote!(let #written = #whole;));
                written = quote!(#whole);
            }
            prelude.extend(finish);
            patterns.push(written);
        }
        let ascription = match output {
            syn::ReturnType::Type(_, ty) => Some(&**ty),
            syn::ReturnType::Default => None,
        };
        let body = self.with_arena(|this| this.function_block(want, ascription));
        let traits = self.import_traits(None);
        let probes = self.method_probes();
        let block = self.links.close(quote!(#traits #probes #prelude #body));
        Rewritten {
            patterns,
            block: quote!({ use #Rt::prelude::*; #block }),
        }
    }

    fn refuse(&mut self, span: Span, message: impl std::fmt::Display) -> TokenStream {
        self.errors.push(Error::new(span, message));
        TokenStream::new()
    }

    /// Statements that run `inside`, with an arena for the constants that it lends as twins.
    fn with_arena(&mut self, inside: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        self.arenas.push(false);
        let outer = std::mem::take(&mut self.is_transient);
        let code = inside(self);
        self.is_transient = outer;
        match self.arenas.pop() {
            Some(true) => code!(Span::call_site()=> { let __arena = &#Rt::Arena::new(); #code }),
            _ => code,
        }
    }

    fn arena(&mut self) -> TokenStream {
        match self.arenas.last_mut().filter(|_| !self.is_transient) {
            Some(is_used) => {
                *is_used = true;
                code!(Span::call_site()=> __arena)
            }
            None => quote!(&#Rt::Arena::new()),
        }
    }
}

/// Puts parentheses around an expression unless it binds as tightly as a method call.
fn atom(code: TokenStream) -> TokenStream {
    let is_tight = |token: TokenTree| match token {
        TokenTree::Group(group) => matches!(
            group.delimiter(),
            Delimiter::Parenthesis | Delimiter::Bracket
        ),
        TokenTree::Ident(word) => !["as", "return", "break", "continue"]
            .iter()
            .any(|keyword| word == keyword),
        TokenTree::Punct(punct) => match punct.as_char() {
            '.' => punct.spacing() == proc_macro2::Spacing::Alone,
            other => other == ':' || other == '?',
        },
        TokenTree::Literal(_) => true,
    };
    if code.clone().into_iter().all(is_tight) {
        code
    } else {
        quote!((#code))
    }
}

/// Joins items in pairs, with a depth that stays far from the recursion limit.
fn balanced(items: &[TokenStream]) -> TokenStream {
    match items {
        [] => quote!(()),
        [only] => only.clone(),
        _ => {
            let (left, right) = items.split_at(items.len() / 2);
            let (left, right) = (balanced(left), balanced(right));
            quote!((#left, #right))
        }
    }
}
