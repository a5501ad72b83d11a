//! Rotations near the identity, where nalgebra returns a constant or divides by the angle.
//!
//! An optimiser starts from just there. These use a series close to it, and nalgebra elsewhere.

use nalgebra::{
    Isometry, Isometry3, IsometryMatrix3, Matrix4, Quaternion, Rotation3, Scalar, Similarity,
    Storage, Translation3, U3, UnitQuaternion, Vector, Vector3,
};

use super::super::receiver::Mendable;
use super::{Mended, Real, number};
use crate::rules::Float;
use crate::tape::Active;

/// Below this square of an angle, two terms of each series give second derivatives to rounding.
const SMALL: f64 = 1e-10;

fn is_small<const M: u8, F: Float>(square: &Active<M, F>) -> bool {
    *square < F::narrow(SMALL)
}

/// nalgebra returns a constant for an angle of exactly zero, but not for the next float.
pub fn nonzero_angle<const M: u8, F: Float>(angle: Active<M, F>) -> Active<M, F> {
    if !angle.__is_active() || angle != F::narrow(0.0) {
        return angle;
    }
    angle
        + number(if F::SINGLE {
            f32::MIN_POSITIVE.into()
        } else {
            f64::MIN_POSITIVE
        })
}

/// The exponential of a small imaginary quaternion.
fn exp_series<const M: u8, F: Real>(
    vector: Vector3<Active<M, F>>,
) -> Option<Quaternion<Active<M, F>>> {
    let square = vector.norm_squared();
    is_small(&square).then(|| {
        let sinc = number(1.0) - &square / number(6.0);
        Quaternion::from_parts(number(1.0) - square / number(2.0), vector * sinc)
    })
}

fn small_rotation<const M: u8, F: Real>(
    vector: &Vector<Active<M, F>, U3, impl Storage<Active<M, F>, U3>>,
) -> Option<UnitQuaternion<Active<M, F>>> {
    exp_series(vector / number(2.0)).map(UnitQuaternion::new_unchecked)
}

/// The rotation vector of a small rotation.
fn small_vector<const M: u8, F: Real>(
    rotation: &UnitQuaternion<Active<M, F>>,
) -> Option<Vector3<Active<M, F>>> {
    is_small(&rotation.imag().norm_squared()).then(|| {
        let tangent = rotation.imag() / rotation.scalar();
        let factor = number(2.0) - tangent.norm_squared() * number(2.0 / 3.0);
        tangent * factor
    })
}

/// `new`, `from_scaled_axis` and their kin, which take the axis times the angle.
pub trait FromRotationVector<T: Scalar> {
    fn __from_rotation_vector(vector: Vector<T, U3, impl Storage<T, U3>>) -> Self;
}

macro_rules! from_rotation_vector {
    ($($Type:ident: |$vector:ident| $body:expr;)*) => {$(
        impl<const M: u8, F: Real> FromRotationVector<Active<M, F>> for $Type<Active<M, F>> {
            fn __from_rotation_vector($vector: Vector<Active<M, F>, U3, impl Storage<Active<M, F>, U3>>) -> Self {
                $body
            }
        }
    )*};
}

from_rotation_vector! {
    UnitQuaternion: |vector| small_rotation(&vector).unwrap_or_else(|| Self::new(vector));
    Rotation3: |vector| small_rotation(&vector).map_or_else(|| Self::new(vector), Into::into);
    Matrix4: |vector| Rotation3::__from_rotation_vector(vector).to_homogeneous();
    Isometry3: |vector| Self::__new(Vector3::zeros(), vector.into_owned());
    IsometryMatrix3: |vector| Self::__new(Vector3::zeros(), vector.into_owned());
}

/// The constructors that take a translation and a rotation vector.
pub trait RigidMotion<T> {
    fn __new(translation: Vector3<T>, rotation: Vector3<T>) -> Self;
}

impl<const M: u8, F: Real, R> RigidMotion<Active<M, F>> for Isometry<Active<M, F>, R, 3>
where
    R: FromRotationVector<Active<M, F>>,
{
    fn __new(translation: Vector3<Active<M, F>>, rotation: Vector3<Active<M, F>>) -> Self {
        Self {
            rotation: R::__from_rotation_vector(rotation),
            translation: Translation3::from(translation),
        }
    }
}

/// `Similarity3::new`
pub trait ScaledMotion<T> {
    fn __new_scaled(translation: Vector3<T>, rotation: Vector3<T>, scaling: T) -> Self;
}

impl<const M: u8, F: Real, R> ScaledMotion<Active<M, F>> for Similarity<Active<M, F>, R, 3>
where
    R: FromRotationVector<Active<M, F>> + nalgebra::AbstractRotation<Active<M, F>, 3>,
{
    fn __new_scaled(
        translation: Vector3<Active<M, F>>,
        rotation: Vector3<Active<M, F>>,
        scaling: Active<M, F>,
    ) -> Self {
        Self::from_isometry(Isometry::__new(translation, rotation), scaling)
    }
}

/// `rotation_between`, which nalgebra takes to be constant for parallel vectors.
pub trait RotationBetween<T: Scalar>: Sized {
    fn __rotation_between(
        from: &Vector<T, U3, impl Storage<T, U3>>,
        to: &Vector<T, U3, impl Storage<T, U3>>,
    ) -> Option<Self>;
}

macro_rules! rotation_between {
    ($($Type:ident)*) => {$(
        impl<const M: u8, F: Real> RotationBetween<Active<M, F>> for $Type<Active<M, F>> {
            fn __rotation_between(
                from: &Vector<Active<M, F>, U3, impl Storage<Active<M, F>, U3>>,
                to: &Vector<Active<M, F>, U3, impl Storage<Active<M, F>, U3>>,
            ) -> Option<Self> {
                let (start, end) = (from.normalize(), to.normalize());
                if !is_small(&(&end - &start).norm_squared()) {
                    return Self::rotation_between(from, to);
                }
                let halfway = Quaternion::from_parts(start.dot(&end) + number(1.0), start.cross(&end));
                Some(UnitQuaternion::from_quaternion(halfway).into())
            }
        }
    )*};
}

rotation_between!(UnitQuaternion Rotation3);

macro_rules! mendable {
    ($($Type:ident)*) => {$(
        impl<const M: u8, F: Real> Mendable for &$Type<Active<M, F>> {
            type Mended = Mended<$Type<Active<M, F>>>;

            fn mend(self) -> Self::Mended {
                Mended(self.clone())
            }
        }
    )*};
}

mendable!(Quaternion UnitQuaternion Rotation3 Isometry3 IsometryMatrix3);

impl<const M: u8, F: Real> Mended<Quaternion<Active<M, F>>> {
    pub fn exp(&self) -> Quaternion<Active<M, F>> {
        match exp_series(self.imag()) {
            // nalgebra's own result is the identity for every real quaternion.
            Some(_) if self.scalar() != F::zero() => self.0.exp(),
            Some(series) => series * self.scalar().exp(),
            None => self.0.exp(),
        }
    }
}

impl<const M: u8, F: Real> Mended<UnitQuaternion<Active<M, F>>> {
    pub fn ln(&self) -> Quaternion<Active<M, F>> {
        small_vector(self).map_or_else(|| self.0.ln(), Quaternion::from_imag)
    }
}

macro_rules! rotations {
    ($($Type:ident $Isometry:ident),*) => {$(
        impl<const M: u8, F: Real> Mended<$Type<Active<M, F>>> {
            pub fn scaled_axis(&self) -> Vector3<Active<M, F>> {
                small_vector(&self.0.clone().into()).unwrap_or_else(|| self.0.scaled_axis())
            }

            pub fn powf(&self, power: Active<M, F>) -> $Type<Active<M, F>> {
                $Type::__from_rotation_vector(self.scaled_axis() * power)
            }

            pub fn slerp(&self, end: &$Type<Active<M, F>>, part: Active<M, F>) -> $Type<Active<M, F>> {
                match small_vector(&(self.inverse() * end).into()) {
                    Some(vector) => &self.0 * $Type::__from_rotation_vector(vector * part),
                    None => self.0.slerp(end, part),
                }
            }
        }

        impl<const M: u8, F: Real> Mended<$Isometry<Active<M, F>>> {
            pub fn lerp_slerp(&self, end: &$Isometry<Active<M, F>>, part: Active<M, F>) -> $Isometry<Active<M, F>> {
                let position = self.translation.vector.lerp(&end.translation.vector, part.clone());
                $Isometry::from_parts(position.into(), self.rotation.mend().slerp(&end.rotation, part))
            }
        }
    )*};
}

rotations!(UnitQuaternion Isometry3, Rotation3 IsometryMatrix3);
