//! `dot` and `scaled_add`, which ndarray offers to `Copy` entries only.

use ndarray::{
    Array1, Array2, ArrayBase, ArrayRef, ArrayRef1, ArrayRef2, Data, DataMut, Dimension, Ix1, Ix2,
};
use num_complex::Complex;
use num_traits::{Num, Zero};

use crate::kernel::Node;
use crate::rules::{Float, op};
use crate::statement::Statement;
use crate::tape::Active;

/// An active entry. Arrays of any other keep ndarray's own products.
pub trait Entry: Zero {
    fn add_product(&mut self, left: &Self, right: &Self);
}

impl<const M: u8, F: Float> Entry for Active<M, F> {
    #[inline]
    fn add_product(&mut self, left: &Self, right: &Self) {
        Statement::<M, F, Node<op::Mul, 3, 1, 2>, 5, _>::new((left, right)).update::<op::Add>(self);
    }
}

impl<const M: u8, F: Float + Num> Entry for Complex<Active<M, F>> {
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self = &*self + left * right;
    }
}

/// Any array, or reference to one.
pub trait Factor<A> {
    type Dim: Dimension;
    fn entries(&self) -> &ArrayRef<A, Self::Dim>;
}

impl<A, S: Data<Elem = A>, D: Dimension> Factor<A> for ArrayBase<S, D, A> {
    type Dim = D;
    fn entries(&self) -> &ArrayRef<A, D> {
        self
    }
}

impl<A, D: Dimension> Factor<A> for ArrayRef<A, D> {
    type Dim = D;
    fn entries(&self) -> &Self {
        self
    }
}

/// The product of an array of this dimension with one of dimension `Right`.
pub trait Times<Right>: Sized {
    type Product<A>;
    fn times<A: Entry>(left: &ArrayRef<A, Self>, right: &ArrayRef<A, Right>) -> Self::Product<A>;
}

fn inner<A: Entry>(left: &ArrayRef1<A>, right: &ArrayRef1<A>) -> A {
    let mut sum = A::zero();
    for (left, right) in left.iter().zip(right) {
        sum.add_product(left, right);
    }
    sum
}

macro_rules! products {
    ($($Left:ty, $Right:ty => $Product:ty: |$left:ident: $L:ident, $right:ident: $R:ident| $body:expr;)*) => {$(
        impl Times<$Right> for $Left {
            type Product<A> = $Product;
            fn times<A: Entry>($left: &$L<A>, $right: &$R<A>) -> $Product {
                $body
            }
        }
    )*};
}

products! {
    Ix1, Ix1 => A: |u: ArrayRef1, v: ArrayRef1| inner(u, v);
    Ix2, Ix1 => Array1<A>: |a: ArrayRef2, v: ArrayRef1|
        Array1::from_shape_fn(a.nrows(), |row| inner(&a.row(row), v));
    Ix1, Ix2 => Array1<A>: |u: ArrayRef1, b: ArrayRef2|
        Array1::from_shape_fn(b.ncols(), |col| inner(u, &b.column(col)));
    Ix2, Ix2 => Array2<A>: |a: ArrayRef2, b: ArrayRef2|
        Array2::from_shape_fn((a.nrows(), b.ncols()), |(row, col)| inner(&a.row(row), &b.column(col)));
}

/// ndarray's own methods are on `ArrayRef`, so for any other array these come first.
pub trait ArrayProducts<A, S, D> {
    fn dot<R: Factor<A> + ?Sized>(&self, right: &R) -> D::Product<A>
    where
        D: Times<R::Dim>;

    fn scaled_add<R: Factor<A> + ?Sized>(&mut self, factor: A, addend: &R)
    where
        S: DataMut;
}

impl<A: Entry, S: Data<Elem = A>, D: Dimension> ArrayProducts<A, S, D> for ArrayBase<S, D, A> {
    #[track_caller]
    fn dot<R: Factor<A> + ?Sized>(&self, right: &R) -> D::Product<A>
    where
        D: Times<R::Dim>,
    {
        let right = right.entries();
        let (own, other) = (self.shape(), right.shape());
        assert!(
            own.last() == other.first(),
            "arrays of the shapes {own:?} and {other:?} cannot be multiplied"
        );
        D::times(self, right)
    }

    #[track_caller]
    fn scaled_add<R: Factor<A> + ?Sized>(&mut self, factor: A, addend: &R)
    where
        S: DataMut,
    {
        self.zip_mut_with(addend.entries(), |sum, entry| {
            sum.add_product(&factor, entry)
        });
    }
}
