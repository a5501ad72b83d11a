//! Fields of records, of which those that are held are places of plain code. See `types::held`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::spots::{Access, At, Spot};
use super::{Lowerer, Result};
use crate::body::Expr;
use crate::compile::form::{Code, Statement, Temp};
use crate::compile::types::{Field, Held, Ty};

const HANDLE: &str = "_held";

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
        let (number, name) = (self.load(&part)?, format_ident!("{}{HANDLE}", self.name()));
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

    /// The number for the value that a field is given.
    pub(super) fn hold(&mut self, expr: &'a Expr, held: &Held) -> Result<Temp> {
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
