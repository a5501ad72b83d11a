//! Finds the function, operator or constant that rustc is certain to choose, and reads its body.

use std::collections::HashMap;
use std::rc::Rc;

use syn::{FnArg, Path, ReceiverKind};

use super::form::{Form, Struct};
use crate::body::{owner_of, Body};
use crate::kind::{Kind, Reader};
use crate::survey::{Definition, Function, Namespace, Origin, Scope, Source};

/// A function or constant that can be inlined.
pub struct Routine {
    pub body: Body,
    pub reader: Reader,
    /// The type of each parameter, and whether it takes constants only.
    pub inputs: Vec<(Form, bool)>,
    pub output: Form,
    pub has_receiver: bool,
    pub is_constant: bool,
    /// The type that its `impl` is for.
    owner: Option<Form>,
}

#[derive(Default)]
pub struct Routines(HashMap<*const Source, Option<Rc<Routine>>>);

impl Routines {
    /// The function or constant that a path names.
    pub fn named(&mut self, path: &Path, reader: &Reader) -> Option<Rc<Routine>> {
        let mut segments = path.segments.iter();
        if segments.any(|step| !step.arguments.is_none())
            || reader.is_parameter(&path.segments.first()?.ident)
            || !reader.scope.starts_surely(path)
        {
            return None;
        }
        let owner = owner_of(path).map(|owner| Form::of_kind(&reader.path(&owner)));
        if let Some(Form::Struct(owner)) = owner {
            let (name, scope) = (path.segments.last()?.ident.to_string(), &owner.0.scope);
            return match scope.member_constant(&owner.0.name, &name) {
                Some(source) => self
                    .read(source, None, scope)
                    .filter(|found| found.is_for(&owner)),
                None => self.inherent(&owner, &name),
            };
        }
        match reader.scope.resolve_surely(path, Namespace::Value)? {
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
    pub fn inherent(&mut self, owner: &Struct, name: &str) -> Option<Rc<Routine>> {
        let function = owner.0.method(name).filter(|found| !found.in_trait)?;
        self.function(function, &owner.0.scope)
            .filter(|found| found.is_for(owner))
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
        let is_assigning = trait_name.ends_with("Assign");
        let own = match (&operands[0], is_assigning) {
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
        let known = self.0.entry(Rc::as_ptr(source));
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
    fn read(source: &Source, function: Option<&Function>, scope: &Scope) -> Option<Self> {
        let item: syn::ItemFn = syn::parse_str(&source.text)
            .ok()
            .filter(|_| scope.is_settled())?;
        let mut reader = Reader::new(scope, &[], Kind::Unknown);
        let owner = source
            .owner
            .as_ref()
            .map(|owner| Form::of_text(owner, &reader));
        if let Some(written) = &source.owner {
            reader.self_kind = reader.text(written);
        }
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
        let inputs = item.sig.inputs.iter().enumerate().map(|(position, input)| {
            let function = function?;
            Some((
                form(input)?,
                !function.annotated || function.takes_plain(position),
            ))
        });
        let output = match (function, &item.sig.output) {
            (Some(function), _) => Form::of_text(&function.output, &reader),
            (None, syn::ReturnType::Type(_, ty)) => Form::of(ty, &reader),
            (None, syn::ReturnType::Default) => Form::Other,
        };
        Some(Self {
            inputs: inputs.collect::<Option<_>>()?,
            output,
            is_constant: function.is_none(),
            has_receiver: item.sig.receiver().is_some(),
            body: crate::body::build(&item.sig, &item.block, &reader).ok()?,
            owner,
            reader,
        })
    }

    fn is_for(&self, owner: &Struct) -> bool {
        self.owner.as_ref().and_then(struct_of) == Some(owner)
    }
}
