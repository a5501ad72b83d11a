//! From a plain value to its twin.
//!
//! `Cell`, `RefCell` and `&mut` have no impl on purpose: a write to the copy would be lost.

use std::collections::VecDeque;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::sync::Arc;

use super::Arena;
use crate::rules::Float;
use crate::tape::Active;

/// Decides what each float of a lifted value depends on.
pub trait Source<const M: u8> {
    fn next<F: Float>(&mut self, value: F) -> Active<M, F>;
}

/// Lifts every float to a constant.
pub struct Constants;

impl<const M: u8> Source<M> for Constants {
    #[inline]
    fn next<F: Float>(&mut self, value: F) -> Active<M, F> {
        Active::constant(value)
    }
}

/// Builds the twin of a value, taking its floats from a [`Source`] in declaration order.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an input of a derivative",
    label = "not annotated, or cannot be copied",
    note = "mark the parameter `#[passive]`, or, if the type is yours, put `#[differentiate]` on it"
)]
pub trait Lift<'a, const M: u8> {
    type Lifted;
    fn lift(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Self::Lifted;
}

/// [`Lift`] for what stands behind a pointer, and so may be a slice or a trait object.
pub trait LiftBoxed<'a, const M: u8> {
    type Target: ?Sized;

    fn lift_boxed(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Box<Self::Target>;

    #[inline]
    fn lift_into(&self, source: &mut impl Source<M>, arena: &'a Arena) -> &'a Self::Target
    where
        Self::Target: 'static,
    {
        arena.keep::<Box<Self::Target>>(self.lift_boxed(source, arena))
    }
}

impl<'a, const M: u8, T: Lift<'a, M>> LiftBoxed<'a, M> for T {
    type Target = T::Lifted;

    #[inline]
    fn lift_boxed(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Box<T::Lifted> {
        Box::new(self.lift(source, arena))
    }

    #[inline]
    fn lift_into(&self, source: &mut impl Source<M>, arena: &'a Arena) -> &'a T::Lifted
    where
        T::Lifted: 'static,
    {
        arena.keep(self.lift(source, arena))
    }
}

impl<'a, const M: u8, T: Lift<'a, M>> LiftBoxed<'a, M> for [T] {
    type Target = [T::Lifted];

    #[inline]
    fn lift_boxed(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Box<Self::Target> {
        self.lift(source, arena).into()
    }
}

/// `generics, plain => twin: |self, source, arena| body`
macro_rules! lift {
    ($a:lifetime $M:ident: $([$($generics:tt)*] $plain:ty => $twin:ty:
        |$value:ident, $source:pat_param, $arena:pat_param| $body:expr;)*) => {$(
        impl<$a, const $M: u8, $($generics)*> Lift<$a, $M> for $plain {
            type Lifted = $twin;
            #[inline]
            fn lift(&self, $source: &mut impl Source<$M>, $arena: &$a Arena) -> $twin {
                let $value = self;
                $body
            }
        }
    )*};
}

lift! { 'a M:
    [] f64 => Active<M, f64>: |value, source, _| source.next(*value);
    [] f32 => Active<M, f32>: |value, source, _| source.next(*value);
    [F: Float] Active<M, F> => Self: |value, _, _| value.clone();
    [T: LiftBoxed<'a, M, Target: 'static> + ?Sized] &T => &'a T::Target:
        |value, source, arena| T::lift_into(value, source, arena);
    [T: Lift<'a, M>] [T] => Vec<T::Lifted>:
        |items, source, arena| items.iter().map(|item| item.lift(source, arena)).collect();
    [T: Lift<'a, M>] Vec<T> => Vec<T::Lifted>:
        |items, source, arena| <[T]>::lift(items, source, arena);
    [T: Lift<'a, M>] VecDeque<T> => VecDeque<T::Lifted>:
        |items, source, arena| items.iter().map(|item| item.lift(source, arena)).collect();
    [T: Lift<'a, M>, const N: usize] [T; N] => [T::Lifted; N]:
        |items, source, arena| std::array::from_fn(|i| items[i].lift(source, arena));
    [T: Lift<'a, M>] Option<T> => Option<T::Lifted>:
        |option, source, arena| option.as_ref().map(|value| value.lift(source, arena));
    [T: Lift<'a, M>, E: Clone] Result<T, E> => Result<T::Lifted, E>: |result, source, arena|
        result.as_ref().map(|value| value.lift(source, arena)).map_err(E::clone);
    [T: Lift<'a, M>] Range<T> => Range<T::Lifted>:
        |range, source, arena| range.start.lift(source, arena)..range.end.lift(source, arena);
    [T: Lift<'a, M>] RangeInclusive<T> => RangeInclusive<T::Lifted>: |range, source, arena|
        range.start().lift(source, arena)..=range.end().lift(source, arena);
}

macro_rules! pointers {
    ($($pointer:ident)*) => {$(lift! { 'a M:
        [T: LiftBoxed<'a, M> + ?Sized] $pointer<T> => $pointer<T::Target>:
            |value, source, arena| T::lift_boxed(value, source, arena).into();
    })*};
}
pointers!(Box Rc Arc);
