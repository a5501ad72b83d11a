//! The reverse sweep over partial derivatives, for `D` adjoints per index.

use super::jacobian::Argument;
use super::sweep::{Segment, Visitor};
use crate::kernel::Plan;
use crate::memory::{OutOfMemory, try_resize};
use crate::rules::Number;

const CACHE_LINE: usize = 64;
/// The most `f64` that come before the first cache line.
const SLACK: usize = CACHE_LINE / size_of::<f64>() - 1;

/// Fills `memory` with `count` zeroed groups of `D`.
pub(super) fn zeroed<const D: usize>(
    memory: &mut Vec<f64>,
    count: usize,
) -> Result<&mut [[f64; D]], OutOfMemory> {
    let len = count
        .checked_mul(D)
        .and_then(|len| len.checked_add(SLACK))
        .ok_or(OutOfMemory)?;
    memory.clear();
    try_resize(memory, len, 0.0)?;
    Ok(grouped(memory, count))
}

/// The `count` groups of `D` in `memory`, which start on a cache line.
pub(super) fn grouped<const D: usize>(memory: &mut [f64], count: usize) -> &mut [[f64; D]] {
    let start = memory.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f64>();
    let lanes = &mut memory[start..start + count * D];
    // SAFETY: an array is laid out like that many of its elements. `as_chunks` refuses `D = 0`.
    unsafe { std::slice::from_raw_parts_mut(lanes.as_mut_ptr().cast(), count) }
}

/// Only if `EXACT` is zero times anything zero.
pub(super) fn sweep<const D: usize, const EXACT: bool>(
    segment: &mut Segment<'_>,
    adjoints: &mut [[f64; D]],
) {
    #[cfg(all(target_arch = "x86_64", not(ad_portable)))]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<const D: usize, const EXACT: bool>(
            segment: &mut Segment<'_>,
            adjoints: &mut [[f64; D]],
        ) {
            sweep_inline::<D, EXACT>(segment, adjoints);
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2::<D, EXACT>(segment, adjoints) };
    }
    sweep_inline::<D, EXACT>(segment, adjoints);
}

#[inline(always)]
fn sweep_inline<const D: usize, const EXACT: bool>(
    segment: &mut Segment<'_>,
    adjoints: &mut [[f64; D]],
) {
    assert!(adjoints.len() > segment.highest as usize);
    segment.unwind(&mut Adjoints::<D, EXACT>(adjoints));
}

/// Reads each result's adjoint and adds it to the arguments' by their partials.
///
/// It reaches the highest index of the one segment that it visits.
struct Adjoints<'a, const D: usize, const EXACT: bool>(&'a mut [[f64; D]]);

impl<const D: usize, const EXACT: bool> Visitor for Adjoints<'_, D, EXACT> {
    /// The result's adjoint, and whether plain products will do for it.
    type Head = ([f64; D], bool);

    #[inline(always)]
    fn statement(&mut self, result: u32, clears: bool, _: Option<&'static Plan>) -> Self::Head {
        // SAFETY: no index of a segment is above its highest.
        let adjoint = unsafe { self.0.get_unchecked_mut(result as usize) };
        let seed = *adjoint;
        if clears {
            *adjoint = [0.0; D];
        }
        (
            seed,
            !EXACT || seed.iter().all(|&lane| is_finite_nonzero(lane)),
        )
    }

    #[inline(always)]
    fn argument(&mut self, (seed, is_plain): &Self::Head, Argument { partial, index }: Argument) {
        // SAFETY: as above.
        let sum = unsafe { self.0.get_unchecked_mut(index as usize) };
        for (sum, &seed) in sum.iter_mut().zip(seed) {
            *sum += if *is_plain {
                seed * partial
            } else {
                seed.chain(partial)
            };
        }
    }
}

#[inline(always)]
fn is_finite_nonzero(number: f64) -> bool {
    // Without its sign, a float's bits order as zero, finite numbers, infinity, NaN.
    const INFINITE: u64 = f64::INFINITY.to_bits() << 1;
    (number.to_bits() << 1).wrapping_sub(1) < INFINITE - 1
}
