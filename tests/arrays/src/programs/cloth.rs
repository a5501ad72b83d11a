//! Energy of a triangle mesh: stretching, bending and a floor.

use ad_runtime::differentiate;
use nalgebra::{Matrix2, Matrix3x2, Point3, Vector3};

const TRIANGLES: [[usize; 3]; 2] = [[0, 1, 2], [2, 1, 3]];

#[differentiate]
fn normal(points: &[Point3<f64>], [a, b, c]: [usize; 3]) -> Vector3<f64> {
    (points[b] - points[a])
        .cross(&(points[c] - points[a]))
        .normalize()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut points: Vec<Point3<f64>> = x.chunks_exact(3).map(Point3::from_slice).collect();
    points[0].y += 0.1;
    let centroid = points.iter().map(|p| p.coords).sum::<Vector3<f64>>() / points.len() as f64;
    for p in &mut points {
        *p -= centroid;
    }
    let rest_inverse = Matrix2::new(1.0, 0.1, 0.0, 0.9).try_inverse().unwrap();
    let mut energy = 0.0;
    for &[a, b, c] in &TRIANGLES {
        let edges = Matrix3x2::from_columns(&[points[b] - points[a], points[c] - points[a]]);
        let deformation = edges * rest_inverse;
        let strain = 0.5 * (deformation.transpose() * deformation - Matrix2::identity());
        energy += strain.norm_squared() + 0.5 * strain.trace().powi(2) + strain.m12;
    }
    let normals: Vec<_> = TRIANGLES.iter().map(|&t| normal(&points, t)).collect();
    energy += normals[0].angle(&normals[1]).powi(2);
    let up = Vector3::z();
    energy
        + points
            .iter()
            .map(|p| p.coords.dot(&up).min(0.0).powi(2))
            .sum::<f64>()
}

pub const X: &[f64] = &[0.0, 0.0, 0.0, 1.0, 0.0, 0.1, 0.0, 1.0, -0.3, 1.1, 1.0, 0.6];
