//! Derivatives whose textbook formula would overflow, underflow or cancel.

use super::Number;
use super::op::{Abs, Cosh, Ln, Powf, Powi, Sqrt};

/// Past this, `1 + a * a` rounds to `a * a`.
const DWARFS_ONE: f64 = 1e9;

/// The slope of `abs`: zero at zero, and NaN at NaN.
#[inline(always)]
pub(super) fn sign(a: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a.signum() }
}

/// The first operand's part of a `min` or `max`: all if `high > low` or its `rival` is NaN.
#[inline(always)]
pub(super) fn share(high: f64, low: f64, rival: f64) -> f64 {
    if high == low {
        0.5
    } else if high > low || rival.is_nan() {
        1.0
    } else {
        0.0
    }
}

/// How many times `b` was taken from `a` to leave `remainder`. Truncating `a / b` can be off by one.
#[inline(always)]
pub(super) fn whole_quotient(a: f64, b: f64, remainder: f64) -> f64 {
    (a / b - remainder / b).round()
}

/// Whether a result has kept all its digits, whichever float type it was computed in.
#[inline(always)]
fn is_precise(result: f64) -> bool {
    (result as f32).is_normal()
}

#[inline(always)]
pub(super) fn one_minus_square<T: Number>(a: T) -> T {
    // The product keeps the value's digits near one, and the square the tangent's near zero.
    if a.value().abs() < 0.5 {
        T::ONE - a * a
    } else {
        (T::ONE - a) * (T::ONE + a)
    }
}

#[inline(always)]
pub(super) fn arctangent<T: Number>(a: T) -> T {
    if a.value().abs() > DWARFS_ONE {
        T::ONE / a / a
    } else {
        T::ONE / (T::ONE + a * a)
    }
}

#[inline(always)]
pub(super) fn hyperbolic_arcsine<T: Number>(a: T) -> T {
    if a.value().abs() > DWARFS_ONE {
        T::ONE / a.apply::<Abs>()
    } else {
        T::ONE / (T::ONE + a * a).apply::<Sqrt>()
    }
}

#[inline(always)]
pub(super) fn hyperbolic_tangent<T: Number>(a: T, result: T) -> T {
    if result.value().abs() < 0.7 {
        T::ONE - result * result
    } else {
        let secant = T::ONE / a.apply::<Cosh>();
        secant * secant
    }
}

/// The partials of a division by `b`.
#[inline(always)]
pub(super) fn quotient<T: Number>(b: T, result: T) -> [T; 2] {
    let inverse = T::ONE / b;
    // One division serves both, unless the inverse or its tangent may have overflowed.
    if b.value().abs() > 1e-150 {
        [inverse, -(result * inverse)]
    } else {
        std::hint::cold_path();
        [inverse, -result / b]
    }
}

/// The partials of `hypot`.
#[inline(always)]
pub(super) fn polar_radius<T: Number>(a: T, b: T, result: T) -> [T; 2] {
    if is_precise(result.value()) {
        return [a / result, b / result];
    }
    if result.value() == 0.0 {
        return [T::ZERO; 2];
    }
    let size = T::of(a.value().abs().max(b.value().abs()));
    let (a, b) = (a / size, b / size);
    let radius = (a * a + b * b).apply::<Sqrt>();
    [a / radius, b / radius]
}

/// The partials of `atan2`.
#[inline(always)]
pub(super) fn polar_angle<T: Number>(y: T, x: T) -> [T; 2] {
    let size = y.value().abs().max(x.value().abs());
    if size == 0.0 || size == f64::INFINITY {
        return [T::ZERO; 2];
    }
    let size = T::of(size);
    let (y, x) = (y / size, x / size);
    let square = y * y + x * x;
    [x / square / size, -y / square / size]
}

/// The partials of `powf`.
#[inline(always)]
pub(super) fn power<T: Number>(a: T, b: T, result: T) -> [T; 2] {
    let result = if is_precise(result.value()) {
        result
    } else {
        a.with::<Powf>(b)
    };
    // Dividing is cheaper than a second power, in which the rounding of `b - 1` would be magnified.
    let by_base = if !(result.value().is_normal() && a.value().is_finite() && a.value() != 0.0) {
        b.chain(a.with::<Powf>(b - T::ONE))
    } else if b.value().abs() < 1.0 {
        b * result / a
    } else {
        b * (result / a)
    };
    [by_base, result.chain(a.apply::<Ln>())]
}

/// The slope of `powi`.
#[inline(always)]
pub(super) fn integer_power<T: Number>(a: T, n: f64, result: T) -> T {
    if n == 0.0 {
        T::ZERO
    } else if n.abs() > 8.0 {
        // Repeated multiplication loses digits in proportion to the exponent.
        a.with::<Powf>(T::of(n - 1.0)).scale(n)
    } else if n < 0.0 {
        (result / a).scale(n)
    } else {
        a.with::<Powi>(T::of(n - 1.0)).scale(n)
    }
}
