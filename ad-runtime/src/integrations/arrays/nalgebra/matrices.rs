//! The methods of a square matrix that need more than an active scalar.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, DimMin, Matrix, OMatrix, Storage};

use super::super::receiver::Mendable;
use super::shortcuts::excused;
use super::{Mended, Real, number};
use crate::tape::Active;

/// nalgebra has formulas up to this size, and eliminates beyond it.
const CLOSED_FORM: usize = 3;

impl<const M: u8, F: Real, D: Dim, S: Storage<Active<M, F>, D, D>> Mendable
    for &Matrix<Active<M, F>, D, D, S>
where
    DefaultAllocator: Allocator<D, D>,
{
    type Mended = Mended<OMatrix<Active<M, F>, D, D>>;

    fn mend(self) -> Self::Mended {
        Mended(self.clone_owned())
    }
}

impl<const M: u8, F: Real, D: DimMin<D, Output = D>, S> Mended<Matrix<Active<M, F>, D, D, S>>
where
    S: Storage<Active<M, F>, D, D>,
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    /// nalgebra takes the norm as a plain float, to choose how far to scale down.
    pub fn exp(&self) -> OMatrix<Active<M, F>, D, D> {
        excused(|| self.0.clone_owned().exp())
    }

    /// Elimination stops at a pivot of zero, though a singular matrix has cofactors too.
    pub fn determinant(&self) -> Active<M, F> {
        let determinant = excused(|| self.0.determinant());
        if self.0.nrows() <= CLOSED_FORM || determinant != F::zero() {
            return determinant;
        }
        // Faddeev and LeVerrier's recurrence for the characteristic polynomial has no pivots.
        let negated = -self.0.clone_owned();
        let (size, _) = negated.shape_generic();
        let identity = OMatrix::<Active<M, F>, D, D>::identity_generic(size, size);
        let (mut product, mut coefficient) = (OMatrix::zeros_generic(size, size), number(1.0));
        for order in 1..=size.value() {
            product = &negated * (product + &identity * coefficient);
            coefficient = -product.trace() / number(order as f64);
        }
        &coefficient - coefficient.__detach()
    }
}
