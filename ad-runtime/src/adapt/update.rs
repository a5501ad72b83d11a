//! `target += value` and its kin, where the macro does not know both sides to be floats.

use super::fuse::Evaluated;
use super::{MaybeActive, plain, probe};
use crate::kernel::Shape;
use crate::rules::{Float, Rule};
use crate::statement::{Operands, Statement};
use crate::tape::Active;

pub struct Update<'a, const M: u8, P, V>(pub &'a mut P, pub V);

probe! {
    /// Chooses how to update a place `A` with the value `B`.
    Choose: 0 => 1 1 => 2 2 => 3
}

impl<const M: u8, P, V> Update<'_, M, P, V> {
    #[inline(always)]
    pub fn probe(&self) -> Choose<0, M, P, V> {
        Choose::NEW
    }
}

/// Each case runs the user's operator, given as a closure, unless it can do better.
macro_rules! cases {
    ($M:ident $Op:ident: $($step:literal $plan:ident [$($generics:tt)*] $place:ty, $value:ty => $operand:ty:
        |$target:ident, $given:ident, $operator:pat_param| $body:expr;)*) => {$(
        pub struct $plan<$Op>(std::marker::PhantomData<$Op>);

        impl<const $M: u8, $($generics)*> Choose<$step, $M, $place, $value> {
            #[inline(always)]
            pub fn plan<$Op>(&self) -> $plan<$Op> {
                $plan(std::marker::PhantomData)
            }
        }

        impl<$Op: Rule> $plan<$Op> {
            #[inline(always)]
            #[track_caller]
            pub fn run<const $M: u8, $($generics)*>(
                self,
                Update($target, $given): Update<'_, $M, $place, $value>,
                $operator: impl FnOnce(&mut $place, $operand),
            ) {
                $body;
            }
        }
    )*};
}

cases! { M Op:
    0 InPlace [F: Float, S: Shape, const N: usize, O: Operands<M, F>]
        Active<M, F>, Statement<M, F, S, N, O> => Active<M, F>:
        |target, value, _| value.update::<Op>(target);
    1 OnPlain [F: Float, S: Shape, const N: usize, O: Operands<M, F>]
        F, Statement<M, F, S, N, O> => F:
        |target, value, operator| operator(target, plain::<M, MaybeActive, _>(&value.compute()));
    2 ByScalar [P, F: Float, S: Shape, const N: usize, O: Operands<M, F>]
        P, Statement<M, F, S, N, O> => Active<M, F>:
        |target, value, operator| operator(target, value.compute());
    3 ByOther [P, R] P, Evaluated<R> => R:
        |target, value, operator| operator(target, value.0);
}
