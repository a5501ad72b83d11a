//! Turns the option `passive(a, self)` into `#[passive]` on those parameters or fields.

use syn::visit_mut::VisitMut;
use syn::{parse_quote, Attribute, FnArg, Ident, Item, Pat};

use crate::options::{is_passive, Options};

pub fn apply(item: &mut Item, inherited: &[Ident]) {
    Marker {
        names: inherited.to_vec(),
        used: Vec::new(),
    }
    .visit_item_mut(item);
}

/// The first of `names` that nothing in the item is called.
pub fn unmatched_passive<'a>(item: &Item, names: &'a [Ident]) -> Option<&'a Ident> {
    names.first()?;
    let mut marker = Marker {
        names: names.to_vec(),
        used: Vec::new(),
    };
    marker.visit_item_mut(&mut item.clone());
    names.iter().find(|name| !marker.used.contains(name))
}

struct Marker {
    names: Vec<Ident>,
    used: Vec<Ident>,
}

impl Marker {
    fn under(&mut self, attributes: &[Attribute], inside: impl FnOnce(&mut Self)) {
        let outer = self.names.len();
        self.names
            .extend(Options::of(attributes).unwrap_or_default().passive);
        inside(self);
        self.names.truncate(outer);
    }

    fn mark(&mut self, name: &Ident, attributes: &mut Vec<Attribute>) {
        if self.names.contains(name) {
            self.used.push(name.clone());
            if !is_passive(attributes) {
                attributes.push(parse_quote!(#[passive]));
            }
        }
    }
}

macro_rules! owners {
    ($($visit:ident $ty:ident,)*) => {$(
        fn $visit(&mut self, node: &mut syn::$ty) {
            let attributes = std::mem::take(&mut node.attrs);
            self.under(&attributes, |this| syn::visit_mut::$visit(this, node));
            node.attrs = attributes;
        }
    )*};
}

impl VisitMut for Marker {
    owners! {
        visit_impl_item_fn_mut ImplItemFn,
        visit_item_enum_mut ItemEnum,
        visit_item_fn_mut ItemFn,
        visit_item_impl_mut ItemImpl,
        visit_item_mod_mut ItemMod,
        visit_item_struct_mut ItemStruct,
        visit_item_trait_mut ItemTrait,
        visit_trait_item_fn_mut TraitItemFn,
    }

    fn visit_fn_arg_mut(&mut self, input: &mut FnArg) {
        match input {
            FnArg::Receiver(receiver) => {
                self.mark(&receiver.self_token.into(), &mut receiver.attrs)
            }
            FnArg::Typed(typed) => {
                if let Pat::Ident(binding) = &*typed.pat {
                    self.mark(&binding.ident, &mut typed.attrs);
                }
            }
        }
    }

    fn visit_field_mut(&mut self, field: &mut syn::Field) {
        if let Some(name) = &field.ident {
            self.mark(name, &mut field.attrs);
        }
    }

    /// Options reach no item inside a body.
    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        let outer = std::mem::take(&mut self.names);
        syn::visit_mut::visit_block_mut(self, block);
        self.names = outer;
    }
}
