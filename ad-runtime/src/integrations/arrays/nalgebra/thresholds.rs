//! The comparisons by which nalgebra takes a rotation for the identity, and returns a constant.
//!
//! Annotated code calls the replacements in `rotations`. Other generic code ends up here.

use std::cell::Cell;
use std::cmp::Ordering;
use std::panic::Location;

use nalgebra::{SimdPartialOrd, SimdValue};

use super::shortcuts::{is_among, is_excused};
use crate::rules::Float;
use crate::tape::Active;

/// The left side of a comparison.
pub(crate) trait Watched {
    #[inline(always)]
    fn watch(&self, _sign: &str, _bound: f64) {}
}

impl Watched for f64 {}
impl Watched for f32 {}

impl<const M: u8, F: Float> Watched for Active<M, F> {
    /// The sign is a constant, so one arm remains.
    #[inline(always)]
    #[track_caller]
    fn watch(&self, sign: &str, bound: f64) {
        let value = self.raw_port().value();
        let is_suspect = match sign {
            "!=" => bound == 0.0 && value == 0.0,
            "<" => bound == 0.0 && (value.abs() - 1.0).abs() <= 4.0 * epsilon::<F>(),
            "<=" => bound < 1.0 && (0.0..=bound).contains(&value),
            ">" => bound <= epsilon::<F>() && (0.0..=bound).contains(&value),
            ">=" => bound == 1.0 && value >= bound,
            _ => false,
        };
        if is_suspect && self.__is_active() {
            refuse_identity(sign, bound <= epsilon::<F>().powi(2), Location::caller());
        }
    }
}

fn epsilon<F: Float>() -> f64 {
    if F::SINGLE {
        f32::EPSILON.into()
    } else {
        f64::EPSILON
    }
}

/// Users pass `Unit::try_new` a tolerance and branch for themselves. nalgebra's rotations pass
/// zero or the float's epsilon, for which `is_negligible` is true.
#[cold]
fn refuse_identity(sign: &str, is_negligible: bool, caller: &'static Location<'static>) {
    let returns_constant = match sign {
        "!=" => is_place_of(SimdPartialOrd::simd_ne, caller),
        "<=" => is_place_of(SimdPartialOrd::simd_le, caller),
        "<" => is_among(caller, &["dual_quaternion.rs"]),
        ">" if is_among(caller, &["unit.rs"]) => is_negligible,
        ">" => is_among(caller, &["rotation_specialization.rs"]),
        ">=" => is_among(caller, &["interpolation.rs", "quaternion_construction.rs"]),
        _ => false,
    };
    assert!(
        !returns_constant || is_excused(),
        "nalgebra takes a rotation for the identity, or an axis for zero, and would lose its \
         derivative; annotate the function or `impl` that calls it, and use `scaled_axis` in \
         place of `axis`, and `UnitQuaternion` to `renormalize`"
    );
}

/// Whether `caller` is the line on which simba makes this comparison for nalgebra. The file does
/// not tell, since `simd_min` compares there too.
fn is_place_of(compare: fn(Witness, Witness) -> bool, caller: &'static Location<'static>) -> bool {
    compare(Witness, Witness);
    ASKED_AT.get() == Some(caller)
}

thread_local! {
    static ASKED_AT: Cell<Option<&'static Location<'static>>> = const { Cell::new(None) };
}

/// Notes where it is compared.
#[derive(Clone, Copy)]
struct Witness;

impl PartialEq for Witness {
    #[track_caller]
    fn eq(&self, _: &Self) -> bool {
        ASKED_AT.set(Some(Location::caller()));
        true
    }

    #[track_caller]
    #[allow(clippy::partialeq_ne_impl, reason = "the default hides the caller")]
    fn ne(&self, other: &Self) -> bool {
        !self.eq(other)
    }
}

impl PartialOrd for Witness {
    fn partial_cmp(&self, _: &Self) -> Option<Ordering> {
        Some(Ordering::Equal)
    }

    #[track_caller]
    fn le(&self, other: &Self) -> bool {
        self.eq(other)
    }
}

impl SimdValue for Witness {
    const LANES: usize = 1;
    type Element = Self;
    type SimdBool = bool;

    fn splat(_: Self) -> Self {
        Self
    }

    fn extract(&self, _: usize) -> Self {
        Self
    }

    // The trait declares these two unsafe; they do nothing.
    unsafe fn extract_unchecked(&self, _: usize) -> Self {
        Self
    }

    unsafe fn replace_unchecked(&mut self, _: usize, _: Self) {}

    fn replace(&mut self, _: usize, _: Self) {}

    fn select(self, _: bool, _: Self) -> Self {
        Self
    }
}
