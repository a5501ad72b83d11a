//! Macro calls in a body: known ones are parsed, the user's own expanded, the rest left alone.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, ToTokens};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{Macro, Pat, Stmt, Token};

use super::build::Builder;
use super::{Block, Collection, Expr, Node, VarId};
use crate::arrays::{is_zip_macro, listing};
use crate::names::{code, is_capitalised, Rt};
use crate::rules::Expansion;
use crate::survey::{FoundMacro, Namespace, Origin, Scope};
use crate::vocabulary::is_formatting_macro;
use crate::{configure, confirm};
use syn::ext::IdentExt;

/// A `macro_rules!` inside the body.
pub(super) struct LocalMacro {
    pub name: Ident,
    pub rules: TokenStream,
    /// The variables that its rules can see.
    pub visible: Vec<VarId>,
}

pub const MAX_EXPANSION_DEPTH: usize = 64;

/// The rules of a macro that the annotated item does not define.
pub fn rules_from_outside(scope: &Scope, call: &Macro) -> Option<TokenStream> {
    let FoundMacro {
        rules,
        place,
        declared_as,
    } = scope.find_macro(&call.path)?;
    confirm::place(&place, call.bang_token.span);
    if let Some(path) = declared_as {
        confirm::same_item(&call.path, &quote!(super::#path));
    }
    rules.parse().ok()
}

impl Builder<'_> {
    /// Adds the statements that a user's macro expands to. Returns false if it is not one.
    pub(super) fn statement_macro(
        &mut self,
        call: &Macro,
        is_tail: bool,
        block: &mut Block,
    ) -> bool {
        let Some(statements) = self.expand(call) else {
            return false;
        };
        self.expansion_depth += 1;
        self.statements(&statements, is_tail, block);
        self.expansion_depth -= 1;
        true
    }

    pub(super) fn macro_call(&mut self, call: &Macro) -> Expr {
        let Some(name) = call.path.segments.last().map(|last| &last.ident) else {
            return self.numbered(call.bang_token.span, |this, _| {
                this.opaque(call.to_token_stream())
            });
        };
        let span = name.span();
        let simpler = match self.expand(call).as_deref() {
            Some([Stmt::Expr(expr, None)]) => Some(expr.to_token_stream()),
            Some(statements) => Some(code!(span=> { #(#statements)* })),
            None => self.spelt_out(call, name),
        };
        if let Some(Ok(expr)) = simpler.map(syn::parse2) {
            self.expansion_depth += 1;
            let built = self.expr(&expr);
            self.expansion_depth -= 1;
            return built;
        }
        self.numbered(span, |this, _| {
            let known = match name.to_string().as_str() {
                "vec" => this.vec(call),
                name if is_formatting_macro(name) => this.format(call, name),
                "stringify" => Some(Node::Opaque(call.to_token_stream().into(), Vec::new())),
                name => listing(name).and_then(|listing| this.listed(call, listing)),
            };
            known
                .or_else(|| this.foreign(call))
                .unwrap_or_else(|| this.opaque(call.to_token_stream()))
        })
    }

    /// What stands in for a library's macro that hides control flow or a use of a value.
    fn spelt_out(&self, call: &Macro, name: &Ident) -> Option<TokenStream> {
        let (scope, span, tokens) = (&self.reader.scope(), name.span(), &call.tokens);
        let origin = scope.resolve(&call.path, Namespace::Macro);
        let is_bare = call.path.get_ident().is_some()
            && matches!(&origin, Origin::Outside { path, .. } if path.len() == 1);
        let is_std = origin.is_std() || is_bare && !scope.uses_macros_of(&name.to_string());
        let (known, code) = match name.unraw().to_string().as_str() {
            "try" if is_std => (
                quote!(::core::r#try),
                quote::quote_spanned!(span=> (#tokens)?),
            ),
            "matches" if is_std => (
                quote!(::core::matches),
                matches_as_match.parse2(tokens.clone()).ok()?,
            ),
            "dbg" if is_std => {
                let value: syn::Expr = call.parse_body().ok()?;
                let code = code!(span=> match #value { __shown => { #Rt::std::eprintln!("[{}:{}:{}] {} = {:#?}", ::core::file!(), ::core::line!(), ::core::column!(), ::core::stringify!(#value), __shown); __shown } });
                (quote!(#Rt::std::dbg), code)
            }
            other if is_zip_macro(other) => (
                quote!(#Rt::arrays::azip),
                super::arrays::as_zip.parse2(tokens.clone()).ok()?,
            ),
            _ => return None,
        };
        confirm::same_item(&call.path, &known);
        Some(code)
    }

    fn vec(&mut self, call: &Macro) -> Option<Node> {
        if let Ok(items) =
            call.parse_body_with(Punctuated::<syn::Expr, Token![,]>::parse_terminated)
        {
            return Some(Node::Sequence(
                Collection::Vec(call.path.clone()),
                self.list(&configure::expressions(items)),
            ));
        }
        let tokens = &call.tokens;
        let repeat: syn::ExprRepeat = syn::parse2(quote!([#tokens])).ok()?;
        Some(Node::RepeatVec(
            self.boxed(&repeat.expr),
            self.boxed(&repeat.len),
            call.path.clone(),
        ))
    }

    fn format(&mut self, call: &Macro, name: &str) -> Option<Node> {
        let mut written = call
            .parse_body_with(Punctuated::<syn::Expr, Token![,]>::parse_terminated)
            .ok()?;
        if name.ends_with("assert") && written.len() == 1 {
            // The message would otherwise show the rewritten condition.
            let condition = written[0].clone();
            written.push(syn::parse_quote!("assertion failed: {}"));
            written.push(syn::parse_quote!(::core::stringify!(#condition)));
        }
        let arguments = written.iter().map(|argument| match argument {
            syn::Expr::Assign(named) => (
                syn::parse2(named.left.to_token_stream()).ok(),
                self.expr(&named.right),
            ),
            other => (None, self.expr(other)),
        });
        let arguments = arguments.collect();
        let strings = written
            .iter()
            .filter(|argument| matches!(argument, syn::Expr::Lit(_)));
        let captures = self.mentions(quote!(#(#strings)*));
        Some(Node::Format {
            path: call.path.clone(),
            arguments,
            captures,
        })
    }

    pub(super) fn opaque(&mut self, tokens: TokenStream) -> Node {
        if let Some(name) = words(tokens.clone()).iter().find(|name| *name == "detach") {
            self.refuse(
                name.span(),
                "`detach` has no effect inside this macro; call it before, in a `let`",
            );
        }
        Node::Opaque(tokens.clone().into(), self.pinned_mentions(tokens))
    }

    pub(super) fn pinned_mentions(&mut self, tokens: TokenStream) -> Vec<Expr> {
        let names = words(tokens.clone());
        // A macro of the body also uses the variables that its rules name.
        let rules = self
            .macros
            .iter()
            .filter(|local| names.contains(&local.name));
        let seen: Vec<VarId> = rules.flat_map(|local| local.visible.clone()).collect();
        let rules = self
            .macros
            .iter()
            .map(|local| &local.rules)
            .filter(|_| !seen.is_empty());
        let mentions = self.mentions(quote!(#tokens #(#rules)*));
        for variable in mentions.iter().filter_map(Expr::variable).chain(seen) {
            self.variables[variable].pinned = true;
        }
        mentions
    }

    fn mentions(&mut self, tokens: TokenStream) -> Vec<Expr> {
        let mention = |name: Ident| {
            let variable = self.lookup(&name)?;
            Some(self.numbered(name.span(), |_, _| Node::Var(variable, name)))
        };
        words(tokens).into_iter().filter_map(mention).collect()
    }

    /// Expands a macro of this body or crate, and keeps its variables apart from ours.
    fn expand(&self, call: &Macro) -> Option<Vec<Stmt>> {
        (self.expansion_depth < MAX_EXPANSION_DEPTH).then_some(())?;
        let (rules, visible) = match self
            .macros
            .iter()
            .rfind(|local| call.path.is_ident(&local.name))
        {
            Some(local) => (local.rules.clone(), local.visible.as_slice()),
            None => (rules_from_outside(&self.reader.scope(), call)?, &[][..]),
        };
        let expansion = Expansion::select(rules, call.tokens.clone())?;
        let marked = |word: &Ident| {
            format_ident!(
                "{}_in_macro_{}_{}",
                word,
                self.next,
                self.expansion_depth,
                span = word.span()
            )
        };
        let parse = |tokens| syn::Block::parse_within.parse2(tokens).ok();

        // Marking every word shows which of the rule's own words its patterns bind.
        let is_name = |word: &Ident| syn::parse2::<Ident>(word.to_token_stream()).is_ok();
        let trial = expansion.transcribe(&mut |word| {
            if is_name(word) {
                marked(word)
            } else {
                word.clone()
            }
        })?;
        let mut bound = Bindings::default();
        parse(trial)?
            .iter()
            .for_each(|statement| bound.visit_stmt(statement));

        let tokens = expansion.transcribe(&mut |word| {
            if is_name(word) && bound.names.contains(&marked(word)) {
                return marked(word);
            }
            match (self.lookup(word), self.lookup_among(visible, word)) {
                (here, there) if here == there => word.clone(),
                (_, Some(variable)) => hidden_name(word, variable),
                // It names an item, which a variable hides only where the macro is called.
                (_, None) => Ident::new(&word.to_string(), Span::mixed_site()),
            }
        })?;
        parse(tokens).map(configure::statements)
    }
}

const HIDDEN: &str = "__hidden_";

/// The name of the macro that leads to a variable from where another hides it.
fn hidden_name(word: &Ident, variable: VarId) -> Ident {
    format_ident!("{HIDDEN}{variable}", span = word.span())
}

/// The variable that a [`hidden_name`] stands for.
pub fn hidden_variable(name: &Ident) -> Option<VarId> {
    name.to_string().strip_prefix(HIDDEN)?.parse().ok()
}

impl Builder<'_> {
    /// Such a macro for each variable that these rules name.
    pub(super) fn paths_to_hidden(&self, rules: TokenStream) -> TokenStream {
        let each = words(rules).into_iter().filter_map(|word| {
            let variable = self.lookup(&word)?;
            let (name, declared) = (
                hidden_name(&word, variable),
                &self.variables[variable].ident,
            );
            Some(quote!(macro_rules! #name { () => { #declared } }))
        });
        each.collect()
    }
}

/// The variables and labels that some statements declare.
#[derive(Default)]
struct Bindings {
    names: Vec<Ident>,
    /// Whether the pattern cannot fail, so that a capitalised word in it is no constant.
    is_irrefutable: bool,
}

impl Bindings {
    fn visit_irrefutable(&mut self, pattern: &Pat) {
        self.is_irrefutable = true;
        self.visit_pat(pattern);
        self.is_irrefutable = false;
    }
}

impl Visit<'_> for Bindings {
    fn visit_label(&mut self, label: &syn::Label) {
        self.names.push(label.name.ident.clone());
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if local
            .init
            .as_ref()
            .is_none_or(|init| init.diverge.is_none())
        {
            self.visit_irrefutable(&local.pat);
        }
        syn::visit::visit_local(self, local);
    }

    fn visit_expr_for_loop(&mut self, cycle: &syn::ExprForLoop) {
        self.visit_irrefutable(&cycle.pat);
        syn::visit::visit_expr_for_loop(self, cycle);
    }

    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        closure
            .inputs
            .iter()
            .for_each(|input| self.visit_irrefutable(input));
        syn::visit::visit_expr_closure(self, closure);
    }

    fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
        let is_marked =
            binding.by_ref.is_some() || binding.mutability.is_some() || binding.subpat.is_some();
        if self.is_irrefutable || is_marked || !is_capitalised(&binding.ident.to_string()) {
            self.names.push(binding.ident.clone());
        }
        syn::visit::visit_pat_ident(self, binding);
    }

    /// What another macro is given may declare more.
    fn visit_macro(&mut self, call: &Macro) {
        let statements = syn::Block::parse_within.parse2(call.tokens.clone());
        statements
            .iter()
            .flatten()
            .for_each(|statement| self.visit_stmt(statement));
        let list = call.parse_body_with(Punctuated::<syn::Expr, Token![,]>::parse_terminated);
        list.iter().flatten().for_each(|expr| self.visit_expr(expr));
    }
}

fn matches_as_match(input: ParseStream) -> syn::Result<TokenStream> {
    let value: syn::Expr = input.parse()?;
    input.parse::<Token![,]>()?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let keyword: Option<Token![if]> = input.parse()?;
    let guard: Option<syn::Expr> = keyword.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok(quote!(match (#value) { #pattern #keyword #guard => true, _ => false }))
}

/// The identifiers among the tokens, with those that a format string would capture.
fn words(tokens: TokenStream) -> Vec<Ident> {
    let each = |token| match token {
        TokenTree::Ident(ident) => vec![ident],
        TokenTree::Group(group) => words(group.stream()),
        TokenTree::Punct(_) => Vec::new(),
        TokenTree::Literal(literal) => {
            let text = literal.to_string();
            let fields = text
                .split('{')
                .skip(1)
                .filter_map(|rest| rest.split('}').next());
            let names =
                fields.flat_map(|field| field.split(|c: char| !c.is_alphanumeric() && c != '_'));
            let names =
                names.filter(|name| name.starts_with(|c: char| c.is_alphabetic() || c == '_'));
            let idents = names.filter_map(|name| syn::parse_str::<Ident>(name).ok());
            idents
                .map(|ident| Ident::new(&ident.to_string(), literal.span()))
                .collect()
        }
    };
    tokens.into_iter().flat_map(each).collect()
}
