//! Fields that have no flat form and no derivative. In their record's flat form, each is a number.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::Type;

use super::{Head, Reading, Ty};
use crate::names::Rt;
use crate::survey::Namespace;

#[derive(Clone)]
pub enum Held {
    /// An enum without fields. The number is its variant's.
    Tag(Tags),
    /// The number is a position in the region's table of such values.
    Shelved { ty: Ty, written: TokenStream },
}

/// An enum whose variants have no fields.
#[derive(Clone)]
pub struct Tags(Ty);

impl Ty {
    pub fn tags(&self) -> Option<Tags> {
        let record = self.record()?;
        let is_bare =
            record.is_enum() && record.all_fields().next().is_none() && self.parts.is_empty();
        // Another crate may add variants.
        (is_bare && !record.named.scope.is_in_dependency() && self.is_inert())
            .then(|| Tags(self.clone()))
    }

    /// Whether it is a struct or enum that derives `Copy`.
    pub fn is_copied_record(&self) -> bool {
        self.record()
            .is_some_and(|record| record.named.data.derives_copy)
    }

    /// Whether all its parts are known, and dropping them runs no code of the user's.
    fn is_inert(&self) -> bool {
        match &self.head {
            Head::Record(record) => {
                let named = &record.named;
                !named.scope.implements(&named.name, "Drop")
                    && record.lifetimes == 0
                    && record
                        .all_fields()
                        .all(|field| field.held.is_some() || field.ty.is_inert())
            }
            Head::Opaque | Head::Omitted | Head::Function | Head::Ref | Head::Mut => false,
            _ => self.parts.iter().all(Self::is_inert),
        }
    }
}

impl Tags {
    fn paths(&self) -> impl Iterator<Item = (Literal, TokenStream)> + '_ {
        let variants = self.0.record().into_iter().flat_map(|record| {
            record
                .variants
                .iter()
                .map(|variant| (&record.path, variant))
        });
        variants.enumerate().map(|(number, (path, variant))| {
            let name = format_ident!("{}", variant.name);
            (Literal::usize_suffixed(number), quote!(#path::#name {}))
        })
    }

    /// The variant that has this number.
    pub fn variant(&self, number: &impl ToTokens) -> TokenStream {
        let arms = self.paths().map(|(number, path)| quote!(#number => #path,));
        quote!((match #number { #(#arms)* _ => ::core::unreachable!() }))
    }
}

impl Held {
    /// How a field of this type, which was read as `ty`, can be held.
    pub fn of(written: &str, ty: &Ty, reading: &Reading) -> Option<Self> {
        if let Some(record) = ty.record() {
            let data = &record.named.data;
            let is_plain = !data.annotated
                && data.adoption.is_none()
                && data.derives_clone
                && ty.parts.is_empty()
                && ty.is_inert();
            let shelved = is_plain.then(|| Self::Shelved {
                ty: ty.clone(),
                written: ty.written(true),
            });
            return ty
                .tags()
                .filter(|_| !data.annotated)
                .map(Self::Tag)
                .or(shelved);
        }
        let is_std = |ty: &Type, name: &str| matches!(ty, Type::Path(ty) if { let origin = reading.scope.resolve(&ty.path, Namespace::Type); origin.is_std() && origin.name() == name });
        let written = match syn::parse_str(written).ok()? {
            Type::Reference(text)
                if crate::syntax::is_static(&text)
                    && text.mutability.is_none()
                    && is_std(&text.elem, "str") =>
            {
                quote!(&'static str)
            }
            other => is_std(&other, "String").then(|| quote!(#Rt::std::string::String))?,
        };
        Some(Self::Shelved {
            ty: Head::Opaque.into(),
            written,
        })
    }

    pub fn ty(&self) -> &Ty {
        let (Self::Tag(Tags(ty)) | Self::Shelved { ty, .. }) = self;
        ty
    }

    /// Whether it may change where it is shelved. Each clone of its record then needs its own position.
    pub fn may_change(&self) -> bool {
        matches!(self, Self::Shelved { ty, .. } if ty.record().is_some() && !ty.is_copied_record())
    }

    /// Whether code can be written for it here. Its record is flat in any case.
    pub fn is_nameable(&self) -> bool {
        self.ty()
            .record()
            .is_none_or(|record| record.path.is_some())
    }

    pub fn written(&self) -> TokenStream {
        match self {
            Self::Tag(Tags(ty)) => ty.written(true),
            Self::Shelved { written, .. } => written.clone(),
        }
    }

    /// What must be true of a type that is shelved, as a bound that may be false.
    pub fn bound(&self, written: &Type) -> Option<syn::WherePredicate> {
        matches!(self, Self::Shelved { .. })
            .then(|| syn::parse_quote!(for<'__lazy> #written: #Rt::compiled::Shelvable))
    }

    /// The number for the value in this place. `shelf` has the region's table.
    pub fn number(&self, place: &TokenStream, shelf: &TokenStream) -> TokenStream {
        match self {
            Self::Tag(tags) => {
                let arms = tags.paths().map(|(number, path)| quote!(#path => #number,));
                quote!((match #place { #(#arms)* }))
            }
            Self::Shelved { written, .. } => quote!(#shelf.put::<#written>(#place)),
        }
    }

    /// What dereferences to the value of this number.
    pub fn handle(&self, number: &TokenStream, shelf: &TokenStream) -> TokenStream {
        match self {
            Self::Tag(tags) => {
                let variant = tags.variant(number);
                quote!(&#variant)
            }
            Self::Shelved { written, .. } => quote!(#shelf.get::<#written>(#number)),
        }
    }

    /// Stores the field that `borrow` borrows, in a `Layout` whose entry is `__at`.
    pub fn store(&self, borrow: &impl ToTokens) -> TokenStream {
        let value = match self {
            Self::Tag(_) => quote!(*#borrow),
            Self::Shelved { .. } => quote!(::core::clone::Clone::clone(#borrow)),
        };
        let number = self.number(&value, &quote!(__at.shelf()));
        quote!({ let __number = #number; __at.constant(&__number); })
    }

    /// Likewise loads it.
    pub fn load(&self) -> TokenStream {
        let value = match self {
            Self::Tag(tags) => tags.variant(&quote!(__number)),
            Self::Shelved { .. } => {
                let handle = self.handle(&quote!(__number), &quote!(__at.shelf()));
                quote!(::core::clone::Clone::clone(&*#handle))
            }
        };
        quote!({ let __number: usize = __at.constant(); #value })
    }

    /// The same wherever it is read.
    pub fn describe(&self) -> String {
        match self {
            Self::Tag(Tags(ty)) => format!("{ty}{:?}", ty.record().map(|record| record.key)),
            Self::Shelved { ty, .. } => ty.to_string(),
        }
    }
}
