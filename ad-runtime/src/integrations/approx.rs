//! The approximate comparisons of `approx`, as methods and as bounds.

use approx::{AbsDiffEq, RelativeEq, UlpsEq};

use crate::rules::Float;
use crate::tape::Active;

impl<const M: u8, F: Float + AbsDiffEq<Epsilon = F>> AbsDiffEq for Active<M, F> {
    type Epsilon = Self;

    fn default_epsilon() -> Self {
        Self::constant(F::default_epsilon())
    }

    fn abs_diff_eq(&self, other: &Self, epsilon: Self) -> bool {
        Self::abs(&(self - other)) <= epsilon
    }
}

impl<const M: u8, F: Float + RelativeEq<Epsilon = F>> RelativeEq for Active<M, F> {
    fn default_max_relative() -> Self {
        Self::constant(F::default_max_relative())
    }

    fn relative_eq(&self, other: &Self, epsilon: Self, max_relative: Self) -> bool {
        let tolerance = Self::max(&Self::abs(self), Self::abs(other)) * max_relative;
        self == other
            || !(self.is_infinite() || other.is_infinite())
                && self.abs_diff_eq(other, Self::max(&epsilon, tolerance))
    }
}

impl<const M: u8, F: Float + UlpsEq<Epsilon = F>> UlpsEq for Active<M, F> {
    fn default_max_ulps() -> u32 {
        F::default_max_ulps()
    }

    fn ulps_eq(&self, other: &Self, epsilon: Self, max_ulps: u32) -> bool {
        F::ulps_eq(
            &self.__detach(),
            &other.__detach(),
            epsilon.__detach(),
            max_ulps,
        )
    }
}
