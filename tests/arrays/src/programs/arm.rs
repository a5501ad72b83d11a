//! Inverse kinematics of a serial arm.

use ad_runtime::differentiate;
use nalgebra::{Isometry3, Point3, Rotation3, Translation3, Unit, UnitQuaternion, Vector3};

pub struct Joint {
    axis: Unit<Vector3<f64>>,
    offset: Vector3<f64>,
}

#[differentiate]
fn forward(angles: &[f64], #[passive] joints: &[Joint]) -> Isometry3<f64> {
    angles
        .iter()
        .zip(joints)
        .fold(Isometry3::identity(), |pose, (&angle, joint)| {
            let turn = UnitQuaternion::from_axis_angle(&joint.axis, angle);
            pose * Isometry3::from_parts(Translation3::from(joint.offset), turn)
        })
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let joints = [
        Joint {
            axis: Vector3::z_axis(),
            offset: Vector3::zeros(),
        },
        Joint {
            axis: Vector3::y_axis(),
            offset: Vector3::new(0.0, 0.0, 0.4),
        },
        Joint {
            axis: Unit::new_normalize(Vector3::new(1.0, 1.0, 0.0)),
            offset: Vector3::x() * 0.3,
        },
    ];
    let tool = forward(&x[..3], &joints);
    let tip = tool * Point3::new(0.1, 0.0, 0.0);
    let goal = Point3::new(0.2, 0.3, 0.5);
    let wanted = Rotation3::from_axis_angle(&Vector3::x_axis(), x[3]);
    let error = tool
        .rotation
        .to_rotation_matrix()
        .rotation_to(&wanted)
        .scaled_axis();
    nalgebra::distance_squared(&tip, &goal)
        + 0.1 * error.norm_squared()
        + nalgebra::center(&tip, &goal).z
}

pub const X: &[f64] = &[0.3, 0.0, -0.8, 0.0];
