//! `Ordering`, which has no flat form, and the sorts that are given one.

use std::collections::HashMap;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::sequences::Sequence;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::{Expr, Method, Node};
use crate::compile::form::{Code, Statement, Temp};
use crate::compile::types::{Head, Sort, Ty};
use crate::names::{substitute, Rt};

/// A comparison of numbers, which is written out where it is used.
#[derive(Clone)]
pub struct Order {
    pub code: TokenStream,
    pub operands: Vec<Temp>,
    /// Whether it is an `Ordering` rather than an `Option` of one.
    pub is_total: bool,
}

impl<'a> Lowerer<'a> {
    /// `cmp`, `total_cmp` or `partial_cmp`.
    pub(super) fn compared(
        &mut self,
        own: Value<'a>,
        name: &str,
        other: Value<'a>,
    ) -> Result<Value<'a>> {
        let ((own, ty), (other, theirs)) = (self.scalar(own)?, self.scalar(other)?);
        self.unify(&ty, &theirs)?;
        let code = match (name, self.types.sort(&ty)) {
            ("cmp", Sort::Integer) => quote!(::core::cmp::Ord::cmp(&#own, &#other)),
            ("total_cmp", Sort::Float) => quote!(#own.total_cmp(&#other)),
            ("partial_cmp", _) => quote!(::core::cmp::PartialOrd::partial_cmp(&#own, &#other)),
            _ => return self.decline("this way to compare"),
        };
        Ok(Value::Ordering(Order {
            code,
            operands: vec![own, other],
            is_total: name != "partial_cmp",
        }))
    }

    pub(super) fn total_order(&self, value: Value<'a>) -> Result<Order> {
        match value {
            Value::Ordering(order) if order.is_total => Ok(order),
            _ => self.decline("this way to compare"),
        }
    }

    /// The answer of a method such as `is_lt`.
    pub(super) fn ask(
        &mut self,
        Order { code, operands, .. }: &Order,
        method: &TokenStream,
    ) -> Temp {
        self.discrete(Ty::bool(), quote!(#code.#method()), operands)
    }

    pub(super) fn ordering_method(&mut self, order: &Order, call: &'a Method) -> Result<Value<'a>> {
        let (name, code, mut operands) = (&call.name, &order.code, order.operands.clone());
        let argument = match (name.to_string().as_str(), &call.arguments[..]) {
            ("unwrap" | "reverse", []) => None,
            (
                "expect" | "unwrap_or",
                [constant @ Expr {
                    node: Node::Literal(_) | Node::Path(_),
                    ..
                }],
            ) => Some(self.verbatim(constant)?),
            ("then", [other]) => {
                let other = self
                    .value(other)
                    .and_then(|other| self.total_order(other))?;
                operands.extend(other.operands);
                Some(other.code)
            }
            (
                "is_lt" | "is_le" | "is_gt" | "is_ge" | "is_eq" | "is_ne" | "is_some" | "is_none",
                [],
            ) => {
                return Ok(Value::Flat(self.ask(order, &quote!(#name)), Ty::bool()));
            }
            _ => return self.decline("this method of an `Ordering`"),
        };
        Ok(Value::Ordering(Order {
            code: quote!(#code.#name(#argument)),
            operands,
            is_total: true,
        }))
    }

    /// `std` sorts the positions in plain code, by the numbers that are compared for each item.
    pub(super) fn sort(
        &mut self,
        sequence: &Sequence<'a>,
        name: &str,
        function: Option<Value<'a>>,
    ) -> Result<()> {
        let is_stable = !name.contains("unstable");
        // How an unstable sort leaves equals depends on the size of an item.
        let is_one_word = matches!(
            self.types.resolve(&sequence.item).head,
            Head::Scalar("f64" | "u64" | "i64" | "usize" | "isize")
        );
        self.require(
            is_stable || is_one_word || function.is_none(),
            "an unstable sort of such items",
        )?;
        let compare = |this: &mut Self, [first, second]: [Value<'a>; 2]| match &function {
            Some(compare) if name.ends_with("_by") => this.apply(compare, vec![first, second]),
            Some(key) => {
                let (first, second) = (
                    this.apply(key, vec![first])?,
                    this.apply(key, vec![second])?,
                );
                this.compared(first, "cmp", second)
            }
            None => this.compared(first, "cmp", second),
        };
        let (count, keys, positions) = (sequence.count, self.name(), self.name());
        let has_pairs = self.discrete(Ty::bool(), quote!(#count > 1), &[count]);
        self.when(has_pairs, |this| {
            let new = quote!(#Rt::std::vec::Vec::with_capacity(#count));
            this.emit(Statement::Plain(None, Code::Bind(quote!(mut #keys), None, new)));
            let mut comparison = TokenStream::new();
            this.counted(count, |this, index| {
                let (order, sides) = this.comparison_at(sequence, index, compare)?;
                let numbers: Vec<Temp> = (order.operands.iter())
                    .map(|&operand| this.detached(operand, &this.value_of(operand).ty()))
                    .collect();
                this.plain_statement(quote!(#keys.push((#(#numbers,)*));));
                comparison = substitute(order.code, &|word| {
                    let operand = Temp::named(&word.to_string())?;
                    let field = Literal::usize_unsuffixed(order.operands.iter().position(|&own| own == operand)?);
                    Some(match sides.get(&operand) {
                        Some(1) => quote!(#keys[__second].#field),
                        _ => quote!(#keys[__first].#field),
                    })
                });
                Ok(())
            })?;
            let all = quote!(<#Rt::std::vec::Vec<usize> as ::core::iter::FromIterator<usize>>::from_iter(0..#count));
            let method = if is_stable { quote!(sort_by) } else { quote!(sort_unstable_by) };
            this.emit(Statement::Plain(None, Code::Bind(quote!(mut #positions), None, all)));
            this.plain_statement(quote!(<[usize]>::#method(&mut #positions, |&__first, &__second| #comparison);));
            this.permute(sequence, |this, index| this.plain_temp(quote!(#positions[#index]), Ty::usize()))
        })
    }

    /// Compares an item with itself, and tells for each temp which of the two sides it comes from.
    fn comparison_at(
        &mut self,
        sequence: &Sequence<'a>,
        index: Temp,
        compare: impl Fn(&mut Self, [Value<'a>; 2]) -> Result<Value<'a>>,
    ) -> Result<(Order, HashMap<Temp, usize>)> {
        let indices = [(); 2].map(|()| self.count(quote!(#index), &[index]));
        let start = self.block().len();
        let items = indices.map(|index| Value::borrow(self.item(sequence, index), false));
        let order = compare(self, items).and_then(|order| self.total_order(order))?;
        self.require_no_effects(start, "a sort with effects")?;
        let mut sides = HashMap::from([(indices[0], 0), (indices[1], 1)]);
        let is_apart = self.block()[start..].iter().all(|statement| {
            // Only temps are followed, so nothing may pass through a variable or a new list.
            let is_followed = statement.defines().is_some() && statement.blocks().is_empty();
            let read = statement.mentions();
            let own: Vec<usize> = read
                .iter()
                .filter_map(|temp| sides.get(temp).copied())
                .collect();
            sides.extend(statement.defines().zip(own.first().copied()));
            is_followed && own.iter().all(|side| *side == own[0])
        });
        self.require(is_apart, "a comparison that mixes its two items")?;
        Ok((order, sides))
    }
}
