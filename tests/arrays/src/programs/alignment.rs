//! Point-to-plane error between a moved cloud and its nearest neighbours.

use ad_runtime::differentiate;
use nalgebra::{Isometry3, Matrix3xX, Point3, UnitVector3, Vector3, Vector6};

pub struct Plane {
    point: Point3<f64>,
    normal: UnitVector3<f64>,
}

#[differentiate]
fn error(
    twist: &Vector6<f64>,
    #[passive] cloud: &Matrix3xX<f64>,
    #[passive] planes: &[Plane],
) -> f64 {
    let pose = Isometry3::new(
        twist.fixed_rows::<3>(0).into_owned(),
        twist.fixed_rows::<3>(3).into(),
    );
    let mut sum = 0.0;
    for column in cloud.column_iter() {
        let moved = pose.transform_point(&Point3::from(column.into_owned()));
        let nearest = planes
            .iter()
            .min_by(|a, b| {
                (a.point - moved)
                    .norm()
                    .partial_cmp(&(b.point - moved).norm())
                    .unwrap()
            })
            .unwrap();
        sum += nearest.normal.dot(&(moved - nearest.point)).powi(2);
    }
    let rotated = pose.rotation.to_rotation_matrix() * cloud;
    sum + rotated.row(2).sum() + pose.to_homogeneous()[(0, 3)]
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let cloud = Matrix3xX::from_fn(4, |i, j| ((i * 5 + j * 3) as f64).sin());
    let planes = [
        Plane {
            point: Point3::new(1.0, 0.0, 0.0),
            normal: Vector3::x_axis(),
        },
        Plane {
            point: Point3::new(-0.5, 0.2, 0.4),
            normal: UnitVector3::new_normalize(Vector3::repeat(1.0)),
        },
    ];
    error(&Vector6::from_iterator(x.iter().copied()), &cloud, &planes)
}

pub const X: &[f64] = &[0.0; 6];
