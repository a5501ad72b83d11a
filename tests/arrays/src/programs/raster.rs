//! Shading and screen position of a vertex under a perspective camera.

use ad_runtime::differentiate;
use nalgebra::{Matrix4, Perspective3, Point3, Unit, Vector3, Vector4, point, stack, vector};

#[differentiate]
fn reflect(incoming: &Vector3<f64>, normal: &Unit<Vector3<f64>>) -> Vector3<f64> {
    incoming - 2.0 * incoming.dot(normal) * normal.into_inner()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let eye = point![x[0], x[1], 4.0];
    let view = Matrix4::look_at_rh(&eye, &Point3::origin(), &Vector3::y());
    let projection = Perspective3::new(1.5, x[2], 0.1, 100.0);
    let model = Matrix4::new_scaling(2.0).append_translation(&vector![0.1, 0.0, x[3]]);
    let vertex = Point3::new(0.3, 0.2, -0.1);
    let clip: Vector4<f64> = projection.as_matrix() * view * model * vertex.to_homogeneous();
    let Some(screen) = Point3::from_homogeneous(clip) else {
        return 0.0;
    };

    let normal = Unit::new_normalize(vector![0.2, 1.0, 0.4]);
    let light = -vector![1.0, 2.0, 0.5].normalize();
    let to_eye = (eye - model.transform_point(&vertex)).normalize();
    let specular = reflect(&light, &normal).dot(&to_eye).max(0.0).powf(4.0);
    let features = stack![screen.coords.xy(); vector![specular, 1.0]];
    features.norm() + normal.dot(&to_eye)
}

pub const X: &[f64] = &[1.0, 2.0, 0.8, 0.0];
