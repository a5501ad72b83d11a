//! Rotations near the identity, where nalgebra returns a constant or divides by the angle.
//!
//! An optimiser starts from just there. These use a series close to it, and nalgebra elsewhere.
//! They are generic, since an annotated function may be.

use nalgebra::{
    AbstractRotation, Isometry, Isometry3, IsometryMatrix3, Matrix4, Quaternion, RealField,
    Rotation3, SVector, Scalar, Similarity, Storage, Translation3, U3, Unit, UnitDualQuaternion,
    UnitQuaternion, Vector, Vector3, convert,
};

use super::super::receiver::Mendable;
use super::Mended;
use super::shortcuts::excused;

/// Below this square of an angle, two terms of each series give second derivatives to rounding.
const SMALL: f64 = 1e-10;

fn is_small<T: RealField, const D: usize>(vector: &SVector<T, D>) -> bool {
    vector.norm_squared() < convert(SMALL)
}

/// The exponential of a small imaginary quaternion.
fn exp_series<T: RealField>(vector: Vector3<T>) -> Option<Quaternion<T>> {
    is_small(&vector).then(|| {
        let square = vector.norm_squared();
        let sinc = T::one() - square.clone() / convert(6.0);
        Quaternion::from_parts(T::one() - square / convert(2.0), vector * sinc)
    })
}

fn small_rotation<T: RealField>(
    vector: &Vector<T, U3, impl Storage<T, U3>>,
) -> Option<UnitQuaternion<T>> {
    exp_series(vector / convert::<_, T>(2.0)).map(UnitQuaternion::new_unchecked)
}

/// The rotation vector of a small rotation.
fn small_vector<T: RealField>(rotation: &UnitQuaternion<T>) -> Option<Vector3<T>> {
    is_small(&rotation.imag()).then(|| {
        let tangent = rotation.imag() / rotation.scalar();
        let factor = T::one() - tangent.norm_squared() / convert(3.0);
        tangent * (factor * convert(2.0))
    })
}

/// `new`, `from_scaled_axis` and their kin, which take the axis times the angle.
pub trait FromRotationVector<T: Scalar> {
    fn __from_rotation_vector(vector: Vector<T, U3, impl Storage<T, U3>>) -> Self;
}

macro_rules! from_rotation_vector {
    ($($Type:ident: |$vector:ident| $body:expr;)*) => {$(
        impl<T: RealField> FromRotationVector<T> for $Type<T> {
            fn __from_rotation_vector($vector: Vector<T, U3, impl Storage<T, U3>>) -> Self {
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

/// `from_axis_angle` of the matrices, which nalgebra takes to be constant for an angle of zero.
pub trait FromAxisAngle<T> {
    fn __from_axis_angle(axis: &Unit<Vector3<T>>, angle: T) -> Self;
}

macro_rules! from_axis_angle {
    ($($Type:ident)*) => {$(
        impl<T: RealField> FromAxisAngle<T> for $Type<T> {
            fn __from_axis_angle(axis: &Unit<Vector3<T>>, angle: T) -> Self {
                if angle == T::zero() {
                    return Self::__from_rotation_vector(axis.as_ref() * angle);
                }
                Self::from_axis_angle(axis, angle)
            }
        }
    )*};
}

from_axis_angle!(Rotation3 Matrix4);

/// The constructors that take a translation and a rotation vector.
pub trait RigidMotion<T> {
    fn __new(translation: Vector3<T>, rotation: Vector3<T>) -> Self;
}

impl<T: RealField, R: FromRotationVector<T>> RigidMotion<T> for Isometry<T, R, 3> {
    fn __new(translation: Vector3<T>, rotation: Vector3<T>) -> Self {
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

impl<T: RealField, R> ScaledMotion<T> for Similarity<T, R, 3>
where
    R: FromRotationVector<T> + AbstractRotation<T, 3>,
{
    fn __new_scaled(translation: Vector3<T>, rotation: Vector3<T>, scaling: T) -> Self {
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
        impl<T: RealField> RotationBetween<T> for $Type<T> {
            fn __rotation_between(
                from: &Vector<T, U3, impl Storage<T, U3>>,
                to: &Vector<T, U3, impl Storage<T, U3>>,
            ) -> Option<Self> {
                let (start, end) = (from.normalize(), to.normalize());
                if !is_small(&(&end - &start)) {
                    // Opposite vectors have no axis either, and give `None`.
                    return excused(|| Self::rotation_between(from, to));
                }
                let halfway = Quaternion::from_parts(start.dot(&end) + T::one(), start.cross(&end));
                Some(UnitQuaternion::from_quaternion(halfway).into())
            }
        }
    )*};
}

rotation_between!(UnitQuaternion Rotation3);

macro_rules! mendable {
    ($($Type:ident)*) => {$(
        impl<T: RealField> Mendable for &$Type<T> {
            type Mended = Mended<$Type<T>>;

            fn mend(self) -> Self::Mended {
                Mended(self.clone())
            }
        }
    )*};
}

mendable!(Quaternion UnitQuaternion Rotation3 Isometry3 IsometryMatrix3 UnitDualQuaternion);

impl<T: RealField> Mended<UnitDualQuaternion<T>> {
    #[track_caller]
    pub fn sclerp(&self, end: &UnitDualQuaternion<T>, part: T) -> UnitDualQuaternion<T> {
        self.expect_turn(end);
        self.0.sclerp(end, part)
    }

    #[track_caller]
    pub fn try_sclerp(
        &self,
        end: &UnitDualQuaternion<T>,
        part: T,
        epsilon: T,
    ) -> Option<UnitDualQuaternion<T>> {
        self.expect_turn(end);
        self.0.try_sclerp(end, part, epsilon)
    }

    #[track_caller]
    fn expect_turn(&self, end: &UnitDualQuaternion<T>) {
        assert!(
            !is_small(&self.rotation().rotation_to(&end.rotation()).imag()),
            "`sclerp` between equal rotations loses its derivative; use `Isometry3::lerp_slerp`"
        );
    }
}

impl<T: RealField> Mended<Quaternion<T>> {
    pub fn exp(&self) -> Quaternion<T> {
        self.exp_eps(T::default_epsilon())
    }

    pub fn exp_eps(&self, epsilon: T) -> Quaternion<T> {
        // nalgebra's own result jumps to the identity at every other real quaternion.
        match exp_series(self.imag()).filter(|_| self.scalar() == T::zero()) {
            Some(series) => series * self.scalar().exp(),
            None => self.0.exp_eps(epsilon),
        }
    }
}

impl<T: RealField> Mended<UnitQuaternion<T>> {
    pub fn ln(&self) -> Quaternion<T> {
        small_vector(self).map_or_else(|| self.0.ln(), Quaternion::from_imag)
    }
}

impl<T: RealField, const D: usize> Mendable for &Unit<SVector<T, D>> {
    type Mended = Mended<Unit<SVector<T, D>>>;

    fn mend(self) -> Self::Mended {
        Mended(self.clone())
    }
}

impl<T: RealField, const D: usize> Mended<Unit<SVector<T, D>>> {
    /// The chord and the arc differ in the third order.
    pub fn slerp(&self, end: &Unit<SVector<T, D>>, part: T) -> Unit<SVector<T, D>> {
        if is_small(&(end.as_ref() - self.0.as_ref())) {
            return Unit::new_normalize(self.0.lerp(end, part));
        }
        self.0.slerp(end, part)
    }

    pub fn try_slerp(
        &self,
        end: &Unit<SVector<T, D>>,
        part: T,
        epsilon: T,
    ) -> Option<Unit<SVector<T, D>>> {
        excused(|| self.0.try_slerp(end, part.clone(), epsilon)).map(|_| self.slerp(end, part))
    }
}

macro_rules! rotations {
    ($($Type:ident $Isometry:ident),*) => {$(
        impl<T: RealField> Mended<$Type<T>> {
            pub fn scaled_axis(&self) -> Vector3<T> {
                small_vector(&self.0.clone().into()).unwrap_or_else(|| self.0.scaled_axis())
            }

            pub fn powf(&self, power: T) -> $Type<T> {
                $Type::__from_rotation_vector(self.scaled_axis() * power)
            }

            pub fn slerp(&self, end: &$Type<T>, part: T) -> $Type<T> {
                match small_vector(&(self.inverse() * end).into()) {
                    Some(vector) => &self.0 * $Type::__from_rotation_vector(vector * part),
                    None => self.0.slerp(end, part),
                }
            }
        }

        impl<T: RealField> Mended<$Type<T>> {
            pub fn try_slerp(&self, end: &$Type<T>, part: T, epsilon: T) -> Option<$Type<T>> {
                excused(|| self.0.try_slerp(end, part.clone(), epsilon)).map(|_| self.slerp(end, part))
            }
        }

        impl<T: RealField> Mended<$Isometry<T>> {
            pub fn try_lerp_slerp(&self, end: &$Isometry<T>, part: T, epsilon: T) -> Option<$Isometry<T>> {
                excused(|| self.0.try_lerp_slerp(end, part.clone(), epsilon)).map(|_| self.lerp_slerp(end, part))
            }

            pub fn lerp_slerp(&self, end: &$Isometry<T>, part: T) -> $Isometry<T> {
                let position = self.translation.vector.lerp(&end.translation.vector, part.clone());
                $Isometry::from_parts(position.into(), self.rotation.mend().slerp(&end.rotation, part))
            }
        }
    )*};
}

rotations!(UnitQuaternion Isometry3, Rotation3 IsometryMatrix3);
