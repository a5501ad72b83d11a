//! Items declared inside an annotated function need no attribute of their own: the twin's copy of
//! them gets one if a traced value reaches them.

use quote::ToTokens;
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Block, Ident, Item, Stmt};

use super::function::Function;
use super::{with_twin, Context, Errors};
use crate::analyse::{Callee, Facts};
use crate::body::Node;
use crate::options::{is_differentiate, is_marked_as_nested, nested_mark, Options};
use crate::survey::{Namespace, Scope};
use crate::syntax::{attributes, mentions};
use crate::vocabulary::{is_float_type, is_floatless_type};

/// The function's block with more of its items marked, if any need it.
pub fn cover(function: &Function) -> Option<Block> {
    let block = function.block.as_ref()?;
    let mut items = Unannotated(Vec::new());
    items.visit_block(block);
    let items = Some(items.0).filter(|items| !items.is_empty())?;
    let mut names = reached(function)?;
    let outer = function.reader.scope();
    let scope = outer.inside_block(block).unwrap_or(outer);
    // A write to a field does not show which type it reaches.
    let has_floats = |item: &&&Item| {
        matches!(item, Item::Struct(_) | Item::Enum(_))
            && mentions(item, &|word| is_float_type(&word.to_string()))
    };
    names.extend(
        items
            .iter()
            .filter(has_floats)
            .filter_map(|item| name(item))
            .map(Ident::to_string),
    );
    // An object of an annotated trait is a twin, even if it is built from constants.

    names.extend(items.iter().filter_map(|item| match item {
        Item::Impl(syn::ItemImpl {
            trait_: Some((path, _)),
            self_ty,
            ..
        }) if scope.resolve(path, Namespace::Type).annotated() == Some(true) => {
            Some(self_ty.to_token_stream().to_string())
        }
        _ => None,
    }));
    let mut covered: Vec<&Item> = Vec::new();
    // What a covered item names may be given its floats in turn.
    while let Some(item) = items.iter().find(|item| {
        !covered.iter().any(|known| std::ptr::eq(*known, **item)) && concerns(item, &names)
    }) {
        covered.push(item);
        let named = items
            .iter()
            .filter(|other| takes_floats(other))
            .filter_map(|other| name(other));
        names.extend(
            named
                .filter(|name| mentions(item, &|word| word == *name))
                .map(Ident::to_string),
        );
    }
    let mut marked = block.clone();
    EachItem(|item: &mut Item| {
        if is_candidate(item) && concerns(item, &names) {
            let (marker, bare) = (nested_mark(), &*item);
            *item = parse_quote!(#marker #bare);
        }
    })
    .visit_block_mut(&mut marked);
    (!covered.is_empty()).then_some(marked)
}

/// The names of the functions and types that the body gives something traced.
fn reached(function: &Function) -> Option<Vec<String>> {
    let block = function.block.as_ref()?;
    // The twin's own body makes the same claims.
    let (body, _) = crate::confirm::collect(|| {
        crate::body::build(&function.signature, block, &function.reader)
    });
    let body = body.ok()?;
    let Facts {
        kinds, activity, ..
    } = Facts::of(&body, &function.reader, &function.parameters);
    let mut names = Vec::new();
    body.block.walk(&mut |expr| {
        let callee = match &expr.node {
            _ if !expr
                .children()
                .into_iter()
                .any(|part| activity.is_traced(part)) =>
            {
                return
            }
            Node::Call(function, _) => kinds.callee(function),
            Node::Struct { path, .. } => kinds.callee_at(expr, path, Namespace::Type),
            Node::Method(call) => {
                if let crate::kind::Kind::Named(named) = kinds.of(&call.receiver).peeled() {
                    names.push(named.name.clone());
                }
                return;
            }
            _ => return,
        };
        if let Callee::Item(origin) | Callee::Member { origin, .. } = callee {
            names.push(origin.name().to_owned());
        }
    });
    Some(names)
}

/// The block with the expansion of each marked item beside it.
pub fn expand(block: &Block, scope: &Scope, errors: &mut Errors) -> Block {
    let mut block = block.clone();
    Expander {
        scope: scope.clone(),
        errors,
    }
    .visit_block_mut(&mut block);
    block
}

struct Expander<'a> {
    scope: Scope,
    errors: &'a mut Errors,
}

impl Expander<'_> {
    fn expansion(&mut self, item: &Item) -> Option<Stmt> {
        let context = is_marked_as_nested(attributes(item)).then(|| Context {
            scope: self.scope.clone(),
            options: Options::default(),
            demanded: Options::default(),
        })?;
        Some(Stmt::Item(Item::Verbatim(with_twin(
            item,
            item,
            &context,
            self.errors,
        ))))
    }
}

impl VisitMut for Expander<'_> {
    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_block_mut(&mut self, block: &mut Block) {
        let Some(inside) = self.scope.inside_block(block) else {
            return syn::visit_mut::visit_block_mut(self, block);
        };
        let outer = std::mem::replace(&mut self.scope, inside);
        let mut position = 0;
        for mut statement in std::mem::take(&mut block.stmts) {
            self.scope = self.scope.at(Some(position));
            self.visit_stmt_mut(&mut statement);
            if let Stmt::Item(item) = &statement {
                position += 1;
                block.stmts.extend(self.expansion(item));
            }
            block.stmts.push(statement);
        }
        self.scope = outer;
    }
}

fn is_candidate(item: &Item) -> bool {
    let can_be_annotated = matches!(
        item,
        Item::Fn(_) | Item::Struct(_) | Item::Enum(_) | Item::Impl(_) | Item::Trait(_)
    );
    can_be_annotated && !attributes(item).iter().any(is_differentiate)
}

pub fn name(item: &Item) -> Option<&Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Trait(item) => Some(&item.ident),
        _ => None,
    }
}

fn takes_floats(item: &Item) -> bool {
    let is_plain = |word: &Ident| is_floatless_type(&word.to_string()) || word == "mut";
    match item {
        Item::Fn(item) => item.sig.inputs.iter().any(|input| matches!(input, syn::FnArg::Typed(typed) if mentions(&typed.ty, &|word| !is_plain(word)))),
        _ => true,
    }
}

fn concerns(item: &Item, names: &[String]) -> bool {
    let subject = match item {
        Item::Impl(item) => {
            let (ty, path) = (&item.self_ty, item.trait_.as_ref().map(|(path, _)| path));
            quote::quote!(#ty #path)
        }
        other => name(other).to_token_stream(),
    };
    mentions(&subject, &|word| names.iter().any(|name| word == name))
}

struct Unannotated<'a>(Vec<&'a Item>);

impl<'a> Visit<'a> for Unannotated<'a> {
    fn visit_item(&mut self, item: &'a Item) {
        self.0.extend(is_candidate(item).then_some(item));
    }
}

struct EachItem<F>(F);

impl<F: FnMut(&mut Item)> VisitMut for EachItem<F> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        self.0(item);
    }
}
