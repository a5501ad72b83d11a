//! From a twin to the owned plain value.

use std::collections::VecDeque;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::sync::Arc;

use crate::rules::Float;
use crate::tape::Active;

/// Receives each float of a lowered value.
pub trait Sink<const M: u8> {
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F;
}

/// Takes the values and nothing else.
pub struct Values;

impl<const M: u8> Sink<M> for Values {
    #[inline]
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        value.__value()
    }
}

/// Builds the owned plain form of a twin, handing its floats to a [`Sink`] in declaration order.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an output of a derivative",
    label = "not annotated, or has no owned form",
    note = "put `#[differentiate]` on the type"
)]
pub trait Lower<const M: u8> {
    type Plain;
    fn lower(&self, sink: &mut impl Sink<M>) -> Self::Plain;
}

/// `generics, twin => plain: |self, sink| body`
macro_rules! lower {
    ($M:ident: $([$($generics:tt)*] $twin:ty => $plain:ty:
        |$value:ident, $sink:ident| $body:expr;)*) => {$(
        impl<const $M: u8, $($generics)*> Lower<$M> for $twin {
            type Plain = $plain;
            #[inline]
            fn lower(&self, $sink: &mut impl Sink<$M>) -> $plain {
                let $value = self;
                $body
            }
        }
    )*};
}

// A plain float passes through the sink too, so that positions agree with `Floats`.
lower! { M:
    [] f64 => f64: |value, sink| sink.next(&Active::constant(*value));
    [] f32 => f32: |value, sink| sink.next(&Active::constant(*value));
    [F: Float] Active<M, F> => F: |value, sink| sink.next(value);
    [T: Lower<M> + ?Sized] &T => T::Plain: |value, sink| T::lower(value, sink);
    [T: Lower<M> + ?Sized] &mut T => T::Plain: |value, sink| T::lower(value, sink);
    [T: Lower<M>] [T] => Vec<T::Plain>:
        |items, sink| items.iter().map(|item| item.lower(sink)).collect();
    [T: Lower<M>] Vec<T> => Vec<T::Plain>: |items, sink| <[T]>::lower(items, sink);
    [T: Lower<M>] VecDeque<T> => VecDeque<T::Plain>:
        |items, sink| items.iter().map(|item| item.lower(sink)).collect();
    [T: Lower<M>, const N: usize] [T; N] => [T::Plain; N]:
        |items, sink| std::array::from_fn(|i| items[i].lower(sink));
    [T: Lower<M>] Option<T> => Option<T::Plain>:
        |option, sink| option.as_ref().map(|value| value.lower(sink));
    [T: Lower<M>, E: Clone] Result<T, E> => Result<T::Plain, E>:
        |result, sink| result.as_ref().map(|value| value.lower(sink)).map_err(E::clone);
    [T: Lower<M>] Range<T> => Range<T::Plain>:
        |range, sink| range.start.lower(sink)..range.end.lower(sink);
    [T: Lower<M>] RangeInclusive<T> => RangeInclusive<T::Plain>:
        |range, sink| range.start().lower(sink)..=range.end().lower(sink);
}

macro_rules! pointers {
    ($($pointer:ident)*) => {$(lower! { M:
        [T: Lower<M>] $pointer<T> => $pointer<T::Plain>:
            |value, sink| $pointer::new(T::lower(value, sink));
        [T: Lower<M>] $pointer<[T]> => $pointer<[T::Plain]>:
            |items, sink| <[T]>::lower(items, sink).into();
    })*};
}
pointers!(Box Rc Arc);

/// The target of a `&mut` parameter whose twin is `T`.
pub trait WriteBack<const M: u8, T: ?Sized> {
    fn write_back(&mut self, twin: &T);
}

impl<const M: u8, P, T: Lower<M, Plain = P> + ?Sized> WriteBack<M, T> for P {
    #[inline]
    fn write_back(&mut self, twin: &T) {
        *self = twin.lower(&mut Values);
    }
}

impl<const M: u8, P, T: Lower<M, Plain = P>> WriteBack<M, [T]> for [P] {
    #[inline]
    fn write_back(&mut self, twin: &[T]) {
        for (target, item) in self.iter_mut().zip(twin) {
            *target = item.lower(&mut Values);
        }
    }
}

/// Leaves a `&mut` argument as the function left its twin.
///
/// A twin without floats does not determine `M`: name it, as in `write_back::<M, _, _>`.
#[inline]
pub fn write_back<const M: u8, P: WriteBack<M, T> + ?Sized, T: ?Sized>(target: &mut P, twin: &T) {
    target.write_back(twin);
}
