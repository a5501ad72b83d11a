//! How the user's values get into a region, and out again.

use std::ops::Range;

use super::{Flat, List, Memory};

/// A type that has a flat form. Its floats are met in the order of a gradient's.
pub trait Layout {
    type Flat: Flat;

    fn store(&self, entry: &mut Entry<'_>);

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
    fn add(&mut self, run: Range<usize>) {
        match self.0.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ => self.0.push(run),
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
}

impl Exit<'_> {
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

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        self[..].store(entry);
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        let list: Self::Flat = exit.take(false);
        let after = std::mem::replace(&mut exit.next, list.start());
        let items = (0..list.count()).map(|_| T::load(exit)).collect();
        exit.next = after;
        items
    }
}

impl<T: Layout, const N: usize> Layout for [T; N] {
    type Flat = [T::Flat; N];

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        T::store_all(self, entry);
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        std::array::from_fn(|_| T::load(exit))
    }
}

impl<T: Layout> Layout for Option<T> {
    type Flat = (bool, T::Flat);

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

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        T::store(self, entry);
    }
}

impl<T: Layout + ?Sized> Layout for &mut T {
    type Flat = T::Flat;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        T::store(self, entry);
    }
}
