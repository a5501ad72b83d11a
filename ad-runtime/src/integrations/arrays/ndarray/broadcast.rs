//! A complex scalar beside an array.
//!
//! Only ndarray could make `Complex<Active>` a `ScalarOperand`, so the scalar becomes an array of
//! no dimensions, and is broadcast.

use ndarray::{Array0, ArrayBase, ArrayRef, RawData, arr0};
use num_complex::Complex;

use crate::tape::Active;

/// The operands of an operator, of any types.
pub struct Operands<L, R>(pub L, pub R);

/// An array, or a reference to one.
pub trait AnyArray {}

impl<S: RawData, D> AnyArray for ArrayBase<S, D> {}
impl<A, D> AnyArray for ArrayRef<A, D> {}
impl<T: AnyArray + ?Sized> AnyArray for &T {}

type Z<const M: u8, F> = Complex<Active<M, F>>;

impl<const M: u8, F, L: AnyArray> Operands<L, Z<M, F>> {
    pub fn __broadcast(self) -> (L, Array0<Z<M, F>>) {
        (self.0, arr0(self.1))
    }

    /// The right side of a compound assignment, which takes arrays by reference only.
    pub fn __assigned(self, slot: &mut Option<Array0<Z<M, F>>>) -> &Array0<Z<M, F>> {
        slot.insert(arr0(self.1))
    }
}

macro_rules! scalar_first {
    ($([$($generics:tt)*] $Right:ty;)*) => {$(
        impl<$($generics)* const M: u8, F, S: RawData, D> Operands<Z<M, F>, $Right> {
            pub fn __broadcast(self) -> (Array0<Z<M, F>>, $Right) {
                (arr0(self.0), self.1)
            }
        }
    )*};
}

scalar_first! {
    [] ArrayBase<S, D>;
    ['a,] &'a ArrayBase<S, D>;
}

pub trait OtherOperands<L, R> {
    fn __broadcast(self) -> (L, R);
    fn __assigned(self, slot: &mut Option<()>) -> R;
}

impl<L, R> OtherOperands<L, R> for Operands<L, R> {
    #[inline(always)]
    fn __broadcast(self) -> (L, R) {
        (self.0, self.1)
    }

    #[inline(always)]
    fn __assigned(self, _: &mut Option<()>) -> R {
        self.1
    }
}
