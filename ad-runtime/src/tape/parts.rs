//! A value and its link, always written to memory together.
//!
//! Arrays and structs move sixteen bytes at a time. A load that spans two recent stores must wait
//! for both to reach the cache, so where it can, this is one vector and takes one store.

use std::mem::transmute;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(ad_portable)))]
type Whole = std::arch::x86_64::__m128d;
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2", not(ad_portable))))]
type Whole = [u64; 2];

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Parts(Whole);

#[repr(C)]
struct Halves {
    value: f64,
    link: u64,
}

impl Parts {
    #[inline(always)]
    pub(super) const fn new(value: f64, link: u64) -> Self {
        // SAFETY: both types are sixteen bytes, of which any pattern is valid.
        Self(unsafe { transmute::<Halves, Whole>(Halves { value, link }) })
    }

    #[inline(always)]
    pub(super) fn value(&self) -> f64 {
        self.halves().value
    }

    #[inline(always)]
    pub(super) fn link(&self) -> u64 {
        self.halves().link
    }

    #[inline(always)]
    fn halves(&self) -> &Halves {
        // SAFETY: as in `new`, and the whole is at least as aligned as its halves.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }
}
