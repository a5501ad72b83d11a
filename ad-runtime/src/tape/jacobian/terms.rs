//! A statement's operands with their partial derivatives, as a list or in compiled slots.

use crate::kernel::{Kernel, Kind, Plan};
use crate::tape::record::Code;

/// The links of a statement's variables with their partial derivatives, less an update's target.
pub(super) trait Terms: Copy {
    /// How many there are: less than [`MAX_ARGUMENTS`](super::MAX_ARGUMENTS).
    fn len(self) -> usize;

    /// Visits exactly that many positions, links and partials.
    fn each(self, visit: impl FnMut(usize, u64, f64));

    #[inline(always)]
    fn all(self, mut test: impl FnMut(usize, u64, f64) -> bool) -> bool {
        let mut holds = true;
        self.each(
            #[inline(always)]
            |position, link, partial| holds = holds && test(position, link, partial),
        );
        holds
    }
}

impl Terms for &[(u64, f64)] {
    #[inline(always)]
    fn len(self) -> usize {
        <[_]>::len(self)
    }

    #[inline(always)]
    fn each(self, mut visit: impl FnMut(usize, u64, f64)) {
        for (position, &(link, partial)) in self.iter().enumerate() {
            visit(position, link, partial);
        }
    }
}

/// Terms in the slots of a statement that is known at compile time.
#[derive(Clone, Copy)]
pub(super) struct Slots<'a, K, const SLOTS: usize> {
    plan: &'static Plan,
    kernel: K,
    partials: &'a [f64; SLOTS],
    links: &'a [u64; SLOTS],
}

impl<'a, K: Kernel<SLOTS>, const SLOTS: usize> Slots<'a, K, SLOTS> {
    #[inline(always)]
    pub(super) fn new<const M: u8>(
        code: &'static Code<M, K, SLOTS>,
        partials: &'a [f64; SLOTS],
        links: &'a [u64; SLOTS],
    ) -> Self {
        Self {
            plan: code.plan,
            kernel: K::of(code.plan),
            partials,
            links,
        }
    }
}

impl<K: Kernel<SLOTS>, const SLOTS: usize> Terms for Slots<'_, K, SLOTS> {
    #[inline(always)]
    fn len(self) -> usize {
        self.plan.kinds.variables() - usize::from(self.plan.kinds.get(0).is_some())
    }

    #[inline(always)]
    fn each(self, mut visit: impl FnMut(usize, u64, f64)) {
        let mut position = 0;
        self.kernel.each_operand(
            #[inline(always)]
            |slot, kind| {
                if slot != 0 && matches!(kind, Kind::Variable) {
                    visit(position, self.links[slot], self.partials[slot]);
                    position += 1;
                }
            },
        );
    }
}
