//! A soft k-means objective.

use ad_runtime::differentiate;
use ndarray::{Array1, Array2, ArrayView1, Axis, Zip};

pub struct Dataset {
    pub records: Array2<f64>,
    pub weights: Array1<f64>,
}

#[differentiate]
fn squared_distance(a: &ArrayView1<f64>, b: &ArrayView1<f64>) -> f64 {
    Zip::from(a)
        .and(b)
        .fold(0.0, |sum, a, b| sum + (a - b) * (a - b))
}

#[differentiate]
impl Dataset {
    fn inertia(#[passive] &self, centres: &Array2<f64>) -> f64 {
        let mut total = 0.0;
        for (record, weight) in self.records.axis_iter(Axis(0)).zip(&self.weights) {
            let distances: Array1<f64> = centres
                .rows()
                .into_iter()
                .map(|c| squared_distance(&record, &c))
                .collect();
            total -= weight * (-distances).exp().sum().ln();
        }
        total / self.weights.sum()
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let data = Dataset {
        records: Array2::from_shape_fn((5, 2), |(i, j)| ((3 * i + j) as f64).sin()),
        weights: Array1::range(1.0, 6.0, 1.0),
    };
    let centres = Array2::from_shape_fn((2, 2), |(i, j)| x[2 * i + j]);
    data.inertia(&centres)
}

pub const X: &[f64] = &[0.0, 1.0, -0.5, 0.2];
