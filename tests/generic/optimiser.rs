//! The `argmin` problem.

use ad_runtime::{Objective, differentiate};
use argmin::core::{CostFunction, Executor, Gradient};
use argmin::solver::{linesearch::MoreThuenteLineSearch, quasinewton::LBFGS};
use std::cell::Cell;

#[differentiate]
fn valley(x: &[f64]) -> f64 {
    argmin_testfunctions::rosenbrock(x)
}

#[test]
fn cost_and_gradient_at_one_point_take_one_recording() {
    let recordings = Cell::new(0);
    let problem = Objective::new(|x: &Vec<f64>| {
        recordings.set(recordings.get() + 1);
        valley_grad(x)
    });
    let (origin, minimum) = (vec![0.0, 0.0], vec![1.0, 1.0]);
    assert_eq!(problem.cost(&origin).unwrap(), 1.0);
    assert_eq!(problem.gradient(&origin).unwrap(), [-2.0, 0.0]);
    assert_eq!(recordings.get(), 1);
    assert_eq!(problem.gradient(&minimum).unwrap(), [0.0, 0.0]);
    assert_eq!(problem.cost(&minimum).unwrap(), 0.0);
    assert_eq!(recordings.get(), 2);
}

#[test]
fn a_solver_finds_the_minimum() {
    let problem = Objective::new(|x: &Vec<f64>| valley_grad(x));
    let result = Executor::new(problem, LBFGS::new(MoreThuenteLineSearch::new(), 7))
        .configure(|state| state.param(vec![-1.2, 1.0, 0.5]).max_iters(200))
        .run()
        .unwrap();
    let best = result.state.best_param.unwrap();
    assert!(best.iter().all(|x| (x - 1.0).abs() < 1e-6), "{best:?}");
}
