//! One type per elementary operation, with its value and its partial derivatives.

use super::formulas::{
    arctangent, hyperbolic_arcsine, hyperbolic_tangent, integer_power, one_minus_square,
    polar_angle, polar_radius, power, quotient, share, sign, whole_quotient,
};
use super::{Float, Form, Number, Rule};
use std::f64::consts::{LN_2, LOG2_E, LOG10_E, PI};

/// `Name(arguments) = value => |result| [partials];`, in groups of one [`Form`].
///
/// Constant partials are written over `f64`, and the others over any [`Number`] `T`.
macro_rules! rules {
    ($form:ident over $over:tt: $($name:ident($($argument:ident),+) = $value:expr
        => |$result:pat_param| $partials:expr;)+) => {$(
        #[doc = concat!("`", stringify!($value), "`")]
        pub struct $name;

        impl Rule for $name {
            const NAME: &'static str = stringify!($name);
            const ARITY: usize = [$(stringify!($argument)),+].len();
            const FORM: Form = Form::$form;

            #[inline(always)]
            #[allow(deprecated, reason = "`abs_sub` is still a stable method")]
            fn value<F: Float>(arguments: [f64; 3]) -> f64 {
                let [$($argument,)+ ..] = arguments;
                if const { F::SINGLE } {
                    $(let $argument = $argument as f32;)+
                    f64::from($value)
                } else {
                    $value
                }
            }

            rules!(@partials $over ($($argument),+) $result, $partials);
        }
    )+};
    (@partials f64 ($($argument:ident),+) $result:pat_param, $partials:expr) => {
        #[inline(always)]
        #[allow(unused_variables)]
        fn partials<T: Number>(arguments: [T; 3], result: T) -> [T; 3] {
            let [$($argument,)+ ..] = arguments;
            $(let $argument = $argument.value();)+
            let $result = result.value();
            let [a, b, c] = padded($partials);
            [T::of(a), T::of(b), T::of(c)]
        }
    };
    (@partials $T:ident ($($argument:ident),+) $result:pat_param, $partials:expr) => {
        #[inline(always)]
        #[allow(unused_variables)]
        fn partials<$T: Number>(arguments: [$T; 3], $result: $T) -> [$T; 3] {
            let [$($argument,)+ ..] = arguments;
            padded($partials)
        }
    };
}

#[inline(always)]
fn padded<T: Number, const N: usize>(partials: [T; N]) -> [T; 3] {
    [
        partials[0],
        if N > 1 { partials[1 % N] } else { T::ZERO },
        if N > 2 { partials[2 % N] } else { T::ZERO },
    ]
}

rules! { Sum over f64:
    Identity(a) = a => |_| [1.0];
    Neg(a) = -a => |_| [-1.0];
    Add(a, b) = a + b => |_| [1.0, 1.0];
    Sub(a, b) = a - b => |_| [1.0, -1.0];
}

rules! { Linear over f64:
    Midpoint(a, b) = a.midpoint(b) => |_| [0.5, 0.5];
    ToDegrees(a) = a.to_degrees() => |_| [180.0 / PI];
    ToRadians(a) = a.to_radians() => |_| [PI / 180.0];
    NextUp(a) = a.next_up() => |_| [1.0];
    NextDown(a) = a.next_down() => |_| [1.0];

    Signum(a) = a.signum() => |_| [0.0];
    Floor(a) = a.floor() => |_| [0.0];
    Ceil(a) = a.ceil() => |_| [0.0];
    Round(a) = a.round() => |_| [0.0];
    RoundTiesEven(a) = a.round_ties_even() => |_| [0.0];
    Trunc(a) = a.trunc() => |_| [0.0];
    Fract(a) = a.fract() => |_| [1.0];
    Rem(a, b) = a % b => |r| [1.0, -whole_quotient(a, b, r)];
    RemEuclid(a, b) = a.rem_euclid(b) => |r| [1.0, -whole_quotient(a, b, r)];
    DivEuclid(a, b) = a.div_euclid(b) => |_| [0.0, 0.0];

    Abs(a) = a.abs() => |_| [sign(a)];
    Copysign(a, b) = a.copysign(b) => |_| [sign(a) * 1.0_f64.copysign(b), 0.0];
    Min(a, b) = a.min(b) => |_| [share(b, a, b), 1.0 - share(b, a, b)];
    Max(a, b) = a.max(b) => |_| [share(a, b, b), 1.0 - share(a, b, b)];
    AbsSub(a, b) = a.abs_sub(b) => |_| [share(a, b, b), -share(a, b, b)];
    Clamp(a, low, high) = a.clamp(low, high) => |_| {
        if a < low {
            [0.0, 1.0, 0.0]
        } else if a > high {
            [0.0, 0.0, 1.0]
        } else {
            [1.0, 0.0, 0.0]
        }
    };
}

rules! { Selection over f64:
    Select(choice, a, b) = if choice.to_bits() == 0 { b } else { a }
        => |_| if choice.to_bits() == 0 { [0.0, 0.0, 1.0] } else { [0.0, 1.0, 0.0] };
}

rules! { Product over T:
    Mul(a, b) = a * b => |_| [b, a];
    MulAdd(a, b, c) = a.mul_add(b, c) => |_| [b, a, T::ONE];
}

// Adding zero turns -0 into +0, so that a slope at the edge of a domain has the right sign.
rules! { General over T:
    Recip(a) = a.recip() => |r| [-(r * r)];
    Sqrt(a) = a.sqrt() => |r| [T::of(0.5) / (r + T::ZERO)];
    Cbrt(a) = a.cbrt() => |r| [T::of(1.0 / 3.0) / (r * r)];
    Powf(a, b) = a.powf(b) => |r| power(a, b, r);
    Hypot(a, b) = a.hypot(b) => |r| polar_radius(a, b, r);

    Exp(a) = a.exp() => |r| [r];
    Exp2(a) = a.exp2() => |r| [r.scale(LN_2)];
    ExpM1(a) = a.exp_m1() => |_| [a.apply::<Exp>()];
    Ln(a) = a.ln() => |_| [T::ONE / (a + T::ZERO)];
    Ln1p(a) = a.ln_1p() => |_| [T::ONE / (T::ONE + a)];
    Log2(a) = a.log2() => |_| [T::of(LOG2_E) / (a + T::ZERO)];
    Log10(a) = a.log10() => |_| [T::of(LOG10_E) / (a + T::ZERO)];
    Log(a, base) = a.log(base) => |r| {
        let scale = base.apply::<Ln>();
        [T::ONE / scale / (a + T::ZERO), -r / scale / base]
    };

    Sin(a) = a.sin() => |_| [a.apply::<Cos>()];
    Cos(a) = a.cos() => |_| [-a.apply::<Sin>()];
    Tan(a) = a.tan() => |r| [T::ONE + r * r];
    Asin(a) = a.asin() => |_| [T::ONE / one_minus_square(a).apply::<Sqrt>()];
    Acos(a) = a.acos() => |_| [-T::ONE / one_minus_square(a).apply::<Sqrt>()];
    Atan(a) = a.atan() => |_| [arctangent(a)];
    Atan2(y, x) = y.atan2(x) => |_| polar_angle(y, x);

    Sinh(a) = a.sinh() => |_| [a.apply::<Cosh>()];
    Cosh(a) = a.cosh() => |_| [a.apply::<Sinh>()];
    Tanh(a) = a.tanh() => |r| [hyperbolic_tangent(a, r)];
    Asinh(a) = a.asinh() => |_| [hyperbolic_arcsine(a)];
    Acosh(a) = a.acosh() => |_| [T::ONE / (a - T::ONE).apply::<Sqrt>() / (a + T::ONE).apply::<Sqrt>()];
    Atanh(a) = a.atanh() => |_| [T::ONE / one_minus_square(a)];
}

/// `a / b`
pub struct Div;

impl Rule for Div {
    const NAME: &'static str = "Div";
    const ARITY: usize = 2;
    const FORM: Form = Form::General;
    const MAY_OVERFLOW: bool = true;

    #[inline(always)]
    fn value<F: Float>([a, b, _]: [f64; 3]) -> f64 {
        if F::SINGLE {
            f64::from(a as f32 / b as f32)
        } else {
            a / b
        }
    }

    #[inline(always)]
    fn partials<T: Number>([_, b, _]: [T; 3], result: T) -> [T; 3] {
        padded(quotient(b, result))
    }

    /// With no test for a tiny divisor.
    #[inline(always)]
    fn quick_partials<T: Number>([_, b, _]: [T; 3], result: T) -> [T; 3] {
        let inverse = T::ONE / b;
        padded([inverse, -(result * inverse)])
    }
}

/// `a.powi(n)`, where `n` is an `Exponent` operand.
pub struct Powi;

impl Rule for Powi {
    const NAME: &'static str = "Powi";
    const ARITY: usize = 2;
    const FORM: Form = Form::General;

    #[inline(always)]
    fn value<F: Float>([a, n, _]: [f64; 3]) -> f64 {
        if F::SINGLE {
            f64::from((a as f32).powi(n as i32))
        } else {
            a.powi(n as i32)
        }
    }

    #[inline(always)]
    fn partials<T: Number>([a, n, _]: [T; 3], result: T) -> [T; 3] {
        padded([integer_power(a, n.value(), result)])
    }
}

/// `a.powi(N)`
pub struct PowiBy<const N: i32>;

impl<const N: i32> Rule for PowiBy<N> {
    const NAME: &'static str = "Powi";
    const ARITY: usize = 1;
    const FORM: Form = if N < 0 { Form::General } else { Form::Product };

    #[inline(always)]
    fn value<F: Float>([a, ..]: [f64; 3]) -> f64 {
        Powi::value::<F>([a, f64::from(N), 0.0])
    }

    #[inline(always)]
    fn partials<T: Number>([a, ..]: [T; 3], result: T) -> [T; 3] {
        padded([integer_power(a, f64::from(N), result)])
    }
}
