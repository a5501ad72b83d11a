//! Finds the function, operator or constant that rustc is certain to choose, and reads its body.

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::ToTokens;
use syn::{FnArg, Path, ReceiverKind};

use super::form::{Form, Struct};
use crate::body::{owner_of, Body};
use crate::kind::{Kind, Reader};
use crate::names::substitute;
use crate::survey::{Definition, Function, Namespace, Origin, Scope, Source};

/// A function or constant that can be inlined.
pub struct Routine {
    pub body: Body,
    pub reader: Reader,
    /// The type of each parameter, and whether it takes constants only.
    pub inputs: Vec<(Form, bool)>,
    pub output: Form,
    pub has_receiver: bool,
    /// Its const parameters, without whose values it cannot run.
    pub lengths: Vec<Ident>,
    /// The type that its `impl` is for.
    owner: Option<Form>,
    declared: Declared,
}

/// What the survey knows of a routine.
#[derive(Clone)]
struct Declared {
    source: Rc<Source>,
    takes_plain: Vec<bool>,
    /// With `Self::Output` written out. A constant has none.
    output: Option<String>,
}

/// The routines that one annotated function reaches.
#[derive(Default)]
pub struct Routines {
    known: HashMap<*const Source, Option<Rc<Routine>>>,
}

impl Routines {
    /// The function or constant that a path names.
    pub fn named(&mut self, path: &Path, reader: &Reader) -> Option<Rc<Routine>> {
        let mut segments = path.segments.iter();
        if segments.any(|step| !step.arguments.is_none())
            || reader.is_parameter(&path.segments.first()?.ident)
        {
            return None;
        }
        let origin = match path.segments.first()?.ident == "Self" {
            true => None,
            false => Some(reader.scope.resolve_surely(path, Namespace::Value)?),
        };
        let owner = owner_of(path).map(|owner| Form::of_kind(&reader.path(&owner)));
        if let Some(Form::Struct(owner)) = owner {
            let (name, scope) = (path.segments.last()?.ident.to_string(), &owner.0.scope);
            return match scope.member_constant(&owner.0.name, &name) {
                Some(source) => self
                    .read(source, None, scope)
                    .filter(|found| found.is_member_for(&owner, reader)),
                None => self.inherent(&owner, &name, reader),
            };
        }
        match origin? {
            Origin::Here {
                scope,
                definition: Definition::Function(function),
                ..
            } => self.function(&function, &scope),
            Origin::Here {
                scope,
                definition: Definition::Constant { source, .. },
                ..
            } => self.read(&source?, None, &scope),
            _ => None,
        }
    }

    /// The struct's own method of this name, if the module of the struct declares no other.
    pub fn inherent(&mut self, owner: &Struct, name: &str, reader: &Reader) -> Option<Rc<Routine>> {
        let function = owner.0.method(name).filter(|found| !found.in_trait)?;
        self.function(function, &owner.0.scope)
            .filter(|found| found.is_member_for(owner, reader))
    }

    /// The method of a trait of `std::ops` for operands of just these types. Coherence allows one only.
    pub fn operator(
        &mut self,
        trait_name: &str,
        method: &str,
        operands: &[Form],
    ) -> Option<Rc<Routine>> {
        let homes = operands.iter().filter_map(|form| match form {
            Form::Pointer(target, _) => struct_of(target),
            other => struct_of(other),
        });
        let borrows_self = trait_name.ends_with("Assign") || trait_name.starts_with("Index");
        let own = match (&operands[0], borrows_self) {
            (Form::Pointer(target, _), true) => &**target,
            (other, _) => other,
        };
        // `impl`s are listed under the last name of their type.
        let listed = match own {
            Form::Struct(own) => own.0.name.as_str(),
            Form::Float => "f64",
            _ => "",
        };
        homes.map(|home| &home.0.scope).find_map(|scope| {
            let mut candidates = scope.methods(listed, method).iter();
            // A float operand might be an `f32`.
            if candidates
                .clone()
                .any(|other| other.inputs.iter().any(|input| input.0.contains("f32")))
                || *own == Form::Float && !scope.methods("f32", method).is_empty()
            {
                return None;
            }
            candidates.find_map(|function| {
                let path: Path =
                    syn::parse_str(function.source.as_ref()?.trait_path.as_ref()?).ok()?;
                let origin = scope.resolve(&path, Namespace::Type);
                let is_std = origin.is_std()
                    || scope.globs_only_libraries()
                        && origin.definition().is_none()
                        && path.segments.len() == 1;
                let found = (is_std && origin.name() == trait_name)
                    .then(|| self.function(function, scope))??;
                found
                    .inputs
                    .iter()
                    .map(|input| &input.0)
                    .eq(operands)
                    .then_some(found)
            })
        })
    }

    fn function(&mut self, function: &Function, scope: &Scope) -> Option<Rc<Routine>> {
        self.read(function.source.as_ref()?, Some(function), scope)
    }

    fn read(
        &mut self,
        source: &Rc<Source>,
        function: Option<&Function>,
        scope: &Scope,
    ) -> Option<Rc<Routine>> {
        scope.is_settled().then_some(())?;
        let known = self.known.entry(Rc::as_ptr(source));
        known
            .or_insert_with(|| Routine::read(source, function, scope).map(Rc::new))
            .clone()
    }
}

fn struct_of(form: &Form) -> Option<&Struct> {
    match form {
        Form::Struct(own) => Some(own),
        _ => None,
    }
}

impl Routine {
    fn read(source: &Rc<Source>, function: Option<&Function>, scope: &Scope) -> Option<Self> {
        let item: syn::ItemFn = syn::parse_str(&source.text).ok()?;
        let inputs = 0..item.sig.inputs.len();
        let declared = Declared {
            source: Rc::clone(source),
            takes_plain: inputs
                .map(|position| {
                    function.is_none_or(|own| !own.annotated || own.takes_plain(position))
                })
                .collect(),
            output: function.map(|own| own.output.clone()),
        };
        Self::of(&item, declared, scope)
    }

    fn of(item: &syn::ItemFn, declared: Declared, scope: &Scope) -> Option<Self> {
        let mut reader = Reader::new(scope, &[], Kind::Unknown).with_generics(&item.sig.generics);
        let written_owner = declared.source.owner.as_ref();
        let owner = written_owner.map(|owner| Form::of_text(owner, &reader));
        reader.self_kind = written_owner.map_or(Kind::Unknown, |owner| reader.text(owner));
        let form = |input: &FnArg| match input {
            FnArg::Typed(typed) => Some(Form::of(&typed.ty, &reader)),
            FnArg::Receiver(receiver) => match &receiver.kind {
                ReceiverKind::Value => owner.clone(),
                ReceiverKind::Reference(_, _, mutable) => {
                    Some(Form::Pointer(owner.clone()?.into(), mutable.is_some()))
                }
                _ => None,
            },
        };
        let inputs = item.sig.inputs.iter().zip(&declared.takes_plain);
        let output = match (&declared.output, &item.sig.output) {
            (Some(output), _) => Form::of_text(output, &reader),
            (None, syn::ReturnType::Type(_, ty)) => Form::of(ty, &reader),
            (None, syn::ReturnType::Default) => Form::Other,
        };
        let lengths = item.sig.generics.const_params();
        Some(Self {
            inputs: inputs
                .map(|(input, &takes_plain)| Some((form(input)?, takes_plain)))
                .collect::<Option<_>>()?,
            output,
            lengths: lengths.map(|length| length.ident.clone()).collect(),
            has_receiver: item.sig.receiver().is_some(),
            body: crate::body::build(&item.sig, &item.block, &reader).ok()?,
            owner,
            reader,
            declared,
        })
    }

    /// The same function with these values written for its const parameters.
    pub fn with_lengths(&self, values: &[usize]) -> Option<Self> {
        let spelt = |tokens: TokenStream| {
            substitute(tokens, &|word| {
                let position = self.lengths.iter().position(|length| length == word)?;
                Some(Literal::usize_suffixed(*values.get(position)?).into_token_stream())
            })
        };
        let mut item: syn::ItemFn = syn::parse_str(&self.declared.source.text).ok()?;
        item.sig.generics = syn::Generics::default();
        let output = spelt(self.declared.output.as_ref()?.parse().ok()?);
        let declared = Declared {
            output: Some(output.to_string()),
            ..self.declared.clone()
        };
        Self::of(
            &syn::parse2(spelt(item.into_token_stream())).ok()?,
            declared,
            &self.reader.scope,
        )
    }

    pub fn is_constant(&self) -> bool {
        self.declared.output.is_none()
    }

    /// rustc passes over a private member, to one of a trait.
    fn is_member_for(&self, owner: &Struct, reader: &Reader) -> bool {
        self.owner.as_ref().and_then(struct_of) == Some(owner)
            && (self.declared.source.is_open || reader.scope.is_within(&owner.0.scope))
    }
}
