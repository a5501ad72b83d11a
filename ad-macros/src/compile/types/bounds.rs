//! Parameters of which a body knows only a bound: closures, iterators and values of a trait.
//!
//! Each thing that can be called on one is an *entry*. A caller gives a function a single closure for
//! all its entries, since several could not each borrow the same adjoints.

use std::rc::Rc;

use proc_macro2::Span;
use syn::{GenericArgument, Path, PathArguments, TraitBound, TypeParamBound};

use super::{Head, Passing, Reading, Signature, Ty};
use crate::survey::{Function, Namespace, Origin, Scope};
use crate::vocabulary::among;

/// An annotated trait that has no parameters.
pub struct Trait {
    pub origin: Origin,
    /// The methods that are entries, and whether each takes `&mut self`.
    pub methods: Vec<(String, bool)>,
}

impl PartialEq for Trait {
    fn eq(&self, other: &Self) -> bool {
        self.origin.is(&other.origin)
    }
}

/// The trait that a path names, if its methods can have compiled forms.
pub fn own_trait(path: &Path, scope: &Scope) -> Option<Origin> {
    let origin = scope.resolve(path, Namespace::Type);
    let found = origin.as_trait()?;
    (found.annotated && !found.is_generic).then_some(origin)
}

/// The [`own_trait`] of the `impl` around a method that stands in this scope.
pub fn trait_of(method: &Function, scope: &Scope) -> Option<Origin> {
    own_trait(&syn::parse_str(method.trait_name.as_ref()?).ok()?, scope)
}

pub fn path_to_trait(origin: &Origin, scope: &Scope) -> Option<Path> {
    scope.path_to_type(origin, Span::call_site())
}

/// The one bound among these that lets a body call something.
pub fn main_bound<'a>(bounds: &[&'a TypeParamBound], scope: &Scope) -> Option<&'a TraitBound> {
    let traits = bounds.iter().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => Some(bound),
        _ => None,
    });
    let mut others = traits.filter(|bound| {
        let origin = scope.resolve(&bound.path, Namespace::Type);
        !(origin.is_std() && among(origin.name(), "Send Sync Sized Debug"))
    });
    others.next().filter(|_| others.next().is_none())
}

impl Reading {
    /// The type of a parameter that is an iterator over floats, or of a trait.
    pub fn bounded(&self, bound: &TraitBound) -> Option<Ty> {
        if let Some(origin) = own_trait(&bound.path, &self.scope) {
            return self.of_trait(origin);
        }
        let item = self.item(bound, "Iterator IntoIterator")?;
        // The caller would not see a write to a list that it has handed over.
        (item.is_flat() && item.has_floats() && !item.owns_lists())
            .then(|| item.within(Head::Iterator))
    }

    /// The `Item` of a bound that is one of these traits of `std`.
    pub fn item(&self, bound: &TraitBound, traits: &str) -> Option<Ty> {
        let origin = self.scope.resolve(&bound.path, Namespace::Type);
        (origin.is_std() && among(origin.name(), traits)).then_some(())?;
        let PathArguments::AngleBracketed(list) = &bound.path.segments.last()?.arguments else {
            return None;
        };
        list.args.iter().find_map(|argument| match argument {
            GenericArgument::AssocType(own) if own.ident == "Item" => Some(self.ty(&own.ty)),
            _ => None,
        })
    }

    fn of_trait(&self, origin: Origin) -> Option<Ty> {
        let (Origin::Here { scope, .. }, Some(found)) = (&origin, origin.as_trait()) else {
            return None;
        };
        let inside = self.elsewhere(scope);
        let entries = found.methods.iter().filter_map(|(name, method)| {
            let receiver = method.receiver_type.as_deref()?;
            (method.annotated
                && !method.is_generic()
                && among(&receiver.replace(' ', ""), "&Self &mutSelf"))
            .then_some(())?;
            let written = method.inputs[1..]
                .iter()
                .map(|input| &input.0)
                .chain([&method.output]);
            let entry = Ty::new(Head::Function, written.map(|ty| inside.text(ty)));
            entry
                .is_entry()
                .then(|| ((name.clone(), receiver != "&Self"), entry))
        });
        let mut entries: Vec<_> = entries.collect();
        // The body would not see that one method overwrites what another has lent it.
        if entries.iter().any(|((_, is_mutable), _)| *is_mutable) {
            entries.retain(|(_, entry)| !entry.outputs()[0].has_borrows());
        }
        entries.sort_by(|one, other| one.0.cmp(&other.0));
        let (methods, entries): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        (!entries.is_empty())
            .then(|| Ty::new(Head::Trait(Rc::new(Trait { origin, methods })), entries))
    }
}

impl Ty {
    /// Each as a [`Head::Function`].
    pub fn entries(&self) -> Vec<Self> {
        match self.head {
            Head::Function => vec![self.clone()],
            Head::Iterator => vec![self
                .inner()
                .clone()
                .within(Head::Option)
                .within(Head::Function)],
            Head::Trait(_) => self.parts.clone(),
            _ => Vec::new(),
        }
    }

    /// Whether all that goes in and out of this function is flat.
    pub fn is_entry(&self) -> bool {
        self.inputs()
            .all(|(ty, passing)| passing.flat(ty).is_flat())
            && self.outputs()[0].is_flat()
    }

    /// The parameters of an entry.
    pub fn inputs(&self) -> impl Iterator<Item = (&Self, Passing)> {
        self.parts[..self.parts.len() - 1]
            .iter()
            .map(|ty| match ty.head {
                Head::Mut if !ty.is_flat() => (ty, Passing::Updated),
                _ => (ty, Passing::Active),
            })
    }

    /// The result of an entry, and then what it updates.
    pub fn outputs(&self) -> Vec<Self> {
        let updated = self
            .inputs()
            .filter(|input| input.1 == Passing::Updated)
            .map(|input| input.0.inner());
        self.parts
            .last()
            .into_iter()
            .chain(updated)
            .cloned()
            .collect()
    }
}

impl Signature {
    /// Those of all its parameters.
    pub fn entries(&self) -> Vec<Ty> {
        let called = self
            .parameters
            .iter()
            .filter(|parameter| parameter.1 == Passing::Function);
        called
            .flat_map(|parameter| parameter.0.peeled().entries())
            .collect()
    }

    /// The closure that it takes. That has the inputs and outputs of all entries, and if there are
    /// several, first the number of the one that is called.
    pub fn closure(&self) -> Option<Ty> {
        let entries = self.entries();
        let inputs = entries
            .iter()
            .flat_map(Ty::inputs)
            .map(|(ty, passing)| passing.flat(ty).clone());
        let output = match &entries.iter().flat_map(Ty::outputs).collect::<Vec<_>>()[..] {
            [] => return None,
            [only] => only.clone(),
            several => Ty::new(Head::Tuple, several.to_vec()),
        };
        let number = (entries.len() > 1).then(Ty::usize);
        Some(Ty::new(
            Head::Function,
            number.into_iter().chain(inputs).chain([output]),
        ))
    }
}
