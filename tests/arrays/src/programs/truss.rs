//! Compliance of a plane truss, by its cross-sections and a node's height.

use ad_runtime::differentiate;
use nalgebra::*;

const BARS: [(usize, usize); 5] = [(0, 2), (1, 2), (1, 3), (2, 3), (0, 3)];

#[differentiate]
fn stiffness(nodes: &[Vector2<f64>], areas: &[f64]) -> DMatrix<f64> {
    let mut k = DMatrix::zeros(2 * nodes.len(), 2 * nodes.len());
    for (&(a, b), &area) in BARS.iter().zip(areas) {
        let d = nodes[b] - nodes[a];
        let length = d.norm();
        let direction = d / length;
        let block = area / length * direction * direction.transpose();
        for (row, col, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
            let mut part = k.fixed_view_mut::<2, 2>(2 * row, 2 * col);
            part += block * sign;
        }
    }
    k
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let nodes = vec![
        Vector2::new(0.0, 0.0),
        Vector2::new(0.0, 1.0),
        Vector2::new(1.0, 0.0),
        Vector2::new(1.0, x[5]),
    ];
    let k = stiffness(&nodes, &x[..5]);
    let free = k.view((4, 4), (4, 4)).into_owned();
    let load = dvector![0.0, -1.0, 0.2, 0.0];
    let u = free.lu().solve(&load).unwrap();
    load.dot(&u) + u.rows(0, 2).amax()
}

pub const X: &[f64] = &[1.0, 2.0, 1.5, 1.0, 0.5, 1.0];
