mod spring;

#[differentiate]
pub use spring::{Potential, Spring};

use super::support::{Named, Real};
use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone, Copy)]
pub struct Pair(Real, Real);

#[differentiate]
impl Pair {
    pub fn new(a: Real, b: Real) -> Self {
        Self(a, b)
    }

    pub fn dot(self, other: Self) -> Real {
        self.0 * other.0 + self.1 * other.1
    }
}

#[differentiate]
impl Named for Spring {
    fn name(&self) -> &'static str {
        "spring"
    }
}
