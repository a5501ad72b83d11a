//! Calls during which a drop cannot be trusted.
//!
//! To remove rows, nalgebra moves entries down and drops the wrong ones: some that it has moved or
//! is about to, and not those that it removes. Nothing tells such a drop from another, so none frees
//! an index while the call runs. That costs indices, and never a derivative.

use super::current;
use crate::mode;
use std::marker::PhantomData;

/// While it lives, the current recording of `M` takes no index back.
pub struct Spared<const M: u8>(PhantomData<*const ()>);

impl<const M: u8> Spared<M> {
    /// Goes before the call: `Spared::begin().end(call())`.
    #[inline]
    #[must_use]
    pub fn begin() -> Self {
        set::<M>(true);
        Self(PhantomData)
    }

    /// Takes the call's result.
    #[inline(always)]
    pub fn end<T>(self, result: T) -> T {
        result
    }
}

impl<const M: u8> Drop for Spared<M> {
    #[inline]
    fn drop(&mut self) {
        set::<M>(false);
    }
}

#[inline]
fn set<const M: u8>(begins: bool) {
    if const { !mode::is_forward(M) && !mode::is_linear(M) } {
        current::with::<M, _>(|recorder| recorder.indices.spare(begins));
    }
}

/// Begins or ends such a call for a caller that does not know its mode.
pub(crate) fn spare_in_every_mode(begins: bool) {
    set::<{ mode::JACOBIAN_MULTI_USE }>(begins);
    set::<{ mode::JACOBIAN_REUSE }>(begins);
    set::<{ mode::PRIMAL_MULTI_USE }>(begins);
    set::<{ mode::PRIMAL_REUSE }>(begins);
    set::<{ mode::SECOND_ORDER }>(begins);
    set::<{ mode::MIXED }>(begins);
}
