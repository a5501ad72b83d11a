//! Marks the calls in which nalgebra may drop the wrong entries, so that they free no index.
//!
//! ```text
//! m.remove_row(0)  =>  Spared::<M>::begin().end(m.remove_row(0))
//! ```
//!
//! Names are hint enough: a mark too many costs indices, and one too few a panic at run time.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{quote, ToTokens};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Token};

use crate::arrays;
use crate::emit::function::Function;
use crate::names::{code, Rt, M};
use crate::survey::{Definition, Namespace, Scope};

type List = Punctuated<Expr, Token![,]>;

/// `twin`, which is that of `function`, with its calls marked.
pub fn calls(function: &Function, twin: TokenStream) -> TokenStream {
    let Some(block) = function.block.as_ref().filter(|_| arrays::NALGEBRA) else {
        return twin;
    };
    let mut generic = GenericCallees {
        scope: function.reader.scope(),
        names: Vec::new(),
    };
    generic.visit_block(block);
    Marker(generic.names).in_groups(twin)
}

/// Finds what has no twin but takes active values as they are, and so may do anything to a matrix.
struct GenericCallees {
    scope: Scope,
    names: Vec<Ident>,
}

impl GenericCallees {
    fn note_method(&mut self, method: &Ident) {
        let (scope, name) = (&self.scope, method.to_string());
        if scope.any_trait_method(&name, |found| !found.annotated)
            || scope.any_struct_method(&name, |owner, found| {
                let is_plain = owner.parameters.is_empty() && found.is_plain_code();
                !found.annotated && !is_plain
            })
        {
            self.names.push(method.clone());
        }
    }
}

impl Visit<'_> for GenericCallees {
    fn visit_block(&mut self, block: &Block) {
        let inside = self
            .scope
            .inside_block(block)
            .unwrap_or_else(|| self.scope.clone());
        let outer = std::mem::replace(&mut self.scope, inside);
        visit::visit_block(self, block);
        self.scope = outer;
    }
    fn visit_expr_path(&mut self, expr: &syn::ExprPath) {
        let Some(last) = expr.path.segments.last() else {
            return;
        };
        let origin = self.scope.resolve(&expr.path, Namespace::Value);
        match origin.definition() {
            Some(Definition::Function(found)) if found.annotated || found.is_plain_code() => {}
            Some(Definition::Function(_)) => self.names.push(last.ident.clone()),
            _ if expr.path.segments.len() > 1 && !origin.is_std() => self.note_method(&last.ident),
            _ => {}
        }
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.note_method(&call.method);
        visit::visit_expr_method_call(self, call);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        for expr in call
            .parse_body_with(List::parse_terminated)
            .unwrap_or_default()
        {
            self.visit_expr(&expr);
        }
    }
}

/// Holds the names of the generic callees.
struct Marker(Vec<Ident>);

impl Marker {
    fn is_suspect(&self, name: &Ident) -> bool {
        self.0.contains(name) || arrays::drops_wrong_entries(&name.to_string())
    }

    fn mentions_suspect(&self, tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(word) => self.is_suspect(&word),
            TokenTree::Group(group) => self.mentions_suspect(group.stream()),
            _ => false,
        })
    }

    /// Whether it is a function's name, which in a twin may stand in a macro.
    fn names_suspect(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Path(_) | Expr::Macro(_))
            && self.mentions_suspect(expr.to_token_stream())
    }

    fn in_groups(&mut self, tokens: TokenStream) -> TokenStream {
        let each = |token| match token {
            TokenTree::Group(group) => {
                let may_be_block = group.delimiter() == Delimiter::Brace;
                let mut marked =
                    Group::new(group.delimiter(), self.within(group.stream(), may_be_block));
                marked.set_span(group.span());
                marked.into()
            }
            other => other,
        };
        tokens.into_iter().map(each).collect()
    }

    /// A macro's input may be statements, a list of expressions, or hold such things in groups.
    fn within(&mut self, tokens: TokenStream, may_be_block: bool) -> TokenStream {
        if !self.mentions_suspect(tokens.clone()) {
            return tokens;
        }
        if let (true, Ok(mut statements)) =
            (may_be_block, Block::parse_within.parse2(tokens.clone()))
        {
            statements
                .iter_mut()
                .for_each(|statement| self.visit_stmt_mut(statement));
            return quote!(#(#statements)*);
        }
        if let Ok(mut list) = List::parse_terminated.parse2(tokens.clone()) {
            list.iter_mut().for_each(|expr| self.visit_expr_mut(expr));
            return list.into_token_stream();
        }
        self.in_groups(tokens)
    }
}

impl VisitMut for Marker {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let is_suspect = match &*expr {
            // With two arguments it is a vector's.
            Expr::MethodCall(call) if call.method == "resize" && call.args.len() == 2 => {
                self.0.contains(&call.method)
            }
            // A function may also be passed, as in `.map(QR::unpack)`.
            Expr::MethodCall(call) => {
                let is_passed =
                    |argument| matches!(argument, &Expr::Path(_)) && self.names_suspect(argument);
                self.is_suspect(&call.method) || call.args.iter().any(is_passed)
            }
            Expr::Call(call) => self.names_suspect(&call.func),
            _ => false,
        };
        visit_mut::visit_expr_mut(self, expr);
        if is_suspect {
            *expr =
                Expr::Verbatim(code!(expr.span()=> #Rt::arrays::Spared::<#M>::begin().end(#expr)));
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        call.tokens = self.within(std::mem::take(&mut call.tokens), true);
    }

    // The rest is evaluated by the compiler, or has a twin of its own.

    fn visit_expr_repeat_mut(&mut self, repeat: &mut syn::ExprRepeat) {
        self.visit_expr_mut(&mut repeat.expr);
    }

    fn visit_expr_const_mut(&mut self, _: &mut syn::ExprConst) {}

    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
