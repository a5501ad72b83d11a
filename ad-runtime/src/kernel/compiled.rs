//! The kernel of optimised builds: plain products first, the interpreter if that ends in NaN.

use super::plan::Role;
use super::{Described, Kernel, Kind, Layout, Plan, Shape};
use crate::rules::{Float, Number, is_spoilt};
use std::marker::PhantomData;

/// Up to this many operations are repeated in place when a tangent is spoilt. That is less code
/// than a call of the interpreter, and keeps no loop from being unrolled.
const MAX_REPEATED: usize = 2;

/// The statement of shape `S` over the float `F`, whose slots from 0 on hold the operands `L`.
pub struct Fused<F, S, L>(PhantomData<(F, S, L)>);

impl<F, S, L> Clone for Fused<F, S, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F, S, L> Copy for Fused<F, S, L> {}

impl<F: Float, S: Shape, L: Layout, const SLOTS: usize> Described<SLOTS> for Fused<F, S, L> {
    #[cfg(debug_assertions)]
    type Kernel = super::Interpreted;
    #[cfg(not(debug_assertions))]
    type Kernel = Self;

    const PLAN: &'static Plan = Self::AS_DATA;
}

impl<F: Float, S: Shape, L: Layout> Fused<F, S, L> {
    const AS_DATA: &'static Plan = &Plan {
        steps: S::STEPS,
        result: S::RESULT,
        single: F::SINGLE,
        kinds: L::KINDS,
    };

    /// A copy for the cold path, which would pin the original to memory by taking its address.
    #[inline(always)]
    fn operands_of<T: Number, const SLOTS: usize>(values: &[T; SLOTS]) -> [T; SLOTS] {
        let mut copy = const { [T::ZERO; SLOTS] };
        L::each::<false>(
            0,
            &mut always(
                #[inline(always)]
                |slot, _| copy[slot] = values[slot],
            ),
        );
        copy
    }

    #[inline(always)]
    fn pull_plainly<T: Number, const SLOTS: usize>(values: &[T; SLOTS], seed: T) -> [T; SLOTS] {
        let mut adjoints = const { [T::EMPTY_SUM; SLOTS] };
        adjoints[S::RESULT] = seed;
        S::pull(values, Self::roles(), &mut adjoints);
        adjoints
    }

    #[inline(always)]
    fn roles<const SLOTS: usize>() -> &'static [Role; SLOTS] {
        const { &Self::AS_DATA.roles::<SLOTS>() }
    }
}

/// Stable Rust takes an attribute on a closure only where that is an argument.
#[inline(always)]
fn always<V: FnMut(usize, Kind)>(visit: V) -> V {
    visit
}

impl<F: Float, S: Shape, L: Layout, const SLOTS: usize> Kernel<SLOTS> for Fused<F, S, L> {
    const INLINE: bool = !S::OUTLINED;

    #[inline(always)]
    fn of(_: &'static Plan) -> Self {
        Self(PhantomData)
    }

    #[inline(always)]
    fn each_operand(self, mut visit: impl FnMut(usize, Kind)) {
        L::each::<false>(0, &mut visit);
    }

    #[inline(always)]
    fn each_operand_reversed(self, mut visit: impl FnMut(usize, Kind)) {
        L::each::<true>(0, &mut visit);
    }

    #[inline(always)]
    fn evaluate_quickly<T: Number>(self, values: &mut [T; SLOTS]) -> T {
        S::evaluate::<F, T, SLOTS, false>(values, Self::roles());
        values[S::RESULT]
    }

    #[inline(always)]
    fn evaluate<T: Number>(self, values: &mut [T; SLOTS]) -> T {
        let result = self.evaluate_quickly(values);
        if const { T::WIDTH == 1 || Self::AS_DATA.risks::<SLOTS>() == 0 } {
            return result;
        }
        if !is_spoilt(result.tangent(), const { Self::AS_DATA.may_overflow() }) {
            return result;
        }
        std::hint::cold_path();
        let mut copy = Self::operands_of(values);
        let exact = if const { Self::AS_DATA.risks::<SLOTS>() <= MAX_REPEATED } {
            S::evaluate::<F, T, SLOTS, true>(&mut copy, Self::roles());
            copy[S::RESULT]
        } else {
            Self::AS_DATA.evaluate_cold(&mut copy)
        };
        T::new(result.value(), exact.tangent())
    }

    #[inline(always)]
    fn pull<T: Number>(self, values: &[T; SLOTS], seed: T) -> [T; SLOTS] {
        let mut adjoints = Self::pull_plainly(values, seed);

        // Zero times infinity is NaN, which reaches a variable if it matters at all.
        let mut spoilt = false;
        Kernel::<SLOTS>::each_operand(
            self,
            #[inline(always)]
            |slot, kind| {
                if matches!(kind, Kind::Variable) {
                    spoilt |= adjoints[slot].has_nan();
                }
            },
        );
        if spoilt {
            let mut exact = const { [T::ZERO; SLOTS] };
            Self::AS_DATA.pull_cold(&mut Self::operands_of(values), seed, &mut exact);
            Kernel::<SLOTS>::each_operand(
                self,
                #[inline(always)]
                |slot, _| adjoints[slot] = exact[slot],
            );
        }
        adjoints
    }

    #[inline(always)]
    fn partials(self, values: &[f64; SLOTS]) -> [f64; SLOTS] {
        if const { !Self::AS_DATA.multiplies_partials::<SLOTS>() } {
            Self::pull_plainly(values, 1.0)
        } else {
            self.pull(values, 1.0)
        }
    }
}
