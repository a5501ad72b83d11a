//! How rustc decides whether a function's compiled form is to be used.
//!
//! A function that has one publishes it as a constant, whose name holds a hash of its signature. A
//! caller declares a trait that gives every type an [`Uncompiled`] of the name that it expects. An
//! inherent constant comes first, so a caller gets the form if it has read the signature rightly.

use std::marker::PhantomData;
use std::ops::Deref;

use super::{Entry, Exit, Flat, Holds, Layout, Memory, Real, Stack};

/// What holds of a function together with all that it calls.
#[derive(Clone, Copy)]
pub struct Facts {
    pub is_compiled: bool,
    /// Reverse code may run it again, since it is cheap, saves nothing and has no effect.
    pub is_repeatable: bool,
    pub reads_memory: bool,
    pub has_loop: bool,
    /// Its reverse code changes values in memory.
    pub restores: bool,
    /// It hands plain code a value that might have a derivative.
    pub may_lose: bool,
    /// It runs code that may do more than compute.
    pub has_effects: bool,
}

impl Facts {
    /// Calls that nest deeper stay on the tape, and so do functions that call each other.
    pub const DEPTH: u32 = 24;

    pub const UNCOMPILED: Self = Self {
        is_compiled: false,
        is_repeatable: false,
        reads_memory: false,
        has_loop: false,
        restores: false,
        may_lose: false,
        has_effects: false,
    };

    #[must_use]
    pub const fn calling(self, callee: Self) -> Self {
        Self {
            is_compiled: self.is_compiled && callee.is_compiled,
            is_repeatable: self.is_repeatable && callee.is_repeatable,
            reads_memory: self.reads_memory || callee.reads_memory,
            has_loop: self.has_loop || callee.has_loop,
            restores: self.restores || callee.restores,
            may_lose: self.may_lose || callee.may_lose,
            has_effects: self.has_effects || callee.has_effects,
        }
    }

    /// Whether reverse code may run it again, where memory may or may not be as it was.
    #[must_use]
    pub const fn can_repeat(self, has_memory_changed: bool) -> bool {
        self.is_repeatable && !(has_memory_changed && self.reads_memory)
    }

    /// Code with no loop is as fast on the tape.
    #[must_use]
    pub const fn is_worthwhile(self) -> bool {
        self.is_compiled && self.has_loop
    }

    /// Whether `_jvp` first runs its twin with no guards. Debug builds have only guarded statements.
    #[must_use]
    pub const fn has_quick_tangents(self) -> bool {
        self.is_worthwhile() && !self.has_effects && !self.may_lose && !cfg!(debug_assertions)
    }

    /// Whether it can be a statement in this mode. A loss would show only if a sweep came by.
    #[must_use]
    pub const fn is_statement(self, mode: u8) -> bool {
        mode == crate::mode::MIXED && self.is_compiled && !self.may_lose
    }
}

/// Passes a const argument by inference.
#[derive(Clone, Copy)]
pub struct Length<const N: usize>;

/// Tells reverse code whether zero times anything must be zero.
pub struct Guarded<const GUARDED: bool>;

/// Stands in for a form that does not exist and for its status, in code that therefore never runs.
#[derive(Clone, Copy)]
pub struct Uncompiled;

impl Uncompiled {
    #[must_use]
    pub const fn facts<L: Copy>(self, _: L, _: u32) -> Facts {
        Facts::UNCOMPILED
    }

    pub fn forward<L, A, N, R>(self, _: &mut Memory, _: &mut Stack, _: L, _: A, _: N) -> (R, Self) {
        unreachable!()
    }

    #[allow(clippy::too_many_arguments)]
    pub fn reverse<const GUARDED: bool, L, A: Flat, N, R>(
        self,
        _: Guarded<GUARDED>,
        _: &mut Memory,
        _: &mut [f64],
        _: &mut Stack,
        _: L,
        _: A,
        _: N,
        _: R,
    ) -> A::Adjoint {
        unreachable!()
    }
}

/// Asks whether the flat form of `T` is `F`. Where it is not, the members of [`IsNot`] are found.
pub struct Is<T: ?Sized, F>(PhantomData<(F, T)>);

impl<T: ?Sized, F> Is<T, F> {
    pub const NEW: Self = Self(PhantomData);
}

impl<T: Layout<Flat = F> + ?Sized, F: Flat> Is<T, F> {
    pub const HOLDS: bool = true;
    /// Whether a statement can write to it.
    pub const IS_TWIN: bool = !T::HOLDS.any(Holds::PLAIN);

    #[inline(always)]
    pub fn store(self, value: &T, entry: &mut Entry<'_>) {
        value.store(entry);
    }

    #[inline(always)]
    pub fn flat(self, value: &T) -> F {
        value.flat()
    }

    /// Copies a constant into memory. `G` is `F` over the numbers `N`.
    #[inline]
    pub fn import<N: Real, G: Flat>(self, value: &T, memory: &mut Memory) -> G {
        // Were `memory` passed on, the optimiser would read its fields again after every store.
        let mut own = std::mem::take(memory);
        let start = own.allocate(G::WORDS);
        value.store(&mut Entry {
            memory: &mut own,
            next: start,
            has_tangents: N::WIDTH > 1,
            floats: None,
            wires: None,
        });
        std::mem::swap(memory, &mut own);
        G::read(&memory.0.all[start..])
    }

    #[inline(always)]
    pub fn load(self, exit: &mut Exit<'_>) -> T
    where
        T: Sized,
    {
        T::load(exit)
    }

    #[inline(always)]
    pub fn update(self, value: &mut T, exit: &mut Exit<'_>)
    where
        T: Sized,
    {
        value.update(exit);
    }
}

#[allow(drop_bounds, reason = "an impl is what is asked about")]
impl<T: Drop, F> Is<T, F> {
    pub const DROPS: bool = true;
}

impl<T: Copy, F> Is<T, F> {
    pub const COPIES: bool = true;
}

impl<T: Deref, F> Is<T, F> {
    pub const DEREFS: bool = true;
}

/// Neither it nor what it dereferences to has a field.
pub trait Fieldless {}

impl Fieldless for f64 {}
impl Fieldless for f32 {}
impl<T> Fieldless for [T] {}
impl<T> Fieldless for Vec<T> {}
impl<T, const N: usize> Fieldless for [T; N] {}

impl<T: Deref<Target: Fieldless>, F> Is<T, F> {
    pub const DEREFS_TO_NO_FIELD: bool = true;
}

pub trait IsNot<T: ?Sized, F>: Sized {
    const COPIES: bool = false;
    const HOLDS: bool = false;
    const IS_TWIN: bool = false;
    const DROPS: bool = false;
    const DEREFS: bool = false;
    const DEREFS_TO_NO_FIELD: bool = false;

    fn store(self, _: &T, _: &mut Entry<'_>) {
        unreachable!()
    }

    fn update(self, _: &mut T, _: &mut Exit<'_>) {
        unreachable!()
    }

    fn flat(self, _: &T) -> F {
        unreachable!()
    }

    fn import<N, G>(self, _: &T, _: &mut Memory) -> G {
        unreachable!()
    }

    fn load(self, _: &mut Exit<'_>) -> T
    where
        T: Sized,
    {
        unreachable!()
    }
}

impl<T: ?Sized, F> IsNot<T, F> for Is<T, F> {}
