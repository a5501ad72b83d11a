//! Code without the attribute may copy an active value bit by bit, and both copies are then dropped.

use crate::assert_panics;
use ad_runtime::__private::{Active, Arena, Call, mode};
use ad_runtime::differentiate;

/// What nalgebra does in effect. It is sound for floats, which own nothing.
trait Duplicate: Sized {
    fn duplicate(&self) -> Self {
        // SAFETY: only floats and active scalars come here, and neither owns memory.
        unsafe { std::ptr::read(self) }
    }
}

impl<T> Duplicate for [T; 1] {}

#[differentiate]
fn duplicating(x: f64, rounds: usize) -> f64 {
    let square = [x * x];
    let mut total = square.duplicate()[0].sin();
    for _ in 0..rounds {
        let others = [x.cos(), x.exp(), x * 3.0];
        total += others.iter().sum::<f64>();
    }
    total * square[0]
}

#[differentiate(checkpoint)]
fn duplicating_its_result(x: f64) -> [f64; 1] {
    let square = [x * x];
    square.duplicate()
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        #[test]
        fn $module() {
            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn f(x: f64, rounds: usize) -> f64 {
                match rounds {
                    9 => duplicating_its_result(x)[0],
                    _ => duplicating(x, rounds),
                }
            }

            for rounds in [0, 1, 2, 9, 100] {
                if $manager == "linear" {
                    let slope = (f(0.7 + 1e-6, rounds) - f(0.7 - 1e-6, rounds)) / 2e-6;
                    assert!((f_grad(0.7, rounds).1 / slope - 1.0).abs() < 1e-6);
                } else {
                    assert_panics("use counts do not balance", || f_grad(0.7, rounds));
                }
            }
        }
    };
}

ad_workspace::each_configuration!(under);

/// Its real owner outlives the recording, so no second drop gives it away.
#[test]
fn a_borrowed_input_must_not_be_freed() {
    fn gradient<const M: u8>(duplicates: bool) -> [f64; 1] {
        let (arena, mut call, point) = (Arena::new(), Call::<M>::begin(), [3.0]);
        let x: [Active<M>; 1] = call.lent(|call| call.input(&point, &arena));
        drop(if duplicates { x.duplicate() } else { x.clone() });
        let square = &x[0] * &x[0];
        call.grad(square * &x[0], &(&point, ())).1
    }
    fn check<const M: u8>() {
        assert_panics("use counts do not balance", || gradient::<M>(true));
        assert_eq!(gradient::<M>(false), [27.0]);
    }
    check::<{ mode::JACOBIAN_MULTI_USE }>();
    check::<{ mode::PRIMAL_REUSE }>();
}

#[differentiate]
fn duplicating_an_input(x: &[f64; 1]) -> f64 {
    let sine = x.duplicate()[0].sin();
    let square = sine * sine;
    square * x[0]
}

#[test]
fn a_companion_holds_its_borrowed_inputs() {
    assert_panics("do not balance", || duplicating_an_input_grad(&[0.7]));
}
