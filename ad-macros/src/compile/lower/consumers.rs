//! The methods that run an iterator to its end.

use quote::quote;

use super::iterators::Items;
use super::values::Value;
use super::{Lowerer, Result};
use crate::body::Method;
use crate::compile::form::{Op, Root};
use crate::compile::types::{Head, Sort, Ty};

impl<'a> Lowerer<'a> {
    pub(super) fn iterator_method(
        &mut self,
        items: &Items<'a>,
        call: &'a Method,
    ) -> Result<Value<'a>> {
        let name = call.name.to_string();
        let written: Vec<&syn::GenericArgument> =
            call.turbofish.iter().flat_map(|list| &list.args).collect();
        let wanted = match (name.as_str(), &written[..]) {
            (_, []) => self.types.fresh(Sort::Any),
            ("sum" | "product" | "collect", [syn::GenericArgument::Type(ty)]) => self.written(ty),
            _ => return self.decline("a turbofish"),
        };
        if let Some(adapted) = self.adapt(items, call)? {
            return Ok(Value::Items(adapted));
        }
        // Each gives the type that is usual. Were another meant, its use would not unify.
        let value = match (name.as_str(), &call.arguments[..], items) {
            ("sum", [], _) => self.total(items, &wanted, syn::parse_quote!(+), "Sum")?,
            ("product", [], _) => self.total(items, &wanted, syn::parse_quote!(*), "Product")?,
            ("collect", [], _) => {
                let vector = self.collect(items, 1, |_, item| Ok(vec![item]))?.remove(0);
                self.wrapped(vector, &wanted)?
            }
            ("unzip", [], _) => Value::Tuple(self.collect(items, 2, |this, pair| {
                let pair = pair.into();
                let half = |this: &mut Self, index: usize| {
                    this.member(&pair, &index.into())
                        .and_then(|half| this.read(&half))
                };
                Ok(vec![half(this, 0)?, half(this, 1)?])
            })?),

            ("partition", [test], _) => {
                let (test, ty) = (
                    self.value(test)?,
                    self.types.fresh(Sort::Any).within(Head::Vec),
                );
                let halves = [self.variable(ty.clone()), self.variable(ty)];
                self.for_each(items, &mut |this, item| {
                    let passes = this.passes(&test, item.clone().lent())?;
                    let add = |this: &mut Self, half| {
                        this.push(half, item.clone()).map(|()| Value::unit())
                    };
                    this.branch(
                        passes,
                        |this| add(this, &halves[0]),
                        |this| add(this, &halves[1]),
                    )
                    .map(drop)
                })?;
                Value::Tuple(vec![self.read(&halves[0])?, self.read(&halves[1])?])
            }
            ("len", [], Items::Counted(count, _)) => self.value_of(*count),
            ("count", [], _) => {
                let counter = self.variable(Ty::usize());
                self.for_each(items, &mut |this, _| this.increment(&counter).map(drop))?;
                self.read(&counter)?
            }
            ("any" | "all" | "position" | "find", [test], _) => self
                .value(test)
                .and_then(|test| self.search(items, &name, &test))?,
            ("next", [], _) => self.first(items)?,
            ("nth", [skipped], _) => {
                let rest = self
                    .flat_expr(skipped, &Ty::usize())
                    .map(|skipped| self.skipping(items.clone(), skipped))?;
                self.first(&rest)?
            }
            ("find_map", [function], _) => self
                .value(function)
                .and_then(|function| self.first(&items.clone().applying(function).present()))?,
            ("last", [], _) => self.reduce(items, |_, _, item| Ok(item))?,
            ("min" | "max", [], _) => {
                self.extreme(items, name == "max", |this, [one, other]| {
                    this.compared(one, "cmp", other)
                })?
            }
            ("min_by" | "max_by", [compare], _) => {
                let compare = self.value(compare)?;
                self.extreme(items, name == "max_by", |this, both| {
                    this.apply(&compare, both.into())
                })?
            }
            ("reduce", [function], _) => {
                let function = self.value(function)?;
                self.reduce(items, |this, so_far, item| {
                    this.apply(&function, vec![so_far, item])
                })?
            }
            ("for_each", [function], _) => {
                let function = self.value(function)?;
                self.for_each(items, &mut |this, item| {
                    this.apply(&function, vec![item]).map(drop)
                })?;
                Value::unit()
            }
            ("fold", [start, function], _) => {
                let (start, function) = (self.value(start)?, self.value(function)?);
                let total = self.variable_with(start)?;
                self.for_each(items, &mut |this, item| {
                    let before = this.read(&total)?;
                    let after = this.apply(&function, vec![before, item])?;
                    this.assign(&total, after)
                })?;
                self.read(&total)?
            }
            _ => return self.decline("this method of an iterator"),
        };
        self.unify(&value.ty(), &wanted).map(|()| value)
    }

    /// `of` is the name of the trait.
    fn total(
        &mut self,
        items: &Items<'a>,
        ty: &Ty,
        operator: syn::BinOp,
        of: &str,
    ) -> Result<Value<'a>> {
        let mut record = None;
        let numbers =
            self.attempt(|this| this.total_of_numbers(items, ty, (operator, of), &mut record));
        match record {
            Some(item) => self.total_by_impl(items, of, item, ty),
            None => numbers,
        }
    }

    /// If the items are records, it declines and leaves their type in `record`.
    fn total_of_numbers(
        &mut self,
        items: &Items<'a>,
        ty: &Ty,
        (operator, of): (syn::BinOp, &str),
        record: &mut Option<Ty>,
    ) -> Result<Value<'a>> {
        let method = quote::format_ident!("{}", of.to_lowercase());
        // `std` knows the sign of the zero that a sum starts from.
        let start = self.discrete(ty.clone(), quote!(__c::empty::#method()), &[]);
        let total = self.variable(ty.clone());
        self.write(&total, start, None)?;
        self.for_each(items, &mut |this, item| {
            *record = Some(this.type_of(&item)).filter(|own| own.peeled().record().is_some());
            let (item, own) = this.scalar(item)?;
            this.unify(&own, ty)?;
            let before = this.read(&total)?;
            let after = this.arithmetic(&operator, before, Value::Flat(item, own))?;
            this.assign(&total, after)
        })?;
        self.read(&total)
    }

    /// So many vectors, among which `split` shares out each item.
    fn collect(
        &mut self,
        items: &Items<'a>,
        width: usize,
        split: impl Fn(&mut Self, Value<'a>) -> Result<Vec<Value<'a>>>,
    ) -> Result<Vec<Value<'a>>> {
        let types: Vec<Ty> = (0..width)
            .map(|_| self.types.fresh(Sort::Any).within(Head::Vec))
            .collect();
        let Items::Counted(count, nth) = items else {
            let vectors: Vec<_> = types.into_iter().map(|ty| self.variable(ty)).collect();
            self.for_each(items, &mut |this, item| {
                let parts = split(this, item)?;
                vectors
                    .iter()
                    .zip(parts)
                    .try_for_each(|(vector, part)| this.push(vector, part))
            })?;
            return vectors.iter().map(|vector| self.read(vector)).collect();
        };
        let lists: Vec<_> = types
            .iter()
            .map(|ty| self.define(ty.clone(), Op::Allocate(*count)))
            .collect();
        self.counted(*count, |this, index| {
            let item = nth(this, index)?;
            for ((&list, ty), part) in lists.iter().zip(&types).zip(split(this, item)?) {
                let part = this.flat(part, ty.inner())?;
                this.initialise(Root::Item { list, index }.into(), part);
            }
            Ok(())
        })?;
        Ok(lists.into_iter().map(|list| self.value_of(list)).collect())
    }
}
