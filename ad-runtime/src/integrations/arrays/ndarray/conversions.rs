//! Between plain arrays and their twins. Floats are met in logical order, whatever the layout.

use ndarray::{Array, Array2, ArrayRef, ArrayView, ArrayViewMut, Dimension, ShapeBuilder};

use super::super::container::container;
use crate::Matrix;
use crate::adapt::{Grab, Raise, Settled};
use crate::structure::{Arena, Floats, Lift, Source, Traced, Visitor};

fn convert_entries<T, U, D: Dimension>(
    array: &ArrayRef<T, D>,
    convert: &mut impl FnMut(&T) -> U,
) -> Array<U, D> {
    let entries = array.iter().map(convert).collect();
    let mut converted = Array::from_shape_vec(array.raw_dim(), entries);
    // The layout decides the order of a sum, and whether `as_slice` succeeds.
    if !array.is_standard_layout() && array.t().is_standard_layout() {
        converted = converted.and_then(|by_rows| {
            let by_columns = by_rows.reversed_axes().into_iter().collect();
            Array::from_shape_vec(array.raw_dim().f(), by_columns)
        });
    }
    converted.expect("there is an entry for each position")
}

fn visit_entries<T: Floats, D: Dimension>(array: &ArrayRef<T, D>, visitor: &mut impl Visitor) {
    visitor.open("[");
    visitor.key(&array.shape());
    array.iter().for_each(|entry| entry.visit(visitor));
    visitor.close();
}

container! {
    [D: Dimension] Array [D], [Sized],
    |array, convert| convert_entries(array, convert),
    |visitor| visit_entries(array, visitor)
}

container!(@read [] [D: Dimension] ArrayRef<T, D> => Array [D], [Sized],
    |array, convert| convert_entries(array, convert), |visitor| visit_entries(array, visitor));
container!(@write 'a [] [D: Dimension] ArrayRef<T, D> => Array [D], [Sized],
    |array, convert| convert_entries(array, convert));

container!(@read ['v] [D: Dimension] ArrayView<'v, T, D> => Array [D], [Sized],
    |array, convert| convert_entries(array, convert), |visitor| visit_entries(array, visitor));

impl<'a, const M: u8, T, D> Lift<'a, M> for ArrayView<'_, T, D>
where
    T: Lift<'a, M, Lifted: 'static>,
    D: Dimension + 'static,
{
    type Lifted = ArrayView<'a, T::Lifted, D>;

    fn lift(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Self::Lifted {
        arena.keep(ArrayRef::lift(self, source, arena)).view()
    }
}

impl<'a, const M: u8, T, D> Raise<'a, M> for ArrayView<'_, T, D>
where
    T: Raise<'a, M, Raised: 'static>,
    D: Dimension + 'static,
{
    type Raised = ArrayView<'a, T::Raised, D>;

    fn raise(&self, arena: &'a Arena) -> Self::Raised {
        arena.keep(ArrayRef::raise(self, arena)).view()
    }
}

container!(@lend 'a ['v] [D: Dimension] ArrayView<'v, T, D> => Array [D], [Sized],
    |array, convert| convert_entries(array, convert));

impl<'v, const M: u8, T: Traced<M, Twin: Sized + 'v>, D> Traced<M> for ArrayView<'v, T, D> {
    type Twin = ArrayView<'v, T::Twin, D>;
}

impl<'v, const M: u8, T: Traced<M, Twin: Sized + 'v>, D> Traced<M> for ArrayViewMut<'v, T, D> {
    type Twin = ArrayViewMut<'v, T::Twin, D>;
}

impl<T: Settled, D> Settled for ArrayRef<T, D> {}
impl<T: Settled, D> Settled for ArrayView<'_, T, D> {}
impl<T: Settled, D> Settled for ArrayViewMut<'_, T, D> {}

impl<T, D> Grab for Array<T, D> {}
impl<T, D> Grab for ArrayViewMut<'_, T, D> {}

impl From<&Matrix> for Array2<f64> {
    fn from(matrix: &Matrix) -> Self {
        Self::from_shape_fn((matrix.rows(), matrix.cols()), |at| matrix[at])
    }
}

impl From<Matrix> for Array2<f64> {
    fn from(matrix: Matrix) -> Self {
        Self::from(&matrix)
    }
}
