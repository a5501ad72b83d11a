//! Generic code that is not annotated gets active numbers as they are, and no replacements.

use std::panic::catch_unwind;

use ad_runtime::differentiate;
use nalgebra::{
    Isometry3, Matrix4, RealField, Rotation2, Rotation3, SimdPartialOrd, Unit, UnitDualQuaternion,
    UnitQuaternion, Vector3, convert,
};

struct Joint<T> {
    angle: T,
}

const ROUTES: usize = 14;

impl<T: RealField> Joint<T> {
    /// Each route ends in a shortcut at an angle of zero.
    fn reach(&self, route: usize) -> T {
        let (angle, half) = (self.angle.clone(), convert::<_, T>(0.5));
        let (x, axis) = (Vector3::<T>::x(), Vector3::<T>::z_axis());
        let vector = axis.as_ref() * angle.clone();
        let turn = UnitQuaternion::from_axis_angle(&axis, angle.clone());
        let singular = |corner: T| {
            let mut matrix = Matrix4::<T>::identity();
            (matrix.m11, matrix.m12, matrix.m21) = (corner, T::one(), angle.clone());
            matrix
        };
        match route {
            0 => (UnitQuaternion::new(vector) * x).y.clone(),
            1 => (Rotation3::new(vector) * x).y.clone(),
            2 => (Rotation3::from_axis_angle(&axis, angle) * x).y.clone(),
            3 => turn.scaled_axis().z.clone(),
            4 => turn.to_rotation_matrix().scaled_axis().z.clone(),
            5 => turn.powf(half).k.clone(),
            6 => UnitQuaternion::identity().slerp(&turn, half).k.clone(),
            7 => (UnitQuaternion::rotation_between(&x, &(turn * &x))
                .unwrap()
                .k)
                .clone(),
            8 => Rotation2::from_matrix(Rotation2::new(angle).matrix()).angle(),
            9 => {
                let end = UnitDualQuaternion::from_isometry(&Isometry3::from_parts(x.into(), turn));
                let halfway = UnitDualQuaternion::identity().sclerp(&end, half);
                halfway.rotation().k.clone()
            }
            10 => (UnitQuaternion::new_eps(vector, convert(1e-3)) * x)
                .y
                .clone(),
            11 => singular(angle.clone() * half).determinant(),
            12 => singular(T::zero()).determinant(),
            _ => singular(T::zero()).full_piv_lu().determinant(),
        }
    }

    /// The same comparisons, where the caller sees their outcome.
    fn harmless(&self) -> T {
        let vector = Vector3::z() * self.angle.clone();
        let singular = Matrix4::from_element(self.angle.clone());
        assert!(Unit::try_new(vector, convert(1e-9)).is_none());
        assert!(singular.lu().try_inverse().is_none());
        self.angle.clone().simd_min(convert(1e-12))
    }
}

#[differentiate]
fn reach(x: &[f64], route: usize) -> f64 {
    Joint { angle: x[0] }.reach(route)
}

#[test]
fn shortcuts_are_refused_where_they_are_taken() {
    for route in 0..ROUTES {
        // `from_matrix` iterates until a step is the identity, wherever it starts.
        if route != 8 {
            crate::check(|x| reach(x, route), reach_grad(&[0.4], route), &[0.4]);
        }
        let Err(refusal) = catch_unwind(|| reach_grad(&[0.0], route)) else {
            panic!("route {route} is not refused");
        };
        let message = (refusal.downcast_ref::<String>().map(String::as_str))
            .or(refusal.downcast_ref::<&str>().copied());
        let expected = if route < 11 { "identity" } else { "singular" };
        assert!(message.unwrap().contains(expected), "route {route}");
    }
}

#[differentiate]
fn harmless(angle: f64) -> f64 {
    Joint { angle }.harmless()
}

#[test]
fn a_branch_of_the_callers_own_is_not_refused() {
    assert_eq!(harmless_grad(0.0), (0.0, 1.0));
}
