//! Residuals of a planar pose graph.

use ad_runtime::differentiate;
use nalgebra::{Isometry2, Matrix3, Vector2, Vector3};
use std::collections::HashMap;

struct Edge {
    from: usize,
    to: usize,
    measured: Isometry2<f64>,
    information: Matrix3<f64>,
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let edge = |from, to, dx, dy, angle| Edge {
        from,
        to,
        measured: Isometry2::new(Vector2::new(dx, dy), angle),
        information: Matrix3::from_diagonal_element(2.0),
    };
    let edges = [
        edge(0, 1, 1.0, 0.0, 0.5),
        edge(1, 2, 1.0, 0.1, 0.4),
        edge(2, 0, -1.5, 1.0, -1.0),
    ];
    let mut poses = HashMap::new();
    poses.insert(0, Isometry2::identity());
    for (id, p) in x.chunks(3).enumerate() {
        poses.insert(id + 1, Isometry2::new(Vector2::new(p[0], p[1]), p[2]));
    }
    edges
        .iter()
        .map(|e| {
            let delta = e.measured.inverse() * poses[&e.from].inv_mul(&poses[&e.to]);
            let r = Vector3::new(
                delta.translation.x,
                delta.translation.y,
                delta.rotation.angle(),
            );
            (r.transpose() * e.information * r).to_scalar()
        })
        .sum()
}

pub const X: &[f64] = &[1.0, 0.0, 0.0, 1.8, 0.6, 1.0];
