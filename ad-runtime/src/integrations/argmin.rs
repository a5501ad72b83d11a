//! A problem for the solvers of `argmin`.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use argmin::core::{CostFunction, Error, Gradient};

/// An `argmin` problem made from a `_grad` companion. Needs the feature `argmin`.
///
/// It remembers its latest point, so the cost and the gradient there take one recording, in
/// whichever order a solver asks. The closure must give the same result for the same point.
///
/// ```
/// use ad_runtime::{Objective, differentiate};
/// use argmin::core::Executor;
/// use argmin::solver::{linesearch::MoreThuenteLineSearch, quasinewton::LBFGS};
///
/// #[differentiate]
/// fn valley(x: &[f64]) -> f64 {
///     (1.0 - x[0]).powi(2) + 100.0 * (x[1] - x[0] * x[0]).powi(2)
/// }
///
/// let problem = Objective::new(|x: &Vec<f64>| valley_grad(x));
/// let result = Executor::new(problem, LBFGS::new(MoreThuenteLineSearch::new(), 7))
///     .configure(|state| state.param(vec![-1.2, 1.0]).max_iters(100))
///     .run()?;
/// assert!((result.state.best_param.unwrap()[0] - 1.0).abs() < 1e-6);
/// # Ok::<(), argmin::core::Error>(())
/// ```
pub struct Objective<P, G, F = f64> {
    value_and_gradient: G,
    /// The point, with its cost and gradient. A lock, because `argmin` may ask for `Sync`.
    latest: Mutex<Option<(P, F, P)>>,
}

impl<P, F, G: Fn(&P) -> (F, P)> Objective<P, G, F> {
    /// A problem whose cost and gradient at a point are what the closure returns.
    pub fn new(value_and_gradient: G) -> Self {
        Self {
            value_and_gradient,
            latest: Mutex::new(None),
        }
    }
}

impl<P: Clone + PartialEq, F, G: Fn(&P) -> (F, P)> Objective<P, G, F> {
    fn at<R>(&self, point: &P, pick: impl FnOnce(&F, &P) -> R) -> R {
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, cost, gradient)) = latest().as_ref().filter(|known| known.0 == *point) {
            return pick(cost, gradient);
        }
        let (cost, gradient) = (self.value_and_gradient)(point);
        let picked = pick(&cost, &gradient);
        *latest() = Some((point.clone(), cost, gradient));
        picked
    }
}

impl<P: Clone + PartialEq, F: Clone, G: Fn(&P) -> (F, P)> CostFunction for Objective<P, G, F> {
    type Param = P;
    type Output = F;

    fn cost(&self, point: &P) -> Result<F, Error> {
        Ok(self.at(point, |cost, _| cost.clone()))
    }
}

impl<P: Clone + PartialEq, F, G: Fn(&P) -> (F, P)> Gradient for Objective<P, G, F> {
    type Param = P;
    type Gradient = P;

    fn gradient(&self, point: &P) -> Result<P, Error> {
        Ok(self.at(point, |_, gradient| gradient.clone()))
    }
}

impl<P, G, F> fmt::Debug for Objective<P, G, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Objective").finish_non_exhaustive()
    }
}
