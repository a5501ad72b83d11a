//! Memory outside a region, and the plain values that index it.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, ToTokens};

use super::form::Form;
use crate::body::{ExprId, VarId};
use crate::names::temporary;

/// A variable that a region's preamble declares.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Temporary(pub usize);

impl ToTokens for Temporary {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        temporary("flat", self.0).to_tokens(tokens);
    }
}

/// An integer or `bool`.
#[derive(Clone, Copy, PartialEq)]
pub enum Plain {
    /// A `usize`, or a literal whose type makes no difference.
    Integer(i32),
    Truth(bool),
    /// Only run time knows it. As an index it is at least `least`.
    Computed {
        name: Temporary,
        least: usize,
        typing: Typing,
    },
}

/// What the flattened code itself tells rustc about the type of a plain value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Typing {
    /// Perhaps nothing, so that arithmetic on it might be done in `i32`.
    Open,
    Fixed,
    /// Fixed, and not to `usize`.
    Other,
}

impl Plain {
    pub fn open(name: Temporary) -> Self {
        Self::Computed {
            name,
            least: 0,
            typing: Typing::Open,
        }
    }

    pub fn typing(self) -> Typing {
        match self {
            Self::Integer(_) => Typing::Open,
            Self::Truth(_) => Typing::Fixed,
            Self::Computed { typing, .. } => typing,
        }
    }
}

impl From<Temporary> for Plain {
    fn from(name: Temporary) -> Self {
        Self::Computed {
            name,
            least: 0,
            typing: Typing::Fixed,
        }
    }
}

impl ToTokens for Plain {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match *self {
            Self::Integer(number) => {
                let number = Literal::i32_unsuffixed(number);
                tokens.extend(quote!((#number)));
            }
            Self::Truth(truth) => truth.to_tokens(tokens),
            Self::Computed { name, .. } => name.to_tokens(tokens),
        }
    }
}

/// The way from a value to one of its parts.
#[derive(Clone, PartialEq)]
pub enum Key {
    Field(String),
    Element(Plain),
    Deref,
}

#[derive(Clone, Copy)]
pub enum Root {
    /// A variable of the function, and an expression that names it.
    Variable(VarId, ExprId),
    Temporary(Temporary),
}

impl PartialEq for Root {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Variable(first, _), Self::Variable(second, _)) => first == second,
            (Self::Temporary(first), Self::Temporary(second)) => first == second,
            _ => false,
        }
    }
}

/// A place that can be named any number of times, with no effect but a bounds check.
#[derive(Clone)]
pub struct Place {
    pub root: Root,
    pub keys: Vec<Key>,
    pub form: Form,
    /// Whether its floats may be active.
    pub is_traced: bool,
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.root == other.root && self.keys == other.keys
    }
}

impl Place {
    pub fn part(&self, key: &Key) -> Option<Self> {
        let mut is_traced = self.is_traced;
        let form = match (&self.form, key) {
            (Form::Pointer(target, _), Key::Deref) => (**target).clone(),
            (Form::Array(item, _) | Form::List(item), Key::Element(_)) => (**item).clone(),
            (Form::Tuple(parts), Key::Field(name)) => {
                parts.get(name.parse::<usize>().ok()?)?.clone()
            }
            (Form::Struct(own), Key::Field(name)) => {
                is_traced &= own.traces(name);
                own.field(name)?
            }
            _ => return None,
        };
        let keys = self.keys.iter().chain([key]).cloned().collect();
        Some(Self {
            root: self.root,
            keys,
            form,
            is_traced,
        })
    }

    /// Whether writing the float at `target` may change the one here.
    pub fn may_be(&self, target: &Self) -> bool {
        if let (Some(Key::Field(first)), Some(Key::Field(second))) =
            (self.keys.last(), target.keys.last())
        {
            if first != second {
                return false;
            }
        }
        if self.root != target.root {
            // An owner cannot be read while a reference to its contents is yet to be written through.
            return self.keys.contains(&Key::Deref);
        }
        let mut pairs = self.keys.iter().zip(&target.keys);
        let differ = |pair: (&Key, &Key)| match pair {
            (Key::Field(first), Key::Field(second)) => first != second,
            (Key::Element(Plain::Integer(first)), Key::Element(Plain::Integer(second))) => {
                first != second
            }
            _ => false,
        };
        self.keys.iter().skip(1).any(|key| *key == Key::Deref) || !pairs.any(differ)
    }

    /// The place as code, given that of its root.
    pub fn after(&self, root: TokenStream) -> TokenStream {
        self.keys.iter().fold(root, |base, key| match key {
            Key::Field(name) => {
                let member = syn::parse_str::<syn::Member>(name).ok();
                quote!(#base.#member)
            }
            Key::Element(index) => quote!(#base[#index]),
            Key::Deref => quote!((*#base)),
        })
    }
}
