//! Dual numbers in compiled code. Each takes two words: the value, and then the tangent.

use super::{Adjoint, Flat, Real};
use crate::rules::{Dual, Float, Number, Rule};

/// An `f32` and its tangent, which keeps double precision.
#[derive(Clone, Copy)]
pub struct SingleDual(f32, f64);

impl Real for Dual {
    type Single = SingleDual;

    const UNREAD: Self = Self::from_parts(f64::NAN, f64::NAN);

    #[inline(always)]
    fn widen(SingleDual(value, tangent): SingleDual) -> Self {
        Self::new(value.into(), tangent)
    }

    #[inline(always)]
    fn narrow(self) -> SingleDual {
        SingleDual(self.value() as f32, self.tangent())
    }

    #[inline(always)]
    fn times(self, constant: f64) -> Self {
        let product = self.scale(constant);
        if product.tangent().is_nan() {
            std::hint::cold_path();
            // For a literal this is known, and the test above goes too.
            if !constant.is_normal() {
                return Self::new(product.value(), self.tangent().chain(constant));
            }
        }
        product
    }

    #[inline(always)]
    fn operate<Op: Rule, F: Float>([a, b, c]: [Self; 3], varied: u8) -> Self {
        let point = [a.value(), b.value(), c.value()];
        let value = Op::value::<F>(point);
        let [by_a, by_b, by_c] = Op::partials(point, value);
        let term = |bit: u8, term: f64| if varied & bit == 0 { -0.0 } else { term };
        let sum = |a: f64, b: f64, c: f64| term(1, a) + term(2, b) + term(4, c);
        let (a, b, c) = (a.tangent(), b.tangent(), c.tangent());
        let mut tangent = sum(by_a * a, by_b * b, by_c * c);
        if tangent.is_nan() {
            std::hint::cold_path();
            tangent = sum(by_a.chain(a), by_b.chain(b), by_c.chain(c));
        }
        Self::new(value, tangent)
    }
}

impl Adjoint for Dual {
    const ZERO: Self = Self::EMPTY_SUM;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn all(number: f64) -> Self {
        Self::new(number, number)
    }
}

macro_rules! flat {
    ($($T:ty: $float:ty, $new:path, |$dual:ident| $parts:expr;)+) => {$(
        impl Flat for $T {
            const WORDS: usize = 2;
            const FLOATS: usize = 1;
            const ZERO: Self = $new(0.0, 0.0);
            type Adjoint = Dual;

            #[inline(always)]
            fn read(words: &[u64]) -> Self {
                $new(<$float>::read(words), f64::read(&words[1..]))
            }

            #[inline(always)]
            fn write(self, words: &mut [u64]) {
                let $dual = self;
                $parts.write(words);
            }

            #[inline(always)]
            fn adjoint(adjoints: &[f64]) -> Dual {
                Dual::new(adjoints[0], adjoints[1])
            }

            #[inline(always)]
            fn add_adjoint(adjoint: Dual, adjoints: &mut [f64]) {
                let sum = Self::adjoint(adjoints) + adjoint;
                (adjoints[0], adjoints[1]) = (sum.value(), sum.tangent());
            }
        }
    )+};
}

flat! {
    Dual: f64, Dual::from_parts, |dual| (dual.value(), dual.tangent());
    SingleDual: f32, SingleDual, |dual| (dual.0, dual.1);
}
