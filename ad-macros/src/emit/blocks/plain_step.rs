//! Gives `time_loop` its step as written, beside the twin, for the steps that are not taped.
//!
//! ```text
//! time_loop(state, &p, n, s, |x, p, i| ..)
//! time_loop_with_plain_step(state, &p, n, s, |x, p, i| /* twin */, |x, p, i| .., NO_STEP)
//! ```
//!
//! A string literal holds the place of the second closure while the body is rewritten. The last
//! argument gives way to the step's compiled form, if it has one.

use proc_macro2::{Group, Ident, Literal, TokenStream, TokenTree};
use quote::{quote, ToTokens};
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Expr, ExprCall, PatIdent};

use crate::confirm;
use crate::emit::function::Function;
use crate::emit::Errors;
use crate::names::runtime_at;
use crate::survey::{Namespace, Origin};

/// [`Function::twin`], with the plain steps added.
pub fn twin(
    function: &Function,
    name: &Ident,
    visibility: &TokenStream,
    has_mode: bool,
    errors: &mut Errors,
) -> TokenStream {
    let mut block = function.block.clone();
    let mut marker = Marker {
        function,
        steps: Vec::new(),
    };
    block
        .iter_mut()
        .for_each(|block| marker.visit_block_mut(block));
    if marker.steps.is_empty() {
        return function.twin(name, visibility, has_mode, errors);
    }
    let marked = super::with(function, function.signature.clone(), block);
    fill(
        marked.twin(name, visibility, has_mode, errors),
        &marker.steps,
    )
}

fn placeholder(number: usize) -> Literal {
    Literal::string(&format!("__ad_plain_step{number}"))
}

fn fill(tokens: TokenStream, steps: &[Expr]) -> TokenStream {
    let each = |token| match token {
        TokenTree::Group(group) => {
            let mut filled = Group::new(group.delimiter(), fill(group.stream(), steps));
            filled.set_span(group.span());
            filled.into_token_stream()
        }
        TokenTree::Literal(literal) => (0..steps.len())
            .find(|&number| placeholder(number).to_string() == literal.to_string())
            .map_or_else(
                || quote!(#literal),
                |number| steps[number].to_token_stream(),
            ),
        other => other.into(),
    };
    tokens.into_iter().flat_map(each).collect()
}

struct Marker<'a> {
    function: &'a Function<'a>,
    steps: Vec<Expr>,
}

impl Marker<'_> {
    fn is_time_loop(&self, callee: &Expr) -> bool {
        let Expr::Path(callee) = callee else {
            return false;
        };
        let origin = self
            .function
            .reader
            .scope()
            .resolve(&callee.path, Namespace::Value);
        matches!(&origin, Origin::Outside { path, .. } if matches!(&path[..],
            [library, name] if name == "time_loop" && *library == crate::manifest::runtime_name()))
    }

    /// Whether `step` means the same in the twin as in the original: it names no variable from
    /// outside itself, and no type that the twin replaces. In doubt it does not.
    fn stands_alone(&self, step: &Expr) -> bool {
        let (mut outside, mut parameters) = (Bindings::default(), Bindings::default());
        outside.visit_signature(&self.function.signature);
        self.function
            .block
            .iter()
            .for_each(|block| outside.visit_block(block));
        match step {
            Expr::Closure(closure) => {
                closure
                    .inputs
                    .iter()
                    .for_each(|input| parameters.visit_pat(input));
                let mut inside = Bindings::default();
                inside.visit_expr(step);
                for name in inside.0 {
                    let position = outside.0.iter().position(|known| *known == name);
                    position.map(|position| outside.0.swap_remove(position));
                }
            }
            Expr::Path(_) => {}
            _ => return false,
        }
        outside.0.retain(|name| !parameters.0.contains(name));
        outside.0.extend(["self".into(), "Self".into()]);
        let generics = [
            &self.function.owner.generics,
            &self.function.signature.generics,
        ];
        let types = generics.into_iter().flat_map(syn::Generics::type_params);
        outside
            .0
            .extend(types.map(|generic| generic.ident.to_string()));
        // Words, not tokens, since a format string can name a variable.
        let text = step.to_token_stream().to_string();
        let mut words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        !words.any(|word| outside.0.iter().any(|name| name == word))
    }
}

impl VisitMut for Marker<'_> {
    fn visit_expr_call_mut(&mut self, call: &mut ExprCall) {
        let step = call
            .args
            .last()
            .filter(|_| call.args.len() == 5 && self.is_time_loop(&call.func));
        let step = step.filter(|step| self.stands_alone(step)).cloned();
        syn::visit_mut::visit_expr_call_mut(self, call);
        if let Some(step) = step {
            let rt = runtime_at(syn::spanned::Spanned::span(&call.func));
            let placeholder = placeholder(self.steps.len());
            if let Expr::Path(written) = &*call.func {
                let root = crate::names::runtime_root();
                confirm::same_item(&written.path, &quote!(#root::time_loop));
            }
            *call.func = parse_quote!(#rt::time_loop_with_plain_step);
            call.args.push(parse_quote!(#placeholder));
            call.args.push(parse_quote!(#rt::compiled::NO_STEP));
            self.steps.push(step);
        }
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        let reader = &self.function.reader;
        let _inside = reader.enter(reader.scope().inside_block(block).as_ref());
        let ((), claims) = confirm::collect(|| syn::visit_mut::visit_block_mut(self, block));
        block.stmts.splice(
            ..0,
            claims.map(|claims| syn::Stmt::Item(syn::Item::Verbatim(claims))),
        );
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// The names that patterns bind, once for each pattern. A local macro counts, as it may use any.
#[derive(Default)]
struct Bindings(Vec<String>);

impl Visit<'_> for Bindings {
    fn visit_pat_ident(&mut self, pattern: &PatIdent) {
        self.0
            .push(syn::ext::IdentExt::unraw(&pattern.ident).to_string());
        syn::visit::visit_pat_ident(self, pattern);
    }

    fn visit_item(&mut self, item: &syn::Item) {
        if let syn::Item::Macro(rules) = item {
            self.0.extend(rules.ident.iter().map(Ident::to_string));
        }
    }
}
