//! Compiled calls inside taped code. A `BTreeMap` of active values keeps each caller on the tape.

use std::collections::BTreeMap;
use std::panic::catch_unwind;

use ad_runtime::{differentiate, last_stats, time_loop};

use crate::assert_close;

fn point() -> Vec<f64> {
    (0..40).map(|k| 0.6 + 0.5 * f64::from(k).sin()).collect()
}

/// For each function, a test that it agrees with the tape, in far fewer statements.
macro_rules! saves_statements {
    ($($name:ident, $gradient:ident;)*) => {$(
        mod $name {
            #[ad_runtime::differentiate(compile = false)]
            fn taped(x: &[f64]) -> f64 {
                super::$name(x)
            }

            #[test]
            fn agrees() {
                $crate::statements::compare(super::$name, super::$gradient, taped_grad);
            }
        }
    )*};
}

pub(crate) use saves_statements;

pub fn compare(plain: fn(&[f64]) -> f64, mixed: crate::Gradient, taped: crate::Gradient) {
    let x = point();
    let ((_, expected), whole) = (taped(&x), last_stats());
    let ((value, gradient), stats) = (mixed(&x), last_stats());
    assert_eq!(value.to_bits(), plain(&x).to_bits());
    assert_close(&gradient, &expected);
    assert!(stats.manager_bytes > 0, "the whole call was compiled");
    assert!(
        stats.statements * 4 < whole.statements,
        "{stats:?} against {whole:?}"
    );
    assert_eq!((mixed(&x), last_stats()), ((value, gradient), stats));
}

saves_statements! {
    slices, slices_grad;
    methods, methods_grad;
    errors, errors_grad;
    constants, constants_grad;
    single_precision, single_precision_grad;
}

#[differentiate]
fn through_a_map(value: f64) -> f64 {
    BTreeMap::from([(0, value)])[&0]
}

#[differentiate]
fn smooth(state: &mut [f64], rate: f64, steps: usize) {
    for _ in 0..steps {
        for i in 1..state.len() {
            state[i] += rate * (state[i - 1] - state[i]).sin();
        }
    }
}

#[differentiate]
fn outer_sums(left: &[f64], right: &[f64]) -> Vec<f64> {
    let row = |a: &f64| right.iter().map(|b| (a * b).cos()).sum::<f64>();
    left.iter().map(row).collect()
}

#[differentiate(record)]
fn slices(x: &[f64]) -> f64 {
    let mut state = x.to_vec();
    state[3] = 0.25;
    let kept = state[5];
    smooth(&mut state[2..], through_a_map(x[0]), 20);
    let sums = outer_sums(&state, &state);
    smooth(&mut state, sums[7] / 40.0, 20);
    kept * state[39] + sums[1] * state[1]
}

#[differentiate]
#[derive(Clone, Copy)]
enum Boundary {
    Free,
    Held(f64),
}

#[derive(Clone, Copy, PartialEq)]
enum Metal {
    Copper,
    Iron,
}

#[differentiate]
struct Rod {
    name: String,
    metal: Metal,
    step: f64,
    #[passive]
    damping: f64,
    end: Boundary,
    heat: Vec<f64>,
    history: Vec<(usize, f64)>,
}

#[differentiate]
impl Rod {
    fn new(x: &[f64]) -> Self {
        Self {
            name: "rod".to_owned(),
            metal: if x[1] > 0.0 {
                Metal::Iron
            } else {
                Metal::Copper
            },
            step: 0.125,
            damping: 0.9,
            end: if x[0] > 0.0 {
                Boundary::Held(x[0])
            } else {
                Boundary::Free
            },
            heat: x
                .iter()
                .map(|a| x.iter().map(|b| (a - b).cos()).sum::<f64>() / 40.0)
                .collect(),
            history: Vec::new(),
        }
    }

    fn advance(&mut self, steps: usize) -> f64 {
        for number in 0..steps {
            smooth(&mut self.heat, self.step * self.damping, 1);
            if let Boundary::Held(heat) = self.end {
                self.heat[0] = heat;
            }
            self.history.push((number, self.heat[9]));
        }
        self.heat[20]
    }
}

#[differentiate]
fn methods(x: &[f64]) -> f64 {
    let mut rod = Rod::new(x);
    let first = through_a_map(rod.advance(30));
    let second = rod.advance(30);
    assert!(rod.name == "rod" && rod.metal == Metal::Iron);
    first * second + rod.history[45].1
}

#[differentiate]
fn logarithms(state: &mut [f64], shift: f64) -> Result<f64, String> {
    for turn in 0..900 {
        let i = turn % state.len();
        if state[i] + shift <= 0.0 {
            return Err(format!("turn {turn}"));
        }
        state[i] = (state[i] + shift).ln().sin();
    }
    Ok(state[0])
}

#[differentiate]
fn errors(x: &[f64]) -> f64 {
    let mut state = x.to_vec();
    let first = logarithms(&mut state, 1.0 + x[1]).unwrap_or(0.0);
    state[8] = -9.0;
    // What it wrote before it failed still counts.
    let failed = logarithms(&mut state, 1.5).is_err();
    through_a_map(first) + if failed { state[4] } else { 0.0 }
}

fn plain_forcing(time: f64) -> f64 {
    time.exp()
}

#[differentiate]
fn forced(time: f64, value: f64) -> f64 {
    plain_forcing(time) * value
}

#[differentiate(checkpoint)]
fn forced_apart(time: f64, value: f64) -> f64 {
    forced(time, value)
}

#[differentiate(preaccumulate)]
fn forced_at_once(time: f64, value: f64) -> f64 {
    forced(time, value)
}

/// `step` comes out of a compiled call with an index, and is a constant all the same.
#[differentiate]
fn constants(x: &[f64]) -> f64 {
    let mut rod = Rod::new(x);
    let heat = through_a_map(rod.advance(30));
    let looped = time_loop(heat, &rod.step, 3, 2, |heat, step, _| {
        *heat = forced(*step, *heat)
    });
    forced(2.0 * rod.step, heat) + forced_apart(rod.step, heat) * forced_at_once(rod.step, looped)
}

#[differentiate]
fn loses(x: &[f64], way: usize) -> f64 {
    let rod = Rod::new(x);
    let (lost, value) = (rod.heat[2] * rod.step, through_a_map(x[1]));
    match way {
        0 => forced(lost, value),
        1 => forced_apart(lost, value),
        2 => forced_at_once(lost, value),
        _ => time_loop(value, &lost, 3, 2, |value, lost, _| {
            *value = forced(*lost, *value)
        }),
    }
}

#[test]
fn a_result_that_is_no_constant_is_not_lost() {
    for way in 0..4 {
        let payload = catch_unwind(|| loses_grad(&point(), way)).unwrap_err();
        let message = payload.downcast_ref::<String>().unwrap();
        assert!(
            message.contains("statements.rs") && message.contains("lost"),
            "{message}"
        );
    }
}

#[differentiate]
fn narrow_energy(state: &[f32]) -> f32 {
    let mut energy = 0.0;
    for a in state {
        for b in state {
            energy += a * b * 0.5;
        }
    }
    energy
}

#[differentiate]
fn single_precision(x: &[f64]) -> f64 {
    let narrow: Vec<f32> = x.iter().map(|&a| a as f32).collect();
    through_a_map(f64::from(narrow_energy(&narrow)))
}

#[differentiate]
fn around(state: &[f64], middle: usize, reach: usize) -> f64 {
    (middle - reach..middle + reach)
        .map(|i| state[i].sin())
        .sum()
}

#[differentiate]
fn many_small_calls(x: &[f64]) -> f64 {
    through_a_map((2..x.len() - 2).map(|i| around(x, i, 2)).sum())
}

#[test]
fn calls_that_copy_more_than_they_compute_stay_on_the_tape() {
    let x = vec![0.0; 5000];
    let (_, gradient) = many_small_calls_grad(&x);
    assert_eq!(gradient[..5], [1.0, 2.0, 3.0, 4.0, 4.0]);
    assert!(last_stats().arguments < 20 * x.len());
}

#[test]
fn a_recording_is_swept_again_and_in_batches() {
    let (_, expected) = slices_grad(&point());
    let mut recording = slices_record(&point());
    let doubled: Vec<f64> = expected.iter().map(|slope| 2.0 * slope).collect();
    assert_eq!(recording.vjp(&1.0), expected);
    assert_eq!(
        recording.vjp_batch(&[2.0, 1.0, 0.0]),
        [doubled, expected, vec![0.0; 40]]
    );
}

#[test]
fn the_tape_limit_counts_what_a_statement_keeps() {
    let _ = slices_grad(&point());
    let size = last_stats().statement_bytes + last_stats().argument_bytes;
    ad_runtime::set_tape_limit(Some(size * 3 / 4));
    assert!(catch_unwind(|| slices_grad(&point())).is_err());
    ad_runtime::set_tape_limit(Some(size + 1024));
    assert_eq!(slices_grad(&point()).0, slices(&point()));
}
