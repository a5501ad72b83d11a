//! How active floats get into a region, and out again.

use super::layout::Runs;
use super::{Entry, Exit, Flat, Holds, Layout};
use crate::rules::Float;
use crate::tape::{Active, Wiring};

/// Joins positions in memory to indices on the tape.
#[derive(Default)]
pub(super) struct Wires {
    pub tape: Wiring,
    pub inputs: Runs,
    pub outputs: Runs,
}

impl<const M: u8, F: Float + Flat> Layout for Active<M, F> {
    type Flat = F;
    const HOLDS: Holds = Holds::ACTIVE;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        Self::store_all(std::slice::from_ref(self), entry);
    }

    #[inline]
    fn store_all(items: &[Self], entry: &mut Entry<'_>) {
        let start = entry.next;
        entry.next += items.len();
        let words = entry.memory.0.all[start..entry.next].iter_mut();
        for (word, item) in words.zip(items) {
            item.__value().write(std::slice::from_mut(word));
        }
        let wires = entry
            .wires
            .as_mut()
            .expect("a twin is given to a statement");
        wires.tape.reserve_inputs(items.len());
        let mut position = start;
        for alike in items.chunk_by(|one, other| one.__is_active() == other.__is_active()) {
            if alike[0].__is_active() {
                alike.iter().for_each(|item| wires.tape.read(item));
                wires.inputs.add(position..position + alike.len());
            }
            position += alike.len();
        }
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        let mut loaded = Self::constant(<F as Flat>::ZERO);
        loaded.update(exit);
        loaded
    }

    #[inline]
    fn load_all(count: usize, exit: &mut Exit<'_>) -> Vec<Self> {
        let zeros = std::iter::repeat_with(|| Self::constant(<F as Flat>::ZERO));
        let mut loaded: Vec<Self> = zeros.take(count).collect();
        Self::update_all(&mut loaded, exit);
        loaded
    }

    #[inline]
    fn update(&mut self, exit: &mut Exit<'_>) {
        Self::update_all(std::slice::from_mut(self), exit);
    }

    #[inline]
    fn update_all(items: &mut [Self], exit: &mut Exit<'_>) {
        let run = exit.next..exit.next + items.len();
        exit.next = run.end;
        let values = exit.memory.0.all[run.clone()].iter();
        let values = values.map(|word| F::read(std::slice::from_ref(word)));
        let pairs = items.iter_mut().zip(values);
        let Some(wires) = &mut exit.wires else {
            return pairs.for_each(|(item, value)| *item = Self::constant(value));
        };
        wires.tape.reserve_outputs(run.len());
        pairs.for_each(|(item, value)| wires.tape.write(item, value));
        wires.outputs.add(run);
    }
}
