//! An age-structured epidemic, kept in ndarray and solved once with nalgebra.

use ad_runtime::differentiate;
use nalgebra::DMatrix;
use ndarray::{Array1, Array2, ArrayD, Axis, IxDyn, array};

#[differentiate]
fn rates(
    state: &Array2<f64>,
    #[passive] contacts: &Array2<f64>,
    beta: f64,
    gamma: f64,
) -> Array2<f64> {
    let (s, i) = (state.row(0), state.row(1));
    let infections = beta * &s * contacts.dot(&i);
    ndarray::stack![Axis(0), -&infections, &infections - gamma * &i, gamma * &i]
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let contacts = array![[2.0, 0.5], [0.5, 1.0]];
    let mut state = array![[0.99, 0.98], [0.01, x[2]], [0.0, 0.0]];
    let mut record = ArrayD::zeros(IxDyn(&[6, 2]));
    for day in 0..6 {
        let slope = rates(&state, &contacts, x[0], x[1]);
        state += &(0.5 * slope);
        record.index_axis_mut(Axis(0), day).assign(&state.row(1));
    }
    let mut cumulative = record.clone();
    cumulative.accumulate_axis_inplace(Axis(0), |&before, now| *now += before);
    let generation = DMatrix::from_row_iterator(2, 2, contacts.iter().map(|c| c * x[0] / x[1]));
    let growth = Array1::from_iter(generation.symmetric_eigenvalues().iter().cloned());
    cumulative[[5, 1]] + growth.fold(0.0, |top: f64, &g| top.max(g)) + record.clamp(0.0, 0.03).sum()
}

pub const X: &[f64] = &[0.6, 0.2, 0.02];
