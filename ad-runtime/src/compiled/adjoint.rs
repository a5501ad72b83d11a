//! Adjoints of whole values, and of loops that update one float.

use super::{Real, Stack};
use crate::rules::Number;

/// The adjoint of a flat value: a [`Real`] for each float, and `()` for all else.
pub trait Adjoint: Copy + 'static {
    /// Negative zeros, since only those can be dropped from a sum by the optimiser.
    const ZERO: Self;

    #[must_use]
    fn plus(self, other: Self) -> Self;

    /// With this number for each float.
    fn all(number: f64) -> Self;
}

impl Adjoint for f64 {
    const ZERO: Self = -0.0;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn all(number: f64) -> Self {
        number
    }
}

impl<T: Adjoint, const N: usize> Adjoint for [T; N] {
    const ZERO: Self = [T::ZERO; N];

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "an iterator is more to compile")]
    fn plus(mut self, other: Self) -> Self {
        for position in 0..N {
            self[position] = self[position].plus(other[position]);
        }
        self
    }

    #[inline(always)]
    fn all(number: f64) -> Self {
        [T::all(number); N]
    }
}

/// The derivatives of a float that a loop updates: by its value before the loop, and by `K` others.
pub struct Slopes<N, const K: usize>(N, [N; K]);

impl<N: Real, const K: usize> Slopes<N, K> {
    pub const START: Self = Self(N::ONE, [<N as Number>::ZERO; K]);

    /// Takes in the partial derivatives of one turn.
    #[inline(always)]
    pub fn advance(&mut self, by_itself: N, by_others: [N; K]) {
        self.0 = self.0.share::<true>(by_itself);
        for (slope, own) in self.1.iter_mut().zip(by_others) {
            *slope = slope.share::<true>(by_itself) + own;
        }
    }

    #[inline(always)]
    pub fn save(self, stack: &mut Stack) {
        stack.push((self.0, self.1));
    }

    /// Takes the float's adjoint to before the loop, and returns the shares of the others.
    #[inline(always)]
    pub fn reverse(stack: &mut Stack, adjoint: &mut N) -> [N; K] {
        let (by_itself, by_others): (N, [N; K]) = stack.pop();
        let after = std::mem::replace(adjoint, adjoint.share::<true>(by_itself));
        by_others.map(|slope| after.share::<true>(slope))
    }
}
