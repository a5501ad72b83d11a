//! An active value's claim on an index.

use super::failure::Failure;
use super::{current, record};
use crate::index::{Manager, ManagerOf, ORPHAN};
use crate::mode;
use std::marker::PhantomData;

/// A tag and an index, or zero for a passive value; under `FORWARD`, the bits of the tangent.
///
/// Cloning and dropping are the manager's `copy_index` and `free_index`.
pub(super) struct Link<const M: u8> {
    pub(super) bits: u64,
    /// Tags and indices mean nothing on another thread.
    local: PhantomData<Home>,
}

#[cfg(not(feature = "nalgebra"))]
type Home = *const ();

/// nalgebra asks for `Send + Sync`. No two threads share a tag, so on another thread a link is
/// foreign: using it panics, a clone is an orphan, and a drop leaves its index unreturned.
#[cfg(feature = "nalgebra")]
type Home = ();

impl<const M: u8> Link<M> {
    const COUNTED: bool = M != mode::FORWARD && !mode::is_linear(M);

    /// Takes over the claim that `bits` stands for.
    #[inline(always)]
    pub(super) const fn from_bits(bits: u64) -> Self {
        Self {
            bits,
            local: PhantomData,
        }
    }
}

impl<const M: u8> Clone for Link<M> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn clone(&self) -> Self {
        if !Self::COUNTED {
            return Self::from_bits(self.bits);
        }
        let shared = current::with::<M, _>(
            #[inline(always)]
            |recorder| ManagerOf::<M>::copy_index(&mut recorder.indices, self.bits),
        );
        match shared {
            Ok(Some(bits)) => Self::from_bits(bits),
            Ok(None) if const { mode::is_reuse(M) } => record::copy(self),
            // A copy that cannot unwind spares arrays and structs the code to undo half of one.
            Ok(None) | Err(_) => {
                current::fail_later::<M>(Failure::Owners);
                Self::from_bits(ORPHAN)
            }
        }
    }
}

impl<const M: u8> Drop for Link<M> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if Self::COUNTED {
            let bits = self.bits;
            current::with::<M, _>(
                #[inline(always)]
                move |recorder| {
                    ManagerOf::<M>::free_index(&mut recorder.indices, bits);
                },
            );
        }
    }
}
