//! `time_loop`.

use std::cell::Cell;

use ad_runtime::{differentiate, last_stats, time_loop};

use crate::harness::assert_panics;

/// The state changes length, and part of it is an integer.
#[differentiate]
fn advance(state: &mut (Vec<f64>, u32), params: &[f64], step: usize) {
    state.1 += 1;
    let kick = params[1] * (step as f64 + 1.0) / state.1 as f64;
    let last = state.0[state.0.len() - 1];
    for value in state.0.iter_mut() {
        *value += 0.1 * (params[0] * last + kick * *value).cos();
    }
    if step.is_multiple_of(5) {
        state.0.push(last * params[2]);
    }
}

/// Way 0 is a plain loop; the others give the number of snapshots.
#[differentiate]
fn simulate(x: &[f64], way: u8) -> f64 {
    let params = [x[1], 0.75, x[2]];
    let mut state = (vec![x[0], 0.5], 3);
    if way == 0 {
        for step in 0..17 {
            advance(&mut state, &params, step);
        }
    } else {
        state = time_loop(state, &params[..], 17, way as usize, advance);
    }
    state.0.iter().map(|value| value * value).sum()
}

agrees_in_every_mode!(simulate, ways: [1, 2, 3, 5, 16, 17, 40], at: [0.7, -0.4, 1.3], moved: [0.2, 0.9, -0.6]);

thread_local! {
    static STEPS_RUN: Cell<usize> = const { Cell::new(0) };
}

fn count_step() -> usize {
    STEPS_RUN.replace(STEPS_RUN.get() + 1)
}

#[differentiate]
fn doubled(start: f64, steps: usize, snapshots: usize) -> f64 {
    time_loop(start, &(), steps, snapshots, |value, _, _| {
        count_step();
        *value *= 2.0;
    })
}

#[test]
fn the_schedule_is_binomial_and_the_tape_does_not_grow() {
    assert_eq!(doubled_grad(3.0, 0, 1), (3.0, 1.0));
    assert_eq!(doubled_grad(3.0, 1, 1), (6.0, 2.0));
    STEPS_RUN.set(0);
    assert_eq!(doubled_grad(1.0, 10, 3), (1024.0, 1024.0));
    // The known optimum of 15 untaped steps, the last step for the value, and each step taped.
    assert_eq!(STEPS_RUN.get(), 15 + 1 + 10);
    let short = last_stats();
    assert_eq!(doubled_grad(1.0, 500, 3).1, 2f64.powi(500));
    assert_eq!(last_stats(), short);
    assert_panics("at least one snapshot", || doubled_grad(1.0, 5, 0));
}

#[differentiate]
fn compound(amount: &mut f64, rate: &f64, _: usize) {
    *amount *= rate;
}

#[differentiate]
fn by_name(start: f64, rate: f64) -> f64 {
    let constant = time_loop(1.0, &2.0, 3, 2, compound);
    constant * ad_runtime::time_loop(start, &rate, 3, 2, compound)
}

#[test]
fn the_step_may_be_a_function() {
    assert_eq!(by_name_grad(1.0, 2.0), (64.0, (64.0, 96.0)));
}

#[differentiate]
fn captures(start: f64, rate: f64) -> f64 {
    time_loop(start, &(), 5, 2, move |value, _, _| *value *= rate)
}

#[differentiate]
fn captures_passive(start: f64, #[passive] rates: Vec<f64>) -> f64 {
    time_loop(start, &(), 2, 2, move |value, _, step| {
        *value *= rates[step]
    })
}

#[test]
fn only_passive_data_may_be_captured() {
    assert_panics("pass it in `params`", || captures_grad(1.0, 2.0));
    assert_eq!(captures_passive_grad(2.0, vec![3.0, 5.0]), (30.0, 15.0));
}

#[differentiate]
fn drifting(start: f64) -> f64 {
    time_loop(start, &(), 6, 2, |value, _, _| {
        *value += count_step() as f64
    })
}

#[test]
fn a_step_that_does_not_repeat_itself_panics() {
    assert_panics("`time_loop` gave different values", || drifting_grad(1.0));
}
