//! The vectors of arrayvec and smallvec. Their twins are the same types with active items.

#[cfg(feature = "arrayvec")]
use arrayvec::ArrayVec;
#[cfg(feature = "smallvec")]
use smallvec::SmallVec;

use crate::adapt::{Grab, Raise, Settled};
use crate::structure::{Arena, Floats, Lift, Lower, Sink, Source, Traced, Visitor};

/// `$Of<T, N>` holds items `T`, with room for `N` in place.
macro_rules! vector {
    ($Of:ident) => {
        impl<const M: u8, T: Traced<M, Twin: Sized>, const N: usize> Traced<M> for $Of<T, N> {
            type Twin = $Of<T::Twin, N>;
        }

        impl<T: Settled, const N: usize> Settled for $Of<T, N> {}

        impl<T, const N: usize> Grab for $Of<T, N> {}

        impl<'a, const M: u8, T: Lift<'a, M>, const N: usize> Lift<'a, M> for $Of<T, N> {
            type Lifted = $Of<T::Lifted, N>;

            fn lift(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Self::Lifted {
                self.iter().map(|item| item.lift(source, arena)).collect()
            }
        }

        impl<'a, const M: u8, T: Raise<'a, M>, const N: usize> Raise<'a, M> for $Of<T, N> {
            type Raised = $Of<T::Raised, N>;

            fn raise(&self, arena: &'a Arena) -> Self::Raised {
                self.iter().map(|item| item.raise(arena)).collect()
            }
        }

        impl<const M: u8, T: Lower<M>, const N: usize> Lower<M> for $Of<T, N> {
            type Plain = $Of<T::Plain, N>;

            fn lower(&self, sink: &mut impl Sink<M>) -> Self::Plain {
                self.iter().map(|item| item.lower(sink)).collect()
            }
        }

        impl<T: Floats, const N: usize> Floats for $Of<T, N> {
            type Owned = $Of<T::Owned, N>;
            type Holds = T::Holds;

            fn rebuild(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Owned {
                self.iter().map(|item| item.rebuild(next)).collect()
            }

            fn visit(&self, visitor: &mut impl Visitor) {
                self.as_slice().visit(visitor);
            }
        }
    };
}

#[cfg(feature = "arrayvec")]
vector!(ArrayVec);

#[cfg(feature = "smallvec")]
type Small<T, const N: usize> = SmallVec<[T; N]>;
#[cfg(feature = "smallvec")]
vector!(Small);

/// What these offer to `Copy` items only.
#[cfg(feature = "arrayvec")]
pub trait ArrayVecCopies<T> {
    fn __try_extend_from_slice(&mut self, items: &[T]) -> Result<(), arrayvec::CapacityError>;
}

#[cfg(feature = "arrayvec")]
impl<T: Clone, const N: usize> ArrayVecCopies<T> for ArrayVec<T, N> {
    fn __try_extend_from_slice(&mut self, items: &[T]) -> Result<(), arrayvec::CapacityError> {
        if self.remaining_capacity() < items.len() {
            return Err(arrayvec::CapacityError::new(()));
        }
        self.extend(items.iter().cloned());
        Ok(())
    }
}

/// Method lookup passes over the inherent methods, whose `impl` asks for `Copy`.
#[cfg(feature = "smallvec")]
pub trait SmallVecCopies<T> {
    fn from_slice(items: &[T]) -> Self;
    fn extend_from_slice(&mut self, items: &[T]);
    fn insert_from_slice(&mut self, at: usize, items: &[T]);
}

#[cfg(feature = "smallvec")]
impl<T: Clone, const N: usize> SmallVecCopies<T> for Small<T, N> {
    fn from_slice(items: &[T]) -> Self {
        items.into()
    }

    fn extend_from_slice(&mut self, items: &[T]) {
        self.extend(items.iter().cloned());
    }

    fn insert_from_slice(&mut self, at: usize, items: &[T]) {
        self.insert_many(at, items.iter().cloned());
    }
}
