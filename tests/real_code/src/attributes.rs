//! A twin follows other attribute macros, wherever they stand.

use ad_runtime::differentiate;
use units::{in_joules, quartered};

#[in_joules]
#[differentiate]
fn above(x: f64) -> f64 {
    x * x
}

#[differentiate(jvp)]
#[inline]
#[in_joules]
#[cfg_attr(test, quartered)]
fn below(x: f64, #[passive] offset: f64) -> f64 {
    0.5 * x * x + offset
}

#[test]
fn on_a_function() {
    assert_eq!(above_grad(3.0), (above(3.0), 6000.0));
    assert_eq!(below_grad(3.0, 1.0), (below(3.0, 1.0), 1500.0));
    assert_eq!(below_jvp(3.0, 1.0, &2.0), (3250.0, 3000.0));
}

#[differentiate]
#[derive(Clone, Copy, Debug, PartialEq)]
struct Spring(f64);

#[differentiate]
trait Store {
    fn stored(&self) -> f64;

    #[in_joules]
    fn doubled(&self) -> f64 {
        2.0 * self.stored()
    }
}

#[differentiate]
impl Store for Spring {
    #[in_joules]
    fn stored(&self) -> f64 {
        self.0 * self.0
    }
}

#[differentiate]
#[quartered]
impl Spring {
    #[in_joules]
    fn energy(self, stretch: f64) -> f64 {
        0.5 * self.0 * stretch * stretch
    }

    #[in_joules]
    #[differentiate(passive(self))]
    fn force(&self, stretch: f64) -> f64 {
        self.0 * stretch
    }
}

impl Spring {
    #[differentiate]
    #[in_joules]
    fn alone(&self) -> f64 {
        3.0 * self.0
    }
}

#[test]
fn on_members() {
    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let spring = Spring(x[0]);
        spring.energy(x[1]) + spring.doubled() * 1e-3 + Spring(2.0).force(x[1]) + spring.alone()
    }

    assert_eq!(
        Spring(2.0).energy_grad(3.0),
        (4500.0, (Spring(2250.0), 3000.0))
    );
    crate::check(f, f_grad, &[0.7, 1.3]);
}

#[differentiate(jacobian)]
mod covered {
    #[units::in_joules]
    #[ad_runtime::differentiate(hessian)]
    pub fn work(x: f64) -> f64 {
        #[units::quartered]
        fn half(x: f64) -> f64 {
            0.5 * x
        }
        half(x) * x
    }

    #[units::quartered]
    pub fn count() -> usize {
        2
    }
}

#[test]
fn inside_a_module_and_a_body() {
    assert_eq!(covered::work_grad(2.0), (covered::work(2.0), 1000.0));
    assert_eq!(covered::work_jacobian(2.0).1.as_slice(), [1000.0]);
    assert_eq!(covered::work_hessian(2.0).2.as_slice(), [500.0]);
    assert_eq!(covered::count(), 2);
}

#[differentiate]
#[tracing::instrument]
fn traced(x: &[f64], scale: f64, spring: Spring, steps: usize) -> f64 {
    x[0] * scale * spring.0 * steps as f64
}

#[differentiate]
#[tracing::instrument(level = "debug", skip(x), fields(first = x[0]), ret, err)]
fn fallible(x: &[f64]) -> Result<f64, String> {
    Ok(x.first().ok_or("empty")? * x[0])
}

#[test]
fn with_a_span_of_tracing() {
    assert_eq!(
        traced_grad(&[2.0], 3.0, Spring(5.0), 1),
        (30.0, (vec![15.0], 10.0, Spring(6.0)))
    );
    assert_eq!(fallible_grad(&[3.0]), Ok((9.0, vec![6.0])));
}
