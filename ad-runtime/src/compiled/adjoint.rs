//! The arithmetic of reverse code.

use super::Stack;
use crate::rules::{Number, Rule, op};

/// The adjoint of a flat value: an `f64` for each float, and `()` for all else.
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

/// A product of the chain rule. Only if `GUARDED` is zero times anything zero.
#[inline(always)]
#[must_use]
pub fn chain<const GUARDED: bool>(adjoint: f64, partial: f64) -> f64 {
    let product = adjoint * partial;
    if GUARDED && product.is_nan() {
        std::hint::cold_path();
        return adjoint.chain(partial);
    }
    product
}

/// Stands for a value that a rule does not read.
pub const UNREAD: f64 = f64::NAN;

/// The partial derivatives of an operation.
#[inline(always)]
#[must_use]
pub fn partials<Op: Rule>(arguments: [f64; 3], result: f64) -> [f64; 3] {
    Op::partials(arguments, result)
}

/// Those of a division. The test for a tiny divisor is left to the guarded sweep, which an
/// overflow brings about.
#[inline(always)]
#[must_use]
pub fn quotient_partials<const GUARDED: bool>(arguments: [f64; 3], result: f64) -> [f64; 3] {
    if GUARDED {
        return partials::<op::Div>(arguments, result);
    }
    let inverse = arguments[1].recip();
    [inverse, -(result * inverse), 0.0]
}

/// The derivatives of a float that a loop updates: by its value before the loop, and by `N` others.
pub struct Slopes<const N: usize>(f64, [f64; N]);

impl<const N: usize> Slopes<N> {
    pub const START: Self = Self(1.0, [0.0; N]);

    /// Takes in the partial derivatives of one turn.
    #[inline(always)]
    pub fn advance(&mut self, by_itself: f64, by_others: [f64; N]) {
        self.0 = chain::<true>(self.0, by_itself);
        for (slope, own) in self.1.iter_mut().zip(by_others) {
            *slope = chain::<true>(*slope, by_itself) + own;
        }
    }

    #[inline(always)]
    pub fn save(self, stack: &mut Stack) {
        stack.push((self.0, self.1));
    }

    /// Takes the float's adjoint to before the loop, and returns the shares of the others.
    #[inline(always)]
    pub fn reverse(stack: &mut Stack, adjoint: &mut f64) -> [f64; N] {
        let (by_itself, by_others): (f64, [f64; N]) = stack.pop();
        let after = std::mem::replace(adjoint, chain::<true>(*adjoint, by_itself));
        by_others.map(|slope| chain::<true>(after, slope))
    }
}
