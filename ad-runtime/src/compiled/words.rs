//! The two growing arrays of a region.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::panic::Location;

use super::Flat;
use super::window::{Items, fits, window, window_mut};
use crate::aside::aside;
use crate::memory::try_resize;
use crate::tape::{Failure, Place};

/// Words, of which those from `used` on are spare.
#[derive(Default)]
pub(super) struct Words {
    pub all: Vec<u64>,
    pub used: usize,
    /// In bytes.
    limit: usize,
}

impl Words {
    /// Spare words are written when they are added, so they are added a few at a time.
    const STEP: usize = 32 << 10;

    pub fn reset(&mut self, limit: usize) {
        (self.used, self.limit) = (0, limit);
        self.all.truncate(limit / size_of::<u64>());
    }

    pub fn bytes(&self) -> usize {
        self.used * size_of::<u64>()
    }

    /// Takes `count` more words, whatever they hold.
    #[inline(always)]
    pub fn extend(&mut self, count: usize) -> &mut [u64] {
        let start = self.used;
        if !fits(self.all.len(), start, count) {
            std::hint::cold_path();
            // Were `self` passed on, the optimiser would read its fields again after every store.
            let mut all = std::mem::take(&mut self.all);
            if let Err(failure) = Self::grow(&mut all, start.saturating_add(count), self.limit) {
                failure.raise(self.bytes(), self.limit);
            }
            self.all = all;
        }
        self.used = start + count;
        window_mut(&mut self.all, start, count)
    }

    aside! {
        #[cold]
        fn grow(all: &mut Vec<u64>, needed: usize, limit: usize) -> Result<(), Failure> {
            let most = limit / size_of::<u64>();
            if needed > most {
                return Err(if limit == usize::MAX { Failure::Memory } else { Failure::Limit });
            }
            let wanted = needed.saturating_add(needed.min(Self::STEP)).min(most);
            Ok(try_resize(all, wanted, 0)?)
        }
    }
}

/// Holds the items of every list. Nothing is freed before the region ends, so reverse code finds
/// each list where it was.
#[derive(Default)]
pub struct Memory(pub(super) Words, pub(super) super::Shelf);

impl Memory {
    /// What [`Self::rewind`] goes back to.
    #[inline(always)]
    #[must_use]
    pub fn mark(&self) -> usize {
        self.0.used
    }

    #[inline(always)]
    pub fn rewind(&mut self, mark: usize) {
        self.0.used = mark;
    }

    /// Tells the optimiser that one test of a position serves both arrays.
    #[inline(always)]
    pub fn match_with(&self, adjoints: &[f64]) {
        assert!(
            self.0.all.len() == adjoints.len(),
            "each word has an adjoint"
        );
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self, words: usize) -> usize {
        let start = self.0.used;
        self.0.extend(words);
        start
    }
}

/// What forward code saves, and reverse code takes back in the opposite order.
#[derive(Default)]
pub struct Stack {
    pub(super) words: Words,
    /// The one place at which [`Self::lose`] poisons, if not at all of them.
    pub(super) suspect: Option<Option<Place>>,
    /// Those that a guarded sweep has met.
    pub(super) places: Vec<Place>,
    /// About how many operations a tape would have recorded in the loops so far.
    pub(super) work: usize,
}

impl Stack {
    #[inline(always)]
    pub fn spend(&mut self, turns: usize, operations: usize) {
        self.work = self.work.wrapping_add(turns.wrapping_mul(operations));
    }

    #[inline(always)]
    pub fn push<T: Flat>(&mut self, value: T) {
        value.write(self.words.extend(T::WORDS));
    }

    #[inline(always)]
    pub fn pop<T: Flat>(&mut self) -> T {
        let start = self.words.used.wrapping_sub(T::WORDS);
        let value = T::read(window(&self.words.all, start, T::WORDS));
        self.words.used = start;
        value
    }

    /// What [`Self::rewind`] goes back to.
    #[inline(always)]
    #[must_use]
    pub fn mark(&self) -> usize {
        self.words.used
    }

    #[inline(always)]
    pub fn rewind(&mut self, mark: usize) {
        self.words.used = mark;
    }

    /// The adjoint of a value that went to plain code: NaN, which gets to an input only if a
    /// derivative was lost.
    #[inline(always)]
    #[track_caller]
    pub fn lose<const GUARDED: bool>(&mut self) -> f64 {
        if GUARDED {
            self.lose_at(Location::caller())
        } else {
            f64::NAN
        }
    }

    fn lose_at(&mut self, place: Place) -> f64 {
        if !self.places.contains(&place) {
            self.places.push(place);
        }
        match self.suspect {
            Some(suspect) if suspect != Some(place) => 0.0,
            _ => f64::NAN,
        }
    }
}

/// A loop that takes no more words holds them as a slice. In a large function the optimiser would
/// read the vector's fields again after every store.
macro_rules! slices {
    ($($T:ident.$words:tt)*) => {$(
        impl Deref for $T {
            type Target = [u64];

            #[inline(always)]
            fn deref(&self) -> &[u64] {
                &self.$words.all
            }
        }

        impl DerefMut for $T {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut [u64] {
                &mut self.$words.all
            }
        }
    )*};
}

slices!(Memory.0 Stack.words);

/// Room on the stack for a `T` from each turn of a loop. Unlike pushes, its uses can be vectorised.
pub struct Slots<T> {
    items: Items,
    saved: PhantomData<fn() -> T>,
}

impl<T: Flat> Slots<T> {
    #[inline(always)]
    fn at(start: usize, len: usize) -> Self {
        let (size, saved) = (T::WORDS, PhantomData);
        let items = Items { start, len, size };
        Self { items, saved }
    }

    #[inline(always)]
    pub fn reserve(stack: &mut Stack, turns: usize) -> Self {
        let start = stack.mark();
        stack.words.extend(turns.saturating_mul(T::WORDS));
        Self::at(start, turns)
    }

    #[inline(always)]
    pub fn put(&self, stack: &mut [u64], turn: usize, value: T) {
        value.write(self.items.get_mut(stack, turn));
    }

    /// Those on top of the stack, which they are taken off.
    #[inline(always)]
    pub fn release(stack: &mut Stack, turns: usize) -> Self {
        stack.rewind(stack.mark().wrapping_sub(turns.wrapping_mul(T::WORDS)));
        Self::at(stack.mark(), turns)
    }

    #[inline(always)]
    pub fn get(&self, stack: &[u64], turn: usize) -> T {
        T::read(self.items.get(stack, turn))
    }
}
