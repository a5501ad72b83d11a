//! Types as tokens and as text. `__c` is the runtime's module for compiled code, and `__N` the
//! number type that a form is generic over.

use std::fmt;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, ToTokens};

use super::{Head, Ty};
use crate::names::Rt;

impl Ty {
    /// Its flat form. What is not known is left to rustc.
    pub fn flat(&self) -> TokenStream {
        self.flat_with(false, false)
    }

    /// The same with `__N` for its floats.
    pub fn generic(&self) -> TokenStream {
        self.flat_over(true)
    }

    /// With `__N` for the floats in its lists, and for the others if it `carries` tangents.
    pub fn flat_over(&self, carries: bool) -> TokenStream {
        self.flat_with(carries, true)
    }

    fn flat_with(&self, carries: bool, lists_carry: bool) -> TokenStream {
        let ty = self.stored();
        let fields = ty.fields().into_iter();
        let fields = fields.map(|field| field.flat_with(carries, lists_carry));
        match &ty.head {
            Head::Scalar("f64") if carries => quote!(__N),
            Head::Scalar("f32") if carries => quote!(__c::Single<__N>),
            Head::Tuple | Head::Option => quote!((#(#fields,)*)),
            Head::Array => {
                let item = ty.inner().flat_with(carries, lists_carry);
                let length = ty.parts[1].flat();
                quote!([#item; #length])
            }
            Head::Slice | Head::Vec => {
                let item = ty.inner().flat_with(lists_carry, lists_carry);
                quote!(__c::List<#item>)
            }
            Head::Record(record) => {
                let own =
                    record.marker(&record.path, ty.parts.iter().map(|part| part.written(true)));
                let key = Literal::u64_unsuffixed(record.key);
                quote!(__c::Record<#own, #key, (#(#fields,)*)>)
            }
            _ => ty.written(true),
        }
    }

    /// The adjoint of its [`Self::generic`] form.
    pub fn adjoint(&self) -> TokenStream {
        let ty = self.stored();
        match &ty.head {
            _ if ty.is_float() => quote!(__N),
            Head::Array => {
                let (item, length) = (ty.inner().adjoint(), ty.parts[1].flat());
                quote!([#item; #length])
            }
            _ => {
                let fields = ty.fields().into_iter().map(|field| field.adjoint());
                quote!((#(#fields,)*))
            }
        }
    }

    /// As a user would write it, with `'static` for each lifetime or with none.
    pub fn written(&self, is_static: bool) -> TokenStream {
        let parts: Vec<TokenStream> = self
            .parts
            .iter()
            .map(|part| part.written(is_static))
            .collect();
        let lifetime = if is_static {
            quote!('static)
        } else {
            quote!('_)
        };
        match &self.head {
            Head::Scalar(name) => Ident::new(name, Span::call_site()).into_token_stream(),
            Head::Number(length) => Literal::usize_unsuffixed(*length).into_token_stream(),
            Head::Parameter(name) => name.parse().unwrap_or_default(),
            Head::Tuple => quote!((#(#parts,)*)),
            Head::Array | Head::Slice => quote!([#(#parts);*]),
            Head::Vec => quote!(#Rt::std::vec::Vec<#(#parts)*>),
            Head::Option => quote!(::core::option::Option<#(#parts)*>),
            Head::Boxed | Head::Deque => {
                let item = self.inner().inner().written(is_static);
                match self.head {
                    Head::Boxed => quote!(#Rt::std::boxed::Box<[#item]>),
                    _ => quote!(#Rt::std::collections::VecDeque<#item>),
                }
            }
            Head::Ref => quote!(&#lifetime #(#parts)*),
            Head::Mut => quote!(&#lifetime mut #(#parts)*),
            Head::Record(record) => {
                let (path, lifetimes) = (&record.path, vec![lifetime; record.lifetimes]);
                quote!(#path<#(#lifetimes,)* #(#parts),*>)
            }
            _ => quote!(_),
        }
    }

    /// Whether its tokens name it whole.
    pub fn is_nameable(&self) -> bool {
        !self.contains(&|part| match &part.head {
            Head::Record(record) => record.path.is_none(),
            Head::Open(_) | Head::Omitted | Head::Opaque => true,
            _ => false,
        })
    }

    /// The size of its flat form, as an expression.
    pub fn size(&self) -> TokenStream {
        let flat = self.flat();
        match self.words() {
            Some(words) => Literal::usize_unsuffixed(words).into_token_stream(),
            None => quote!(<#flat as __c::Flat>::WORDS),
        }
    }

    /// The size of its [`Self::generic`] form.
    pub fn generic_size(&self) -> TokenStream {
        let Some((words, floats)) = self.words().zip(self.floats()) else {
            let flat = self.generic();
            return quote!(<#flat as __c::Flat>::WORDS);
        };
        let [others, count] = [words - floats, floats].map(Literal::usize_unsuffixed);
        match (words - floats, floats) {
            (_, 0) => quote!(#others),
            (0, 1) => quote!(__N::WIDTH),
            (0, _) => quote!(#count * __N::WIDTH),
            _ => quote!((#others + #count * __N::WIDTH)),
        }
    }

    /// How many of its words are floats.
    fn floats(&self) -> Option<usize> {
        let ty = self.stored();
        match ty.head {
            Head::Array => ty.inner().floats()?.checked_mul(ty.parts[1].words()?),
            _ if ty.is_float() => Some(1),
            _ => ty.fields().iter().map(Self::floats).sum(),
        }
    }
}

/// The same wherever it is read.
impl fmt::Display for Ty {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let parts: Vec<String> = self.parts.iter().map(Self::to_string).collect();
        let list = parts.join(", ");
        match &self.head {
            Head::Scalar(name) => out.write_str(name),
            Head::Number(length) => write!(out, "{length}"),
            Head::Parameter(name) => out.write_str(name),
            Head::Tuple => write!(out, "({list})"),
            Head::Array | Head::Slice => write!(out, "[{}]", parts.join("; ")),
            Head::Vec => write!(out, "Vec<{list}>"),
            Head::Boxed => write!(out, "Box<{list}>"),
            Head::Deque => write!(out, "Deque<{list}>"),
            Head::Option => write!(out, "Option<{list}>"),
            Head::Fallible => write!(out, "Result<{list}>"),
            Head::Ref => write!(out, "&{list}"),
            Head::Mut => write!(out, "&mut {list}"),
            Head::Function => write!(out, "Fn({list})"),
            Head::Iterator => write!(out, "Iterator<{list}>"),
            Head::Trait(own) => write!(out, "{}{:?}<{list}>", own.origin.name(), own.methods),
            Head::Record(record) if parts.is_empty() => out.write_str(&record.named.name),
            Head::Record(record) => write!(out, "{}<{list}>", record.named.name),
            Head::Omitted | Head::Open(_) | Head::Opaque => out.write_str("_"),
        }
    }
}
