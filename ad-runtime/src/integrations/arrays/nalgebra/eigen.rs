//! Eigenvalues and eigenvectors of a symmetric matrix.
//!
//! nalgebra solves the plain problem. Perturbation theory then supplies terms whose values are
//! zero, and whose first and second derivatives are those of the solution.

use nalgebra::allocator::Allocator;
use nalgebra::{
    DMatrix, DVector, DefaultAllocator, DimDiff, DimSub, Matrix, OMatrix, OVector, Storage,
    SymmetricEigen, U1,
};

use super::{Mended, Real, number};
use crate::mode::SECOND_ORDER;
use crate::tape::Active;

/// A symmetric matrix about its own value.
struct Expansion<const M: u8, F> {
    values: DVector<F>,
    /// The change of the matrix, in the basis of its eigenvectors.
    change: DMatrix<Active<M, F>>,
}

impl<const M: u8, F: Real> Expansion<M, F> {
    /// Divides each entry off the diagonal by the gap between its eigenvalues.
    fn over_gaps(&self, matrix: &DMatrix<Active<M, F>>) -> DMatrix<Active<M, F>> {
        let resolution = self.values.amax() * F::default_epsilon() * F::narrow(1e3);
        matrix.map_with_location(|row, col, entry| {
            if row == col || !entry.__is_active() {
                return number(0.0);
            }
            let gap = self.values[col] - self.values[row];
            assert!(
                gap.abs() > resolution,
                "at a repeated eigenvalue the eigenvectors have no derivative, and the eigenvalues \
                 no second one; `symmetric_eigenvalues` has a first"
            );
            entry / gap
        })
    }

    fn eigenvalues(&self) -> DVector<Active<M, F>> {
        let mut values = self.values.map(Active::constant) + self.change.diagonal();
        if M == SECOND_ORDER {
            values += (&self.change * self.over_gaps(&self.change)).diagonal();
        }
        values
    }

    /// The eigenvectors, in the basis of their own values.
    fn mixing(&self) -> DMatrix<Active<M, F>> {
        let first = self.over_gaps(&self.change);
        let mut mixing = DMatrix::identity(first.nrows(), first.ncols()) + &first;
        if M == SECOND_ORDER {
            let shifts = DMatrix::from_diagonal(&self.change.diagonal());
            mixing += self.over_gaps(&(&self.change * &first - &first * shifts));
            mixing -= DMatrix::from_diagonal(&first.tr_mul(&first).diagonal()) / number(2.0);
        }
        mixing
    }
}

impl<const M: u8, F: Real, D: DimSub<U1>, S> Mended<Matrix<Active<M, F>, D, D, S>>
where
    S: Storage<Active<M, F>, D, D>,
    DefaultAllocator: Allocator<D, D> + Allocator<D> + Allocator<DimDiff<D, U1>>,
{
    /// The expansion, and the plain eigenvectors as constants.
    fn expand(&self) -> (Expansion<M, F>, DMatrix<Active<M, F>>) {
        let plain = self.0.map(|entry| entry.__detach());
        let solution = plain.clone().symmetric_eigen();
        let size = plain.nrows();
        // nalgebra reads the lower triangle only.
        let change = DMatrix::from_fn(size, size, |row, col| {
            let at = (row.max(col), row.min(col));
            &self.0[at] - plain[at]
        });
        let basis = solution.eigenvectors.iter().copied().map(Active::constant);
        let basis = DMatrix::from_iterator(size, size, basis);
        let expansion = Expansion {
            values: DVector::from_column_slice(solution.eigenvalues.as_slice()),
            change: basis.tr_mul(&change) * &basis,
        };
        (expansion, basis)
    }

    pub fn symmetric_eigenvalues(&self) -> OVector<Active<M, F>, D> {
        let values = self.expand().0.eigenvalues();
        OVector::from_column_slice_generic(
            self.0.shape_generic().0,
            nalgebra::Const,
            values.as_slice(),
        )
    }

    pub fn symmetric_eigen(&self) -> SymmetricEigen<Active<M, F>, D> {
        let ((expansion, basis), (size, _)) = (self.expand(), self.0.shape_generic());
        let (values, vectors) = (expansion.eigenvalues(), basis * expansion.mixing());
        SymmetricEigen {
            eigenvalues: OVector::from_column_slice_generic(
                size,
                nalgebra::Const,
                values.as_slice(),
            ),
            eigenvectors: OMatrix::from_column_slice_generic(size, size, vectors.as_slice()),
        }
    }
}
