//! Comparisons and classification. Each leaves a guard on a tape that is to be replayed.

#[cfg(feature = "nalgebra")]
use crate::integrations::arrays::nalgebra::thresholds::Watched;
use crate::rules::Float;
use crate::tape::{Active, Port, Probe, guard};
use std::cmp::Ordering;
use std::num::FpCategory;

/// Answers a question about two ports, guarding the answer by the number that `$code` makes of it.
macro_rules! ask {
    ($name:expr, $left:expr, $right:expr, |$a:ident, $b:pat_param| $answer:expr, $code:expr) => {{
        let (left, right): (Port, Port) = ($left, $right);
        guard::<M>(
            const {
                &Probe {
                    name: $name,
                    answer: |$a, $b| $code($answer),
                }
            },
            left,
            right,
        );
        let ($a, $b) = (left.value(), right.value());
        $answer
    }};
}

fn order_code(order: Option<Ordering>) -> u64 {
    order.map_or(2, |order| order as u64)
}

macro_rules! comparisons {
    ($([$($generics:tt)*] $Left:ty, $Right:ty, |$left:ident, $right:ident| $left_port:expr, $right_port:expr;)+) => {$(
        #[allow(clippy::partialeq_ne_impl, reason = "the default hides the caller")]
        impl<const M: u8, $($generics)*> PartialEq<$Right> for $Left {
            comparisons!(@each $Right, |$left, $right| $left_port, $right_port; eq ==, ne !=);
        }

        impl<const M: u8, $($generics)*> PartialOrd<$Right> for $Left {
            #[inline]
            fn partial_cmp(&self, $right: &$Right) -> Option<Ordering> {
                let $left = self;
                ask!("`partial_cmp`", $left_port, $right_port, |a, b| a.partial_cmp(&b), order_code)
            }

            // Guarding `<` by `partial_cmp` would refuse a replay that only moves from `>` to `==`.
            comparisons!(@each $Right, |$left, $right| $left_port, $right_port; lt <, le <=, gt >, ge >=);
        }
    )+};
    (@each $Right:ty, |$left:ident, $right:ident| $left_port:expr, $right_port:expr; $($method:ident $sign:tt),+) => {$(
        #[inline]
        #[cfg_attr(feature = "nalgebra", track_caller)]
        fn $method(&self, $right: &$Right) -> bool {
            let $left = self;
            let (left, right) = ($left_port, $right_port);
            #[cfg(feature = "nalgebra")]
            Watched::watch(self, stringify!($sign), right.value());
            ask!(concat!("the comparison `", stringify!($sign), "`"), left, right, |a, b| a $sign b, u64::from)
        }
    )+};
}

comparisons! {
    [F: Float] Active<M, F>, Active<M, F>, |left, right| left.raw_port(), right.raw_port();
    [F: Float] Active<M, F>, F, |left, right| left.raw_port(), Port::constant(right.widen());
    [] f64, Active<M, f64>, |left, right| Port::constant(*left), right.raw_port();
    [] f32, Active<M, f32>, |left, right| Port::constant(left.widen()), right.raw_port();
}

/// Methods that ask about one value, in its own float type.
macro_rules! questions {
    ($($method:ident -> $Answer:ty),+) => {$(
        #[doc = concat!("As [`f64::", stringify!($method), "`].")]
        #[inline]
        #[must_use]
        pub fn $method(&self) -> $Answer {
            ask!(
                concat!("`", stringify!($method), "`"),
                self.raw_port(),
                Port::constant(0.0),
                |a, _| if F::SINGLE { (a as f32).$method() } else { a.$method() },
                |answer| answer as u64
            )
        }
    )+};
}

impl<const M: u8, F: Float> Active<M, F> {
    questions! {
        is_nan -> bool, is_infinite -> bool, is_finite -> bool, is_normal -> bool,
        is_subnormal -> bool, is_sign_positive -> bool, is_sign_negative -> bool,
        classify -> FpCategory
    }

    /// As [`f64::total_cmp`].
    #[inline]
    #[must_use]
    pub fn total_cmp(&self, other: &Self) -> Ordering {
        ask!(
            "`total_cmp`",
            self.raw_port(),
            other.raw_port(),
            |a, b| a.total_cmp(&b),
            |order| order as u64
        )
    }
}
