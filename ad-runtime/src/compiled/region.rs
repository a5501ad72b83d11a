//! One run of compiled code, and its sweeps.

use std::cell::RefCell;
use std::ops::Range;

use super::layout::Runs;
use super::{Entry, Exit, Facts, Flat, Memory, Stack};
use crate::companion::{Matrix, flatten_seed, refuse_losses};
use crate::memory::try_resize;
use crate::structure::{
    Floats, Inputs, assert_same_shape, count_floats, for_each_float, unflatten,
};
use crate::tape::{Failure, TapeStats, set_last_stats, tape_limit};

/// Reverse code: from the arguments and the result's adjoint, the arguments' adjoint.
pub type Reverse<A, R> =
    fn(&mut Memory, &mut [f64], &mut Stack, A, <R as Flat>::Adjoint) -> <A as Flat>::Adjoint;

/// A Jacobian with more rows is faster on the tape, which sweeps several at once.
pub const MAX_ROWS: usize = 8;

const MAX_SPARES: usize = 4;

thread_local! {
    #[allow(clippy::vec_box, reason = "a region keeps the box, and a warm call must not allocate")]
    static SPARES: RefCell<Vec<Box<Parts>>> = const { RefCell::new(Vec::new()) };
}

/// Frees the regions that this thread keeps.
pub(crate) fn release_regions() {
    let _ = SPARES.try_with(RefCell::take);
    super::archive::release_archives();
}

#[derive(Default)]
pub(super) struct Parts {
    pub memory: Memory,
    pub stack: Stack,
    pub adjoints: Vec<f64>,
    /// The memory as forward code left it, if a sweep changes it.
    pub kept: Vec<u64>,
    pub inputs: Runs,
    pub outputs: Runs,
}

/// The arguments stand at the start of its memory.
pub struct Region {
    /// `None` only while it is dropped.
    parts: Option<Box<Parts>>,
    limit: usize,
    /// Whether its floats are dual numbers.
    has_tangents: bool,
    /// Where the result stands, and how much of the stack was used by then.
    result: usize,
    top: usize,
}

impl Region {
    /// Takes in the arguments, which `store` writes as the parts of an `A`.
    #[inline]
    pub fn begin<A: Flat>(store: impl FnOnce(&mut Entry<'_>)) -> (Self, A) {
        let mut region = Self::with_arguments::<A>(false, store);
        let arguments = A::read(&region.parts().memory.0.all);
        (region, arguments)
    }

    /// The same for an `A` of dual numbers, whose tangents are the floats of `direction`.
    ///
    /// # Panics
    /// If that has another shape than the inputs.
    #[inline]
    #[track_caller]
    pub fn along<A: Flat, L: Inputs<Gradient: Floats>>(
        inputs: &L,
        direction: &L::Gradient,
        store: impl FnOnce(&mut Entry<'_>),
    ) -> (Self, A) {
        assert_same_shape(("the direction", direction), ("the input", inputs));
        let mut region = Self::with_arguments::<A>(true, store);
        let Parts { memory, inputs, .. } = region.parts();
        let (words, mut runs, mut run) = (&mut memory.0.all[..], inputs.0.iter(), 0..0);
        for_each_float(direction, |tangent| {
            while run.is_empty() {
                run = runs.next().expect("the shapes are the same").clone();
            }
            words[run.start + 1] = tangent.to_bits();
            run.start += 2;
        });
        let arguments = A::read(words);
        (region, arguments)
    }

    #[inline(always)]
    fn with_arguments<A: Flat>(has_tangents: bool, store: impl FnOnce(&mut Entry<'_>)) -> Self {
        let mut region = Self::empty();
        region.has_tangents = has_tangents;
        let Parts { memory, inputs, .. } = region.parts();
        let next = memory.allocate(A::WORDS);
        store(&mut Entry {
            memory,
            next,
            has_tangents,
            floats: Some(inputs),
            wires: None,
        });
        region
    }

    /// For a sweep of a run that used so many words.
    pub(super) fn reopened(memory: usize, stack: usize) -> Self {
        let mut region = Self::empty();
        region.parts().memory.0.reset(usize::MAX);
        region.parts().memory.allocate(memory);
        region.top = stack;
        region
    }

    pub(super) fn empty() -> Self {
        let spare = SPARES.try_with(|spares| spares.borrow_mut().pop());
        let mut parts = spare.ok().flatten().unwrap_or_default();
        let limit = tape_limit().unwrap_or(usize::MAX);
        parts.memory.0.reset(limit);
        parts.stack.words.reset(limit);
        parts.stack.work = 0;
        parts.kept.clear();
        parts.inputs.0.clear();
        parts.outputs.0.clear();
        Self {
            parts: Some(parts),
            limit,
            has_tangents: false,
            result: 0,
            top: 0,
        }
    }

    #[inline]
    pub(super) fn parts(&mut self) -> &mut Parts {
        self.parts.as_mut().expect("it is not being dropped")
    }

    /// Runs forward code.
    #[inline]
    pub fn run<T>(&mut self, forward: impl FnOnce(&mut Memory, &mut Stack) -> T) -> T {
        // As parameters, the optimiser knows that nothing else reaches them.
        #[inline(never)]
        fn apart<T>(
            memory: &mut Memory,
            stack: &mut Stack,
            forward: impl FnOnce(&mut Memory, &mut Stack) -> T,
        ) -> T {
            forward(memory, stack)
        }
        let Parts { memory, stack, .. } = self.parts();
        apart(memory, stack, forward)
    }

    /// Gives out the result, of which `load` reads the parts.
    #[inline]
    pub fn finish<R: Flat, T>(&mut self, result: R, load: impl FnOnce(&mut Exit<'_>) -> T) -> T {
        let has_tangents = self.has_tangents;
        let Parts {
            memory,
            stack,
            outputs,
            ..
        } = self.parts();
        let next = memory.allocate(R::WORDS);
        result.write(&mut memory.0.all[next..]);
        let loaded = load(&mut Exit {
            memory,
            next,
            has_tangents,
            floats: Some(outputs),
            wires: None,
        });
        (self.top, self.result) = (stack.words.used, next);
        self.report();
        loaded
    }

    /// The product of `seed` with the Jacobian of `value`, which is the first part of the result.
    #[inline]
    #[track_caller]
    pub fn vjp<A: Flat, R: Flat, O: Floats, L: Inputs>(
        &mut self,
        facts: Facts,
        reverse: [Reverse<A, R>; 2],
        (value, seed): (O, &O),
        inputs: &L,
    ) -> (O, L::Gradient) {
        let mut seeds = Vec::new();
        flatten_seed(&value, seed, &mut seeds);
        (
            value,
            self.gradient::<A, R, L>(facts, reverse, &seeds, inputs),
        )
    }

    /// That of `value`, which is the first part of the result, by a sweep for each of its floats.
    #[inline]
    pub fn jacobian<A: Flat, R: Flat, O: Floats>(
        &mut self,
        facts: Facts,
        reverse: [Reverse<A, R>; 2],
        value: O,
    ) -> (O, Matrix) {
        let mut jacobian = Matrix::zeros(count_floats(&value), self.parts().inputs.count());
        let mut seeds = [0.0; MAX_ROWS];
        for row in 0..jacobian.rows() {
            seeds[row] = 1.0;
            self.sweep_with::<A, R>(facts, reverse, &seeds);
            seeds[row] = 0.0;
            let entries = jacobian.row_mut(row).iter_mut();
            entries
                .zip(self.parts().shares())
                .for_each(|(entry, share)| *entry = share);
        }
        (value, jacobian)
    }

    /// With these adjoints for the first floats of the result.
    #[inline]
    pub fn gradient<A: Flat, R: Flat, L: Inputs>(
        &mut self,
        facts: Facts,
        reverse: [Reverse<A, R>; 2],
        seeds: &[f64],
        inputs: &L,
    ) -> L::Gradient {
        self.sweep_with::<A, R>(facts, reverse, seeds);
        unflatten(inputs, self.parts().shares())
    }

    /// The gradient of `value`, which is the first float of the result, and its derivative along
    /// the direction. `B` and `S` are `A` and `R` over guarded dual numbers.
    #[inline]
    pub fn hvp<A: Flat, R: Flat, B: Flat, S: Flat, O, L: Inputs>(
        &mut self,
        facts: Facts,
        (quick, guarded): (Reverse<A, R>, Reverse<B, S>),
        value: O,
        inputs: &L,
    ) -> (O, L::Gradient, L::Gradient) {
        let result = self.result;
        self.sweep(facts, &[1.0], &mut |parts, is_guarded| match is_guarded {
            false => parts.reverse::<A, R>(result, quick),
            true => parts.reverse::<B, S>(result, guarded),
        });
        let parts = &*self.parts();
        let part = |part: usize| unflatten(inputs, parts.dual_shares().map(|pair| pair[part]));
        (value, part(0), part(1))
    }

    #[inline]
    pub(super) fn sweep_with<A: Flat, R: Flat>(
        &mut self,
        facts: Facts,
        reverse: [Reverse<A, R>; 2],
        seeds: &[f64],
    ) {
        let result = self.result;
        self.sweep(facts, seeds, &mut |parts, is_guarded| {
            parts.reverse::<A, R>(result, reverse[usize::from(is_guarded)]);
        });
    }

    /// Sets [`last_stats`](crate::last_stats).
    ///
    /// # Panics
    /// If memory and stack together are past the limit.
    fn report(&mut self) {
        let (limit, has_tangents) = (self.limit, self.has_tangents);
        let parts = self.parts();
        let (inputs, memory, stack) = (
            parts.inputs.count() >> u8::from(has_tangents),
            parts.memory.0.bytes(),
            parts.stack.words.bytes(),
        );
        if memory + stack > limit {
            Failure::Limit.raise(memory + stack, limit);
        }
        set_last_stats(TapeStats {
            inputs,
            statements: 1,
            arguments: inputs,
            max_index: inputs + 1,
            statement_bytes: memory,
            argument_bytes: stack,
            adjoint_bytes: memory,
            manager_bytes: 0,
        });
    }

    /// Finds the inputs' adjoints. The fast code has no guard for zero times infinity, so unless
    /// all are finite, the guarded code runs.
    pub(super) fn sweep(
        &mut self,
        facts: Facts,
        seeds: &[f64],
        reverse: &mut dyn FnMut(&mut Parts, bool),
    ) {
        let (top, limit) = (self.top, self.limit);
        let parts = self.parts();
        let mut pass = |parts: &mut Parts, is_guarded, suspect| {
            if parts.prepare(facts.restores, seeds).is_none() {
                Failure::Memory.raise(parts.memory.0.bytes() + top * size_of::<u64>(), limit);
            }
            (parts.stack.words.used, parts.stack.suspect) = (top, suspect);
            reverse(parts, is_guarded);
        };
        pass(parts, false, None);
        if parts.are_finite() {
            return;
        }
        parts.stack.places.clear();
        let mut count_nans = |parts: &mut Parts, suspect| {
            pass(parts, true, suspect);
            parts.shares().filter(|share| share.is_nan()).count()
        };
        let with_poison = count_nans(parts, None);
        if with_poison == 0 || parts.stack.places.is_empty() {
            return;
        }
        let without = count_nans(parts, Some(None));
        if with_poison > without {
            let mut places = parts.stack.places.clone();
            places.reverse();
            places.retain(|&place| count_nans(parts, Some(Some(place))) > without);
            refuse_losses(&places);
        }
    }
}

impl Parts {
    /// Puts memory as forward code left it, and seeds the adjoints.
    fn prepare(&mut self, restores: bool, seeds: &[f64]) -> Option<()> {
        let used = self.memory.0.used;
        if restores && self.kept.is_empty() {
            self.kept.try_reserve_exact(used).ok()?;
            self.kept.extend_from_slice(&self.memory.0.all[..used]);
        } else if restores {
            self.memory.0.all[..used].copy_from_slice(&self.kept);
        }
        let stale = used.min(self.adjoints.len());
        self.adjoints[..stale].fill(0.0);
        try_resize(&mut self.adjoints, self.memory.0.all.len(), 0.0).ok()?;
        let outputs = self.outputs.0.iter().flat_map(Range::clone);
        for (position, seed) in outputs.zip(seeds) {
            self.adjoints[position] += seed;
        }
        Some(())
    }

    #[inline]
    pub fn reverse<A: Flat, R: Flat>(&mut self, result: usize, reverse: Reverse<A, R>) {
        let (arguments, seed) = (
            A::read(&self.memory.0.all),
            R::adjoint(&self.adjoints[result..]),
        );
        let adjoints = &mut self.adjoints[..];
        let adjoint = reverse(&mut self.memory, adjoints, &mut self.stack, arguments, seed);
        A::add_adjoint(adjoint, adjoints);
    }

    #[inline]
    fn shares(&self) -> impl Iterator<Item = f64> {
        let runs = self.inputs.0.iter();
        runs.flat_map(|run| &self.adjoints[run.clone()]).copied()
    }

    /// Whether all shares are. With no early exit, the loop is vectorised.
    fn are_finite(&self) -> bool {
        self.shares()
            .fold(0, |bits, share| bits | (share * 0.0).to_bits())
            << 1
            == 0
    }

    #[inline]
    fn dual_shares(&self) -> impl Iterator<Item = &[f64; 2]> {
        let runs = self.inputs.0.iter();
        runs.flat_map(|run| self.adjoints[run.clone()].as_chunks().0)
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // The memory of a run that has failed is freed.
        if let Some(mut parts) = self.parts.take().filter(|_| !std::thread::panicking()) {
            parts.memory.1 = super::Shelf::default();
            let _ = SPARES.try_with(|spares| {
                let mut spares = spares.borrow_mut();
                if spares.len() < MAX_SPARES {
                    spares.push(parts);
                }
            });
        }
    }
}
