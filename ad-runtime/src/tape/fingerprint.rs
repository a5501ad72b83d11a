//! A hash of a tape's results and of how they depend on its inputs.
//!
//! It is a reverse sweep over hashes in place of adjoints: each statement mixes its result's *mark*
//! with each partial derivative, and adds that to the operand's mark. So neither the choice of
//! indices counts, nor the order of independent statements, nor one that reaches no output.

use super::external::Call;
use super::failure::Failure;
use super::jacobian::Argument;
use super::recorder::Recorder;
use super::sweep::{Part, Visitor};
use crate::kernel::Plan;
use crate::memory::try_resize;

/// Equal for two runs with the same values and derivatives, and otherwise almost never.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fingerprint(u64);

impl Fingerprint {
    pub(crate) fn of(floats: &[f64]) -> Self {
        Self::of_list(floats.iter().map(|&float| bits(float)))
    }

    /// Of words that may be floats, in four chains that the processor runs side by side.
    pub(crate) fn of_words(words: &[u64]) -> Self {
        let canonical = |word: &u64| bits(f64::from_bits(*word));
        let (groups, rest) = words.as_chunks::<8>();
        let mut chains = [0, 1, 2, 3].map(mark_at);
        for group in groups {
            let group = group.each_ref().map(canonical);
            for (chain, [first, second]) in chains.iter_mut().zip(group.as_chunks().0) {
                // With one multiplication for both. The sum keeps the chain if that gives zero.
                *chain = chain.wrapping_add(mix(*chain ^ first, *second));
            }
        }
        Self::of_list(chains.into_iter().chain(rest.iter().map(canonical)))
    }

    /// Adds the part at `position`. Parts may come in any order.
    pub(crate) fn add(&mut self, position: usize, part: Self) {
        self.0 = self.0.wrapping_add(mix(mark_at(position), part.0));
    }

    pub(super) fn to_bits(self) -> u64 {
        self.0
    }

    fn of_list(parts: impl IntoIterator<Item = u64>) -> Self {
        let mut whole = Self::default();
        for (position, part) in parts.into_iter().enumerate() {
            whole.add(position, Self(part));
        }
        whole
    }
}

/// Numbers between 1 and 2 with no pattern: a seed under which no change in a Jacobian cancels.
pub(crate) fn scattered() -> impl Iterator<Item = f64> {
    (0..).map(|position| f64::from_bits(1.0_f64.to_bits() | mix(mark_at(position), 0) >> 12))
}

/// Zero, the mark of what reaches no output, stays zero.
#[inline(always)]
fn mix(mark: u64, word: u64) -> u64 {
    let wide = u128::from(mark) * u128::from(word ^ 0x9e37_79b9_7f4a_7c15);
    wide as u64 ^ (wide >> 64) as u64
}

#[inline(always)]
fn mark_at(position: usize) -> u64 {
    (position as u64 + 1).wrapping_mul(0xd1b5_4a32_d192_ed03)
}

/// The sign of a zero and the payload of a NaN may depend on the compiler's choices.
#[inline(always)]
fn bits(float: f64) -> u64 {
    let least = f64::NEG_INFINITY;
    (if float > least { float } else { least } + 0.0).to_bits()
}

/// The bits of these floats, which are the memory of the adjoints.
struct Marks<'a>(&'a mut [f64]);

impl Marks<'_> {
    /// The carry comes round, or a mark that is doubled 64 times would vanish.
    #[inline(always)]
    fn add(&mut self, index: u32, share: u64) {
        let mark = &mut self.0[index as usize];
        let (sum, carry) = mark.to_bits().overflowing_add(share);
        *mark = f64::from_bits(sum + u64::from(carry));
    }

    fn external(&mut self, call: &mut Call) {
        let take = |&index: &u32| std::mem::take(&mut self.0[index as usize]).to_bits();
        let results: Vec<u64> = call.outputs.iter().map(take).collect();
        if results.iter().all(|&mark| mark == 0) {
            return;
        }
        let own = call.external.fingerprint().unwrap_or_else(|| {
            let seeds: Vec<f64> = scattered().take(call.outputs.len()).collect();
            let mut shares = vec![0.0; call.inputs.len()];
            call.external.reverse(&seeds, &mut shares);
            Fingerprint::of(&shares)
        });
        let head = mix(Fingerprint::of_list(results).0, own.0);
        for (position, &index) in call.inputs.iter().enumerate() {
            self.add(index, mix(head, mark_at(position)));
        }
    }
}

impl Visitor for Marks<'_> {
    type Head = u64;

    #[inline(always)]
    fn statement(&mut self, result: u32, clears: bool, _: Option<&'static Plan>) -> u64 {
        let mark = &mut self.0[result as usize];
        std::mem::replace(mark, if clears { 0.0 } else { *mark }).to_bits()
    }

    #[inline(always)]
    fn argument(&mut self, &mark: &u64, Argument { partial, index }: Argument) {
        // A term gets the mark of its sum, so the order of the terms does not count either.
        let is_term = partial.to_bits() == 1.0_f64.to_bits();
        let share = std::hint::select_unpredictable(is_term, mark, mix(mark, bits(partial)));
        self.add(index, share);
    }
}

impl Recorder {
    pub(super) fn fingerprint(&mut self) -> Fingerprint {
        let mut memory = std::mem::take(&mut self.adjoints);
        memory.clear();
        if try_resize(&mut memory, self.indices.highest() as usize + 1, 0.0).is_err() {
            self.raise(Failure::Memory);
        }
        let mut marks = Marks(&mut memory);
        for (position, &index) in self.outputs.iter().enumerate() {
            marks.add(index, mix(mark_at(position), 0));
        }
        self.walk_back(&mut |part| match part {
            Part::Statements(mut segment) => segment.unwind(&mut Marks(marks.0)),
            Part::Call(call) => marks.external(call),
        });
        let derivatives =
            Fingerprint::of_list(memory[1..=self.inputs].iter().map(|mark| mark.to_bits()));
        self.adjoints = memory;
        Fingerprint::of_list([derivatives.0, Fingerprint::of(&self.output_values).0])
    }
}
