//! The active scalar behaves as the float in it does.

use super::{gradient, on_every_tape, tape_of};
use crate::mode::{FORWARD, JACOBIAN_MULTI_USE};
use crate::tape::Active;
use num_traits::{FromPrimitive, Num, One, Signed, Zero};

type Forward<F> = Active<FORWARD, F>;

#[test]
#[allow(deprecated)]
fn methods_return_the_very_bits_of_the_plain_ones() {
    macro_rules! check {
        ($F:ty) => {
            for a in [-2.5, -0.3, -0.0, 0.7, 1.5, 1e-40, 30.1, <$F>::INFINITY] {
                let (b, c) = std::hint::black_box((1.3, 2.1));
                let a: $F = std::hint::black_box(a);
                let active = Forward::<$F>::__with_tangent(a, 1.0);
                check!(active a: abs() signum() floor() ceil() round() round_ties_even() trunc()
                    fract() recip() sqrt() cbrt() exp() exp2() exp_m1() ln() ln_1p() log2() log10()
                    sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh() acosh()
                    atanh() to_degrees() to_radians() next_up() next_down() powi(-3) powf(b) log(b)
                    hypot(b) atan2(b) min(b) max(b) copysign(b) rem_euclid(b) div_euclid(b)
                    midpoint(b) mul_add(b, c) clamp(b, c) sin_cos() is_nan() is_finite()
                    is_infinite() is_normal() is_subnormal() is_sign_positive() is_sign_negative()
                    classify());
                assert_eq!(Forward::abs_sub(&active, b).__value(), <$F>::abs_sub(a, b));
                assert_eq!(format!("{:?}", (b - &active) / c % b), format!("{:?}", (b - a) / c % b));
            }
        };
        ($active:ident $plain:ident: $($method:ident($($argument:expr),*))+) => {$(
            // Printing is exact, tells the zeros apart and takes all NaN as one.
            let got = format!("{:?}", $active.$method($($argument),*));
            assert_eq!(got, format!("{:?}", $plain.$method($($argument),*)), stringify!($method));
        )+};
    }
    check!(f64);
    check!(f32);
}

#[test]
fn sums_products_and_traits_match_the_float() {
    let nothing: [f64; 0] = [];
    assert_eq!(
        nothing.iter().sum::<Forward<f64>>().__value().to_bits(),
        nothing.iter().sum::<f64>().to_bits()
    );
    assert_eq!(
        [0.1_f32, 0.2, 0.7].into_iter().sum::<Forward<f32>>(),
        0.1 + 0.2 + 0.7
    );
    assert_eq!([2.0, 3.0].iter().product::<Forward<f64>>(), 6.0);
    let x: Forward<f64> = "-1.25".parse().unwrap();
    assert_eq!(format!("{x:8.1}|{x:e}|{x:E}"), "    -1.2|-1.25e0|-1.25E0");
    assert!(x < 0.0 && -2.0 < x && x.is_negative() && x.total_cmp(&Forward::default()).is_lt());
    assert_eq!((x.__to_int::<i32>(), x.__to_int::<u8>()), (-1, 0));
    assert!(Forward::<f64>::zero().is_zero() && Forward::<f32>::one() == Forward::from(true));
    assert_eq!(Forward::<f64>::from_str_radix("1.1", 2).unwrap(), 1.5);
    assert_eq!(Forward::<f32>::from_u64(3).unwrap(), 3.0);
    assert_eq!(size_of::<Active<JACOBIAN_MULTI_USE>>(), 16);
}

#[test]
fn casts_round_the_value_and_keep_the_derivative() {
    fn check<const M: u8>() {
        let mut tape = tape_of::<M, 1>([0.1], |[a]| {
            let single = a.__cast::<f32>();
            Active::<M>::from(&single * &single) * single.__cast::<f64>()
        });
        let single = f64::from(0.1_f32);
        let square = f64::from(0.1_f32 * 0.1_f32);
        assert_eq!(tape.outputs(), [square * single]);
        assert!((tape.sweep(&[1.0])[0] / (square + 2.0 * single * single) - 1.0).abs() < 1e-15);
    }
    on_every_tape!(check());
}

#[test]
fn zero_times_infinity_is_zero_between_statements() {
    fn check<const M: u8>() {
        let norm = |a: &Active<M>, b: &Active<M>| (a * a + b * b).sqrt();
        assert_eq!(gradient([0.0, 0.0], |[a, b]| norm(&a, &b)), [0.0, 0.0]);
        assert_eq!(
            gradient([0.0, 0.0], |[a, b]| norm(&a, &b).max(0.5) + b),
            [0.0, 1.0]
        );
        assert_eq!(
            gradient::<M, 1>([-800.0], |[a]| 1.0 / (1.0 + (-a).exp())),
            [0.0]
        );

        let mut root = tape_of::<M, 1>([0.0], |[a]| a.sqrt());
        assert_eq!(
            root.sweep_batch(&[[0.0, 1.0, 0.0, -1.0]]),
            [[0.0, f64::INFINITY, 0.0, f64::NEG_INFINITY]]
        );
        let mut product = tape_of::<M, 2>([0.0, 2.0], |[a, b]| a * b);
        assert_eq!(
            product.sweep_batch(&[[f64::INFINITY, 1.0]]),
            [[f64::INFINITY, 2.0], [0.0, 0.0]]
        );
        assert!(product.sweep(&[f64::NAN])[0].is_nan());
        assert_eq!(product.sweep(&[1.0]), [2.0, 0.0]);
        assert_eq!(product.sweep_batch(&[[]]), [[0.0; 0]; 2]);
    }
    on_every_tape!(check());
    let zero = Forward::__with_tangent(0.0, 1.0);
    assert_eq!((&zero * &zero).sqrt().__tangent(), 0.0);
}
