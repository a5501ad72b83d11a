//! ndarray: conversions, a scalar on either side, and the methods that ask for `Copy`.

mod broadcast;
mod conversions;
mod methods;
mod products;

pub use broadcast::{Operands, OtherOperands};
pub use methods::{ArrayMethods, Spaced};
pub use products::ArrayProducts;

use ndarray::{Array, ArrayBase, ArrayRef, ArrayView, Data, Dimension, ScalarOperand};

use super::container::scalar_on_left;
use super::receiver::Mendable;
use crate::rules::Float;
use crate::tape::Active;

impl<const M: u8, F: Float> ScalarOperand for Active<M, F> {}

type Entries<const M: u8, F, D> = Array<Active<M, F>, D>;

macro_rules! operators {
    ($($Op:ident $method:ident),*) => {$(scalar_on_left! { $Op $method:
        [S: Data<Elem = Self>, D: Dimension] ArrayBase<S, D, Active<M, F>> => Entries<M, F, D>:
            |scalar, array| array.map(|entry| (&scalar).$method(entry));
        [S: Data<Elem = Self>, D: Dimension] &ArrayBase<S, D, Active<M, F>> => Entries<M, F, D>:
            |scalar, array| array.map(|entry| (&scalar).$method(entry));
        [D: Dimension] &ArrayRef<Active<M, F>, D> => Entries<M, F, D>:
            |scalar, array| array.map(|entry| (&scalar).$method(entry));
    })*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

/// On an `ArrayRef` itself its own `dot` comes first in method lookup; on a view, ours does.
impl<'a, const M: u8, F, D: Dimension> Mendable for &'a ArrayRef<Active<M, F>, D> {
    type Mended = ArrayView<'a, Active<M, F>, D>;

    fn mend(self) -> Self::Mended {
        self.view()
    }
}
