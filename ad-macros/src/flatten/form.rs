//! The exact types that flattened code can hold.

use std::rc::Rc;

use syn::{BinOp, Type};

use crate::kind::{type_arguments, Kind, Named, Reader};
use crate::survey::{Definition, Namespace, Origin};
use crate::vocabulary::among;

/// Aliases and constants can form cycles in code that does not compile.
const MAX_DEPTH: usize = 8;

/// Like a [`Kind`], with the lengths of arrays where they are known.
#[derive(Clone, PartialEq)]
pub enum Form {
    Float,
    /// An integer or `bool`, with its type's name if that is known.
    Plain(Option<String>),
    Array(Box<Form>, Option<usize>),
    List(Box<Form>),
    Tuple(Vec<Form>),
    Struct(Struct),
    /// A reference, and whether it is mutable.
    Pointer(Box<Form>, bool),
    Other,
}

/// A struct with no generic parameters.
#[derive(Clone)]
pub struct Struct(pub Named);

impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0.data, &other.0.data)
    }
}

impl Struct {
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.0.data.fields.iter().map(|field| field.0.as_str())
    }

    pub fn field(&self, name: &str) -> Option<Form> {
        let field = self.0.data.fields.iter().find(|field| field.0 == name)?;
        Some(Form::of_text(&field.1, &self.0.reader(&[])))
    }

    /// Whether code that reads types with `reader` may use its fields.
    pub fn is_open_to(&self, reader: &Reader) -> bool {
        self.0.data.has_open_fields || reader.scope.is_within(&self.0.scope)
    }

    /// Whether such code can write a literal of its twin, under its bare name and with twins alone.
    pub fn can_be_built_by(&self, reader: &Reader) -> bool {
        self.is_open_to(reader)
            && self.fields().all(|field| self.traces(field))
            && matches!(Form::of_text(&self.0.name, reader), Form::Struct(named) if named == *self)
    }

    /// Whether the twin has active floats in this field.
    pub fn traces(&self, name: &str) -> bool {
        let data = &self.0.data;
        data.annotated && data.passive_fields.iter().all(|passive| passive != name)
    }
}

impl Form {
    pub fn of_kind(kind: &Kind) -> Self {
        let inner = |kind| Box::new(Self::of_kind(kind));
        match kind {
            Kind::Float => Self::Float,
            Kind::Plain => Self::Plain(None),
            Kind::Ref(target) => Self::Pointer(inner(target), false),
            Kind::Mut(target) => Self::Pointer(inner(target), true),
            Kind::Array(item) => Self::Array(inner(item), None),
            Kind::List(item) => Self::List(inner(item)),
            Kind::Tuple(parts) => Self::Tuple(parts.iter().map(Self::of_kind).collect()),
            Kind::Named(named)
                if named.data.parameters.is_empty()
                    && named.data.variants.is_empty()
                    && !named.data.has_lifetime
                    && !named.data.is_packed =>
            {
                Self::Struct(Struct(named.clone()))
            }
            _ => Self::Other,
        }
    }

    pub fn of_text(ty: &str, reader: &Reader) -> Self {
        syn::parse_str(ty).map_or(Self::Other, |ty| Self::of(&ty, reader))
    }

    pub fn of(ty: &Type, reader: &Reader) -> Self {
        Self::within(ty, reader, MAX_DEPTH)
    }

    fn within(ty: &Type, reader: &Reader, depth: usize) -> Self {
        let inner = |ty| Box::new(Self::within(ty, reader, depth));
        match ty {
            Type::Paren(ty) => *inner(&ty.elem),
            Type::Group(ty) => *inner(&ty.elem),
            Type::Reference(ty) if !crate::kind::is_static(ty) => {
                Self::Pointer(inner(&ty.elem), ty.mutability.is_some())
            }
            Type::Array(ty) => Self::Array(inner(&ty.elem), length(&ty.len, reader)),
            Type::Slice(ty) => Self::List(inner(&ty.elem)),
            Type::Tuple(ty) => Self::Tuple(ty.elems.iter().map(|ty| *inner(ty)).collect()),
            Type::Path(ty) if ty.qself.is_none() => Self::named(&ty.path, reader, depth),
            _ => Self::Other,
        }
    }

    fn named(path: &syn::Path, reader: &Reader, depth: usize) -> Self {
        let (origin, kind) = (
            reader.scope.resolve(path, Namespace::Type),
            reader.path(path),
        );
        match (&origin, &kind) {
            _ if path.is_ident("Self") => Self::of_kind(&kind),
            _ if reader.is_parameter(&path.segments[0].ident) => Self::Other,
            (
                Origin::Here {
                    scope,
                    definition: Definition::Alias { parameters, target },
                    ..
                },
                _,
            ) => match (syn::parse_str(target), depth.checked_sub(1)) {
                (Ok(target), Some(depth)) if parameters.is_empty() => {
                    Self::within(&target, &Reader::new(scope, &[], Kind::Unknown), depth)
                }
                _ => Self::Other,
            },
            (_, Kind::Float) if origin.name() == "f64" => Self::Float,
            // Known integers stay below 2³¹, so that none of these can overflow.
            (_, Kind::Plain) if among(origin.name(), "usize isize u32 i32 u64 i64 bool") => {
                Self::Plain(Some(origin.name().to_owned()))
            }
            (_, Kind::List(_)) => type_arguments(path).next().map_or(Self::Other, |item| {
                Self::List(Self::within(item, reader, depth).into())
            }),
            (_, Kind::Named(_)) if reader.scope.resolve_surely(path, Namespace::Type).is_some() => {
                Self::of_kind(&kind)
            }
            _ => Self::Other,
        }
    }

    /// This with the lengths and names that `declared` adds, if a value of it can be passed as that.
    pub fn merged(&self, declared: &Self) -> Option<Self> {
        Some(match (self, declared) {
            (Self::Array(item, count), Self::Array(wanted, known)) => {
                Self::Array(item.merged(wanted)?.into(), count.or(*known))
            }
            (Self::Array(item, count), Self::List(wanted)) => {
                Self::Array(item.merged(wanted)?.into(), *count)
            }
            (Self::List(item), Self::List(wanted)) => Self::List(item.merged(wanted)?.into()),
            (Self::Tuple(parts), Self::Tuple(wanted)) => {
                let parts = parts
                    .iter()
                    .zip(wanted)
                    .map(|(part, wanted)| part.merged(wanted));
                Self::Tuple(parts.collect::<Option<_>>()?)
            }
            (Self::Plain(_), Self::Plain(_)) => declared.clone(),
            (Self::Float | Self::Struct(_), _) if self == declared => declared.clone(),
            _ => return None,
        })
    }

    /// Whether using it by value leaves the original usable, and has no effect.
    pub fn is_copy(&self) -> bool {
        match self {
            Self::Float | Self::Plain(_) => true,
            Self::Array(item, _) => item.is_copy(),
            Self::Tuple(parts) => parts.iter().all(Self::is_copy),
            Self::Struct(own) => own.0.is_copy(),
            Self::List(_) | Self::Pointer(..) | Self::Other => false,
        }
    }
}

/// The value of an array's length.
pub fn length(expr: &syn::Expr, reader: &Reader) -> Option<usize> {
    length_within(expr, reader, MAX_DEPTH)
}

fn length_within(expr: &syn::Expr, reader: &Reader, depth: usize) -> Option<usize> {
    let inner = |expr| length_within(expr, reader, depth);
    match expr {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Int(int),
            ..
        }) => int.base10_parse().ok(),
        syn::Expr::Paren(expr) => inner(&expr.expr),
        syn::Expr::Group(expr) => inner(&expr.expr),
        syn::Expr::Binary(binary) => {
            let (left, right) = (inner(&binary.left)?, inner(&binary.right)?);
            match binary.op {
                BinOp::Add(_) => left.checked_add(right),
                BinOp::Sub(_) => left.checked_sub(right),
                BinOp::Mul(_) => left.checked_mul(right),
                BinOp::Div(_) => left.checked_div(right),
                _ => None,
            }
        }
        syn::Expr::Path(name)
            if name.qself.is_none() && !reader.is_parameter(&name.path.segments[0].ident) =>
        {
            let Origin::Here {
                scope,
                definition: Definition::Constant { source, .. },
                ..
            } = reader.scope.resolve_surely(&name.path, Namespace::Value)?
            else {
                return None;
            };
            let constant: syn::ItemFn = syn::parse_str(&source?.text).ok()?;
            let [syn::Stmt::Expr(value, None)] = &constant.block.stmts[..] else {
                return None;
            };
            length_within(
                value,
                &Reader::new(&scope, &[], Kind::Unknown),
                depth.checked_sub(1)?,
            )
        }
        _ => None,
    }
}
