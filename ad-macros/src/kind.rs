//! The little that the macro can tell about a type without the compiler.
//!
//! A kind is either certain or [`Kind::Unknown`], for which generated code lets rustc decide.

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::Ident;
use quote::ToTokens;
use syn::{GenericArgument, Generics, Path, PathArguments, ReturnType, Type, TypeParamBound};

use crate::survey::{Data, Definition, Function, Namespace, Origin, Receiver, Scope, Trait};
use crate::syntax::{bounds_of, is_static, mentions, type_arguments};
use crate::vocabulary::{is_float_type, is_floatless_type};

#[derive(Clone, Default)]
pub enum Kind {
    #[default]
    Unknown,
    Float,
    /// Holds no floats: integers, `bool`, strings, `()`.
    Plain,
    Ref(Box<Kind>),
    Mut(Box<Kind>),
    Boxed(Box<Kind>),
    Array(Box<Kind>),
    /// A `Vec`, `VecDeque` or slice.
    List(Box<Kind>),
    Iter(Box<Kind>),
    /// An `Option`, or the success of a `Result`.
    Option(Box<Kind>),
    Tuple(Vec<Kind>),
    Named(Named),
    /// The closure expression with this number.
    Closure(usize),
    /// Something to call, with the kind of its result.
    Callable(Box<Kind>),
    /// Known only by its traits: a trait object, `impl Trait`, or a type parameter that stays plain.
    Dynamic,
    /// A type parameter that nothing makes `Copy`.
    Moved,
}

/// A struct or enum that the survey found.
#[derive(Clone)]
pub struct Named {
    pub scope: Scope,
    pub name: String,
    pub data: Rc<Data>,
    /// The kinds of the first of its parameters, where they are written.
    pub arguments: Vec<Kind>,
}

impl Named {
    pub fn of(origin: &Origin) -> Option<Self> {
        match origin {
            Origin::Here {
                scope,
                name,
                definition: Definition::Data(data),
            } => Some(Self {
                scope: scope.clone(),
                name: name.clone(),
                data: Rc::clone(data),
                arguments: Vec::new(),
            }),
            Origin::Here {
                scope,
                definition: Definition::Variant { of, .. },
                ..
            } => Self::of(&scope.resolve(&syn::parse_str(of).ok()?, Namespace::Type)),
            _ => None,
        }
    }

    pub fn is_copy(&self) -> bool {
        self.data.derives_copy || self.scope.implements_copy(&self.name)
    }

    /// Whether it is the same type in a twin as in plain code.
    pub fn is_foreign(&self) -> bool {
        !self.data.annotated && self.data.parameters.is_empty()
    }

    fn active_fields(&self) -> impl Iterator<Item = Kind> + '_ {
        let names = self.data.fields.iter().map(|field| &field.0);
        names
            .filter(|name| !self.data.passive_fields.contains(name))
            .map(|name| self.field(name))
    }

    pub fn field(&self, name: &str) -> Kind {
        let field = self.data.fields.iter().find(|field| field.0 == name);
        let mut reader = self.reader(&self.data.parameters);
        // Only that a type is never `Copy` is of use: a float here may be plain or active.
        for (parameter, argument) in reader.parameters.iter_mut().zip(&self.arguments) {
            if matches!(argument, Kind::Moved) {
                parameter.1 = Kind::Moved;
            }
        }
        field.map_or(Kind::Unknown, |field| reader.text(&field.1))
    }

    pub fn method(&self, name: &str) -> Option<&Rc<Function>> {
        match self.scope.methods(&self.name, name) {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Whether several traits give it this method, and each takes `self` by value.
    pub fn has_only_consuming(&self, name: &str) -> bool {
        let all = self.scope.methods(&self.name, name);
        !all.is_empty()
            && all
                .iter()
                .all(|each| each.in_trait && each.receiver == Some(Receiver::Value))
    }

    /// Whether a field holds a value of this type parameter, rather than a marker for it.
    pub fn stores(&self, parameter: &str) -> bool {
        let stores = |ty: &String| {
            !ty.contains("PhantomData")
                && ty
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .any(|word| word == parameter)
        };
        self.data.fields.iter().any(|field| stores(&field.1))
    }

    fn stores_moved(&self) -> bool {
        self.data
            .fields
            .iter()
            .any(|field| !self.arguments.is_empty() && matches!(self.field(&field.0), Kind::Moved))
    }

    pub fn reader(&self, parameters: &[String]) -> Reader {
        Reader::new(&self.scope, parameters, Kind::Named(self.clone()))
    }
}

impl Kind {
    /// The kind behind any references and boxes.
    pub fn peeled(&self) -> &Self {
        match self {
            Self::Ref(inner) | Self::Mut(inner) | Self::Boxed(inner) => inner.peeled(),
            other => other,
        }
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown)
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float)
    }

    fn has_twin(&self) -> bool {
        matches!(self, Self::Float) || matches!(self, Self::Named(named) if named.data.annotated)
    }

    /// A float, or a reference to one.
    pub fn is_scalar(&self) -> bool {
        match self {
            Self::Ref(inner) | Self::Mut(inner) => inner.is_scalar(),
            other => other.is_float(),
        }
    }

    pub fn may_be_scalar(&self) -> bool {
        match self {
            Self::Ref(inner) | Self::Mut(inner) => inner.may_be_scalar(),
            other => other.is_float() || other.is_unknown(),
        }
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Ref(inner)
            | Self::Mut(inner)
            | Self::Boxed(inner)
            | Self::Array(inner)
            | Self::List(inner)
            | Self::Iter(inner)
            | Self::Option(inner)
            | Self::Callable(inner) => std::slice::from_ref(inner),
            Self::Tuple(parts) => parts,
            _ => &[],
        }
    }

    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }

    /// Whether it is certain to hold no float that could be active.
    pub fn is_plain(&self) -> bool {
        !self.contains(&|kind| match kind {
            Self::Callable(_) => true,
            Self::Plain => false,
            Self::Named(named) => !named.is_foreign(),
            other => other.parts().is_empty(),
        })
    }

    /// Whether it is certain to hold no float at all, even a constant one.
    pub fn is_floatless(&self) -> bool {
        self.is_floatless_within(3)
    }

    /// Types can be recursive, so the search has a depth.
    fn is_floatless_within(&self, depth: usize) -> bool {
        !self.contains(&|kind| match kind {
            Self::Plain => false,
            Self::Callable(_) => true,
            Self::Named(named) => {
                depth == 0
                    || !named
                        .active_fields()
                        .all(|field| field.is_floatless_within(depth - 1))
            }
            other => other.parts().is_empty(),
        })
    }

    /// Whether it owns floats and integers only, so that nobody can tell when it is dropped.
    pub fn is_owned_numbers(&self) -> bool {
        !self.contains(&|kind| {
            !matches!(
                kind,
                Self::Float | Self::Plain | Self::Array(_) | Self::List(_) | Self::Tuple(_)
            )
        })
    }

    /// Whether a plain value of this kind has no conversion to its twin.
    pub fn is_code(&self) -> bool {
        let is_code =
            |kind: &Self| matches!(kind, Self::Closure(_) | Self::Callable(_) | Self::Dynamic);
        self.contains(&|kind| match kind {
            Self::Named(named) if named.data.annotated => named
                .data
                .fields
                .iter()
                .any(|field| named.field(&field.0).contains(&is_code)),
            other => is_code(other),
        })
    }

    /// Whether using it by value does the same in the twin as in the original.
    pub fn passes_natively(&self) -> bool {
        match self {
            Self::Ref(_) | Self::Mut(_) | Self::Boxed(_) | Self::List(_) | Self::Iter(_) => true,
            Self::Plain | Self::Moved | Self::Dynamic => true,
            Self::Named(named) => named.is_foreign() || !named.is_copy() || named.stores_moved(),
            Self::Array(inner) | Self::Option(inner) => inner.passes_natively(),
            Self::Tuple(parts) => parts.iter().all(Self::passes_natively),
            _ => false,
        }
    }

    /// The items that a `for` loop over it yields.
    pub fn item(&self) -> Self {
        match (self, self.peeled()) {
            (_, Self::Iter(item)) => (**item).clone(),
            (Self::Ref(_), Self::Array(item) | Self::List(item)) => Self::Ref(item.clone()),
            (Self::Mut(_), Self::Array(item) | Self::List(item)) => Self::Mut(item.clone()),
            (Self::Array(item) | Self::List(item), _) => (**item).clone(),
            _ => Self::Unknown,
        }
    }

    /// Fills what is unknown from another view of the same type. Returns whether it learnt anything.
    pub fn refine(&mut self, other: &Self) -> bool {
        match (self, other) {
            (_, Self::Unknown) => false,
            (this @ Self::Unknown, _) => {
                *this = other.clone();
                true
            }
            (Self::Ref(a), Self::Ref(b))
            | (Self::Mut(a), Self::Mut(b))
            | (Self::Array(a), Self::Array(b))
            | (Self::List(a), Self::List(b))
            | (Self::Iter(a), Self::Iter(b))
            | (Self::Option(a), Self::Option(b)) => a.refine(b),
            (Self::Tuple(a), Self::Tuple(b)) => a
                .iter_mut()
                .zip(b)
                .fold(false, |learnt, (a, b)| a.refine(b) | learnt),
            _ => false,
        }
    }
}

/// Reads kinds off written types.
#[derive(Clone)]
pub struct Reader {
    /// That of the block which a pass is in.
    scope: RefCell<Scope>,
    parameters: Vec<(String, Kind)>,
    pub self_kind: Kind,
    /// The type parameters that stand for twin types in the twin.
    traced: Vec<String>,
    /// The traits that the function's signature names.
    pub traits: Vec<Origin>,
    pub traits_as_written: Vec<Path>,
    /// Aliases can form cycles in code that does not compile.
    depth: usize,
}

#[must_use]
pub struct Entered<'a>(&'a Reader, Option<Scope>);

impl Drop for Entered<'_> {
    fn drop(&mut self) {
        if let Some(outer) = self.1.take() {
            self.0.scope.replace(outer);
        }
    }
}

impl Reader {
    pub fn new(scope: &Scope, parameters: &[String], self_kind: Kind) -> Self {
        let parameters = parameters
            .iter()
            .map(|name| (name.clone(), Kind::Unknown))
            .collect();
        Self {
            scope: scope.clone().into(),
            parameters,
            self_kind,
            traced: Vec::new(),
            traits: Vec::new(),
            traits_as_written: Vec::new(),
            depth: 0,
        }
    }

    pub fn scope(&self) -> Scope {
        self.scope.borrow().clone()
    }

    /// Reads names in this scope, if there is one, until the result is dropped.
    pub fn enter(&self, scope: Option<&Scope>) -> Entered<'_> {
        Entered(self, scope.map(|scope| self.scope.replace(scope.clone())))
    }

    /// Brings type parameters into scope, with what their bounds tell.
    pub fn with_generics(mut self, generics: &Generics) -> Self {
        for parameter in generics.type_params() {
            let bounds = bounds_of(&parameter.ident, generics);
            let kind = match self.bounds(bounds.iter().copied()) {
                Kind::Dynamic | Kind::Unknown
                    if !bounds.iter().any(|bound| self.may_imply_copy(bound)) =>
                {
                    Kind::Moved
                }
                Kind::Dynamic => Kind::Unknown,
                other => other,
            };
            if !matches!(kind, Kind::Callable(_) | Kind::Iter(_)) {
                self.traced.push(parameter.ident.to_string());
            }
            self.parameters.push((parameter.ident.to_string(), kind));
        }
        let constants = generics.const_params();
        self.parameters
            .extend(constants.map(|constant| (constant.ident.to_string(), Kind::Plain)));
        self
    }

    fn may_imply_copy(&self, bound: &TypeParamBound) -> bool {
        matches!(bound, TypeParamBound::Trait(bound) if self.scope().resolve(&bound.path, Namespace::Type).may_imply_copy())
    }

    pub fn note_traits(&mut self, signature: &syn::Signature, outer: &Generics) {
        struct Bounds<'a>(&'a mut Reader);
        impl syn::visit::Visit<'_> for Bounds<'_> {
            fn visit_trait_bound(&mut self, bound: &syn::TraitBound) {
                let origin = self.0.scope().resolve(&bound.path, Namespace::Type);
                self.0.traits_as_written.push(bound.path.clone());
                self.0.traits.extend(origin.with_supertraits());
            }
        }
        syn::visit::Visit::visit_generics(&mut Bounds(self), outer);
        syn::visit::Visit::visit_signature(&mut Bounds(self), signature);
    }

    /// Notes that a type parameter is the same in the twin, since only passive parameters use it.
    pub fn keep_plain(&mut self, name: &syn::Ident) {
        self.traced.retain(|traced| name != traced);
        for (_, kind) in self
            .parameters
            .iter_mut()
            .filter(|parameter| *name == parameter.0)
        {
            if matches!(kind, Kind::Moved | Kind::Unknown) {
                *kind = Kind::Dynamic;
            }
        }
    }

    /// Whether a trait that the signature names, or that is in sight, passes the test.
    pub fn any_trait(&self, test: impl Fn(&Trait) -> bool) -> bool {
        let in_sight = self.scope().traits_in_sight();
        self.traits
            .iter()
            .chain(&in_sight)
            .filter_map(Origin::as_trait)
            .any(test)
    }

    pub fn has_traced_parameters(&self) -> bool {
        !self.traced.is_empty()
    }

    pub fn mentions_type_parameter(&self, syntax: &impl ToTokens) -> bool {
        let is_type = |word: &Ident| {
            self.parameters
                .iter()
                .any(|(name, kind)| word == name && !matches!(kind, Kind::Plain))
        };
        mentions(syntax, &|word| word == "Self" || is_type(word))
    }

    /// Whether some written type means a twin type whatever is done to it.
    pub fn mentions_traced(&self, syntax: &impl ToTokens) -> bool {
        mentions(syntax, &|word| {
            word == "Self" || self.traced.iter().any(|traced| word == traced)
        })
    }

    pub fn is_parameter(&self, name: &syn::Ident) -> bool {
        self.parameters.iter().any(|parameter| *name == parameter.0)
    }

    pub fn text(&self, ty: &str) -> Kind {
        syn::parse_str(ty).map_or(Kind::Unknown, |ty| self.kind(&ty))
    }

    pub fn output(&self, output: &ReturnType) -> Kind {
        match output {
            ReturnType::Default => Kind::Plain,
            ReturnType::Type(_, ty) => self.kind(ty),
        }
    }

    /// Whether a type of the kind [`Kind::Option`] is a `Result`.
    pub fn is_result(&self, output: &ReturnType) -> bool {
        let ReturnType::Type(_, ty) = output else {
            return false;
        };
        let Type::Path(ty) = &**ty else { return false };
        match self.scope().resolve(&ty.path, Namespace::Type) {
            Origin::Here {
                definition: Definition::Alias { target, .. },
                ..
            } => !target.starts_with("Option"),
            other => other.name() == "Result",
        }
    }

    pub fn kind(&self, ty: &Type) -> Kind {
        let inner = |ty| Box::new(self.kind(ty));
        match ty {
            Type::Paren(ty) => self.kind(&ty.elem),
            Type::Group(ty) => self.kind(&ty.elem),
            Type::Reference(ty) if ty.mutability.is_some() => Kind::Mut(inner(&ty.elem)),
            // Its floats may stay plain in a twin.
            Type::Reference(ty) if is_static(ty) && !self.kind(&ty.elem).is_plain() => {
                Kind::Ref(Kind::Unknown.into())
            }
            Type::Reference(ty) => Kind::Ref(inner(&ty.elem)),
            Type::Array(ty) => Kind::Array(inner(&ty.elem)),
            Type::Slice(ty) => Kind::List(inner(&ty.elem)),
            Type::Tuple(ty) if ty.elems.is_empty() => Kind::Plain,
            Type::Tuple(ty) => Kind::Tuple(ty.elems.iter().map(|ty| self.kind(ty)).collect()),
            Type::Never(_) => Kind::Plain,
            Type::FnPtr(ty) => Kind::Callable(self.output(&ty.output).into()),
            Type::ImplTrait(ty) => self.bounds(&ty.bounds),
            Type::TraitObject(ty) => self.bounds(&ty.bounds),
            Type::Path(ty) if ty.qself.is_none() => self.path(&ty.path),
            _ => Kind::Unknown,
        }
    }

    fn bounds<'a>(&self, bounds: impl IntoIterator<Item = &'a TypeParamBound>) -> Kind {
        let mut kind = Kind::Dynamic;
        for bound in bounds {
            let TypeParamBound::Trait(bound) = bound else {
                continue;
            };
            let Some(last) = bound.path.segments.last() else {
                continue;
            };
            match &last.arguments {
                PathArguments::Parenthesized(call) => {
                    return Kind::Callable(self.output(&call.output).into());
                }
                PathArguments::AngleBracketed(list) if last.ident == "Iterator" => {
                    if let Some(GenericArgument::AssocType(item)) = list.args.first() {
                        return Kind::Iter(self.kind(&item.ty).into());
                    }
                }
                _ if last.ident == "Copy" || last.ident == "Into" => kind = Kind::Unknown,
                _ => {}
            }
        }
        kind
    }

    pub fn path(&self, path: &Path) -> Kind {
        let Some(first) = path.segments.first() else {
            return Kind::Unknown;
        };
        let parameter = self
            .parameters
            .iter()
            .rfind(|parameter| first.ident == parameter.0);
        let own = parameter
            .map(|found| &found.1)
            .or((first.ident == "Self").then_some(&self.self_kind));
        if let Some(kind) = own {
            return if path.segments.len() == 1 {
                kind.clone()
            } else {
                Kind::Unknown
            };
        }
        let origin = self.scope().resolve(path, Namespace::Type);
        let argument = || {
            Box::new(
                type_arguments(path)
                    .next()
                    .map_or(Kind::Unknown, |ty| self.kind(ty)),
            )
        };
        match &origin {
            Origin::Here {
                scope,
                definition: Definition::Alias { parameters, target },
                ..
            } if self.depth < 8 => {
                let mut reader = Self::new(scope, parameters, Kind::Unknown);
                for (parameter, ty) in reader.parameters.iter_mut().zip(type_arguments(path)) {
                    parameter.1 = self.kind(ty);
                }
                Self {
                    depth: self.depth + 1,
                    ..reader
                }
                .text(target)
            }
            _ if origin.as_trait().is_some() => Kind::Dynamic,
            Origin::Here { .. } => Named::of(&origin).map_or(Kind::Unknown, |named| {
                let arguments = type_arguments(path).map(|ty| self.kind(ty)).collect();
                Kind::Named(Named { arguments, ..named })
            }),
            _ if !origin.is_std() && origin.name() != "Result" => Kind::Unknown,
            _ => match origin.name() {
                name if is_float_type(name) => Kind::Float,
                name if is_floatless_type(name) => Kind::Plain,
                "Vec" | "VecDeque" => Kind::List(argument()),
                // Its error has a twin, even if its value has none.
                "Result"
                    if argument().is_plain()
                        && type_arguments(path)
                            .nth(1)
                            .is_some_and(|error| self.kind(error).contains(&Kind::has_twin)) =>
                {
                    Kind::Option(Kind::Unknown.into())
                }
                "Option" | "Result" => Kind::Option(argument()),
                "Box" => Kind::Boxed(argument()),
                "Rc" | "Arc" if matches!(*argument(), Kind::Dynamic) => Kind::Dynamic,
                _ => Kind::Unknown,
            },
        }
    }
}
