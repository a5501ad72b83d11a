//! How the user's values get into a region, and out again.

use std::ops::Range;

use super::wires::Wires;
use super::{Flat, List, Memory};

/// The sorts of float in a type. A result of a statement can have no plain one, which would lose its
/// derivative, and a constant no active one.
#[derive(Clone, Copy)]
pub struct Holds(u8);

impl Holds {
    pub const NONE: Self = Self(0);
    pub const PLAIN: Self = Self(1);
    pub const ACTIVE: Self = Self(2);

    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub(super) const fn any(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A type that has a flat form. Its floats are met in the order of a gradient's.
pub trait Layout {
    type Flat: Flat;
    /// Of the floats that are not `#[passive]`.
    const HOLDS: Holds;

    fn store(&self, entry: &mut Entry<'_>);

    /// The quick way in for numbers, and for structs, tuples and arrays of them.
    fn flat(&self) -> Self::Flat {
        unreachable!("it needs memory")
    }

    /// No value that borrows leaves a region.
    fn load(_: &mut Exit<'_>) -> Self
    where
        Self: Sized,
    {
        unreachable!("a borrow cannot leave compiled code")
    }

    #[inline]
    fn store_all(items: &[Self], entry: &mut Entry<'_>)
    where
        Self: Sized,
    {
        items.iter().for_each(|item| item.store(entry));
    }

    #[inline]
    fn load_all(count: usize, exit: &mut Exit<'_>) -> Vec<Self>
    where
        Self: Sized,
    {
        (0..count).map(|_| Self::load(exit)).collect()
    }

    /// Loads in place of `self`, and keeps what memory it can.
    #[inline]
    fn update(&mut self, exit: &mut Exit<'_>)
    where
        Self: Sized,
    {
        *self = Self::load(exit);
    }

    #[inline]
    fn update_all(items: &mut [Self], exit: &mut Exit<'_>)
    where
        Self: Sized,
    {
        items.iter_mut().for_each(|item| item.update(exit));
    }
}

/// The size of a `T`, in which each float may be followed by its tangent.
#[inline(always)]
fn words<T: Flat>(has_tangents: bool) -> usize {
    T::WORDS + usize::from(has_tangents) * T::FLOATS
}

/// The positions of some floats in memory, with those of their tangents.
#[derive(Default)]
pub(super) struct Runs(pub Vec<Range<usize>>);

impl Runs {
    #[inline]
    pub fn add(&mut self, run: Range<usize>) {
        match self.0.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ => self.0.push(run),
        }
    }

    /// Copies the numbers at these positions.
    pub fn gather(&self, all: &[f64], mut into: &mut [f64]) {
        for run in &self.0 {
            let (own, rest) = into.split_at_mut(run.len());
            own.copy_from_slice(&all[run.clone()]);
            into = rest;
        }
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(ExactSizeIterator::len).sum()
    }
}

/// Writes values one after another.
pub struct Entry<'a> {
    pub(super) memory: &'a mut Memory,
    pub(super) next: usize,
    /// Whether a tangent follows each float. It is left zero.
    pub(super) has_tangents: bool,
    /// Takes the positions of the floats, unless they are constants.
    pub(super) floats: Option<&'a mut Runs>,
    /// Takes the active floats.
    pub(super) wires: Option<&'a mut Wires>,
}

impl Entry<'_> {
    #[inline(always)]
    pub(super) fn put<T: Flat>(&mut self, value: T, is_float: bool) {
        self.put_all(&[value], is_float);
    }

    #[inline(always)]
    pub(super) fn put_all<T: Flat>(&mut self, values: &[T], are_floats: bool) {
        let run = self.next..self.next + values.len() * words::<T>(self.has_tangents);
        let all = &mut self.memory.0.all[run.clone()];
        if are_floats && self.has_tangents {
            let pairs = all.chunks_exact_mut(2).zip(values);
            pairs.for_each(|(words, &value)| (value, 0.0).write(words));
        } else {
            let items = all.chunks_exact_mut(T::WORDS).zip(values);
            items.for_each(|(words, value)| value.write(words));
        }
        self.next = run.end;
        if let (Some(floats), true) = (&mut self.floats, are_floats) {
            floats.add(run);
        }
    }

    /// Stores a value whose floats are no inputs.
    #[inline]
    pub fn constant(&mut self, value: &(impl Layout + ?Sized)) {
        let floats = self.floats.take();
        value.store(self);
        self.floats = floats;
    }

    /// Leaves zeros in place of a variant that the value is not.
    #[inline]
    pub fn skip<T: Layout>(&mut self) {
        let words = words::<T::Flat>(self.has_tangents);
        self.memory.0.all[self.next..][..words].fill(0);
        self.next += words;
    }
}

/// Reads values one after another.
pub struct Exit<'a> {
    pub(super) memory: &'a Memory,
    pub(super) next: usize,
    pub(super) has_tangents: bool,
    pub(super) floats: Option<&'a mut Runs>,
    /// Without it, the twin of a float is a constant.
    pub(super) wires: Option<&'a mut Wires>,
}

impl Exit<'_> {
    /// Runs `read` on the items of the list that comes next, and tells it how many there are.
    #[inline]
    fn list<T: Layout, R>(&mut self, read: impl FnOnce(usize, &mut Self) -> R) -> R {
        let list: List<T::Flat> = self.take(false);
        let after = std::mem::replace(&mut self.next, list.start());
        let result = read(list.count(), self);
        self.next = after;
        result
    }
    #[inline(always)]
    pub(super) fn take<T: Flat>(&mut self, is_float: bool) -> T {
        let run = self.next..self.next + words::<T>(self.has_tangents);
        let value = T::read(&self.memory.0.all[run.clone()]);
        self.next = run.end;
        if let (Some(floats), true) = (&mut self.floats, is_float) {
            floats.add(run);
        }
        value
    }

    /// Takes so many scalars at once.
    #[inline(always)]
    pub(super) fn take_all<T: Flat>(
        &mut self,
        count: usize,
        are_floats: bool,
    ) -> impl Iterator<Item = T> {
        let size = words::<T>(self.has_tangents);
        let run = self.next..self.next + count * size;
        self.next = run.end;
        if let (Some(floats), true) = (&mut self.floats, are_floats) {
            floats.add(run.clone());
        }
        self.memory.0.all[run].chunks_exact(size).map(T::read)
    }

    /// Loads a value whose floats are no outputs.
    #[inline]
    pub fn constant<T: Layout>(&mut self) -> T {
        let floats = self.floats.take();
        let value = T::load(self);
        self.floats = floats;
        value
    }

    #[inline]
    pub fn skip<T: Layout>(&mut self) {
        self.next += words::<T::Flat>(self.has_tangents);
    }
}

impl<T: Layout> Layout for [T] {
    type Flat = List<T::Flat>;
    const HOLDS: Holds = T::HOLDS;

    #[inline(always)]
    fn store(&self, entry: &mut Entry<'_>) {
        let size = words::<T::Flat>(entry.has_tangents).saturating_mul(self.len());
        let list = Self::Flat::at(entry.memory.allocate(size), self.len());
        entry.put(list, false);
        let after = std::mem::replace(&mut entry.next, list.start());
        T::store_all(self, entry);
        entry.next = after;
    }
}

impl<T: Layout> Layout for Vec<T> {
    type Flat = List<T::Flat>;
    const HOLDS: Holds = T::HOLDS;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        self[..].store(entry);
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        exit.list::<T, _>(T::load_all)
    }

    #[inline]
    fn update(&mut self, exit: &mut Exit<'_>) {
        exit.list::<T, _>(|count, exit| match count == self.len() {
            true => T::update_all(self, exit),
            false => *self = T::load_all(count, exit),
        });
    }
}

impl<T: Layout, const N: usize> Layout for [T; N] {
    type Flat = [T::Flat; N];
    const HOLDS: Holds = T::HOLDS;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        T::store_all(self, entry);
    }

    #[inline(always)]
    fn flat(&self) -> Self::Flat {
        std::array::from_fn(|position| self[position].flat())
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        std::array::from_fn(|_| T::load(exit))
    }
}

impl<T: Layout> Layout for Option<T> {
    type Flat = (bool, T::Flat);
    const HOLDS: Holds = T::HOLDS;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        self.is_some().store(entry);
        match self {
            Some(value) => value.store(entry),
            None => entry.skip::<T>(),
        }
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        if bool::load(exit) {
            return Some(T::load(exit));
        }
        exit.skip::<T>();
        None
    }
}

impl<T: Layout + ?Sized> Layout for &T {
    type Flat = T::Flat;
    const HOLDS: Holds = T::HOLDS;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        T::store(self, entry);
    }
}

impl<T: Layout> Layout for &mut T {
    type Flat = T::Flat;
    const HOLDS: Holds = T::HOLDS;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        T::store(self, entry);
    }

    #[inline]
    fn update(&mut self, exit: &mut Exit<'_>) {
        T::update(self, exit);
    }
}

impl<T: Layout> Layout for &mut [T] {
    type Flat = List<T::Flat>;
    const HOLDS: Holds = T::HOLDS;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        <[T]>::store(self, entry);
    }

    #[inline]
    fn update(&mut self, exit: &mut Exit<'_>) {
        exit.list::<T, _>(|_, exit| T::update_all(self, exit));
    }
}
