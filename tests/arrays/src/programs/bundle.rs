//! Reprojection error of a camera pose and two landmarks.

use ad_runtime::differentiate;
use nalgebra::{Isometry3, Matrix3, Point2, Point3, Vector3};

#[differentiate]
fn project(intrinsics: &Matrix3<f64>, pose: &Isometry3<f64>, point: &Point3<f64>) -> Point2<f64> {
    let in_camera = pose.inverse_transform_point(point);
    let pixel = intrinsics * in_camera.coords;
    Point2::new(pixel.x / pixel.z, pixel.y / pixel.z)
}

#[differentiate]
fn huber(r: f64, delta: f64) -> f64 {
    if r < delta {
        0.5 * r * r
    } else {
        delta * (r - 0.5 * delta)
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let pose = Isometry3::new(
        Vector3::new(x[0], x[1], x[2]),
        Vector3::from_column_slice(&x[3..6]),
    );
    let k = Matrix3::new(x[6], 0.0, 3.2, 0.0, x[6], 2.4, 0.0, 0.0, 1.0);
    let landmarks = [Point3::new(x[7], 0.5, 4.0), Point3::new(-1.0, 0.2, 5.0)];
    let observed = [Point2::new(4.0, 3.0), Point2::new(2.0, 2.5)];
    let mut cost = 0.0;
    for (landmark, seen) in landmarks.iter().zip(&observed) {
        let residual = project(&k, &pose, landmark) - seen;
        cost += huber(residual.norm(), 0.5);
    }
    cost + 0.1 * pose.translation.vector.norm_squared()
}

pub const X: &[f64] = &[0.1, -0.2, 0.3, 0.0, 0.0, 0.0, 5.0, 1.0];
