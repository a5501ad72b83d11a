use crate::project::support::Real;
use ad_runtime::differentiate;

#[differentiate]
pub trait Potential {
    fn energy(&self, r: Real) -> Real;
}

#[differentiate]
pub struct Spring(pub Real);

#[differentiate]
impl Potential for Spring {
    fn energy(&self, r: Real) -> Real {
        0.5 * self.0 * r * r
    }
}
