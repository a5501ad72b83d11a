//! What `std` offers to `Copy` types only.

use std::array::TryFromSliceError;
use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::{Bound, RangeBounds};

use super::WasCopy;
use crate::rules::Float;
use crate::tape::Active;

pub trait CellGet<T> {
    fn get(&self) -> T;
}

impl<T: Clone + Default> CellGet<T> for Cell<T> {
    #[inline]
    fn get(&self) -> T {
        let value = self.take();
        self.set(value.clone());
        value
    }
}

pub trait SliceCopies<T> {
    fn __copy_within(&mut self, source: impl RangeBounds<usize>, destination: usize);
    fn __repeat(&self, times: usize) -> Vec<T>;
    fn __try_into<'a, A: FromSlice<'a, T, K>, K>(&'a self) -> Result<A, A::Error>;
}

impl<T: Clone> SliceCopies<T> for [T] {
    fn __copy_within(&mut self, source: impl RangeBounds<usize>, destination: usize) {
        let source: (Bound<usize>, Bound<usize>) =
            (source.start_bound().cloned(), source.end_bound().cloned());
        let copies = self[source].to_vec();
        for (place, copy) in self[destination..][..copies.len()].iter_mut().zip(copies) {
            *place = copy;
        }
    }

    fn __repeat(&self, times: usize) -> Vec<T> {
        std::iter::repeat_n(self, times)
            .flatten()
            .cloned()
            .collect()
    }

    #[inline]
    fn __try_into<'a, A: FromSlice<'a, T, K>, K>(&'a self) -> Result<A, A::Error> {
        A::from_slice(self)
    }
}

/// `TryFrom<&[T]>`, and the impl for arrays that needs `Copy`. `K` keeps the two impls apart.
pub trait FromSlice<'a, T, K>: Sized {
    type Error;
    fn from_slice(slice: &'a [T]) -> Result<Self, Self::Error>;
}

pub struct AsWritten;
pub struct Cloned;

impl<'a, T: 'a, A: TryFrom<&'a [T]>> FromSlice<'a, T, AsWritten> for A {
    type Error = A::Error;

    #[inline]
    fn from_slice(slice: &'a [T]) -> Result<A, A::Error> {
        slice.try_into()
    }
}

impl<T: WasCopy, const N: usize> FromSlice<'_, T, Cloned> for [T; N] {
    type Error = TryFromSliceError;

    #[inline]
    fn from_slice(slice: &[T]) -> Result<Self, TryFromSliceError> {
        <&Self>::try_from(slice).cloned()
    }
}

macro_rules! extend_by_reference {
    ($($collection:ident)*) => {$(
        impl<'a, const M: u8, F: Float> Extend<&'a Active<M, F>> for $collection<Active<M, F>> {
            fn extend<I: IntoIterator<Item = &'a Active<M, F>>>(&mut self, items: I) {
                self.extend(items.into_iter().cloned());
            }
        }
    )*};
}

extend_by_reference!(Vec VecDeque);
