//! Which floats have the type `__N` that a form is generic over, and the code that converts them.
//!
//! Over dual numbers those *carry* a tangent. A float that depends on no input stays plain, and so
//! costs nothing more. So does all that the user's own code sees.

use std::collections::HashSet;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote, ToTokens};

use crate::compile::form::{walk, Code, Op, Root, Rule, Statement, Temp, Variable};
use crate::compile::plan::Plan;
use crate::compile::types::{Head, Ty};
use crate::names::{substitute, temporary};

pub struct Numbers<'a> {
    plan: &'a Plan<'a>,
    /// The temps that the user's own tokens define.
    written: HashSet<Temp>,
    /// Those that plain code names.
    shown: HashSet<Temp>,
}

impl<'a> Numbers<'a> {
    pub fn of(plan: &'a Plan<'a>) -> Self {
        let (mut written, mut shown) = (HashSet::new(), HashSet::new());
        walk(&plan.form.function.body, &mut |statement| {
            written.extend(statement.defines().filter(|&temp| match statement {
                Statement::Plain(_, Code::Import(_)) => plan.form.ty(temp).is_direct(),
                other => matches!(
                    other,
                    Statement::Let(_, Op::Discrete(..)) | Statement::Plain(..)
                ),
            }));
            match statement {
                Statement::Plain(..) => shown.extend(statement.mentions()),
                Statement::Call(call) => call.plain_arguments.iter().for_each(|code| {
                    crate::survey::collect_words(code.clone(), &mut |word| {
                        shown.extend(Temp::named(&word))
                    })
                }),
                _ => {}
            }
        });
        Self {
            plan,
            written,
            shown,
        }
    }

    fn ty(&self, temp: Temp) -> &Ty {
        self.plan.form.ty(temp).stored()
    }

    /// A value of several parts mostly does, since converting it would be a copy.
    pub fn carries(&self, temp: Temp) -> bool {
        match self.ty(temp).is_float() {
            true => self.plan.is_varied(temp),
            false => !self.written.contains(&temp),
        }
    }

    fn variable_carries(&self, variable: Variable) -> bool {
        match self.plan.form.variables[variable.0].stored().is_float() {
            true => self.plan.varies(variable),
            false => !self.plan.form.exposed.contains(&variable),
        }
    }

    pub fn root_carries(&self, root: Root) -> bool {
        match root {
            Root::Temp(temp) => self.carries(temp),
            Root::Variable(variable) => self.variable_carries(variable),
            Root::Item { .. } => true,
        }
    }

    /// The type of a temp or variable.
    pub fn spelling(&self, root: Root) -> TokenStream {
        let ty = self.plan.form.root_type(root);
        ty.flat_over(self.root_carries(root))
    }

    /// The temp, as a value that carries or does not.
    pub fn given(&self, temp: Temp, carries: bool) -> TokenStream {
        match self.carries(temp) == carries {
            true => temp.into_token_stream(),
            false => converted(quote!(#temp), self.ty(temp), carries),
        }
    }

    /// The temp, as memory, callees and values of several parts take it.
    pub fn carrier(&self, temp: Temp) -> TokenStream {
        self.given(temp, true)
    }

    /// A value for the temp, from one that carries or does not.
    pub fn taken(&self, temp: Temp, value: TokenStream, carries: bool) -> TokenStream {
        match self.carries(temp) == carries {
            true => value,
            false => converted(value, self.ty(temp), !carries),
        }
    }

    /// What follows the binding of a temp to a value that carries.
    pub fn settle(&self, temp: Temp) -> Option<TokenStream> {
        let value = self.taken(temp, quote!(#temp), true);
        (!self.carries(temp)).then(|| quote!(let #temp = #value;))
    }

    fn has_tangents(&self, temp: Temp) -> bool {
        self.carries(temp) && self.ty(temp).has_adjoint()
    }

    /// An expression of no derivative, with the values of its operands.
    pub fn discrete(&self, code: &TokenStream, operands: &[Temp]) -> TokenStream {
        if !operands.iter().any(|&temp| self.has_tangents(temp)) {
            return code.clone();
        }
        substitute(code.clone(), &|word| {
            Temp::named(&word.to_string()).map(|temp| self.given(temp, false))
        })
    }

    /// Binds what plain code sees of a temp. That lives as long as the temp, for it may be borrowed.
    pub fn show(&self, temp: Temp) -> Option<TokenStream> {
        (self.shown.contains(&temp) && self.has_tangents(temp)).then(|| {
            let (name, value) = (temporary("p", temp.0), self.given(temp, false));
            quote!(let #name = #value;)
        })
    }

    /// Plain code, with the names that [`Self::show`] binds.
    pub fn plain(&self, code: &TokenStream) -> TokenStream {
        substitute(code.clone(), &|word| {
            let temp = Temp::named(&word.to_string()).filter(|&temp| self.has_tangents(temp))?;
            Some(temporary("p", temp.0).into_token_stream())
        })
    }

    /// A number of any type as an `f64`, or as an `__N` if it carries.
    pub fn wide(&self, temp: Temp) -> TokenStream {
        match (is_double(self.ty(temp)), self.has_tangents(temp)) {
            (true, _) => quote!(#temp),
            (_, true) => quote!(__N::widen(#temp)),
            (_, false) => quote!(#temp as f64),
        }
    }

    /// A number of any type as an `__N`.
    pub fn argument(&self, temp: Temp) -> TokenStream {
        let wide = self.wide(temp);
        match self.has_tangents(temp) {
            true => wide,
            false => quote!(__N::lift(#wide)),
        }
    }

    /// An operation whose result carries.
    pub fn operation(&self, result: Temp, rule: &Rule, operands: &[Temp]) -> TokenStream {
        let arguments: Vec<_> = operands.iter().map(|&temp| self.argument(temp)).collect();
        let is_double = is_double(self.ty(result));
        let constant = operands.iter().position(|&temp| !self.has_tangents(temp));
        let value = match (rule, &arguments[..], constant) {
            (Rule::Copy, [only], _) => only.clone(),
            (Rule::Negate, [only], _) => quote!(-#only),
            (Rule::Add, [left, right], _) if is_double => quote!(#left + #right),
            (Rule::Subtract, [left, right], _) if is_double => quote!(#left - #right),
            (Rule::Multiply, [left, right], None) if is_double => quote!(#left * #right),
            (Rule::Multiply, _, Some(position)) if is_double => {
                let (own, constant) = (operands[1 - position], operands[position]);
                quote!(__N::times(#own, #constant))
            }
            _ => {
                let name = match rule {
                    Rule::Named(name) => name,
                    Rule::Subtract => "Sub",
                    Rule::Multiply => "Mul",
                    _ => "Add",
                };
                let bits = operands.iter().rev().map(|&temp| self.has_tangents(temp));
                let varied = bits.fold(0, |varied, bit| 2 * varied + u8::from(bit));
                let (name, varied) = (format_ident!("{name}"), Literal::u8_unsuffixed(varied));
                let float = self.ty(result).flat();
                quote!(__N::operate::<__c::op::#name, #float>(&[#(#arguments),*], #varied))
            }
        };
        match is_double {
            true => value,
            false => quote!(__N::narrow(#value)),
        }
    }
}

fn is_double(ty: &Ty) -> bool {
    ty.head == Head::Scalar("f64")
}

/// A value with its floats made to carry, or made plain. Those in its lists always carry.
///
/// The code of a value of several parts is repeated, so it must have no effect.
fn converted(value: TokenStream, ty: &Ty, carries: bool) -> TokenStream {
    let ty = ty.stored();
    let fields = |whole: TokenStream| {
        let each = ty
            .fields()
            .into_iter()
            .enumerate()
            .map(|(position, field)| {
                let position = Literal::usize_unsuffixed(position);
                converted(quote!(#whole.#position), &field, carries)
            });
        quote!((#(#each,)*))
    };
    match (&ty.head, carries) {
        _ if !ty.has_adjoint() => value,
        (Head::Scalar("f64"), true) => quote!(__N::lift(#value)),
        (Head::Scalar("f64"), false) => quote!(__N::value(#value)),
        (Head::Scalar(_), true) => quote!(__N::narrow(__N::lift(#value as f64))),
        (Head::Scalar(_), false) => quote!((__N::value(__N::widen(#value)) as f32)),
        (Head::Array, _) => {
            let item = converted(quote!(__item), ty.inner(), carries);
            quote!(#value.map(|__item| #item))
        }
        (Head::Record(_), _) => {
            let fields = fields(quote!(#value.0));
            quote!(#value.with(#fields))
        }
        _ => fields(value),
    }
}
