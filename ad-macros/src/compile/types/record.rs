//! Structs and enums.

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};
use syn::Path;

use super::{Head, Held, Reading, Ty, MAX_PARTS};
use crate::kind::Named;
use crate::names::hash;

pub struct Record {
    pub named: Named,
    /// Where the compiled function stands.
    pub path: Option<Path>,
    pub lifetimes: usize,
    /// The names of its type and const parameters, and whether each is a type.
    pub parameters: Vec<(String, bool)>,
    /// A struct has one, with no name.
    pub variants: Vec<Variant>,
    /// Whether it is annotated, and each field has a flat form.
    pub is_flat: bool,
    /// A hash of all that its users rely on, apart from the fields' types.
    pub key: u64,
}

pub struct Variant {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    /// In its record's flat form.
    pub ty: Ty,
    pub is_passive: bool,
    pub held: Option<Held>,
}

impl Field {
    pub fn of_tuple(position: usize, ty: &Ty) -> Self {
        Self {
            name: position.to_string(),
            ty: ty.clone(),
            is_passive: false,
            held: None,
        }
    }

    /// As plain code has it.
    pub fn own_type(&self) -> Ty {
        self.held.as_ref().map_or(&self.ty, Held::ty).clone()
    }
}

/// A catalogue has each record once.
impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Record {
    /// `None` if it has bounds, a const parameter that is no length, or type parameters and no flat form.
    pub fn read(named: Named, path: Option<Path>, outer: &Reading) -> Option<Self> {
        let generics: syn::Generics = syn::parse_str(&named.data.generics).ok()?;
        let (data, mut reading) = (&named.data, outer.elsewhere(&named.scope));
        let has_defaults = generics.type_params().any(|own| own.default.is_some());
        (!data.has_bounds && !has_defaults).then_some(())?;
        let lengths = reading.add_lengths(generics.const_params())?;
        let each = data.parameters.iter();
        let parameters: Vec<_> = each
            .map(|name| (name.clone(), !lengths.contains(name)))
            .collect();
        for own in generics.type_params() {
            reading.define(&own.ident, Head::Parameter(own.ident.to_string()).into());
        }
        let variant = |name: &str, prefix: &str| Variant {
            name: name.to_owned(),
            fields: (data.fields.iter())
                .filter_map(|(whole, ty)| {
                    let (name, own) = (whole.strip_prefix(prefix)?.to_owned(), reading.text(ty));
                    let held = Held::of(ty, &own, &reading);
                    Some(Field {
                        name,
                        ty: if held.is_some() { Ty::usize() } else { own },
                        held,
                        is_passive: data.passive_fields.contains(whole),
                    })
                })
                .collect(),
        };
        let variants: Vec<Variant> = match &data.variants[..] {
            [] => vec![variant("", "")],
            all => (all.iter())
                .map(|(name, _)| variant(name, &format!("{name}.")))
                .collect(),
        };
        let is_flat = |variant: &Variant| {
            // Its flat form shows the types of its fields to all who see it.
            let is_hidden = |inner: &Named| {
                !inner
                    .scope
                    .shows_as_far(&inner.name, &named.scope, &named.name)
            };
            let is_whole = |ty: &Ty| {
                !ty.contains(&|part| {
                    part.head == Head::Omitted
                        || part.record().is_some_and(|inner| is_hidden(&inner.named))
                })
            };
            variant.fields.len() <= MAX_PARTS
                && (variant.fields.iter()).all(|field| field.ty.is_flat() && is_whole(&field.ty))
        };
        let names: Vec<&String> = data.fields.iter().map(|field| &field.0).collect();
        let fields = variants.iter().flat_map(|variant| &variant.fields);
        let held: Vec<_> = fields
            .map(|field| field.held.as_ref().map(Held::describe))
            .collect();
        let is_flat = data.annotated && variants.len() < MAX_PARTS && variants.iter().all(is_flat);
        (is_flat || parameters.len() == lengths.len()).then_some(())?;
        Some(Self {
            path,
            lifetimes: generics.lifetimes().count(),
            parameters,
            is_flat,
            key: hash(&(
                (names, held),
                &data.variants,
                &data.passive_fields,
                data.derives_clone,
            )),
            variants,
            named,
        })
    }

    pub fn is_enum(&self) -> bool {
        !self.named.data.variants.is_empty()
    }

    /// Whether it is a struct whose flat form needs no memory, if that holds for its fields.
    pub fn is_direct(&self) -> bool {
        self.is_flat
            && !self.is_enum()
            && self
                .all_fields()
                .all(|field| field.held.is_none() && field.ty.is_direct())
    }

    /// Those of its arguments that are types.
    pub fn types<'t>(&'t self, arguments: &'t [Ty]) -> impl Iterator<Item = &'t Ty> {
        let pairs = self.parameters.iter().zip(arguments);
        pairs.filter(|pair| pair.0 .1).map(|pair| pair.1)
    }

    /// What names it in its flat form, which is also that of its twin. Its fields show its types.
    pub fn marker(
        &self,
        path: &impl ToTokens,
        arguments: impl IntoIterator<Item = TokenStream>,
    ) -> TokenStream {
        let lifetimes = std::iter::repeat_n(quote!('static), self.lifetimes);
        let pairs = self.parameters.iter().zip(arguments);
        let arguments = pairs.map(|(own, length)| if own.1 { quote!(()) } else { length });
        quote!(#path<#(#lifetimes,)* #(#arguments),*>)
    }

    pub fn all_fields(&self) -> impl Iterator<Item = &Field> {
        self.variants.iter().flat_map(|variant| &variant.fields)
    }

    pub fn variant(&self, name: &impl ToString) -> Option<usize> {
        let name = name.to_string();
        self.variants
            .iter()
            .position(|variant| variant.name == name)
    }

    /// The fields of a variant, given the record's arguments.
    pub fn fields(&self, variant: usize, arguments: &[Ty]) -> Vec<Field> {
        let mut argument = |part: &Ty| match &part.head {
            Head::Parameter(name) => {
                let position = self.parameters.iter().position(|own| own.0 == *name)?;
                arguments.get(position).cloned()
            }
            _ => None,
        };
        let each = self.variants[variant].fields.iter().map(|field| Field {
            ty: field.ty.map(&mut argument),
            ..field.clone()
        });
        each.collect()
    }

    /// A struct's fields, or an enum's tag and then a tuple for each variant.
    pub(super) fn flat_fields(&self, arguments: &[Ty]) -> Vec<Ty> {
        let types = |variant| {
            self.fields(variant, arguments)
                .into_iter()
                .map(|field| field.ty)
        };
        if !self.is_enum() {
            return types(0).collect();
        }
        let variants = (0..self.variants.len()).map(|variant| Ty::new(Head::Tuple, types(variant)));
        std::iter::once(Ty::usize()).chain(variants).collect()
    }
}
