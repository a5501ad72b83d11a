//! The reverse sweep over partial derivatives, for `D` adjoints per index.

use super::jacobian::Argument;
use super::sweep::{Linearized, Segment};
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

pub(super) fn sweep<const D: usize>(segment: &mut Segment<'_>, adjoints: &mut [[f64; D]]) {
    #[cfg(all(target_arch = "x86_64", not(ad_portable)))]
    if const { D >= 4 } && std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<const D: usize>(segment: &mut Segment<'_>, adjoints: &mut [[f64; D]]) {
            sweep_inline(segment, adjoints);
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(segment, adjoints) };
    }
    sweep_inline(segment, adjoints);
}

#[inline(always)]
fn sweep_inline<const D: usize>(segment: &mut Segment<'_>, adjoints: &mut [[f64; D]]) {
    assert!(adjoints.len() > segment.highest as usize);
    let adjoints = adjoints.as_mut_ptr();
    // SAFETY: no index of the segment is above its highest.
    segment.unwind(
        #[inline(always)]
        |statement| unsafe { distribute(adjoints, &statement) },
    );
}

/// Reads the result's adjoint, clears it, and adds it to the arguments' by their partials.
///
/// # Safety
/// `adjoints` reaches every index of the statement.
#[inline(always)]
unsafe fn distribute<const D: usize>(adjoints: *mut [f64; D], statement: &Linearized<'_>) {
    // SAFETY: by the caller, and each reference is dead before the next is made.
    let adjoint = |index: u32| unsafe { &mut *adjoints.add(index as usize) };
    let seed = *adjoint(statement.result);
    if statement.clears {
        *adjoint(statement.result) = [0.0; D];
    }

    // Without its sign, a float's bits order as zero, finite numbers, infinity, NaN.
    const INFINITE: u64 = f64::INFINITY.to_bits() << 1;
    let plain = if D == 1 {
        (seed[0].to_bits() << 1).wrapping_sub(1) < INFINITE - 1
    } else {
        let mut spoilt = false;
        for lane in seed {
            spoilt |= (lane * 0.0).is_nan();
        }
        !spoilt
    };
    if !plain {
        if D > 1 || seed[0] != 0.0 {
            for &Argument { partial, index } in statement.arguments {
                add_exactly(adjoint(index), seed, partial);
            }
        }
        return;
    }

    for &Argument { partial, index } in statement.arguments {
        let sum = adjoint(index);
        // One of several lanes may be zero, so their partials need a test too.
        if D > 1 && partial.to_bits() << 1 >= INFINITE {
            add_exactly(sum, seed, partial);
        } else {
            *sum = std::array::from_fn(|lane| sum[lane] + partial * seed[lane]);
        }
    }
}

#[inline(always)]
fn add_exactly<const D: usize>(sum: &mut [f64; D], seed: [f64; D], partial: f64) {
    std::hint::cold_path();
    for (sum, seed) in sum.iter_mut().zip(seed) {
        *sum += seed.chain(partial);
    }
}
