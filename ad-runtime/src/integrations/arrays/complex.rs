//! `Complex`: its conversions, a real number on the left, and the methods that ask for `Copy`.

use std::f64::consts::{LN_2, LN_10};

use num_complex::Complex;
use num_traits::{Num, One};

use super::container::{container, scalar_on_left};
use crate::rules::Float;
use crate::tape::Active;

container! {
    [] Complex [], [Sized],
    |z, convert| Complex::new(convert(&z.re), convert(&z.im)),
    |visitor| {
        visitor.open("Complex");
        z.re.visit(visitor);
        z.im.visit(visitor);
        visitor.close();
    }
}

type Z<const M: u8, F> = Complex<Active<M, F>>;

macro_rules! real_on_left {
    ($($Op:ident $method:ident: |$real:ident, $z:ident| $body:expr;)*) => {$(
        scalar_on_left! { $Op $method:
            [] Z<M, F> => Z<M, F>: |$real, $z| $body;
            [] &Z<M, F> => Z<M, F>: |$real, $z| { let $z = $z.clone(); $body };
        }

        impl<const M: u8, F: Float + Num> std::ops::$Op<Z<M, F>> for &Active<M, F> {
            type Output = Z<M, F>;

            #[inline]
            fn $method(self, $z: Z<M, F>) -> Z<M, F> {
                self.clone().$method($z)
            }
        }

        impl<const M: u8, F: Float + Num> std::ops::$Op<&Z<M, F>> for &Active<M, F> {
            type Output = Z<M, F>;

            #[inline]
            fn $method(self, $z: &Z<M, F>) -> Z<M, F> {
                self.clone().$method($z)
            }
        }
    )*};
}

real_on_left! {
    Add add: |x, z| Complex::new(x + z.re, z.im);
    Sub sub: |x, z| Complex::new(x - z.re, number(0.0) - z.im);
    Mul mul: |x, z| Complex::new(&x * z.re, x * z.im);
    Div div: |x, z| {
        let square = z.norm_sqr();
        Complex::new(&x * z.re / &square, number(0.0) - x * z.im / square)
    };
}

fn number<const M: u8, F: Float>(value: f64) -> Active<M, F> {
    Active::constant(F::narrow(value))
}

/// `c64` and `c32`
pub fn complex<const M: u8, F>(
    re: impl Into<Active<M, F>>,
    im: impl Into<Active<M, F>>,
) -> Z<M, F> {
    Complex::new(re.into(), im.into())
}

macro_rules! methods {
    (
        $(fn $function:ident($($given:ident: $Given:ty),*) $made:block)*;
        $($method:ident($z:ident $(, $argument:ident: $Argument:ty)*) -> $Output:ty $body:block)*
    ) => {
        /// Stands in for the inherent methods, which method lookup skips for want of `Float`.
        ///
        /// None takes a shortcut on an axis that would be constant across it.
        pub trait ComplexMethods<const M: u8, F> {
            $(fn $function($($given: $Given),*) -> Self;)*
            $(fn $method(&self $(, $argument: $Argument)*) -> $Output;)*
        }

        impl<const M: u8, F: Float + Num> ComplexMethods<M, F> for Z<M, F> {
            $(fn $function($($given: $Given),*) -> Self $made)*
            $(fn $method(&self $(, $argument: $Argument)*) -> $Output {
                let $z = self;
                $body
            })*
        }
    };
}

methods! {
    fn __from_polar(radius: Active<M, F>, angle: Active<M, F>) {
        Self::new(&radius * angle.cos(), radius * angle.sin())
    }
    fn __cis(angle: Active<M, F>) { Self::new(angle.cos(), angle.sin()) };

    norm(z) -> Active<M, F> { z.re.hypot(&z.im) }
    abs(z) -> Active<M, F> { z.norm() }
    arg(z) -> Active<M, F> { z.im.atan2(&z.re) }
    to_polar(z) -> (Active<M, F>, Active<M, F>) { (z.norm(), z.arg()) }
    recip(z) -> Z<M, F> { z.finv() }
    finv(z) -> Z<M, F> { z.conj() / z.norm() / z.norm() }
    fdiv(z, divisor: Z<M, F>) -> Z<M, F> { z * divisor.finv() }

    exp(z) -> Z<M, F> { Self::__from_polar(z.re.exp(), z.im.clone()) }
    exp2(z) -> Z<M, F> { Self::__from_polar(z.re.exp2(), &z.im * number(LN_2)) }
    expf(z, base: Active<M, F>) -> Z<M, F> { Self::__from_polar(base.powf(&z.re), &z.im * base.ln()) }
    ln(z) -> Z<M, F> { Self::new(z.norm().ln(), z.arg()) }
    log(z, base: Active<M, F>) -> Z<M, F> { Self::new(z.norm().log(&base), z.arg() / base.ln()) }
    log2(z) -> Z<M, F> { z.ln() / number(LN_2) }
    log10(z) -> Z<M, F> { z.ln() / number(LN_10) }

    sqrt(z) -> Z<M, F> {
        let zero = F::narrow(0.0);
        if z.im != zero || z.re == zero {
            return Self::__from_polar(z.norm().sqrt(), z.arg() / number(2.0));
        }
        // On the real axis one part is exactly zero, and later code may test its sign.
        let large = ((z.norm() + z.re.abs()) / number(2.0)).sqrt();
        let small = &z.im / (&large * number(2.0));
        match (z.re > zero, z.im.is_sign_positive()) {
            (true, _) => Self::new(large, small),
            (false, true) => Self::new(small, large),
            (false, false) => Self::new(-small, -large),
        }
    }
    cbrt(z) -> Z<M, F> { Self::__from_polar(z.norm().cbrt(), z.arg() / number(3.0)) }
    powf(z, power: Active<M, F>) -> Z<M, F> {
        // The polar form has no derivative at the origin, though a whole power has.
        if z.norm() == F::narrow(0.0) && power >= F::narrow(1.0) && power.fract() == F::narrow(0.0) {
            return z.powu(power.__to_int());
        }
        Self::__from_polar(z.norm().powf(&power), z.arg() * power)
    }
    powc(z, power: Z<M, F>) -> Z<M, F> {
        if z.norm() == F::narrow(0.0) && power.im == F::narrow(0.0) {
            return z.powf(power.re);
        }
        (power * z.ln()).exp()
    }

    sin(z) -> Z<M, F> { Self::new(z.re.sin() * z.im.cosh(), z.re.cos() * z.im.sinh()) }
    cos(z) -> Z<M, F> { Self::new(z.re.cos() * z.im.cosh(), -z.re.sin() * z.im.sinh()) }
    sinh(z) -> Z<M, F> { Self::new(z.re.sinh() * z.im.cos(), z.re.cosh() * z.im.sin()) }
    cosh(z) -> Z<M, F> { Self::new(z.re.cosh() * z.im.cos(), z.re.sinh() * z.im.sin()) }
    tan(z) -> Z<M, F> {
        let Complex { re, im } = z + z;
        Self::new(re.sin(), im.sinh()) / (re.cos() + im.cosh())
    }
    tanh(z) -> Z<M, F> {
        let Complex { re, im } = z + z;
        Self::new(re.sinh(), im.sin()) / (re.cosh() + im.cos())
    }

    asin(z) -> Z<M, F> { -Self::i() * ((Self::one() - z * z).sqrt() + Self::i() * z).ln() }
    acos(z) -> Z<M, F> { -Self::i() * (Self::i() * (Self::one() - z * z).sqrt() + z).ln() }
    atan(z) -> Z<M, F> {
        let turned = Self::i() * z;
        ((Self::one() + &turned).ln() - (Self::one() - turned).ln()) / (Self::i() * number(2.0))
    }
    asinh(z) -> Z<M, F> { (z + (Self::one() + z * z).sqrt()).ln() }
    acosh(z) -> Z<M, F> {
        let half_root = |w: Self| (w / number(2.0)).sqrt();
        (half_root(z + Self::one()) + half_root(z - Self::one())).ln() * number(2.0)
    }
    atanh(z) -> Z<M, F> { ((Self::one() + z).ln() - (Self::one() - z).ln()) / number(2.0) }

    is_nan(z) -> bool { z.re.is_nan() || z.im.is_nan() }
    is_finite(z) -> bool { z.re.is_finite() && z.im.is_finite() }
    is_infinite(z) -> bool { !z.is_nan() && !z.is_finite() }
    is_normal(z) -> bool { z.re.is_normal() && z.im.is_normal() }
}
