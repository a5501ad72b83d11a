//! How a function's compiled form is called. Its callers and its own expansion read that alike.

use proc_macro2::{Ident, Span};
use quote::{format_ident, ToTokens};
use syn::{Generics, TraitBound, Type};

use super::bounds::{main_bound, trait_of};
use super::{Head, Inference, Reading, Sort, Ty, MAX_PARTS};
use crate::names::hash;
use crate::survey::{collect_words, Function, Namespace, Origin, Scope};
use crate::syntax::bounds_of;

#[derive(Clone, Copy, PartialEq, Hash)]
pub enum Passing {
    /// In flat form.
    Active,
    /// A number, or a tuple or array of them, that has no derivative.
    Constant,
    /// Behind `&mut`: the flat form goes in, and comes back with the result.
    Updated,
    /// As the user's own type, and to forward code alone.
    Plain,
    /// As entries of the closure that each direction takes.
    Function,
}

#[derive(Clone)]
pub struct Signature {
    /// The const parameters: the function's, and then its `impl`'s.
    pub lengths: Vec<Ty>,
    /// The type parameters that are taken to be `f64`. No other choice has a form.
    pub doubles: Vec<Ty>,
    pub parameters: Vec<(Ty, Passing)>,
    pub output: Ty,
    /// Whether it returns `&mut T`, for which `output` has a slice of one item.
    pub returns_place: bool,
    /// Whether its first parameter is written as `&mut`, and has `&` in `parameters`.
    pub lends_first: bool,
    /// If it returns `impl Iterator`: the type of an item.
    pub item: Option<Ty>,
    /// `Self`.
    pub owner: Option<Ty>,
    /// The annotated trait of the `impl` around it.
    pub of_trait: Option<Origin>,
    /// Whether it has a type parameter that no closure stands for.
    pub is_generic: bool,
    /// Of the constant that holds the form.
    pub name: Ident,
}

impl Signature {
    /// `reading` is of the function's scope. After [`Self::fix_doubles`] it is as the body sees it.
    pub fn read(name: &str, function: &Function, reading: &mut Reading) -> Option<Self> {
        let mut generics: Generics = Generics::default();
        for parameter in &function.generics {
            generics.params.push(syn::parse_str(parameter).ok()?);
        }
        for predicate in &function.predicates {
            let predicate = syn::parse_str(predicate).ok()?;
            generics.make_where_clause().predicates.push(predicate);
        }
        let lengths = reading.add_lengths(generics.const_params())?;
        let is_double = |own: &&syn::TypeParam| {
            // Its alias would hide a type of that name from the generated code.
            let namesake = (reading.scope).resolve(&own.ident.clone().into(), Namespace::Type);
            function.annotated
                && namesake.definition().is_none()
                && bounds_of(&own.ident, &generics)
                    .into_iter()
                    .all(|bound| reading.is_arithmetic(bound))
        };
        let (doubles, others): (Vec<_>, Vec<_>) = generics.type_params().partition(is_double);
        let doubles: Vec<Ty> = doubles
            .iter()
            .map(|own| Head::Parameter(own.ident.to_string()).into())
            .collect();
        doubles
            .iter()
            .for_each(|own| reading.define(own, own.clone()));
        let over_doubles = |ty: &Ty| ty.map(&mut |part| doubles.contains(part).then(Ty::f64));
        others
            .iter()
            .for_each(|own| reading.define(&own.ident, Head::Opaque.into()));
        let owner = function.owner.as_ref().map(|owner| reading.text(owner));
        owner
            .iter()
            .for_each(|ty| reading.define(&"Self", ty.clone()));
        let mut unexplained = Vec::new();
        for parameter in others {
            let ty = reading.bounds(bounds_of(&parameter.ident, &generics));
            unexplained.extend((ty.head != Head::Function).then(|| parameter.ident.to_string()));
            reading.define(&parameter.ident, ty);
        }
        let mut output = reading.text(&function.output);
        if let (Some(record), "index_mut", true) = (
            owner.as_ref().and_then(Ty::record),
            name,
            function.output.ends_with('_'),
        ) {
            // `Index` says what `Self::Output` is. The body's own types must agree with that.
            let shared = reading.scope.methods(&record.named.name, "index");
            let shared = shared
                .iter()
                .find(|shared| shared.inputs == function.inputs)?;
            output = reading.text(&shared.output).peeled().clone().borrowed(true);
        }
        let item = match syn::parse_str(&function.output) {
            Ok(written @ Type::ImplTrait(_)) if lengths.is_empty() => {
                bound_of(&written, &generics, &reading.scope)
                    .and_then(|bound| reading.item(bound, "Iterator"))
            }
            _ => None,
        };
        let (lends, returns_place) = (
            output.head == Head::Mut,
            output.head == Head::Mut && output.inner().head != Head::Slice,
        );
        if returns_place {
            output = output.inner().clone().within(Head::Slice).borrowed(true);
        }
        let mut lends_first = false;
        let parameter = |(position, (written, is_passive)): (usize, &(String, bool))| {
            let receiver = function.receiver_type.as_ref().filter(|_| position == 0);
            let mut ty = reading.text(receiver.unwrap_or(written));
            if let Some(bounded) = bounded(written, &ty, &generics, reading).filter(|_| !is_passive)
            {
                unexplained.retain(|name| written.rsplit([' ', '&']).next() != Some(name));
                ty = bounded;
            }
            // A function that lends a part of its first argument is compiled only if it writes nothing.
            if lends && position == 0 && ty.head == Head::Mut && ty.inner().is_flat() {
                (ty.head, lends_first) = (Head::Ref, true);
            }
            let passing = Passing::of(&over_doubles(&ty), *is_passive);
            (ty, passing)
        };
        let parameters: Vec<_> = function.inputs.iter().enumerate().map(parameter).collect();

        // The words tell apart the `impl`s of one operator, and the types are what callers rely on.
        let mut words = Vec::new();
        let written = function
            .inputs
            .iter()
            .map(|input| &input.0)
            .chain(&function.owner);
        for text in written {
            collect_words(text.parse().ok()?, &mut |word| words.push(word));
        }
        let types: Vec<_> = parameters
            .iter()
            .map(|(ty, passing)| (passing.describe(ty), passing))
            .collect();
        let borrows = owner.as_ref().map(Ty::is_reference);
        let of_trait = trait_of(function, &reading.scope);
        // Two traits may have one name, and be implemented for one type.
        let home = owner
            .as_ref()
            .and_then(|owner| owner.peeled().record())
            .map(|record| &record.named.scope);
        let route = of_trait.as_ref().zip(home).map(|(origin, home)| {
            home.path_to(origin, Span::call_site())
                .to_token_stream()
                .to_string()
        });
        let key = hash(&(
            (words, route),
            types,
            output.to_string(),
            (
                &lengths,
                doubles.iter().map(Ty::to_string).collect::<Vec<_>>(),
            ),
            &function.trait_name,
            (borrows, returns_place),
        ));
        Some(Self {
            lengths: lengths
                .into_iter()
                .map(|name| Head::Parameter(name).into())
                .collect(),
            doubles,
            parameters,
            output,
            returns_place,
            lends_first,
            item,
            owner,
            of_trait,
            is_generic: !unexplained.is_empty(),
            name: format_ident!(
                "__ad_{}_{key:x}",
                name.trim_start_matches("r#"),
                span = Span::mixed_site()
            ),
        })
    }

    /// Whether a function of this signature can have a compiled form.
    pub fn is_compilable(&self) -> bool {
        let fits = |closure: Ty| closure.parts.len() <= MAX_PARTS && closure.is_entry();
        !self.is_generic
            && self.value().is_flat()
            && self.parameters.len() < MAX_PARTS
            && self.closure().is_none_or(fits)
    }

    /// What it returns on success.
    pub fn value(&self) -> &Ty {
        match self.output.head {
            Head::Fallible => self.output.inner(),
            _ => &self.output,
        }
    }

    /// The flat parameters.
    pub fn arguments(&self) -> Ty {
        let flat = self
            .parameters
            .iter()
            .filter(|parameter| parameter.1.is_flat());
        Ty::new(
            Head::Tuple,
            flat.map(|(ty, passing)| passing.flat(ty).clone()),
        )
    }

    /// Its value, and then what it has updated.
    pub fn results(&self) -> Ty {
        let updated = self
            .parameters
            .iter()
            .filter(|parameter| parameter.1 == Passing::Updated);
        let parts =
            std::iter::once(self.value()).chain(updated.map(|parameter| parameter.0.inner()));
        Ty::new(Head::Tuple, parts.cloned())
    }

    /// The type of its first parameter, by which rustc looks for a method.
    pub fn receiver(&self) -> Option<Ty> {
        let (first, _) = self.parameters.first()?;
        Some(match self.lends_first {
            true => first.inner().clone().borrowed(true),
            false => first.clone(),
        })
    }

    /// As one call sees it, with a variable for each length and each of the `doubles`.
    pub fn instantiate(&self, types: &mut Inference) -> Self {
        let own = [&self.lengths[..], &self.doubles].concat();
        let fresh: Vec<Ty> = own.iter().map(|_| types.fresh(Sort::Any)).collect();
        let mut replace = |part: &Ty| Some(fresh[own.iter().position(|own| own == part)?].clone());
        Self {
            lengths: fresh[..self.lengths.len()].to_vec(),
            doubles: fresh[self.lengths.len()..].to_vec(),
            ..self.map(&mut replace)
        }
    }

    /// As its own body sees it, with this type for each of the `doubles`.
    pub fn fix_doubles(&self, ty: &Ty, reading: &mut Reading) -> Self {
        let mut replace = |part: &Ty| self.doubles.contains(part).then(|| ty.clone());
        reading.redefine(&mut replace);
        self.map(&mut replace)
    }

    fn map(&self, replace: &mut impl FnMut(&Ty) -> Option<Ty>) -> Self {
        Self {
            parameters: (self.parameters.iter())
                .map(|(ty, passing)| (ty.map(replace), *passing))
                .collect(),
            output: self.output.map(replace),
            item: self.item.as_ref().map(|item| item.map(replace)),
            owner: self.owner.as_ref().map(|owner| owner.map(replace)),
            ..self.clone()
        }
    }
}

/// The bound of a parameter that is `T`, `impl Bound` or `dyn Bound`, perhaps behind borrows.
pub fn bound_of<'a>(
    written: &'a Type,
    generics: &'a Generics,
    scope: &Scope,
) -> Option<&'a TraitBound> {
    let bounds = match written {
        Type::Reference(inner) => return bound_of(&inner.elem, generics, scope),
        Type::Paren(inner) => return bound_of(&inner.elem, generics, scope),
        Type::ImplTrait(ty) => ty.bounds.iter().collect(),
        Type::TraitObject(ty) => ty.bounds.iter().collect(),
        Type::Path(ty) if ty.qself.is_none() => bounds_of(ty.path.get_ident()?, generics),
        _ => return None,
    };
    main_bound(&bounds, scope)
}

/// The type of such a parameter, given the borrows that were read.
fn bounded(written: &str, read: &Ty, generics: &Generics, reading: &Reading) -> Option<Ty> {
    (read.peeled().head == Head::Opaque).then_some(())?;
    let own = reading.bounded(bound_of(
        &syn::parse_str(written).ok()?,
        generics,
        &reading.scope,
    )?)?;
    // The caller keeps the value, and so could not tell one copy of it from another.
    let changes =
        matches!(&own.head, Head::Trait(own) if own.methods.iter().any(|method| method.1));
    (!changes || read.is_reference())
        .then(|| read.map(&mut |part| (part.head == Head::Opaque).then(|| own.clone())))
}

impl Passing {
    fn of(ty: &Ty, is_passive: bool) -> Self {
        let is_active = !is_passive && (ty.has_floats() || ty.peeled().record().is_some());
        let entries = ty.peeled().entries();
        match ty.head {
            _ if !entries.is_empty() => match entries.iter().all(Ty::is_entry) {
                true if !is_passive => Self::Function,
                _ => Self::Plain,
            },
            _ if !is_active && ty.is_plain() => Self::Constant,
            _ if !is_active => Self::Plain,
            _ if ty.is_flat() => Self::Active,
            Head::Mut if ty.inner().is_flat() => Self::Updated,
            _ => Self::Plain,
        }
    }

    pub fn is_flat(self) -> bool {
        matches!(self, Self::Active | Self::Constant | Self::Updated)
    }

    /// The type that is passed for a parameter of this type.
    pub fn flat(self, ty: &Ty) -> &Ty {
        match self {
            Self::Updated => ty.inner(),
            _ => ty,
        }
    }

    /// rustc checks a plain parameter's type, however little of it was read.
    fn describe(self, ty: &Ty) -> String {
        match self {
            // One operator may be implemented both for a type and for its borrow.
            Self::Plain => "&".repeat(ty.borrows()),
            _ => ty.to_string(),
        }
    }
}
