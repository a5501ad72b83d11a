//! Between plain matrices, points and rotations and their twins. Floats are met column by column.

use nalgebra::allocator::Allocator;
use nalgebra::{
    ArrayStorage, Cholesky, Complex, Const, DMatrix, DefaultAllocator, Dim, DimMin, Dyn, Isometry,
    Isometry2, Isometry3, LU, Matrix, MatrixView, MatrixViewMut, OMatrix, Point, QR, Quaternion,
    RawStorage, Rotation, SMatrix, Scalar, Translation, Unit, VecStorage,
};

use super::super::container::container;
use super::super::receiver::Consumable;
use super::Real;
use crate::adapt::{Grab, Raise, Settled};
use crate::structure::{Arena, Floats, Lift, Source, Traced, Visitor};
use crate::tape::Active;

type Heap<T, R, C> = Matrix<T, R, C, VecStorage<T, R, C>>;
type Tall<T, C> = Heap<T, Dyn, C>;
type Wide<T, const R: usize> = Heap<T, Const<R>, Dyn>;

fn fixed<T, U, const R: usize, const C: usize>(
    matrix: &SMatrix<T, R, C>,
    convert: &mut impl FnMut(&T) -> U,
) -> SMatrix<U, R, C> {
    let columns = matrix.data.0.each_ref();
    Matrix::from_data(ArrayStorage(
        columns.map(|column| column.each_ref().map(&mut *convert)),
    ))
}

fn on_heap<T, U, R: Dim, C: Dim>(
    matrix: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    convert: &mut impl FnMut(&T) -> U,
) -> Heap<U, R, C>
where
    VecStorage<U, R, C>: RawStorage<U, R, C>,
{
    let (rows, cols) = matrix.shape_generic();
    Matrix::from_data(VecStorage::new(
        rows,
        cols,
        matrix.iter().map(convert).collect(),
    ))
}

fn owned<T, U: Scalar, R: Dim, C: Dim>(
    matrix: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    convert: &mut impl FnMut(&T) -> U,
) -> OMatrix<U, R, C>
where
    DefaultAllocator: Allocator<R, C>,
{
    let (rows, cols) = matrix.shape_generic();
    OMatrix::from_iterator_generic(rows, cols, matrix.iter().map(convert))
}

fn visit_entries<T: Floats, R: Dim, C: Dim>(
    matrix: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    visitor: &mut impl Visitor,
) {
    visitor.open("[");
    visitor.key(&matrix.shape());
    matrix.iter().for_each(|entry| entry.visit(visitor));
    visitor.close();
}

container! {
    [const R: usize, const C: usize] SMatrix [R, C], [Sized],
    |matrix, convert| fixed(matrix, convert), |visitor| visit_entries(matrix, visitor)
}

container! {
    [C: Dim] Tall [C], [Sized],
    |matrix, convert| on_heap(matrix, convert), |visitor| visit_entries(matrix, visitor)
}

container! {
    [const R: usize] Wide [R], [Sized],
    |matrix, convert| on_heap(matrix, convert), |visitor| visit_entries(matrix, visitor)
}

container! {
    [const D: usize] Point [D], [Scalar],
    |point, convert| Point::from(fixed(&point.coords, convert)),
    |visitor| point.coords.visit(visitor)
}

container! {
    [] Quaternion [], [Sized],
    |quaternion, convert| Quaternion::from_vector(fixed(&quaternion.coords, convert)),
    |visitor| quaternion.coords.visit(visitor)
}

container! {
    [const D: usize] Translation [D], [Sized],
    |translation, convert| Translation { vector: fixed(&translation.vector, convert) },
    |visitor| translation.vector.visit(visitor)
}

container! {
    [const D: usize] Rotation [D], [Scalar],
    |rotation, convert| Rotation::from_matrix_unchecked(fixed(rotation.matrix(), convert)),
    |visitor| rotation.matrix().visit(visitor)
}

// Here the one entry is the vector, quaternion or complex number.
container! {
    [] Unit [], [Sized],
    |unit, convert| Unit::new_unchecked(convert(unit.as_ref())),
    |visitor| unit.as_ref().visit(visitor)
}

macro_rules! isometries {
    ($($Isometry:ident [$($generics:tt)*] [$($arguments:tt)*]: |$rotation:ident, $convert:ident| $map:expr;)*) => {$(
        container! {
            [$($generics)*] $Isometry [$($arguments)*], [Scalar],
            |isometry, $convert| Isometry {
                rotation: { let $rotation = &isometry.rotation; $map },
                translation: Translation { vector: fixed(&isometry.translation.vector, $convert) },
            },
            |visitor| {
                isometry.rotation.visit(visitor);
                isometry.translation.visit(visitor);
            }
        }
    )*};
}

type ByMatrix<T, const D: usize> = Isometry<T, Rotation<T, D>, D>;

isometries! {
    Isometry2 [] []: |turn, convert| Unit::new_unchecked(Complex::new(convert(&turn.re), convert(&turn.im)));
    Isometry3 [] []: |turn, convert| Unit::new_unchecked(Quaternion::from_vector(fixed(&turn.coords, convert)));
    ByMatrix [const D: usize] [D]: |turn, convert| Rotation::from_matrix_unchecked(fixed(turn.matrix(), convert));
}

container!(@read ['v] [R: Dim, C: Dim, RS: Dim, CS: Dim] MatrixView<'v, T, R, C, RS, CS> => OMatrix [R, C]
    where [DefaultAllocator: Allocator<R, C>], [Scalar],
    |view, convert| owned(view, convert), |visitor| visit_entries(view, visitor));
container!(@lend 'a ['v] [R: Dim, C: Dim, RS: Dim, CS: Dim] MatrixView<'v, T, R, C, RS, CS> => OMatrix [R, C]
    where [DefaultAllocator: Allocator<R, C>], [Scalar], |view, convert| owned(view, convert));

/// A view of the converted entries, packed as closely as the strides in its type allow.
fn view_of<'a, T, U: Scalar + Default, R: Dim, C: Dim, RS: Dim, CS: Dim>(
    view: &MatrixView<T, R, C, RS, CS>,
    arena: &'a Arena,
    mut convert: impl FnMut(&T) -> U,
) -> MatrixView<'a, U, R, C, RS, CS> {
    let (rows, cols) = view.shape();
    let (down, across) = match (RS::try_to_usize(), CS::try_to_usize()) {
        (Some(down), Some(across)) => (down, across),
        (None, Some(across)) => (across * cols, across),
        (down, None) => (down.unwrap_or(1), down.unwrap_or(1) * rows),
    };
    let mut entries = vec![U::default(); (rows * down).max(cols * across) + down + across];
    for (position, entry) in view.iter().enumerate() {
        entries[position % rows * down + position / rows * across] = convert(entry);
    }
    let (rows, cols) = view.shape_generic();
    let (down, across) = (RS::from_usize(down), CS::from_usize(across));
    MatrixView::from_slice_with_strides_generic(arena.keep(entries), rows, cols, down, across)
}

impl<'a, const M: u8, T, R: Dim, C: Dim, RS: Dim, CS: Dim> Lift<'a, M>
    for MatrixView<'_, T, R, C, RS, CS>
where
    T: Lift<'a, M, Lifted: Scalar + Default>,
{
    type Lifted = MatrixView<'a, T::Lifted, R, C, RS, CS>;

    fn lift(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Self::Lifted {
        view_of(self, arena, |entry| entry.lift(source, arena))
    }
}

impl<'a, const M: u8, T, R: Dim, C: Dim, RS: Dim, CS: Dim> Raise<'a, M>
    for MatrixView<'_, T, R, C, RS, CS>
where
    T: Raise<'a, M, Raised: Scalar + Default>,
{
    type Raised = MatrixView<'a, T::Raised, R, C, RS, CS>;

    fn raise(&self, arena: &'a Arena) -> Self::Raised {
        view_of(self, arena, |entry| entry.raise(arena))
    }
}

macro_rules! views {
    ($($View:ident)*) => {$(
        impl<'v, const M: u8, T: Traced<M, Twin: Sized + 'v>, R: Dim, C: Dim, RS: Dim, CS: Dim> Traced<M>
            for $View<'v, T, R, C, RS, CS>
        {
            type Twin = $View<'v, T::Twin, R, C, RS, CS>;
        }

        impl<T: Settled, R: Dim, C: Dim, RS: Dim, CS: Dim> Settled for $View<'_, T, R, C, RS, CS> {}
    )*};
}

views!(MatrixView MatrixViewMut);

impl<T, R: Dim, C: Dim> Grab for Heap<T, R, C> {}
impl<T, R: Dim, C: Dim, RS: Dim, CS: Dim> Grab for MatrixViewMut<'_, T, R, C, RS, CS> {}

impl<T, R, C, S> Consumable for Matrix<T, R, C, S> where Self: Clone {}
impl<T: Clone> Consumable for Unit<T> {}
impl<T: Scalar, const D: usize> Consumable for Rotation<T, D> {}

/// A factorisation of constants can solve for an active right-hand side.
macro_rules! factorisations {
    ($($Type:ident [$($dims:tt)*]: |$plain:ident| $matrix:expr, $factorise:expr;)*) => {$(
        impl<const M: u8, F: Real, D: DimMin<D, Output = D>> Raise<'_, M> for $Type<F, $($dims)*>
        where
            DefaultAllocator: Allocator<D, D> + Allocator<D>,
        {
            type Raised = $Type<Active<M, F>, $($dims)*>;

            fn raise(&self, _: &Arena) -> Self::Raised {
                let $plain = self;
                $factorise($matrix.map(Active::constant))
            }
        }

        impl<'a, const M: u8, F: Real, D: DimMin<D, Output = D>> Raise<'a, M> for &$Type<F, $($dims)*>
        where
            DefaultAllocator: Allocator<D, D> + Allocator<D>,
        {
            type Raised = &'a $Type<Active<M, F>, $($dims)*>;

            fn raise(&self, arena: &'a Arena) -> Self::Raised {
                arena.keep(Raise::raise(*self, arena))
            }
        }

        impl<const M: u8, F: Real, D: DimMin<D, Output = D>> Settled for $Type<Active<M, F>, $($dims)*>
        where
            DefaultAllocator: Allocator<D, D> + Allocator<D>,
        {
        }

        impl<const M: u8, F: Real, D: DimMin<D, Output = D>> Consumable for $Type<Active<M, F>, $($dims)*>
        where
            DefaultAllocator: Allocator<D, D> + Allocator<D>,
        {
        }
    )*};
}

// `LU` and `QR` cannot be built from their factors, so these are multiplied out again.
factorisations! {
    Cholesky [D]: |cholesky| cholesky.l_dirty(), Cholesky::pack_dirty;
    QR [D, D]: |qr| qr.q() * qr.r(), QR::new;
    LU [D, D]: |lu| {
        let mut matrix = lu.l() * lu.u();
        lu.p().inv_permute_rows(&mut matrix);
        matrix
    }, LU::new;
}

impl From<&crate::Matrix> for DMatrix<f64> {
    fn from(matrix: &crate::Matrix) -> Self {
        Self::from_row_slice(matrix.rows(), matrix.cols(), matrix.as_slice())
    }
}

impl From<crate::Matrix> for DMatrix<f64> {
    fn from(matrix: crate::Matrix) -> Self {
        Self::from(&matrix)
    }
}
