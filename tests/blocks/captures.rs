//! An active value that enters or leaves a block behind its back: right or refused, in every mode.

use std::cell::RefCell;
use std::rc::Rc;

use ad_runtime::{differentiate, fixed_point, time_loop};

use crate::harness::assert_panics;

/// Twice the captured value, if `param` is zero.
#[differentiate(jvp, hvp)]
fn captured(value: f64, param: f64, block: u8) -> f64 {
    match block {
        0 => time_loop(0.0, &param, 2, 2, move |x, p, _| *x += value + p),
        1 => time_loop(0.0, &param, 2, 2, move |x, p, step| {
            *x = if step == 0 { value } else { 2.0 * *x + p };
        }),
        2 => time_loop(0.0, &param, 1, 1, move |x, _, _| *x = value) * 2.0,
        3 => fixed_point(0.0, &param, 1e-15, 99, move |x, p| 0.5 * x + value + p).unwrap(),
        _ => fixed_point(0.0, &param, 1e-15, 99, move |_, _| value).unwrap() * 2.0,
    }
}

/// Sums the states in a cell, and returns none of them.
#[differentiate]
fn through_a_cell(start: f64) -> f64 {
    let total = Rc::new(RefCell::new(0.0));
    let shared = Rc::clone(&total);
    time_loop(start, &(), 3, 2, move |x, _, _| {
        *x *= 2.0;
        *shared.borrow_mut() += *x;
    });
    let sum: f64 = *total.borrow();
    sum
}

/// nalgebra's feature makes active values `Sync`. Without it this does not compile.
#[cfg(all(feature = "nalgebra", feature = "rayon"))]
#[differentiate(jvp, hvp)]
fn in_parallel(value: f64, param: f64, has_constants: bool, chunk_size: usize) -> f64 {
    let param = if has_constants { 0.0 } else { param };
    ad_runtime::parallel_sum(&param, 4, chunk_size, |p, i| match i {
        3 => value,
        2 if chunk_size > 1 => value * value,
        _ => *p,
    })
}

const IN_PARAMS: &str = "pass it in `params`";

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn f(value: f64, param: f64, has_constants: bool, block: u8) -> f64 {
                match block {
                    5 => through_a_cell(value),
                    _ => captured(value, if has_constants { 0.0 } else { param }, block),
                }
            }

            #[test]
            fn loops_refuse_it() {
                for block in 0..6 {
                    assert_panics(IN_PARAMS, || f_grad(3.0, 0.0, false, block));
                    assert_panics(IN_PARAMS, || f_grad(3.0, 0.0, true, block));
                }
            }

            #[cfg(all(feature = "nalgebra", feature = "rayon"))]
            #[test]
            fn a_parallel_sum_refuses_it_on_any_thread() {
                #[differentiate(manager = $manager, tape = $tape, compile = false)]
                fn g(value: f64, param: f64, has_constants: bool, chunk_size: usize) -> f64 {
                    in_parallel(value, param, has_constants, chunk_size)
                }

                let pool = rayon::ThreadPoolBuilder::new()
                    .num_threads(1)
                    .build()
                    .unwrap();
                for (has_constants, size) in
                    [(true, 1), (true, 2), (true, 9), (false, 1), (false, 9)]
                {
                    let refuses =
                        || assert_panics(IN_PARAMS, || g_grad(3.0, 0.0, has_constants, size));
                    refuses();
                    pool.install(refuses);
                }
            }
        }
    };
}

ad_workspace::each_configuration!(under);

#[test]
fn blocks_that_run_as_ordinary_code_count_it() {
    for block in 0..3 {
        assert_eq!(captured_jvp(3.0, 0.0, block, &(1.0, 0.0)), (6.0, 2.0));
        assert_eq!(captured_hvp(3.0, 0.0, block, &(1.0, 0.0)).1.0, 2.0);
    }
    for block in 3..5 {
        assert_panics(IN_PARAMS, || captured_jvp(3.0, 0.0, block, &(1.0, 0.0)));
        assert_panics(IN_PARAMS, || captured_hvp(3.0, 0.0, block, &(1.0, 0.0)));
    }
    #[cfg(all(feature = "nalgebra", feature = "rayon"))]
    {
        assert_eq!(in_parallel_jvp(3.0, 0.0, true, 2, &(1.0, 0.0)), (12.0, 7.0));
        assert_eq!(in_parallel_hvp(3.0, 0.0, true, 2, &(1.0, 0.0)).2.0, 2.0);
    }
}

#[differentiate(tape = "primal", record)]
fn clipped(param: f64, limit: f64) -> f64 {
    let step = fixed_point(
        0.0,
        &param,
        1e-12,
        99,
        move |_, p| if *p > limit { 0.0 } else { *p },
    );
    step.unwrap()
}

/// The step would go on comparing with the old limit.
#[cfg(not(feature = "nalgebra"))]
#[test]
fn a_replay_refuses_to_move_a_captured_value_that_is_only_compared() {
    let mut recording = clipped_record(1.0, 2.0);
    assert_eq!(recording.replay(&(1.5, 2.0)), Ok(&1.5));
    let error = recording.replay(&(3.0, 4.0)).unwrap_err();
    assert!(error.to_string().contains("captured"), "{error}");
}

#[cfg(feature = "nalgebra")]
#[test]
fn a_primal_tape_refuses_a_captured_value_that_is_only_compared() {
    assert_panics(IN_PARAMS, || clipped_record(1.0, 2.0).vjp(&1.0));
}
