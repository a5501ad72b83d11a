//! A complementary filter on raw quaternions.

use ad_runtime::differentiate;
use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use std::ops::{Add, Mul};

#[differentiate]
#[derive(Clone, Copy, Default)]
struct Twist {
    linear: Vector3<f64>,
    angular: Vector3<f64>,
}

#[differentiate]
impl Add for Twist {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            linear: self.linear + other.linear,
            angular: self.angular + other.angular,
        }
    }
}

#[differentiate]
impl Mul<Vector3<f64>> for Twist {
    type Output = Vector3<f64>;
    fn mul(self, at: Vector3<f64>) -> Vector3<f64> {
        self.linear + self.angular.cross(&at)
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let bias = Twist {
        angular: Vector3::from_row_slice(&x[..3]),
        ..Default::default()
    };
    let gyro = Twist {
        linear: Vector3::x(),
        angular: [0.1, -0.2, 0.3].into(),
    };
    let measured_up = Vector3::new(0.1, 0.0, 0.99).normalize();
    let mut q = Quaternion::identity();
    for _ in 0..5 {
        let up = UnitQuaternion::from_quaternion(q).inverse_transform_vector(&Vector3::z());
        let omega = (gyro + bias).angular + x[3] * measured_up.cross(&up);
        q += 0.5 * q * Quaternion::from_imag(omega) * 0.1;
        q.normalize_mut();
    }
    let reference = UnitQuaternion::from_euler_angles(0.0, 0.1, 0.2);
    let estimate = UnitQuaternion::new_normalize(q);
    reference.angle_to(&estimate) + (estimate * ((gyro + bias) * measured_up)).y + q.w
}

pub const X: &[f64] = &[0.0, 0.01, 0.0, 1.0];
