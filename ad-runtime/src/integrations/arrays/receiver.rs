//! Probes on the receiver of a method whose name is known from these crates.

use num_complex::Complex;

use crate::tape::Active;

/// A receiver of any type. Types of other origin pass through as they are.
pub struct Receiver<R>(pub R);

/// Has methods that take `self`, which the original may copy out of a place or a reference.
pub trait Consumable: Clone {}

/// Has methods whose own code would lose a derivative, or does not accept active entries.
pub trait Mendable {
    /// Has replacements for those methods, and the other methods too.
    type Mended;
    fn mend(self) -> Self::Mended;
}

impl<T: Consumable> Receiver<&T> {
    #[inline]
    pub fn __consumed(self) -> T {
        self.0.clone()
    }
}

impl<T: Consumable> Receiver<&mut T> {
    #[inline]
    pub fn __consumed(self) -> T {
        self.0.clone()
    }
}

/// With nalgebra's `ComplexField` in scope, the methods of a number take `self`.
impl<const M: u8, F: Clone> Receiver<&Active<M, F>> {
    #[inline]
    pub fn __number(self) -> Active<M, F> {
        self.0.clone()
    }
}

impl<T: Clone> Receiver<&Complex<T>> {
    #[inline]
    pub fn __number(self) -> Complex<T> {
        self.0.clone()
    }
}

impl<R: Mendable> Receiver<R> {
    #[inline]
    pub fn __mended(self) -> R::Mended {
        self.0.mend()
    }
}

pub trait OtherReceiver<R> {
    fn __consumed(self) -> R;
    fn __mended(self) -> R;
    fn __number(self) -> R;
}

impl<R> OtherReceiver<R> for Receiver<R> {
    #[inline(always)]
    fn __consumed(self) -> R {
        self.0
    }

    #[inline(always)]
    fn __number(self) -> R {
        self.0
    }

    #[inline(always)]
    fn __mended(self) -> R {
        self.0
    }
}
