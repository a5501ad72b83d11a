//! A program in several files, whose modules know each other only through imports and re-exports.

mod model;
mod support;

pub use model::Potential;

use ad_runtime::differentiate;
use model::{Pair, Spring};
use support::{Named, Real, Table};

#[differentiate]
fn work<P: Potential + Named>(potential: &P, r: Real) -> Real {
    potential.energy(r) * potential.name().len() as Real
}

#[differentiate]
fn f(x: &[Real]) -> Real {
    let table = Table::new();
    let pair = Pair::new(x[0], 2.0);
    let springs: Vec<Box<dyn Potential>> = vec![Box::new(Spring(x[1])), Box::new(Spring(0.5))];
    let stored: Real = springs.iter().map(|spring| spring.energy(x[2])).sum();
    work(&Spring(x[0]), table.at(x[1])) + stored * pair.dot(pair) + Real::max(x[0], x[2])
}

#[test]
fn gradient() {
    crate::check(f, f_grad, &[0.7, 1.3, -0.4]);
}
