//! Compiled code inside taped code: one statement, whose results take their indices from the manager.

use super::archive::Archive;
use super::layout::Runs;
use super::region::Parts;
use super::wires::Wires;
use super::{Entry, Exit, Facts, Flat, Memory, Region, Reverse, Stack};

use crate::tape::{External, note_outcome};

/// What a statement costs, in operations that are compiled and so not taped: by itself, and for each
/// word that it takes in or gives out.
const COST: usize = 200;
const COST_PER_WORD: usize = 2;

/// A statement that is being recorded.
pub struct Crossing {
    region: Region,
    wires: Wires,
    key: u64,
    words_in: usize,
}

impl Crossing {
    /// Takes in the twins, which `store` writes as the parts of an `A`.
    #[inline]
    pub fn begin<A: Flat>(key: u64, store: impl FnOnce(&mut Entry<'_>)) -> (Self, A) {
        let (mut region, mut wires) = (Region::empty(), Wires::default());
        let memory = &mut region.parts().memory;
        let next = memory.allocate(A::WORDS);
        store(&mut Entry {
            memory,
            next,
            has_tangents: false,
            floats: None,
            wires: Some(&mut wires),
        });
        let (arguments, words_in) = (A::read(&memory.0.all), memory.mark());
        let crossing = Self {
            region,
            wires,
            key,
            words_in,
        };
        (crossing, arguments)
    }

    /// Runs forward code.
    #[inline]
    pub fn run<T>(&mut self, forward: impl FnOnce(&mut Memory, &mut Stack) -> T) -> T {
        self.region.run(forward)
    }

    /// For forward code that is no closure. As variables, the optimiser knows that nothing else
    /// reaches them.
    #[inline]
    pub fn lend(&mut self) -> (Memory, Stack) {
        let Parts { memory, stack, .. } = self.region.parts();
        (std::mem::take(memory), std::mem::take(stack))
    }

    #[inline]
    pub fn take_back(&mut self, memory: Memory, stack: Stack) {
        let parts = self.region.parts();
        (parts.memory, parts.stack) = (memory, stack);
    }

    /// Records the statement. `load` gives out the twins that `result` holds, of which the first is
    /// the `R` that reverse code is seeded with.
    #[inline]
    pub fn finish<A: Flat, R: Flat, Lists: Flat, T>(
        mut self,
        (name, reverse): (&'static str, [Reverse<A, R>; 2]),
        result: (R, Lists),
        load: impl FnOnce(&mut Exit<'_>) -> T,
    ) -> T {
        let memory = &mut self.region.parts().memory;
        let next = memory.allocate(<(R, Lists)>::WORDS);
        result.write(&mut memory.0.all[next..]);

        let loaded = load(&mut Exit {
            memory,
            next,
            has_tangents: false,
            floats: None,
            wires: self.wires.tape.has_inputs().then_some(&mut self.wires),
        });

        let reverse = move |parts: &mut Parts, is_guarded: bool| {
            parts.reverse::<A, R>(next, reverse[usize::from(is_guarded)]);
        };
        self.record(name, Box::new(reverse));
        loaded
    }

    fn record(mut self, name: &'static str, reverse: Box<Sweep>) {
        let Wires {
            tape,
            inputs,
            outputs,
        } = self.wires;
        let parts = self.region.parts();
        let cost = COST + COST_PER_WORD * (self.words_in + outputs.count());
        note_outcome(self.key, parts.stack.work >= cost);
        if outputs.count() > 0 {
            tape.record(Box::new(Statement {
                name,
                memory: Archive::of(&parts.memory.0),
                stack: Archive::of(&parts.stack.words),
                inputs,
                outputs,
                reverse,
            }));
        }
    }
}

type Sweep = dyn Fn(&mut Parts, bool);

struct Statement {
    name: &'static str,
    memory: Archive,
    stack: Archive,
    inputs: Runs,
    outputs: Runs,
    reverse: Box<Sweep>,
}

impl Statement {
    /// Changes places with the parts of a region that only a sweep reads.
    fn swap_with(&mut self, parts: &mut Parts) {
        std::mem::swap(&mut self.memory.0, &mut parts.kept);
        std::mem::swap(&mut self.stack.0, &mut parts.stack.words.all);
        std::mem::swap(&mut self.inputs, &mut parts.inputs);
        std::mem::swap(&mut self.outputs, &mut parts.outputs);
    }
}

/// A region that holds a statement's parts, and gives them back even if a sweep panics.
struct Reopened<'a>(Region, &'a mut Statement);

impl Drop for Reopened<'_> {
    fn drop(&mut self) {
        self.1.swap_with(self.0.parts());
    }
}

impl External for Statement {
    fn name(&self) -> &str {
        self.name
    }

    fn bytes(&self) -> usize {
        let runs = size_of_val(&*self.inputs.0) + size_of_val(&*self.outputs.0);
        size_of_val(&*self.memory.0) + size_of_val(&*self.stack.0) + runs
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        if output_adjoints.iter().all(|&adjoint| adjoint == 0.0) {
            return;
        }
        let mut region = Region::reopened(self.memory.0.len(), self.stack.0.len());
        self.swap_with(region.parts());
        let Reopened(region, statement) = &mut Reopened(region, self);
        let facts = Facts {
            restores: true,
            ..Facts::UNCOMPILED
        };
        region.sweep(facts, output_adjoints, &mut &statement.reverse);
        let parts = region.parts();
        parts.inputs.gather(&parts.adjoints, input_adjoints);
    }

    /// A NaN goes wherever a derivative would.
    fn sources(&mut self, outputs: &[bool], inputs: usize) -> Option<Vec<bool>> {
        let seed = |&is_marked: &bool| if is_marked { f64::NAN } else { 0.0 };
        let mut shares = vec![0.0; inputs];
        self.reverse(&outputs.iter().map(seed).collect::<Vec<_>>(), &mut shares);
        Some(shares.into_iter().map(f64::is_nan).collect())
    }
}
