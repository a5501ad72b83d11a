//! Items declared inside an annotated function need no attribute of their own: the twin's copy of
//! them gets one if a traced value reaches them.

use quote::ToTokens;
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{parse_quote, Attribute, Block, Ident, Item};

use super::function::Function;
use super::{original, with_twin, Context, Errors};
use crate::analyse::{Callee, Facts};
use crate::body::Node;
use crate::options::{is_differentiate, Options};
use crate::survey::{Namespace, Scope};
use crate::syntax::mentions;
use crate::vocabulary::{is_float_type, is_floatless_type};

/// Marks the attributes that are ours to expand. rustc's expansion would consult the source file,
/// where they do not stand.
fn marker() -> Attribute {
    parse_quote!(#[nested::differentiate])
}

fn is_marker(attribute: &Attribute) -> bool {
    attribute.path().segments.len() == 2 && attribute.path().segments[0].ident == "nested"
}

/// The function's block with more of its items marked, if any need it.
pub fn cover(function: &Function) -> Option<Block> {
    let block = function.block.as_ref()?;
    let mut items = Unannotated(Vec::new());
    items.visit_block(block);
    let items = Some(items.0).filter(|items| !items.is_empty())?;
    let mut names = reached(function)?;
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

    names.extend(items.iter().filter_map(|item| {
        match item {
            Item::Impl(syn::ItemImpl {
                trait_: Some((path, _)),
                self_ty,
                ..
            }) if function
                .reader
                .scope
                .resolve(path, Namespace::Type)
                .annotated()
                == Some(true) =>
            {
                Some(self_ty.to_token_stream().to_string())
            }
            _ => None,
        }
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
            let (marker, bare) = (marker(), &*item);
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
            Node::Struct { path, .. } => Callee::of_path(path, Namespace::Type, &function.reader),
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

/// The block with its marked items expanded.
pub fn expand(block: &Block, scope: &Scope, errors: &mut Errors) -> Block {
    let context = Context {
        scope: scope.clone(),
        options: Options::default(),
        demanded: Options::default(),
    };
    let mut block = block.clone();
    EachItem(|item: &mut Item| {
        if original::attributes(item).iter().any(is_marker) {
            let context = Context {
                scope: scope.at_item(item),
                ..context.clone()
            };
            *item = Item::Verbatim(with_twin(item, item, &context, errors));
        }
    })
    .visit_block_mut(&mut block);
    block
}

fn is_candidate(item: &Item) -> bool {
    let can_be_annotated = matches!(
        item,
        Item::Fn(_) | Item::Struct(_) | Item::Enum(_) | Item::Impl(_) | Item::Trait(_)
    );
    can_be_annotated && !original::attributes(item).iter().any(is_differentiate)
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
