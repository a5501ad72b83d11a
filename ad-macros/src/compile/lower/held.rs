//! Fields of records, of which those that are held are places of plain code. See `types::held`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::plain::is_inert;
use super::spots::{Access, At, Spot};
use super::values::Value;
use super::{Lowerer, Result, Target};
use crate::body::{Expr, Method, Node};
use crate::compile::confirmation::Confirmation;
use crate::compile::form::{Code, Statement, Temp};
use crate::compile::types::{Field, Head, Held, Ty};
use crate::kind::Kind;

const HANDLE: &str = "_held";
const UNNAMED: &str = "a type that cannot be named here";

/// Whether it is the name of a variable through which a held field is read.
pub fn is_handle(name: &TokenStream) -> bool {
    name.to_string().ends_with(HANDLE)
}

impl<'a> Lowerer<'a> {
    /// The field that is the part at this position of a flat form.
    pub(super) fn flat_field(
        &mut self,
        base: &Spot<'a>,
        position: usize,
        field: &Field,
    ) -> Result<Spot<'a>> {
        let part = self.part(base, position, field.ty.clone())?;
        let Some(held) = &field.held else {
            return Ok(part);
        };
        match part.at {
            // A piece names the field itself.
            At::Plain(_) => Ok(Spot {
                ty: held.ty().clone(),
                access: Access::Read,
                ..part
            }),
            _ => self.fetch(&part, held),
        }
    }

    fn fetch(&mut self, part: &Spot<'a>, held: &Held) -> Result<Spot<'a>> {
        self.require(held.is_nameable(), UNNAMED)?;
        let (number, name) = (self.load(part)?, format_ident!("{}{HANDLE}", self.name()));
        let handle = held.handle(&quote!(#number), &quote!(__memory.shelf()));
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(#name), None, handle),
        ));
        Ok(Spot {
            access: Access::Read,
            ..Spot::new(At::Plain(quote!((*#name))), held.ty().clone())
        })
    }

    /// The place of the number for the held field that an expression names.
    fn held_field(&mut self, expr: &'a Expr, is_writing: bool) -> Result<(Spot<'a>, Held)> {
        const REASON: &str = "a field that is not held";
        let Node::Field(base, member) = &expr.node else {
            return self.decline(REASON);
        };
        let base = self
            .spot_for(base, is_writing)
            .and_then(|base| self.peel(base))?;
        let fields = base
            .ty
            .record()
            .filter(|record| !record.is_enum())
            .map(|record| record.fields(0, &base.ty.parts));
        let mut fields = fields.into_iter().flatten().enumerate();
        let found = fields.find_map(|(position, field)| {
            field
                .held
                .filter(|_| field.name == quote!(#member).to_string())
                .map(|held| (position, held))
        });
        let (position, held) = self.some(found, REASON)?;
        let part = self.part(&base, position, Ty::usize())?;
        self.require(!matches!(part.at, At::Plain(_)), REASON)?;
        Ok((part, held))
    }

    /// Whether it may be a held field of a struct or enum, which is cheap to ask.
    pub(super) fn may_be_held(&self, expr: &Expr) -> bool {
        matches!(expr.node, Node::Field(..))
            && matches!(self.facts.kinds.of(expr), Kind::Named(named) if !named.data.annotated)
    }

    pub(super) fn held_assignment(
        &mut self,
        place: &'a Expr,
        value: &'a Expr,
    ) -> Result<Value<'a>> {
        // The place is found first here, and the value might move it.
        let is_fixed = !place.any(&|part| matches!(part.node, Node::Index(..)));
        self.require(
            is_fixed || is_inert(value),
            "effects on both sides of an assignment",
        )?;
        let (part, held) = self.held_field(place, true)?;
        let number = self.hold(value, &held)?;
        self.write(&part, number, None).map(|()| Value::unit())
    }

    /// A plain method of a held field that takes and returns numbers.
    pub(super) fn held_method(&mut self, call: &'a Method) -> Result<Value<'a>> {
        const REASON: &str = "this method of a field that has no flat form";
        let (part, held) = self.held_field(&call.receiver, false)?;
        let (Target { signature, .. }, method) =
            self.member_of(held.ty(), &call.name.to_string())?;
        let ((receiver, _), others) = self.some(signature.parameters.split_first(), REASON)?;
        let types = others
            .iter()
            .map(|other| &other.0)
            .chain([&signature.output]);
        self.require(
            method.is_plain_code() && call.turbofish.is_none() && types.clone().all(Ty::is_plain),
            REASON,
        )?;
        let receiver = match receiver.head {
            Head::Mut if held.may_change() && part.access != Access::Read => {
                // A copy of its record would have the same number.
                self.confirmations
                    .push(Confirmation::Moves(held.ty().clone()));
                let (number, written) = (self.load(&part)?, held.written());
                quote!((*__memory.shelf().get_mut::<#written>(#number)))
            }
            _ if receiver.head == Head::Ref || receiver.is_copied_record() => self
                .fetch(&part, &held)
                .and_then(|own| self.exported(Value::borrow(own, false), false))
                .map(|own| quote!((*#own)))?,
            _ => return self.decline(REASON),
        };
        let mut arguments = Vec::new();
        for (argument, ty) in call.arguments.iter().zip(types) {
            arguments.push(self.flat_expr(argument, ty)?);
        }
        arguments
            .iter()
            .for_each(|&argument| self.hand_over(argument));
        let name = &call.name;
        let result = self.plain_temp(
            quote!(#receiver.#name(#(#arguments),*)),
            signature.output.clone(),
        );
        Ok(self.value_of(result))
    }

    /// The number for a clone of this field.
    pub(super) fn cloned_number(&mut self, part: &Spot<'a>) -> Result<Temp> {
        let number = self.load(part)?;
        Ok(self.plain_temp(quote!(__memory.shelf().share(#number)), Ty::usize()))
    }

    /// The number for the value that a field is given.
    pub(super) fn hold(&mut self, expr: &'a Expr, held: &Held) -> Result<Temp> {
        // A field that is moved keeps its number.
        if let Ok((part, _)) = self.attempt(|this| this.held_field(expr, false)) {
            return self.load(&part);
        }
        self.require(held.is_nameable(), UNNAMED)?;
        let value = self.either(
            |this| this.verbatim(expr),
            |this| {
                this.value(expr)
                    .and_then(|value| this.plain_operand(value, held.ty()))
            },
        )?;
        // Its code may need to be told its type, and may use the region too.
        let (name, written) = (self.name(), held.written());
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(#name: #written), None, value),
        ));
        Ok(self.plain_temp(
            held.number(&quote!(#name), &quote!(__memory.shelf())),
            Ty::usize(),
        ))
    }
}
