//! From written types to exact ones, by the survey's hints.

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::Span;
use quote::ToTokens;
use syn::{BinOp, Expr, GenericArgument, Path, PathArguments, Type, TypeParamBound};

use super::{Head, Record, Ty};
use crate::kind::Named;
use crate::survey::{Definition, Namespace, Origin, Scope};
use crate::syntax::type_arguments;
use crate::vocabulary::among;

/// Aliases and constants can form cycles, and the fields of plain structs need not be known far.
const MAX_DEPTH: usize = 8;

/// The records that one function has met.
pub struct Catalogue {
    /// Where that function stands.
    home: Scope,
    /// `None` while one is being read, so that a type that holds itself is opaque there.
    records: RefCell<Vec<(Origin, Option<Rc<Record>>)>>,
    /// The dependencies whose items it has met.
    crates: RefCell<Vec<String>>,
}

impl Catalogue {
    pub fn reading(home: &Scope) -> Reading {
        let catalogue = Rc::new(Self {
            home: home.clone(),
            records: RefCell::default(),
            crates: RefCell::default(),
        });
        Reading {
            catalogue,
            scope: home.clone(),
            names: Vec::new(),
            depth: 0,
        }
    }

    fn path_to(&self, origin: &Origin, written: &Path) -> Option<Path> {
        let (home, span) = (&self.home, Span::call_site());
        let name: Path = syn::parse_str(origin.name()).ok()?;
        let crates = self.crates.borrow();
        let at_roots = (crates.iter())
            .filter_map(|root| syn::parse_str(&format!("::{root}::{}", origin.name())).ok());
        let leads_there =
            |path: &Path| home.resolve(path, Namespace::Type).declaration().is(origin);
        let mut guesses = [name, crate::syntax::bare(written)]
            .into_iter()
            .chain(at_roots);
        guesses
            .find(leads_there)
            .or_else(|| home.path_to_type(origin, span))
    }
}

/// What the names in some scope stand for.
#[derive(Clone)]
pub struct Reading {
    catalogue: Rc<Catalogue>,
    pub scope: Scope,
    /// `Self`, and the generic parameters.
    names: Vec<(String, Ty)>,
    depth: usize,
}

impl Reading {
    pub fn elsewhere(&self, scope: &Scope) -> Self {
        Self {
            catalogue: Rc::clone(&self.catalogue),
            scope: scope.clone(),
            names: Vec::new(),
            depth: self.depth + 1,
        }
    }

    /// Inside a block of the same function.
    pub fn inside(self, scope: &Scope) -> Self {
        let scope = scope.clone();
        Self { scope, ..self }
    }

    pub fn define(&mut self, name: &impl ToString, ty: Ty) {
        self.names.push((name.to_string(), ty));
    }

    pub fn redefine(&mut self, replace: &mut impl FnMut(&Ty) -> Option<Ty>) {
        self.names
            .iter_mut()
            .for_each(|(_, ty)| *ty = ty.map(replace));
    }

    pub fn defined(&self, name: &impl ToString) -> Option<&Ty> {
        let name = name.to_string();
        self.names
            .iter()
            .rfind(|known| known.0 == name)
            .map(|known| &known.1)
    }

    /// The names of these parameters, if all are lengths.
    pub fn add_lengths<'a>(
        &mut self,
        parameters: impl Iterator<Item = &'a syn::ConstParam>,
    ) -> Option<Vec<String>> {
        let each = parameters.map(|parameter| {
            let name = parameter.ident.to_string();
            self.define(&name, Head::Parameter(name.clone()).into());
            (parameter.ty.to_token_stream().to_string() == "usize").then_some(name)
        });
        each.collect()
    }

    /// What a path names, here or in a dependency that may have annotated items.
    pub fn declaration(&self, path: &Path, namespace: Namespace) -> Origin {
        let origin = self.scope.resolve(path, namespace);
        let found = (!origin.is_library()).then(|| origin.in_dependency(namespace));
        match (found.flatten(), &origin) {
            (Some(found), Origin::Outside { path, .. }) => {
                let mut crates = self.catalogue.crates.borrow_mut();
                if !crates.contains(&path[0]) {
                    crates.push(path[0].clone());
                }
                found
            }
            _ => origin,
        }
    }

    pub fn text(&self, ty: &str) -> Ty {
        syn::parse_str(ty).map_or(Head::Opaque.into(), |ty| self.ty(&ty))
    }

    pub fn ty(&self, ty: &Type) -> Ty {
        match ty {
            Type::Paren(ty) => self.ty(&ty.elem),
            Type::Group(ty) => self.ty(&ty.elem),
            Type::Infer(_) => Head::Omitted.into(),
            // Its floats may stay plain in a twin.
            Type::Reference(ty) if crate::syntax::is_static(ty) => {
                Ty::from(Head::Opaque).borrowed(ty.mutability.is_some())
            }
            Type::Reference(ty) => self.ty(&ty.elem).borrowed(ty.mutability.is_some()),
            Type::Slice(ty) => self.ty(&ty.elem).within(Head::Slice),
            Type::Array(ty) => Ty::new(Head::Array, [self.ty(&ty.elem), self.length(&ty.len)]),
            Type::Tuple(ty) => Ty::new(Head::Tuple, ty.elems.iter().map(|part| self.ty(part))),
            Type::ImplTrait(ty) => self.bounds(&ty.bounds),
            Type::TraitObject(ty) => self.bounds(&ty.bounds),
            Type::Path(ty) if ty.qself.is_none() => self.path(&ty.path),
            _ => Head::Opaque.into(),
        }
    }

    /// A closure's type, if these bounds say that and allow nothing else to be done with it.
    pub fn bounds<'a>(&self, bounds: impl IntoIterator<Item = &'a TypeParamBound>) -> Ty {
        let mut found = Head::Opaque.into();
        for bound in bounds {
            let TypeParamBound::Trait(bound) = bound else {
                continue;
            };
            let origin = self.scope.resolve(&bound.path, Namespace::Type);
            match bound.path.segments.last().map(|last| &last.arguments) {
                Some(PathArguments::Parenthesized(call)) if among(origin.name(), "Fn FnMut") => {
                    let output = match &call.output {
                        syn::ReturnType::Default => Ty::unit(),
                        syn::ReturnType::Type(_, ty) => self.ty(ty),
                    };
                    let inputs = call
                        .inputs
                        .iter()
                        .map(|input| self.text(&input.to_token_stream().to_string()));
                    found = Ty::new(Head::Function, inputs.chain([output]));
                }
                _ if origin.is_std() && among(origin.name(), "Copy Send Sync Sized") => {}
                _ => return Head::Opaque.into(),
            }
        }
        found
    }

    /// Whether all that this bound allows means for `f64` what it would without the bound.
    pub fn is_arithmetic(&self, bound: &TypeParamBound) -> bool {
        let TypeParamBound::Trait(bound) = bound else {
            return true;
        };
        let origin = self.scope.resolve(&bound.path, Namespace::Type);
        let others = "Copy Clone Default Debug Display Send Sync PartialEq PartialOrd Sum Product";
        let is_known = match origin.name().trim_end_matches("Assign") {
            // From another type, it would tell a literal to be of that.
            "From" => type_arguments(&bound.path).all(|ty| self.ty(ty) == Ty::f64()),
            name => among(name, "Add Sub Mul Div Rem Neg") || among(name, others),
        };
        origin.is_std() && is_known
    }

    pub fn path(&self, path: &Path) -> Ty {
        if let Some(own) = path
            .segments
            .first()
            .and_then(|first| self.defined(&first.ident))
        {
            return path
                .get_ident()
                .map_or(Head::Opaque.into(), |_| own.clone());
        }
        let origin = self.declaration(path, Namespace::Type);
        let argument = || {
            type_arguments(path)
                .next()
                .map_or(Head::Omitted.into(), |ty| self.ty(ty))
        };
        let found = match &origin {
            _ if self.depth > MAX_DEPTH => None,
            Origin::Here {
                scope,
                definition: Definition::Alias { parameters, target },
                ..
            } => {
                let mut inside = self.elsewhere(scope);
                let arguments = self.arguments(path, parameters.len());
                (parameters.iter().zip(arguments)).for_each(|(name, ty)| inside.define(name, ty));
                Some(inside.text(target))
            }
            Origin::Here {
                definition: Definition::Data(_),
                ..
            } => self.record(&origin, path).and_then(|record| {
                let arguments = self.arguments(path, record.parameters.len());
                let is_flat = record.types(&arguments).all(Ty::is_flat);
                is_flat.then(|| Ty::new(Head::Record(record), arguments))
            }),
            Origin::Here { .. } => None,
            _ if origin.name() == "Result" && origin.owner() == "anyhow" => {
                Some(argument().within(Head::Fallible))
            }
            _ if !origin.is_std() => None,
            _ => match origin.name() {
                "Vec" => Some(argument().within(Head::Vec)),
                "VecDeque" => Some(argument().within(Head::Vec).within(Head::Deque)),
                "Box" => Some(argument())
                    .filter(|ty| ty.head == Head::Slice)
                    .map(|slice| Ty::new(Head::Vec, slice.parts).within(Head::Boxed)),
                "Option" => Some(argument().within(Head::Option)),
                "Result" if origin.owner() != "fmt" => Some(argument().within(Head::Fallible)),
                name => Ty::scalar(name),
            },
        };
        found.unwrap_or(Head::Opaque.into())
    }

    /// The types and lengths that a path gives, made up to `count`.
    pub fn arguments(&self, path: &Path, count: usize) -> Vec<Ty> {
        let written = match path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::AngleBracketed(list)) => list.args.iter().collect(),
            _ => Vec::new(),
        };
        let each = written.into_iter().filter_map(|argument| match argument {
            GenericArgument::Const(length) => Some(self.length(length)),
            GenericArgument::Type(ty) => {
                Some(match (self.ty(ty), syn::parse2(ty.to_token_stream())) {
                    (
                        Ty {
                            head: Head::Opaque, ..
                        },
                        Ok(length),
                    ) => self.length(&length),
                    (ty, _) => ty,
                })
            }
            _ => None,
        });
        each.chain(std::iter::repeat(Head::Omitted.into()))
            .take(count)
            .collect()
    }

    fn record(&self, origin: &Origin, written: &Path) -> Option<Rc<Record>> {
        let records = &self.catalogue.records;
        if let Some(known) = records.borrow().iter().find(|known| known.0.is(origin)) {
            return known.1.clone();
        }
        let position = records.borrow().len();
        records.borrow_mut().push((origin.clone(), None));
        let path = self.catalogue.path_to(origin, written);
        let record = Record::read(Named::of(origin)?, path, self).map(Rc::new);
        records.borrow_mut()[position].1.clone_from(&record);
        record
    }

    pub fn length(&self, length: &Expr) -> Ty {
        match length {
            Expr::Infer(_) => return Head::Omitted.into(),
            Expr::Path(path) => {
                if let Some(own) = path.path.get_ident().and_then(|name| self.defined(name)) {
                    return own.clone();
                }
            }
            _ => {}
        }
        self.number(length)
            .map_or(Head::Opaque, Head::Number)
            .into()
    }

    /// The value of a constant expression, if it is simple.
    pub fn number(&self, expr: &Expr) -> Option<usize> {
        match expr {
            Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Int(number),
                ..
            }) => number.base10_parse().ok(),
            Expr::Paren(inner) => self.number(&inner.expr),
            Expr::Group(inner) => self.number(&inner.expr),
            Expr::Block(block) => match &block.block.stmts[..] {
                [syn::Stmt::Expr(only, None)] => self.number(only),
                _ => None,
            },
            Expr::Binary(binary) => {
                let (left, right) = (self.number(&binary.left)?, self.number(&binary.right)?);
                match binary.op {
                    BinOp::Add(_) => left.checked_add(right),
                    BinOp::Sub(_) => left.checked_sub(right),
                    BinOp::Mul(_) => left.checked_mul(right),
                    BinOp::Div(_) => left.checked_div(right),
                    _ => None,
                }
            }
            Expr::Path(path) if path.qself.is_none() && self.depth <= MAX_DEPTH => {
                match self.declaration(&path.path, Namespace::Value) {
                    Origin::Here {
                        scope,
                        definition: Definition::Constant { value, .. },
                        ..
                    } => self
                        .elsewhere(&scope)
                        .number(&syn::parse_str(&value?).ok()?),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
