//! Slices, vectors and arrays alike: their items, their parts, and copies of them.

use quote::quote;

use super::spots::{Access, At, Spot, WRITE_TO_COPY};
use super::values::{Range, Value};
use super::{Lowerer, Result};
use crate::compile::form::{Op, Place, Root, Statement, Step, Temp};
use crate::compile::types::{Head, Held, Sort, Ty};

/// A loop of up to this many turns is unrolled, and so cheap to run again.
pub const MAX_SHORT_COUNT: usize = 8;

#[derive(Clone)]
pub struct Sequence<'a> {
    /// Fixed: it does not follow the variable that it was read from.
    whole: Spot<'a>,
    list: Option<Temp>,
    pub count: Temp,
    pub item: Ty,
}

impl Sequence<'_> {
    /// Whether it is an array within an item of a list. Merely to name one of its items tests the index.
    pub fn is_inside_item(&self) -> bool {
        self.list.is_none() && matches!(&self.whole.at, At::Flat(place) if place.list().is_some())
    }

    /// Whether it is such an array, and a slice can stand for it.
    fn has_own_slices(&self) -> bool {
        self.is_inside_item() && self.whole.access == Access::Any
    }
}

impl<'a> Lowerer<'a> {
    /// `spot` is behind no borrow.
    pub(super) fn sequence(&mut self, spot: &Spot<'a>, is_mutable: bool) -> Result<Sequence<'a>> {
        let spot = &self.unwrapped(spot);
        let ty = spot.ty.clone();
        self.require(
            ty.is_list() || ty.head == Head::Array,
            "a collection that is no slice, `Vec` or array",
        )?;
        let (mut whole, item) = (spot.clone(), ty.inner().clone());
        let list = match &spot.at {
            At::Spilled(list) => Some(*list),
            At::Flat(_) if ty.is_list() => {
                Some(self.read(spot).and_then(|list| self.flat(list, &ty))?)
            }
            At::Flat(_) => None,
            At::Plain(place) => {
                let (mutability, slice) = (
                    is_mutable.then(|| quote!(mut)),
                    item.clone().within(Head::Slice),
                );
                let own = self
                    .plain_variable(quote!(&#mutability #place[..]), slice.borrowed(is_mutable));
                whole = self.dereference(&own)?;
                None
            }
            _ => return self.decline("a collection of closures or iterators"),
        };
        let count = match (list, &whole.at) {
            _ if ty.head == Head::Array && !matches!(whole.at, At::Plain(_)) => {
                self.length(&ty.parts[1])
            }
            (Some(list), _) => self.define(Ty::usize(), Op::Count(list)),
            (_, At::Plain(place)) => {
                self.import(&Spot::new(At::Plain(quote!(#place.len())), Ty::usize()))?
            }
            _ => return self.decline("a collection of unknown length"),
        };
        Ok(Sequence {
            whole,
            list,
            count,
            item,
        })
    }

    pub(super) fn has_items(&mut self, &Sequence { count, .. }: &Sequence<'a>) -> Temp {
        self.discrete(Ty::bool(), quote!(#count > 0), &[count])
    }

    pub(super) fn item(&mut self, sequence: &Sequence<'a>, index: Temp) -> Spot<'a> {
        let at = match (sequence.list, &sequence.whole.at) {
            (Some(list), _) => At::Flat(Root::Item { list, index }.into()),
            (_, At::Plain(place)) => At::Plain(quote!(#place[#index])),
            (_, At::Flat(place)) => {
                let (mut place, count) = (place.clone(), sequence.count);
                // In memory, nothing else keeps it within its array.
                let index = match place.root {
                    Root::Item { .. } => {
                        self.count(quote!(__c::checked_index(#index, #count)), &[index, count])
                    }
                    _ => index,
                };
                place.steps.push(Step::Item(index));
                At::Flat(place)
            }
            (_, other) => other.clone(),
        };
        sequence.whole.leading_to(at, sequence.item.clone())
    }

    pub(super) fn index(&mut self, base: Spot<'a>, index: Value<'a>) -> Result<Spot<'a>> {
        let base = self.unwrapped(&base);
        let range = match index {
            Value::Range(range) => range,
            index => {
                // It might be a range.
                self.require(
                    self.types.sort(&index.ty()) == Sort::Integer,
                    "an index of unknown type",
                )?;
                let index = self.flat(index, &Ty::usize())?;
                if let (At::Plain(place), true) =
                    (&base.at, base.ty.is_list() || base.ty.head == Head::Array)
                {
                    return Ok(
                        base.leading_to(At::Plain(quote!(#place[#index])), base.ty.inner().clone())
                    );
                }
                let sequence = self.sequence(&base, false)?;
                return Ok(self.item(&sequence, index));
            }
        };
        let Range {
            start,
            end,
            is_inclusive,
            ty,
        } = range;
        self.unify(&ty, &Ty::usize())?;
        let end = end.map(|end| {
            if is_inclusive {
                self.count(quote!(#end + 1), &[end])
            } else {
                end
            }
        });
        if let (At::Plain(place), true) =
            (&base.at, base.ty.is_list() || base.ty.head == Head::Array)
        {
            let slice = base.ty.inner().clone().within(Head::Slice);
            return Ok(base.leading_to(At::Plain(quote!(#place[#start..#end])), slice));
        }
        let sequence = self.sequence(&base, false)?;
        let start = start.unwrap_or_else(|| self.number(0));
        let sequence = self.sliceable(sequence)?;
        Ok(self.slice(&sequence, start, end.unwrap_or(sequence.count)))
    }

    /// The same items in a form that has slices: an array is copied to memory, unless it is there.
    pub(super) fn sliceable(&mut self, mut sequence: Sequence<'a>) -> Result<Sequence<'a>> {
        if sequence.list.is_none() && !matches!(sequence.whole.at, At::Plain(_)) {
            let list = self.list_of(&sequence, false)?;
            if !sequence.has_own_slices() {
                sequence.whole.access = Access::Read;
            }
            sequence.list = Some(list);
        }
        Ok(sequence)
    }

    /// Of a [`Self::sliceable`] sequence.
    pub(super) fn slice(&mut self, sequence: &Sequence<'a>, start: Temp, end: Temp) -> Spot<'a> {
        let ty = sequence.item.clone().within(Head::Slice);
        let at = match (sequence.list, &sequence.whole.at) {
            (Some(list), _) => {
                let slice = self.discrete(
                    ty.clone(),
                    quote!(#list.slice(#start, #end)),
                    &[list, start, end],
                );
                At::Flat(Root::Temp(slice).into())
            }
            (_, At::Plain(place)) => At::Plain(quote!(#place[#start..#end])),
            (_, other) => other.clone(),
        };
        sequence.whole.leading_to(at, ty)
    }

    /// Its items in memory, where they are copied to if they are only to be read.
    pub(super) fn list_of(&mut self, sequence: &Sequence<'a>, is_mutable: bool) -> Result<Temp> {
        let is_in_memory = sequence.list.is_some() || sequence.has_own_slices();
        let is_own = is_in_memory && sequence.whole.access != Access::Read;
        self.require(is_own || !is_mutable, WRITE_TO_COPY)?;
        match (sequence.list, &sequence.whole.at) {
            (Some(list), _) => Ok(list),
            (_, At::Plain(_)) => self.import(&sequence.whole),
            (_, At::Flat(place)) if is_in_memory => {
                let array = sequence.whole.ty.clone().within(Head::Slice);
                let (array, ty) = (
                    self.define(array, Op::Address(place.clone())),
                    sequence.item.clone(),
                );
                Ok(self.discrete(ty.within(Head::Slice), quote!(#array.flattened()), &[array]))
            }
            _ => self.list_with(sequence.count, &sequence.item, |this, index| {
                let item = this.item(sequence, index);
                this.read(&item)
            }),
        }
    }

    /// Runs `body` for each number below `count`.
    pub(super) fn counted(
        &mut self,
        count: Temp,
        body: impl FnOnce(&mut Self, Temp) -> Result<()>,
    ) -> Result<()> {
        let counter = self.temp(Ty::usize());
        let body = self.turn(|this| body(this, counter))?;
        let is_short = self
            .known_number(count)
            .is_some_and(|count| count <= MAX_SHORT_COUNT);
        let count = Some(count);
        self.emit(Statement::Loop {
            counter,
            count,
            is_short,
            body,
        });
        Ok(())
    }

    /// A new `Vec` with these items.
    pub(super) fn list_with(
        &mut self,
        count: Temp,
        ty: &Ty,
        item: impl FnOnce(&mut Self, Temp) -> Result<Value<'a>>,
    ) -> Result<Temp> {
        let list = self.define(ty.clone().within(Head::Vec), Op::Allocate(count));
        self.counted(count, |this, index| {
            let value = item(this, index)?;
            let value = this.flat(value, ty)?;
            this.initialise(Root::Item { list, index }.into(), value);
            Ok(())
        })?;
        Ok(list)
    }

    pub(super) fn array_of(
        &mut self,
        ty: Ty,
        item: impl FnOnce(&mut Self, Temp) -> Result<Value<'a>>,
    ) -> Result<Value<'a>> {
        let (count, variable) = (self.length(&ty.parts[1]), self.undeclared(ty.clone()));
        let root = Root::Variable(variable);
        self.emit(Statement::Declare(variable));
        self.counted(count, |this, index| {
            let value = item(this, index)?;
            let value = this.flat(value, ty.inner())?;
            let steps = vec![Step::Item(index)];
            this.initialise(Place { root, steps }, value);
            Ok(())
        })?;
        self.read(&Spot::flat(root, ty))
    }

    pub(super) fn copy_items(
        &mut self,
        target: &Sequence<'a>,
        source: &Sequence<'a>,
    ) -> Result<()> {
        self.counted(target.count, |this, index| {
            let (to, from) = (this.item(target, index), this.item(source, index));
            let value = this.cloned(&from)?;
            this.assign(&to, value)
        })
    }

    /// What `clone` gives.
    pub(super) fn cloned(&mut self, spot: &Spot<'a>) -> Result<Value<'a>> {
        let ty = self.types.resolve(&spot.ty);
        let is_written_out = |part: &Ty| {
            part.record()
                .is_some_and(|record| !record.named.data.derives_clone)
        };
        let is_known = ty.is_flat() && !self.types.is_vague(&ty);
        self.require(
            is_known && (ty.is_reference() || !ty.contains(&is_written_out)),
            "a `Clone` that is not derived",
        )?;
        match ty.head {
            _ if !ty.owns_lists() && !ty.owns_shelved() => self.read(spot),
            _ if matches!(spot.at, At::Plain(_)) => Ok(Value::Flat(self.import(spot)?, ty)),
            Head::Vec | Head::Boxed | Head::Deque => self
                .copy_as_vec(spot)
                .and_then(|copy| self.wrapped(copy, &ty)),
            Head::Array => {
                let sequence = self.sequence(spot, false)?;
                self.array_of(ty, |this, index| {
                    let item = this.item(&sequence, index);
                    this.cloned(&item)
                })
            }
            // The variants that it is not hold empty lists.
            _ => {
                let fields = ty
                    .record()
                    .filter(|record| !record.is_enum())
                    .map(|record| record.fields(0, &ty.parts));
                // The number in a variant that it is not stands for nothing.
                self.require(
                    fields.is_some() || ty.head == Head::Tuple || !ty.owns_shelved(),
                    "this `clone`",
                )?;
                let may_change = |position: usize| {
                    fields
                        .as_ref()
                        .and_then(|fields| fields[position].held.as_ref())
                        .is_some_and(Held::may_change)
                };
                let each = ty
                    .fields()
                    .into_iter()
                    .enumerate()
                    .map(|(position, field)| {
                        let part = self.part(spot, position, field.clone())?;
                        if may_change(position) {
                            return self.cloned_number(&part);
                        }
                        let part = self.cloned(&part)?;
                        self.flat(part, &field)
                    });
                let parts = each.collect::<Result<_>>()?;
                Ok(self.defined(ty, Op::Build(parts)))
            }
        }
    }

    pub(super) fn copy_as_vec(&mut self, spot: &Spot<'a>) -> Result<Value<'a>> {
        let sequence = self.sequence(spot, false)?;
        let list = self.list_with(sequence.count, &sequence.item, |this, index| {
            let item = this.item(&sequence, index);
            this.cloned(&item)
        })?;
        Ok(self.value_of(list))
    }

    pub(super) fn push(&mut self, vector: &Spot<'a>, item: Value<'a>) -> Result<()> {
        let ty = self.types.resolve(&vector.ty);
        self.require(
            ty.head == Head::Vec,
            "a push to something else than a `Vec`",
        )?;
        let item = self.flat(item, ty.inner())?;
        if let At::Plain(place) = &vector.at {
            self.require(
                self.types.resolve(ty.inner()).is_plain(),
                "an item for plain code",
            )?;
            self.hand_over(item);
            self.plain_statement(quote!(#place.push(#item);));
            return Ok(());
        }
        let old = self.read(vector).and_then(|old| self.flat(old, &ty))?;
        let longer = self.define(ty, Op::Push(old, item));
        self.write(vector, longer, Some(old))
    }
}
