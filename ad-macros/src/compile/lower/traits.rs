//! Calls of the methods of traits, and what rustc must confirm of each.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, ToTokens};

use super::iterators::Items;
use super::values::Value;
use super::{Lowerer, Result, Target};
use crate::compile::confirmation::{Confirmation, Member, Probe};
use crate::compile::is_operator;
use crate::compile::types::{path_to_trait, Head, Trait, Ty};
use crate::survey::{Function, Origin, Receiver};

impl<'a> Lowerer<'a> {
    /// The method that a type has for this trait.
    pub(super) fn implementation(&mut self, ty: &Ty, of: &Origin, name: &str) -> Result<Target> {
        let (target, _) = self.only_method(ty, name, |this, function, signature| {
            let is_of_trait = signature.of_trait.as_ref().is_some_and(|own| own.is(of));
            let owner = signature
                .owner
                .as_ref()
                .filter(|_| is_of_trait && function.annotated);
            this.some(owner, "").and_then(|owner| this.unify(owner, ty))
        })?;
        Ok(target)
    }

    /// The method of a trait of `std` whose one parameter has the first type, and its result the second.
    fn std_implementation(&mut self, of: &str, input: &Ty, output: &Ty) -> Result<Target> {
        let near = if output.record().is_some() {
            output
        } else {
            input.peeled()
        };
        let (target, _) =
            self.only_method(near, &of.to_lowercase(), |this, function, signature| {
                let is_of_trait = function.annotated
                    && function.trait_name.as_deref() == Some(of)
                    && signature.of_trait.is_none();
                let parameter =
                    this.some(signature.parameters.first().filter(|_| is_of_trait), "")?;
                this.unify(&parameter.0, input)
                    .and_then(|()| this.unify(&signature.output, output))
            })?;
        Ok(target)
    }

    pub(super) fn converted_by_impl(&mut self, value: Value<'a>, ty: &Ty) -> Result<Value<'a>> {
        let own = self.type_of(&value);
        if own == *ty {
            return Ok(value);
        }
        // With a literal in it, rustc would choose among `impl`s that may not all be in sight.
        self.require(own.is_nameable(), "a conversion from an unknown type")?;
        let target = self.std_implementation("From", &own, ty)?;
        self.call_target(target, vec![value], &[])
    }

    /// `sum` or `product` of items of this type.
    pub(super) fn total_by_impl(
        &mut self,
        items: &Items<'a>,
        of: &str,
        item: Ty,
        total: &Ty,
    ) -> Result<Value<'a>> {
        let usual = item.peeled().clone();
        let total = Some(self.types.resolve(total))
            .filter(|ty| ty.record().is_some())
            .unwrap_or(usual);
        let target = self.std_implementation(of, &item.within(Head::Iterator), &total)?;
        self.call_target(target, vec![Value::Items(items.clone())], &[])
    }

    /// Has rustc confirm that the type's function of this name is the trait's.
    pub(super) fn confirm_member(
        &mut self,
        ty: &Ty,
        name: &str,
        of: TokenStream,
        arguments: Vec<Ty>,
    ) {
        let name = format_ident!("{name}");
        let types = Ty::new(Head::Tuple, std::iter::once(ty.clone()).chain(arguments));
        self.confirmations
            .push(Confirmation::Member(types, Member { name, of }));
    }

    /// Has rustc confirm that a call of this name means the target, if that is a trait's.
    pub(super) fn confirm_trait_call(
        &mut self,
        target: &Target,
        trait_name: Option<&str>,
        name: &Ident,
        receiver: Option<&Ty>,
    ) -> Result<()> {
        let (signature, scope) = (&target.signature, &self.reading.scope);
        let (path, arguments) = match (&signature.of_trait, trait_name) {
            (Some(origin), _) => (
                path_to_trait(origin, scope).map(ToTokens::into_token_stream),
                Vec::new(),
            ),
            (_, Some(operator)) if is_operator(operator) => {
                let (operator, others) = (
                    format_ident!("{operator}"),
                    signature.parameters.iter().skip(1),
                );
                (
                    Some(quote!(::core::ops::#operator)),
                    others.map(|other| other.0.clone()).collect(),
                )
            }
            _ => Default::default(),
        };
        // Without its arguments, the type of a generic function cannot be compared.
        let is_concrete = signature.closure().is_none()
            && signature
                .owner
                .as_ref()
                .is_some_and(|owner| signature.lengths.len() <= owner.parts.len());
        let found = path.zip(signature.owner.as_ref()).filter(|_| is_concrete);
        let (path, owner) = self.some(found, "a method of this trait")?;
        self.confirm_member(owner, &name.to_string(), path, arguments);
        match (receiver, signature.receiver()) {
            (Some(receiver), Some(taken)) => {
                self.confirm_first(receiver, &self.types.resolve(&taken), name, None)
            }
            _ => Ok(()),
        }
    }

    /// Likewise for an inherent method, which a trait's comes before if it fits the receiver sooner.
    pub(super) fn confirm_inherent_call(
        &mut self,
        target: &Target,
        name: &Ident,
        receiver: &Ty,
    ) -> Result<()> {
        let taken = self.some(target.signature.receiver(), "this kind of receiver")?;
        let taken = self.types.resolve(&taken);
        let before = self.tried_before(receiver, &taken)?;
        let may_come_first = |rival: &Function| {
            let head = match rival.receiver {
                None => return false,
                Some(Receiver::Value) => return !before.is_empty(),
                Some(Receiver::Shared) => Head::Ref,
                Some(Receiver::Other) => Head::Mut,
            };
            before.iter().any(|ty| ty.head == head)
        };
        let scope = &self.reading.scope;
        self.require(
            !scope.any_trait_method(&name.to_string(), may_come_first),
            "a method that a trait in scope has too",
        )?;
        self.confirm_first(receiver, &taken, name, None)
    }

    /// Likewise for a method of a parameter's bound.
    pub(super) fn confirm_bound_method(
        &mut self,
        receiver: &Ty,
        bound: &Trait,
        name: &Ident,
        is_mutable: bool,
    ) -> Result<()> {
        let path = self.some(
            path_to_trait(&bound.origin, &self.reading.scope),
            "a trait that cannot be named here",
        )?;
        let own = Ty::from(Head::Parameter(Probe::BOUNDED.into()));
        let receiver =
            receiver.map(&mut |part| matches!(part.head, Head::Trait(_)).then(|| own.clone()));
        self.confirm_first(&receiver, &own.borrowed(is_mutable), name, Some(path))
    }

    /// The types for which rustc looks for a method of `receiver`, until it gets to `taken`.
    fn tried_before(&self, receiver: &Ty, taken: &Ty) -> Result<Vec<Ty>> {
        let steps =
            std::iter::successors(Some(receiver), |ty| ty.is_reference().then(|| ty.inner()));
        let each = |ty: &Ty| {
            [
                ty.clone(),
                ty.clone().borrowed(false),
                ty.clone().borrowed(true),
            ]
        };
        let mut tried: Vec<Ty> = steps.flat_map(each).collect();
        let position = tried.iter().position(|ty| ty == taken);
        tried.truncate(self.some(position, "this kind of receiver")?);
        Ok(tried)
    }

    /// Has rustc confirm that it finds no method for `receiver` before one that takes `taken`.
    fn confirm_first(
        &mut self,
        receiver: &Ty,
        taken: &Ty,
        name: &Ident,
        bound: Option<syn::Path>,
    ) -> Result<()> {
        if let Some(before) = self.tried_before(receiver, taken)?.pop() {
            let (types, name) = (
                Ty::new(Head::Tuple, [receiver.clone(), before]),
                name.clone(),
            );
            self.confirmations
                .push(Confirmation::Unrivalled(types, Probe { name, bound }));
        }
        Ok(())
    }

    /// `Type::from(value)`
    pub(super) fn call_of_from(&mut self, ty: &Ty, value: Value<'a>) -> Result<Value<'a>> {
        self.confirm_member(
            ty,
            "from",
            quote!(::core::convert::From),
            vec![self.type_of(&value)],
        );
        self.converted(value, ty.clone())
    }
}
