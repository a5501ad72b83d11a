//! Constants that are known only by an annotated trait.

use std::fmt::Debug;
use std::rc::Rc;

use ad_runtime::differentiate;

#[differentiate]
trait Named: Debug {
    fn scale(&self) -> f64 {
        1.0
    }
}

#[differentiate]
trait Prior: Named + Send + Sync {
    fn cost(&self, x: f64) -> f64;

    #[differentiate(hessian)]
    fn twice(&self, x: f64) -> f64 {
        2.0 * self.cost(x) * self.scale()
    }
}

#[differentiate]
#[derive(Clone, Debug, PartialEq)]
struct Well(f64);

#[differentiate]
impl Named for Well {}

#[differentiate]
impl Prior for Well {
    fn cost(&self, x: f64) -> f64 {
        (x - self.0).powi(2)
    }
}

/// Has no attribute of its own.
#[derive(Debug)]
struct Slope {
    rise: f64,
}

#[differentiate]
impl Named for Slope {}

#[differentiate]
impl Prior for Slope {
    fn cost(&self, x: f64) -> f64 {
        self.rise * x
    }
}

#[differentiate]
fn one<P: Prior + ?Sized>(prior: &P, x: f64) -> f64 {
    prior.cost(x)
}

#[differentiate(jvp, hessian, manager = "reuse")]
fn all(#[passive] priors: &[Rc<dyn Prior>], #[passive] last: &dyn Prior, x: f64) -> f64 {
    let mut total = one(last, x) + Slope { rise: 1.0 }.cost(x);
    for prior in priors {
        total += prior.twice(x);
    }
    total
}

#[test]
fn objects_take_active_arguments_in_every_mode() {
    let priors: [Rc<dyn Prior>; 2] = [Rc::new(Well(1.0)), Rc::new(Slope { rise: 5.0 })];
    assert_eq!(all_grad(&priors, &Well(2.0), 3.0), (42.0, 21.0));
    assert_eq!(all_jvp(&priors, &Well(2.0), 3.0, &1.0), (42.0, 21.0));
    assert_eq!(all_hessian(&priors, &Well(2.0), 3.0).2.as_slice(), [6.0]);
}

#[differentiate]
struct Posterior {
    weight: f64,
    terms: Vec<Box<dyn Prior>>,
}

#[differentiate]
impl Posterior {
    fn at(&self, x: f64) -> f64 {
        self.weight * self.terms.iter().map(|term| term.cost(x)).sum::<f64>()
    }
}

#[differentiate]
fn through_field(#[passive] posterior: &Posterior, x: f64) -> f64 {
    posterior.at(x)
}

#[test]
fn a_constant_may_hold_objects() {
    let posterior = Posterior {
        weight: 3.0,
        terms: vec![Box::new(Well(1.0))],
    };
    assert_eq!(through_field_grad(&posterior, 3.0), (12.0, 12.0));
}

#[differentiate]
fn by_impl(#[passive] prior: &(impl Prior + Clone), x: f64) -> f64 {
    prior.clone().cost(x) + prior.twice(x)
}

#[test]
fn companions_come_through_a_bound() {
    fn slopes<P: Prior + Clone>(prior: &P) -> (P, f64, f64) {
        let (by_prior, by_x) = prior.twice_grad(3.0).1;
        (by_prior, by_x, by_impl_grad(prior, 3.0).1)
    }
    assert_eq!(slopes(&Well(1.0)), (Well(-8.0), 8.0, 12.0));
    assert_eq!(
        Prior::twice_hessian(&Well(1.0), 3.0).2.as_slice(),
        [4.0, -4.0, -4.0, 4.0]
    );
}

#[differentiate]
trait Target {
    #[differentiate(passive(self), jvp)]
    fn log_density(&self, x: &[f64]) -> f64;
}

#[differentiate]
struct Likelihood<'a> {
    data: &'a [f64],
}

#[differentiate]
impl Target for Likelihood<'_> {
    fn log_density(&self, x: &[f64]) -> f64 {
        -self.data.iter().map(|d| (d - x[0]).powi(2)).sum::<f64>()
    }
}

struct Flat;

impl Target for Flat {
    fn log_density(&self, _: &[f64]) -> f64 {
        0.0
    }
}

#[test]
fn a_model_may_borrow() {
    let data = vec![1.0, 2.0];
    let target: &dyn Target = &Likelihood { data: &data };
    assert_eq!(target.log_density_grad(&[0.0]), (-5.0, vec![6.0]));
    assert_eq!(target.log_density_jvp(&[0.0], &vec![1.0]), (-5.0, 6.0));
}

#[test]
fn a_plain_impl_is_refused() {
    let message = crate::panic_message(|| Flat.log_density_grad(&[0.0]));
    assert!(
        message.contains("Flat") && message.contains("not annotated"),
        "{message}"
    );
}

#[differentiate]
trait Density<X, Y> {
    fn density(&self, x: X) -> Y;
}

#[differentiate]
impl Density<f64, f64> for Well {
    fn density(&self, x: f64) -> f64 {
        x * self.0
    }
}

#[differentiate]
fn squared<D: Density<f64, f64>>(#[passive] law: &D, x: f64) -> f64 {
    law.density(x).powi(2)
}

#[test]
fn the_trait_may_be_generic() {
    assert_eq!(squared_grad(&Well(2.0), 3.0), (36.0, 24.0));
}
