//! num-complex, nalgebra and ndarray. The twin of one of their types is the same type with active
//! entries, so their own generic code does most of the work.

mod complex;
mod container;
#[cfg(feature = "nalgebra")]
pub(crate) mod nalgebra;
#[cfg(feature = "ndarray")]
mod ndarray;
mod receiver;

#[cfg(feature = "ndarray")]
pub use self::ndarray::Operands;
#[cfg(feature = "nalgebra")]
pub use crate::tape::Spared;
#[cfg(feature = "ndarray")]
pub use ::ndarray::{Zip, azip};
pub use complex::complex;
pub use num_complex::{Complex, Complex32, Complex64, c32, c64};
pub use receiver::Receiver;

/// The traits that a twin's body needs in scope.
pub mod prelude {
    pub use super::complex::ComplexMethods as _;
    #[cfg(feature = "nalgebra")]
    pub use super::nalgebra::{
        FromAxisAngle as _, FromRotationVector as _, RigidMotion as _, RotationBetween as _,
        ScaledMotion as _,
    };
    #[cfg(feature = "ndarray")]
    pub use super::ndarray::{
        ArrayMethods as _, ArrayProducts as _, OtherOperands as _, Spaced as _,
    };
    pub use super::receiver::OtherReceiver as _;
}
