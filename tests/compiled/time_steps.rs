//! The steps of `time_loop` as compiled code.

use std::cell::Cell;
use std::panic::catch_unwind;

use ad_runtime::{differentiate, set_tape_limit, time_loop};

use crate::assert_close;

#[differentiate]
struct Chain {
    angles: Vec<f64>,
    peaks: Vec<f64>,
}

#[differentiate]
fn swing(chain: &mut Chain, rates: &[f64], number: usize) {
    for _ in 0..200 {
        for i in 1..chain.angles.len() {
            chain.angles[i] += 0.01 * rates[i % 2] * (chain.angles[i - 1] - chain.angles[i]).tanh();
        }
    }
    if number.is_multiple_of(2) {
        chain.peaks.push(chain.angles[number]);
    }
}

#[differentiate(record)]
fn looped(x: &[f64]) -> f64 {
    let start = Chain {
        angles: x.to_vec(),
        peaks: Vec::new(),
    };
    let rates = vec![x[0], 0.5];
    let last = time_loop(start, &rates[..], 9, 2, |chain, rates, number| {
        swing(chain, rates, number)
    });
    last.angles[9] * last.peaks[3]
}

#[differentiate(compile = false)]
fn taped(x: &[f64]) -> f64 {
    looped(x)
}

#[test]
fn they_agree_with_the_tape_in_less_memory() {
    let x: Vec<f64> = (1..=10).map(|k| f64::from(k).sin()).collect();
    let (value, expected) = taped_grad(&x);
    set_tape_limit(Some(56 << 10));
    assert!(catch_unwind(|| taped_grad(&x)).is_err());
    let mut recording = looped_record(&x);
    assert_eq!(*recording.value(), value);
    assert_close(&recording.vjp(&1.0), &expected);
    assert_close(&recording.vjp(&1.0), &expected);
}

thread_local! {
    static DRAWS: Cell<f64> = const { Cell::new(0.0) };
}

fn draw() -> f64 {
    DRAWS.replace(DRAWS.get() + 1.0)
}

/// At zero every value is zero, whatever is drawn.
#[differentiate]
fn noisy(x: &[f64]) -> f64 {
    let last = time_loop(x.to_vec(), &(), 4, 2, |state, _, _| {
        for item in state.iter_mut() {
            *item *= draw();
        }
    });
    last[1]
}

#[test]
fn another_draw_is_refused_though_the_values_agree() {
    let payload = catch_unwind(|| noisy_grad(&[0.0, 0.0])).unwrap_err();
    assert!(
        payload
            .downcast_ref::<String>()
            .unwrap()
            .contains("ran again")
    );
}

/// Only what follows makes the state an `f32`.
#[differentiate]
fn narrow(x: f64) -> f64 {
    let last = time_loop(1.0, &(x as f32), 3, 2, |state, rate, _| *state *= rate);
    f64::from(last + 0.0_f32)
}

#[test]
fn a_state_of_another_type_than_the_macro_thought_runs_on_the_tape() {
    assert_eq!(narrow_grad(2.0), (8.0, 12.0));
}
