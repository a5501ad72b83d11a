//! Replay notices every way in which an active value can steer a function.

use ad_runtime::{detach, differentiate};
use ad_workspace::differences::assert_close;
use std::cmp::Ordering;

type Point = [f64; 2];
type Gradient = fn(Point) -> (f64, Point);

/// `replay` says whether the recording moved, and gives its value and gradient afterwards.
fn check(
    f_grad: Gradient,
    mut replay: impl FnMut(Point) -> (bool, f64, Point),
    start: Point,
    accepted: &[Point],
    refused: &[Point],
) {
    let mut current = start;
    // Refusals come first and last: one must spoil neither the recording nor a later move.
    for (points, should_move) in [(refused, false), (accepted, true), (refused, false)] {
        for &point in points {
            let (moved, value, gradient) = replay(point);
            assert_eq!(moved, should_move, "replay from {current:?} to {point:?}");
            if moved {
                current = point;
            }
            let expected = f_grad(current);
            assert_eq!(value, expected.0, "value at {current:?}");
            assert_close("gradient", &gradient, &expected.1, 1e-13);
        }
    }
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        #[test]
        fn $module() {
            #[differentiate(manager = $manager, tape = $tape, compile = false, record)]
            fn entry(x: [f64; 2]) -> f64 {
                f(x)
            }

            let mut recording = entry_record(START);
            let replay = |x| {
                let moved = recording.replay(&x).is_ok();
                (moved, *recording.value(), recording.vjp(&1.0))
            };
            check(f_grad, replay, START, ACCEPTED, REFUSED);
        }
    };
}

macro_rules! cases {
    ($($name:ident: |$x:ident| $body:expr, from $start:tt accepts $accepted:tt refuses $refused:tt;)*) => {$(
        mod $name {
            use super::*;

            const START: Point = $start;
            const ACCEPTED: &[Point] = &$accepted;
            const REFUSED: &[Point] = &$refused;

            #[differentiate]
            fn f($x: [f64; 2]) -> f64 {
                $body
            }

            ad_workspace::each_primal_configuration!(under);
        }
    )*};
}

cases! {
    kept_as_text: |x| x[1] * format!("{}", x[0]).len() as f64,
        from [1.0, 2.0] accepts [[1.0, 5.0]] refuses [[10.0, 2.0]];
    printed: |x| { println!("{}", x[0]); x[0] * x[1] },
        from [1.0, 2.0] accepts [[10.0, 5.0]] refuses [];
    less: |x| if x[0] < x[1] { x[0] * x[1] } else { x[1] },
        from [1.0, 2.0] accepts [[-3.0, 0.5]] refuses [[2.0, 1.0], [2.0, 2.0], [f64::NAN, 2.0]];
    at_least: |x| if x[0] >= 1.0 { x[0] * x[1] } else { x[1] },
        from [2.0, 2.0] accepts [[1.0, 5.0]] refuses [[0.5, 2.0]];
    constant_on_the_left: |x| if 1.0 > x[0] { x[0] * x[1] } else { x[1] },
        from [2.0, 2.0] accepts [[3.0, 5.0]] refuses [[0.5, 2.0]];
    equal: |x| if x[0] == x[1] { x[0] } else { x[0] * x[1] },
        from [1.0, 2.0] accepts [[2.0, 1.0]] refuses [[3.0, 3.0]];
    compared_expression: |x| if x[0] * x[1] - 1.0 > 0.0 { x[0].sin() } else { x[1] },
        from [1.0, 2.0] accepts [[-2.0, -3.0]] refuses [[0.1, 2.0]];
    branch_inside_a_let_chain: |x| {
            let gap = x[0] - x[1];
            let upwind = if gap > 0.0 { gap * x[0] } else { gap * x[1] };
            upwind * upwind + gap
        },
        from [3.0, 2.0] accepts [[5.0, 1.0]] refuses [[1.0, 5.0]];
    compared_then_overwritten: |x| {
            let mut t = x[0];
            let positive = t > 0.0;
            t = x[1] * x[1];
            if positive { t * x[0] } else { t }
        },
        from [1.0, 2.0] accepts [[2.0, -3.0]] refuses [[-1.0, 2.0]];
    constant_result: |x| if x[0] > x[1] { 1.0 } else { 2.0 },
        from [3.0, 2.0] accepts [[4.0, 1.0]] refuses [[1.0, 4.0]];
    loop_count: |x| {
            let mut t = x[0];
            while t < 10.0 {
                t *= x[1];
            }
            t
        },
        from [1.0, 2.0] accepts [[1.1, 2.05]] refuses [[1.0, 3.0], [0.5, 2.0]];
    partial_cmp: |x| match x[0].partial_cmp(&x[1]) {
            Some(Ordering::Less) => x[0] * x[1],
            _ => x[1],
        },
        from [1.0, 2.0] accepts [[0.5, 3.0]] refuses [[3.0, 0.5]];
    range_pattern: |x| match x[0] {
            0.0..1.0 => x[0] * x[1],
            _ => x[1],
        },
        from [0.5, 2.0] accepts [[0.25, 3.0]] refuses [[1.5, 2.0], [-0.5, 2.0]];
    range_contains: |x| if (0.0..1.0).contains(&x[0]) { x[0] * x[1] } else { x[1] },
        from [0.5, 2.0] accepts [[0.25, 3.0]] refuses [[1.5, 2.0], [-0.5, 2.0]];
    array_equality: |x| if x == [1.0, 2.0] { x[0] } else { x[0] * x[1] },
        from [1.0, 3.0] accepts [[1.0, 4.0]] refuses [[1.0, 2.0]];
    sort: |x| {
            let mut sorted = x;
            sorted.sort_by(f64::total_cmp);
            sorted[0] * sorted[1].exp()
        },
        from [1.0, 2.0] accepts [[-1.0, 0.5]] refuses [[2.0, 1.0]];
    max_by: |x| x.iter().copied().max_by(|a, b| a.total_cmp(b)).unwrap() * x[0],
        from [1.0, 2.0] accepts [[-1.0, 0.5]] refuses [[2.0, 1.0]];
    filter: |x| x.iter().filter(|v| **v > 0.0).map(|v| v * v).sum(),
        from [1.0, -2.0] accepts [[3.0, -0.5]] refuses [[1.0, 2.0], [-1.0, -2.0]];
    integer_cast: |x| [2.0, 3.0, 5.0][x[0] as usize] * x[0] * x[1],
        from [1.5, 2.0] accepts [[1.25, 3.0]] refuses [[2.5, 2.0], [0.5, 2.0]];
    rounded_cast: |x| x[1].powi(x[0].round() as i32),
        from [2.2, 3.0] accepts [[1.7, 4.0]] refuses [[2.7, 3.0]];
    finiteness: |x| if (x[0] / x[1]).is_finite() { x[0] / x[1] } else { x[0] },
        from [1.0, 2.0] accepts [[3.0, -1.0]] refuses [[1.0, 0.0]];
    not_a_number: |x| if x[0].sqrt().is_nan() { x[1] } else { x[0] * x[1] },
        from [1.0, 2.0] accepts [[3.0, -1.0]] refuses [[-1.0, 2.0]];
    sign_bit: |x| if x[0].is_sign_negative() { x[1] } else { x[0] * x[1] },
        from [1.0, 2.0] accepts [[0.0, 3.0]] refuses [[-0.0, 2.0]];
    detached: |x| detach(x[0]) * x[0] * x[1],
        from [1.0, 2.0] accepts [[1.0, 5.0]] refuses [[1.5, 2.0]];
    min_max_and_abs_are_evaluated_again: |x| x[0].max(x[1]) * x[0].abs() + x[0].min(x[1]).exp(),
        from [1.0, 2.0] accepts [[2.0, 1.0], [-3.0, 0.5], [1.5, 1.5]] refuses [];
    steps_are_evaluated_again: |x| x[0].floor() * x[1] + x[0].signum() * x[1].clamp(0.0, 1.0),
        from [1.5, 0.5] accepts [[-2.5, 0.25], [3.5, 2.0]] refuses [];
    zero_partial_comes_alive: |x| x[0] * x[1] * x[1],
        from [0.0, 0.0] accepts [[2.0, 3.0]] refuses [];
}

#[test]
fn replay_does_not_call_the_function() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    static CALLS: AtomicUsize = AtomicUsize::new(0);

    #[differentiate(tape = "primal", record)]
    fn counted(x: f64) -> f64 {
        CALLS.fetch_add(1, Relaxed);
        x * x
    }

    let mut recording = counted_record(2.0);
    assert_eq!(*recording.replay(&3.0).unwrap(), 9.0);
    assert_eq!(recording.vjp(&1.0), 6.0);
    assert_eq!(CALLS.load(Relaxed), 1);
}
