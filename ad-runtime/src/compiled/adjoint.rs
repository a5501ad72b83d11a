//! The arithmetic of reverse code.

use crate::rules::{Number, Rule};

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
    if GUARDED {
        adjoint.chain(partial)
    } else {
        adjoint * partial
    }
}

/// Stands for a value that a rule does not read.
pub const UNREAD: f64 = f64::NAN;

/// The partial derivatives of an operation.
#[inline(always)]
#[must_use]
pub fn partials<Op: Rule>(arguments: [f64; 3], result: f64) -> [f64; 3] {
    Op::partials(arguments, result)
}
