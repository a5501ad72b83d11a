//! What an elementary operation provides.

use super::{Dual, Float, Number};

/// How an operation's partial derivatives behave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// They are one or minus one.
    Sum,
    /// They are piecewise constant.
    Linear,
    /// Linear, and the first argument picks one of the others.
    Selection,
    /// They are other arguments, so finite if those are.
    Product,
    /// They may be infinite or NaN at finite arguments.
    General,
}

impl Form {
    /// Whether the partial derivatives are piecewise constant.
    pub(crate) const fn is_linear(self) -> bool {
        matches!(self, Self::Sum | Self::Linear | Self::Selection)
    }
}

/// An operation on up to three floats. Arguments past its arity are ignored.
pub trait Rule: Sized + 'static {
    /// Its name in drawings.
    const NAME: &'static str;
    /// How many arguments it reads.
    const ARITY: usize;
    /// How its partial derivatives behave.
    const FORM: Form;
    /// Whether [`quick_partials`](Self::quick_partials) may be infinite where the true ones are not.
    const MAY_OVERFLOW: bool = false;
    /// The same rule as data.
    const ERASED: &'static ErasedRule = &ErasedRule {
        name: Self::NAME,
        arity: Self::ARITY,
        form: Self::FORM,
        may_overflow: Self::MAY_OVERFLOW,
        double: Self::value::<f64>,
        single: Self::value::<f32>,
        partials: Self::partials::<f64>,
        dual_partials: Self::partials::<Dual>,
    };

    /// The result, computed in `F` by the standard library's own method.
    fn value<F: Float>(arguments: [f64; 3]) -> f64;

    /// The derivative by each argument. Over dual numbers this yields second derivatives too.
    fn partials<T: Number>(arguments: [T; 3], result: T) -> [T; 3];

    /// The same for code that runs again with [`partials`](Self::partials) if its outcome is not finite.
    #[inline(always)]
    fn quick_partials<T: Number>(arguments: [T; 3], result: T) -> [T; 3] {
        Self::partials(arguments, result)
    }
}

/// Whether a tangent from quick partials and plain products must be worked out again.
#[inline(always)]
pub(crate) fn is_spoilt(tangent: f64, may_overflow: bool) -> bool {
    // This takes fewer instructions than `is_finite`.
    if may_overflow { tangent * 0.0 } else { tangent }.is_nan()
}

/// A [`Rule`] behind function pointers, for the interpreter.
pub struct ErasedRule {
    pub(crate) name: &'static str,
    pub(crate) arity: usize,
    pub(crate) form: Form,
    pub(crate) may_overflow: bool,
    pub(crate) double: fn([f64; 3]) -> f64,
    pub(crate) single: fn([f64; 3]) -> f64,
    pub(crate) partials: fn([f64; 3], f64) -> [f64; 3],
    pub(crate) dual_partials: fn([Dual; 3], Dual) -> [Dual; 3],
}
