//! Slices and vectors, as places in a region's memory.

use std::marker::PhantomData;

use super::window::{Items, window, window_mut};
use super::{Flat, Memory, Stack};

/// A slice or `Vec` of `T`. The methods that reach a `Part` of an item take its offset in words.
pub struct List<T> {
    start: usize,
    len: usize,
    /// How many items fit. Reverse code needs no word past the last item, so a push saves none.
    capacity: usize,
    items: PhantomData<fn() -> T>,
}

impl<T> Copy for List<T> {}

impl<T> Clone for List<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Flat> Flat for List<T> {
    const WORDS: usize = 3;
    const FLOATS: usize = 0;
    const ZERO: Self = Self::at(0, 0);
    type Adjoint = ();

    #[inline(always)]
    fn read(words: &[u64]) -> Self {
        let [start, len, capacity] = Flat::read(words);
        Self {
            capacity,
            ..Self::at(start, len)
        }
    }

    #[inline(always)]
    fn write(self, words: &mut [u64]) {
        [self.start, self.len, self.capacity].write(words);
    }

    #[inline(always)]
    fn adjoint(_: &[f64]) {}

    #[inline(always)]
    fn add_adjoint((): (), _: &mut [f64]) {}
}

impl<T: Flat> List<T> {
    #[inline(always)]
    pub(super) const fn at(start: usize, len: usize) -> Self {
        Self {
            start,
            len,
            capacity: len,
            items: PhantomData,
        }
    }

    /// A list whose items are yet to be stored.
    #[inline(always)]
    pub fn allocate(memory: &mut Memory, len: usize) -> Self {
        Self::at(memory.allocate(len.saturating_mul(T::WORDS)), len)
    }

    #[inline(always)]
    pub(super) fn start(self) -> usize {
        self.start
    }

    #[inline(always)]
    #[must_use]
    pub fn count(self) -> usize {
        self.len
    }

    /// # Panics
    /// As slicing does.
    #[inline(always)]
    #[track_caller]
    #[must_use]
    pub fn slice(self, from: usize, to: usize) -> Self {
        let len = units(self.len)[from..to].len();
        Self::at(self.start + from * T::WORDS, len)
    }

    #[inline(always)]
    #[must_use]
    pub fn truncated(self, most: usize) -> Self {
        let len = self.len.min(most);
        Self { len, ..self }
    }

    /// It keeps its room to grow. It must have an item.
    #[inline(always)]
    #[must_use]
    pub fn without_first(self) -> Self {
        Self {
            capacity: self.capacity - 1,
            ..Self::at(self.start + T::WORDS, self.len - 1)
        }
    }

    /// A list of that part alone.
    #[inline(always)]
    #[track_caller]
    #[must_use]
    pub fn address<Part: Flat>(self, (): (), index: usize, offset: usize) -> List<Part> {
        List::at(self.position(checked_index(index, self.len), offset), 1)
    }

    #[inline(always)]
    fn words(self) -> Items {
        let (start, len, size) = (self.start, self.len, T::WORDS);
        Items { start, len, size }
    }

    #[inline(always)]
    fn position(self, index: usize, offset: usize) -> usize {
        self.start
            .wrapping_add(index.wrapping_mul(T::WORDS))
            .wrapping_add(offset)
    }

    #[inline(always)]
    #[track_caller]
    pub fn load<Part: Flat>(self, all: &[u64], index: usize, offset: usize) -> Part {
        Part::read(&self.words().get(all, index)[offset..])
    }

    #[inline(always)]
    #[track_caller]
    pub fn store<Part: Flat>(self, all: &mut [u64], index: usize, offset: usize, part: Part) {
        part.write(&mut self.words().get_mut(all, index)[offset..]);
    }

    /// This and the methods after it are given an index that is known to be in the list.
    #[inline(always)]
    pub fn reload<Part: Flat>(self, all: &[u64], index: usize, offset: usize) -> Part {
        Part::read(window(all, self.position(index, offset), Part::WORDS))
    }

    #[inline(always)]
    pub fn restore<Part: Flat>(self, all: &mut [u64], index: usize, offset: usize, part: Part) {
        part.write(window_mut(all, self.position(index, offset), Part::WORDS));
    }

    #[inline(always)]
    pub fn adjoint<Part: Flat>(self, all: &[f64], index: usize, offset: usize) -> Part::Adjoint {
        Part::adjoint(window(all, self.position(index, offset), Part::WORDS))
    }

    /// The adjoint, which is then that of what the place held before.
    #[inline(always)]
    pub fn take<Part: Flat>(self, all: &mut [f64], index: usize, offset: usize) -> Part::Adjoint {
        let adjoints = window_mut(all, self.position(index, offset), Part::WORDS);
        let adjoint = Part::adjoint(adjoints);
        adjoints.fill(0.0);
        adjoint
    }

    #[inline(always)]
    pub fn add<Part: Flat>(
        self,
        all: &mut [f64],
        index: usize,
        offset: usize,
        share: Part::Adjoint,
    ) {
        Part::add_adjoint(
            share,
            window_mut(all, self.position(index, offset), Part::WORDS),
        );
    }

    /// The list with one more item.
    #[inline(always)]
    #[must_use]
    pub fn push(mut self, memory: &mut Memory, item: T) -> Self {
        if self.len == self.capacity {
            self = self.moved(memory);
        }
        self.len += 1;
        self.restore(memory, self.len - 1, 0, item);
        self
    }

    #[inline]
    fn moved(self, memory: &mut Memory) -> Self {
        std::hint::cold_path();
        let larger = Self::allocate(memory, (2 * self.len).max(4));
        memory.copy_within(self.start..self.position(self.len, 0), larger.start);
        // Room that is never used is part of a fingerprint.
        memory[larger.position(self.len, 0)..larger.position(larger.len, 0)].fill(0);
        Self {
            len: self.len,
            ..larger
        }
    }

    /// [`Self::push`], with what [`Self::undo_push`] needs saved.
    #[inline(always)]
    #[must_use]
    pub fn push_active(self, memory: &mut Memory, stack: &mut Stack, item: T) -> Self {
        let (longer, has_moved) = (self.push(memory, item), self.len == self.capacity);
        if has_moved {
            stack.push((self.start, self.len));
        }
        stack.push(2 * (longer.start + self.len * T::WORDS) + usize::from(has_moved));
        longer
    }

    /// The adjoint of the item that was pushed.
    #[inline(always)]
    pub fn undo_push(adjoints: &mut [f64], stack: &mut Stack) -> T::Adjoint {
        let saved: usize = stack.pop();
        let item = saved / 2;
        if saved % 2 == 1 {
            let (start, len): (usize, usize) = stack.pop();
            let (old, new) = adjoints[start..item].split_at_mut(item - len * T::WORDS - start);
            old.iter_mut().zip(new).for_each(|(old, new)| *old += *new);
        }
        T::adjoint(&adjoints[item..])
    }
}

impl<T: Flat, const N: usize> List<[T; N]> {
    #[inline(always)]
    #[must_use]
    pub fn flattened(self) -> List<T> {
        List::at(self.start, self.len * N)
    }
}

/// # Panics
/// As indexing does.
#[inline(always)]
#[track_caller]
#[must_use]
pub fn checked_index(index: usize, len: usize) -> usize {
    let () = units(len)[index];
    index
}

/// A slice of this length, on which `std` counts chunks and windows.
#[inline(always)]
#[must_use]
pub fn units(len: usize) -> &'static [()] {
    &[(); usize::MAX][..len]
}

/// # Panics
/// As `copy_from_slice` does.
#[inline(always)]
#[track_caller]
pub fn same_lengths(target: usize, source: usize) -> usize {
    [(); usize::MAX][..target].copy_from_slice(units(source));
    target
}
