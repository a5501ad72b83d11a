//! A spinning body under thrust and gravity.

use ad_runtime::differentiate;
use nalgebra as na;

type Vec3 = na::Vector3<f64>;

const GRAVITY: Vec3 = Vec3::new(0.0, 0.0, -9.81);

#[differentiate]
#[derive(Clone, Copy)]
struct State {
    position: Vec3,
    velocity: Vec3,
    attitude: na::UnitQuaternion<f64>,
    spin: Vec3,
}

#[differentiate]
fn advance(s: State, inertia: &na::Matrix3<f64>, thrust: f64, torque: Vec3, dt: f64) -> State {
    let force = s.attitude * (thrust * Vec3::z()) - 0.1 * s.velocity.norm() * s.velocity;
    let alpha = inertia.try_inverse().unwrap() * (torque - s.spin.cross(&(inertia * s.spin)));
    State {
        position: s.position + s.velocity * dt,
        velocity: s.velocity + (force + GRAVITY) * dt,
        attitude: s.attitude * na::UnitQuaternion::from_scaled_axis(s.spin * dt),
        spin: s.spin + dt * alpha,
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let inertia = na::Matrix3::from_diagonal(&Vec3::new(1.0, x[0], 3.0));
    let mut s = State {
        position: Vec3::zeros(),
        velocity: Vec3::new(1.0, 0.0, 0.0),
        attitude: na::UnitQuaternion::identity(),
        spin: Vec3::new(x[1], 0.0, 0.0),
    };
    for _ in 0..10 {
        s = advance(s, &inertia, x[2], Vec3::new(0.1, x[3], 0.2), 0.1);
    }
    let (roll, pitch, _) = s.attitude.euler_angles();
    (s.position - Vec3::new(1.0, 1.0, 0.0)).norm_squared() + roll * roll + pitch.abs()
}

pub const X: &[f64] = &[2.0, 0.0, 10.0, 0.5];
