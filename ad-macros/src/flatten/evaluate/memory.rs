//! Reading and writing cells, and through them the memory outside a region.
//!
//! Outside memory is written only when the region ends, so a [`Value::Stored`] never goes stale. A
//! write shows in its own cell alone. That is sound while no new cell is made for outside memory,
//! since the borrow checker lets no older one overlap it.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Cell, Evaluator, MAX_ITEMS};
use crate::flatten::form::Form;
use crate::flatten::graph::{Node as Float, NodeId, Preamble, Role};
use crate::flatten::place::{Key, Place, Plain, Root, Temporary};
use crate::flatten::value::{Location, Value, Whole};

/// A float outside, and its value after the region.
pub type Write = (Place, NodeId);

/// Turns the old value of a place into its new one.
type Change<'c, 'a> = &'c mut dyn FnMut(&mut Evaluator<'a>, Value) -> Option<Value>;

impl<'a> Evaluator<'a> {
    pub(super) fn allocate(&mut self, value: Value) -> Location {
        self.cells.push(Cell { value, home: None });
        Location {
            cell: self.cells.len() - 1,
            keys: Vec::new(),
        }
    }

    pub(super) fn allocate_for(&mut self, place: Place) -> Option<Location> {
        if self.has_written_outside {
            return None;
        }
        let location = self.allocate(Value::Stored(place.clone()));
        self.cells[location.cell].home = Some(place);
        Some(location)
    }

    /// Declares what may panic, unless the original might not have run it.
    pub(super) fn declare_checked(&mut self, value: Preamble) -> Option<Temporary> {
        if self.is_speculating {
            return self.graph.earlier(&value);
        }
        Some(self.graph.declare(value))
    }

    pub(super) fn part_of_place(&mut self, place: &Place, key: &Key) -> Option<Place> {
        let part = place.part(key)?;
        match (&place.form, key) {
            (Form::Struct(own), _) => own.is_open_to(self.facts.kinds.reader).then_some(())?,
            (Form::Array(_, Some(count)), Key::Element(Plain::Integer(index))) => {
                usize::try_from(*index).ok().filter(|index| index < count)?;
            }
            (_, Key::Element(_)) => drop(self.declare_checked(Preamble::Check(part.clone()))?),
            _ => {}
        }
        Some(part)
    }

    /// The parts of an array, tuple or struct.
    pub(super) fn parts(&mut self, value: Value) -> Option<(Whole, Vec<Value>)> {
        let place = match value {
            Value::Parts(whole, parts) => return Some((whole, parts)),
            Value::Stored(place) => place,
            _ => return None,
        };
        let (whole, count) = match &place.form {
            Form::Array(_, count) => (Whole::Array, count.filter(|&count| count <= MAX_ITEMS)?),
            Form::Tuple(parts) => (Whole::Tuple, parts.len()),
            Form::Struct(own) => (Whole::Struct(own.clone()), own.fields().count()),
            _ => return None,
        };
        self.spend(count)?;
        let parts = (0..count).map(|position| {
            self.part_of_place(&place, &whole.key(position)?)
                .map(Value::Stored)
        });
        let parts = parts.collect::<Option<_>>()?;
        Some((whole, parts))
    }

    fn part(&mut self, value: Value, key: &Key) -> Option<Value> {
        match (value, key) {
            (Value::Stored(place), _) => self.part_of_place(&place, key).map(Value::Stored),
            (
                Value::Parts(Whole::Array, items),
                Key::Element(Plain::Computed { name, least, .. }),
            ) => self.pick(&items, *name, *least),
            (Value::Parts(whole, parts), _) => parts.into_iter().nth(whole.position(key)?),
            _ => None,
        }
    }

    /// The item at an index that only run time knows.
    fn pick(&mut self, items: &[Value], index: Temporary, least: usize) -> Option<Value> {
        self.check_bounds(items.len(), index, least)?;
        let items = items[least..].iter().map(|item| self.settle(item.clone()));
        let items = items.collect::<Option<Vec<_>>>()?;
        let read = |item: &Value| match item {
            Value::Float(node) => match self.graph.nodes[*node] {
                Float::Operand(name, Role::Variable) => {
                    Some((name, self.graph.sources.get(node)?.clone()))
                }
                _ => None,
            },
            _ => None,
        };
        if let Some((names, places)) = items.iter().map(read).collect::<Option<(Vec<_>, Vec<_>)>>()
        {
            let name = self
                .graph
                .declare(Preamble::Code(quote!([#(#names),*][#index - #least])));
            let node = self.graph.node(Float::Operand(name, Role::Variable));
            self.graph.sources.insert(node, places.concat());
            return Some(Value::Float(node));
        }
        let mut items = items.into_iter().enumerate();
        let first = items.next()?.1;
        items.try_fold(first, |rest, (position, item)| {
            let is_here = self.is_at(index, least + position);
            self.select(is_here, item, rest)
        })
    }

    fn check_bounds(&mut self, count: usize, index: Temporary, least: usize) -> Option<()> {
        (least < count).then_some(())?;
        // The second index rules out a sum that wrapped around.
        let check = quote!(([(); #count][#index], [(); #count][#index.wrapping_sub(#least)]));
        self.declare_checked(Preamble::Code(check)).map(drop)
    }

    fn is_at(&mut self, index: Temporary, position: usize) -> Temporary {
        self.graph
            .declare(Preamble::Code(quote!(#index == #position)))
    }

    /// What is at a location, with outside memory still unread.
    pub(super) fn peek(&mut self, location: &Location) -> Option<Value> {
        let whole = self.cells[location.cell].value.clone();
        location
            .keys
            .iter()
            .try_fold(whole, |value, key| self.part(value, key))
    }

    pub(super) fn load(&mut self, location: &Location) -> Option<Value> {
        let value = self.peek(location)?;
        self.settle(value)
    }

    /// Uses what is at a location by value.
    pub(super) fn take(&mut self, location: &Location) -> Option<Value> {
        self.load(location)
            .filter(|value| !matches!(value, Value::Stored(place) if !place.form.is_copy()))
    }

    /// Reads outside memory that holds one number or reference.
    pub(super) fn settle(&mut self, value: Value) -> Option<Value> {
        let Value::Stored(place) = value else {
            return Some(value);
        };
        Some(match place.form {
            Form::Float if place.is_traced => {
                let name = self.graph.declare(Preamble::Read(place.clone()));
                let node = self.graph.node(Float::Operand(name, Role::Variable));
                self.graph.sources.insert(node, vec![place]);
                Value::Float(node)
            }
            Form::Float => self.passive_float(Preamble::Copy(place)),
            Form::Plain(_) => Value::Plain(self.graph.declare(Preamble::Copy(place)).into()),
            Form::Pointer(_, mutable) => {
                Value::Reference(self.allocate_for(place.part(&Key::Deref)?)?, mutable)
            }
            _ => Value::Stored(place),
        })
    }

    /// Follows any references.
    pub(super) fn peeled(&mut self, location: Location) -> Option<Location> {
        match self.peek(&location)? {
            pointer @ (Value::Reference(..)
            | Value::Stored(Place {
                form: Form::Pointer(..),
                ..
            })) => match self.settle(pointer)? {
                Value::Reference(target, _) => self.peeled(target),
                _ => None,
            },
            _ => Some(location),
        }
    }

    /// `base[range]`, of outside memory and only to be read.
    pub(super) fn slice(&mut self, base: Location, range: TokenStream) -> Option<Location> {
        let base = self.peeled(base)?;
        let Value::Stored(whole) = self.peek(&base)? else {
            return None;
        };
        let (Form::Array(item, _) | Form::List(item)) = whole.form.clone() else {
            return None;
        };
        let is_traced = whole.is_traced;
        let name = self.declare_checked(Preamble::Slice(whole, range))?;
        self.allocate_for(Place {
            root: Root::Temporary(name),
            keys: vec![Key::Deref],
            form: Form::List(item),
            is_traced,
        })
    }

    pub(super) fn descend(&mut self, mut location: Location, key: Key) -> Option<Location> {
        location.keys.push(key);
        self.peek(&location).map(|_| location)
    }

    pub(super) fn modify(&mut self, location: &Location, change: Change<'_, 'a>) -> Option<()> {
        let Cell { value, home } = self.cells[location.cell].clone();
        (location.cell >= self.frozen).then_some(())?;
        self.cells[location.cell].value = self.changed(value, &location.keys, change)?;
        self.has_written_outside |= home.is_some();
        self.writes += 1;
        Some(())
    }

    fn changed(&mut self, old: Value, keys: &[Key], change: Change<'_, 'a>) -> Option<Value> {
        let [key, rest @ ..] = keys else {
            return change(self, old);
        };
        let (whole, mut parts) = self.parts(old)?;
        if let (Whole::Array, &Key::Element(Plain::Computed { name, least, .. })) = (&whole, key) {
            self.check_bounds(parts.len(), name, least)?;
            let outer = std::mem::replace(&mut self.is_speculating, true);
            for (position, part) in parts.iter_mut().enumerate().skip(least) {
                let (is_here, new) = (
                    self.is_at(name, position),
                    self.changed(part.clone(), rest, change)?,
                );
                *part = self.select(is_here, new, part.clone())?;
            }
            self.is_speculating = outer;
        } else {
            let part = parts.get_mut(whole.position(key)?)?;
            *part = self.changed(part.clone(), rest, change)?;
        }
        Some(Value::Parts(whole, parts))
    }

    /// The value in numbers alone.
    pub(super) fn spelt_out(&mut self, value: Value) -> Option<Value> {
        match self.settle(value)? {
            number @ (Value::Float(_) | Value::Plain(_)) => Some(number),
            other => {
                let (whole, parts) = self.parts(other)?;
                let parts = parts.into_iter().map(|part| self.spelt_out(part));
                Some(Value::Parts(whole, parts.collect::<Option<_>>()?))
            }
        }
    }

    pub(super) fn outside_writes(&mut self) -> Option<Vec<Write>> {
        let mut writes = Vec::new();
        for Cell { value, home } in self.cells.clone() {
            if let Some(home) = home {
                self.note_changes(home, value, &mut writes)?;
            }
        }
        Some(writes)
    }

    fn note_changes(&mut self, place: Place, value: Value, writes: &mut Vec<Write>) -> Option<()> {
        if matches!(&value, Value::Stored(same) if *same == place) {
            return Some(());
        }
        match self.settle(value)? {
            Value::Float(node) => {
                (place.is_traced && place.form == Form::Float).then(|| writes.push((place, node)))
            }
            other => {
                let (whole, parts) = self.parts(other)?;
                parts
                    .into_iter()
                    .enumerate()
                    .try_for_each(|(position, part)| {
                        let inner = self.part_of_place(&place, &whole.key(position)?)?;
                        self.note_changes(inner, part, writes)
                    })
            }
        }
    }
}
