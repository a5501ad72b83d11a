//! Finds the annotated function that a call or an operator means.

use std::rc::Rc;

use syn::Path;

use super::spots::{Access, At, Spot};
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::owner_of;
use crate::compile::types::{Inference, Signature, Ty};
use crate::survey::{Definition, Function, Namespace, Origin, Scope};

/// A compiled form that is called.
pub struct Target {
    pub host: Host,
    pub signature: Signature,
    /// Whether it is called at other times than in the original, and so must have no effects.
    pub must_be_pure: bool,
}

/// What has the constant that holds a form.
#[derive(Clone)]
pub enum Host {
    /// The twin of the function that the user's path names, and whether that stands in this module.
    Function {
        path: Path,
        is_near: bool,
        is_generic: bool,
    },
    Type(Ty),
}

impl Target {
    fn new(host: Host, signature: Signature) -> Self {
        Self {
            host,
            signature,
            must_be_pure: false,
        }
    }
    pub(super) fn settle(&mut self, types: &Inference) {
        let Signature {
            lengths, doubles, ..
        } = &mut self.signature;
        lengths
            .iter_mut()
            .chain(doubles)
            .for_each(|ty| *ty = types.resolve(ty));
        if let Host::Type(ty) = &mut self.host {
            *ty = types.resolve(ty);
        }
    }
}

impl Signature {
    /// The type that has a method's form: its own, or for `f64 * T` the other operand's.
    pub fn host(&self) -> Option<&Ty> {
        let operands = self
            .owner
            .iter()
            .chain(self.parameters.iter().map(|parameter| &parameter.0));
        operands
            .map(Ty::peeled)
            .take(3)
            .find(|ty| ty.record().is_some())
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn signature_of(
        &mut self,
        name: &str,
        function: &Function,
        scope: &Scope,
    ) -> Option<Signature> {
        let signature = Signature::read(name, function, &mut self.reading.elsewhere(scope))?;
        Some(signature.instantiate(&mut self.types))
    }

    /// The function that a path names, annotated or not.
    pub(super) fn function_at(&mut self, path: &Path) -> Result<(Target, Rc<Function>)> {
        let last = self.some(path.segments.last(), "an empty path")?;
        let owner = owner_of(path).filter(|owner| self.reading.path(owner).record().is_some());
        let (target, function) = match owner {
            Some(owner) => {
                let ty = self.named_type(&owner);
                self.member_of(&ty, &last.ident.to_string())?
            }
            None => {
                let origin = self.reading.declaration(path, Namespace::Value);
                let Origin::Here {
                    scope,
                    name,
                    definition: Definition::Function(function),
                } = &origin
                else {
                    return self.decline("a function that the survey has not seen");
                };
                let is_near = self.reading.scope.declares(path, &origin);
                let is_hidden = !is_near
                    && function.annotated
                    && self
                        .reading
                        .scope
                        .is_contested(&origin, path, Namespace::Value);
                let signature = self
                    .signature_of(name, function, scope)
                    .filter(|_| !is_hidden);
                let signature = self.some(
                    signature,
                    "a function that has a namesake, or a parameter that is no length",
                )?;
                let host = Host::Function {
                    path: crate::syntax::bare(path),
                    is_near,
                    is_generic: function.is_generic(),
                };
                (Target::new(host, signature), Rc::clone(function))
            }
        };
        if !last.arguments.is_none() {
            let lengths = &target.signature.lengths;
            let own = function.parameters.len().min(lengths.len());
            self.require(
                own == function.parameters.len() && function.owner.is_none(),
                "a turbofish",
            )?;
            for (length, given) in lengths
                .clone()
                .iter()
                .zip(self.reading.arguments(path, own))
            {
                let given = self.types.open(&given);
                self.unify(length, &given)?;
            }
            self.confirmations
                .extend(crate::compile::confirmation::Confirmation::of_lengths(
                    last,
                    &self.reading,
                ));
        }
        Ok((target, function))
    }

    /// The inherent function of this name, or else the only one that a trait gives the type or its borrows.
    pub(super) fn member_of(&mut self, ty: &Ty, name: &str) -> Result<(Target, Rc<Function>)> {
        let find = |this: &mut Self, in_trait: bool| {
            this.only_method(ty, name, |this, function, signature| {
                let is_in_sight = |origin: &Origin| {
                    this.reading
                        .scope
                        .traits_in_sight()
                        .iter()
                        .any(|other| other.is(origin))
                };
                let may_be_meant = function.in_trait == in_trait
                    && signature.of_trait.as_ref().is_none_or(is_in_sight);
                let owner = signature.owner.as_ref().filter(|_| may_be_meant);
                this.some(owner, "")
                    .and_then(|owner| this.unify(owner.peeled(), ty))
            })
        };
        self.either(|this| find(this, false), |this| find(this, true))
    }

    /// The one method of this name near a record that `fits` does not decline.
    pub(super) fn only_method(
        &mut self,
        near: &Ty,
        name: &str,
        fits: impl Fn(&mut Self, &Function, &Signature) -> Result<()>,
    ) -> Result<(Target, Rc<Function>)> {
        let home = self
            .some(near.record(), "an operator of another crate")?
            .named
            .scope
            .clone();
        let mut found = Vec::new();
        for (scope, function) in self.reading.scope.methods_near(&home, name) {
            let Some(signature) = self.signature_of(name, &function, &scope) else {
                continue;
            };
            // Only a trial: it ends as declined, so that it is undone.
            let mut does_fit = false;
            let _ = self.attempt(|this| {
                does_fit = fits(this, &function, &signature).is_ok();
                this.decline::<()>("")
            });
            found.extend(does_fit.then_some((signature, function)));
        }
        let only = found.pop().filter(|_| found.is_empty());
        let (signature, function) = self.some(
            only,
            "a method that the survey has not seen, or has seen twice",
        )?;
        fits(self, &function, &signature)?;
        let host = Host::Type(
            self.some(signature.host(), "a method of another crate's type")?
                .clone(),
        );
        Ok((Target::new(host, signature), function))
    }

    /// A call of the method of an operator's trait.
    pub(super) fn overloaded(&mut self, name: &str, operands: Vec<Value<'a>>) -> Result<Value<'a>> {
        let types: Vec<Ty> = operands
            .iter()
            .map(|operand| self.type_of(operand))
            .collect();
        self.require(
            !types.iter().any(|ty| self.types.is_vague(ty)),
            "an operand of unknown type",
        )?;
        let near = types
            .iter()
            .map(Ty::peeled)
            .find(|ty| ty.record().is_some());
        let near = self.some(near, "an operator on this type")?;
        let method = name
            .replace("Assign", "_assign")
            .replace("IndexMut", "index_mut")
            .to_lowercase();
        let (target, function) = self.only_method(near, &method, |this, function, signature| {
            this.require(
                function.trait_name.as_deref() == Some(name)
                    && signature.parameters.len() == types.len(),
                "",
            )?;
            (signature.parameters.iter().zip(&types))
                .try_for_each(|(parameter, ty)| this.unify(&parameter.0, ty))
        })?;
        self.require(function.annotated, "an operator that is not annotated")?;
        self.call_target(target, operands, &[])
    }

    /// `IndexMut`, or `Index`, which gives a copy.
    pub(super) fn overloaded_index(
        &mut self,
        base: Spot<'a>,
        index: Value<'a>,
        is_writing: bool,
    ) -> Result<Spot<'a>> {
        self.require(!matches!(base.at, At::Plain(_)), "an index into plain code")?;
        let access = if is_writing {
            base.access
        } else {
            Access::Read
        };
        let item = self.overloaded(
            if is_writing { "IndexMut" } else { "Index" },
            vec![Value::borrow(base, false), index],
        )?;
        Ok(Spot {
            access,
            ..self.dereference(&item.into())?
        })
    }
}
