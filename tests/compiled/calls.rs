//! Recursion, returned places, recurrences, and the companions other than `_grad`.

use std::ops::{Index, IndexMut};

use ad_runtime::{differentiate, last_stats};

#[differentiate]
fn halves(x: &[f64]) -> f64 {
    match x {
        [only] => only.sin(),
        _ => halves(&x[..x.len() / 2]) * halves(&x[x.len() / 2..]).exp(),
    }
}

#[differentiate]
struct Square {
    side: usize,
    entries: Vec<f64>,
}

#[differentiate]
impl Index<(usize, usize)> for Square {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.side + column]
    }
}

/// Transposed, so that a call of the wrong one shows.
#[differentiate]
impl IndexMut<(usize, usize)> for Square {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut Self::Output {
        &mut self.entries[column * self.side + row]
    }
}

#[differentiate]
fn indexes(x: &[f64]) -> f64 {
    let entries = x.to_vec();
    let mut square = Square { side: 2, entries };
    for turn in 0..3 {
        square[(0, 1)] *= square[(0, turn % 2)];
        square[(1, 1)] = square[(1, 0)].sin() + square[(1, 1)] * square[(0, 1)];
    }
    square[(1, 1)] * square[(1, 0)]
}

#[differentiate]
fn compounds(x: &[f64]) -> f64 {
    let (mut value, rate, spread) = (x[0], x[1], x[2]);
    for step in 0..20_000 {
        value *= (1e-5 * (rate + spread * f64::from(step % 3))).exp();
    }
    value * x[3]
}

#[test]
fn a_recurrence_of_one_float_saves_nothing_per_turn() {
    let _ = compounds_grad(&[1.0; 4]);
    assert!(crate::was_compiled() && last_stats().total_bytes() < 1000);
}

crate::agrees! {
    halves, halves_grad;
    indexes, indexes_grad;
    compounds, compounds_grad;
}

#[differentiate(vjp, jacobian)]
fn relax(state: &mut [f64], rate: f64) -> ([f64; 2], usize) {
    for i in 1..state.len() {
        state[i] *= (rate * state[i - 1]).sin();
    }
    ([state[1] * rate, state[3].sqrt()], state.len())
}

#[differentiate(vjp, jacobian, compile = false)]
fn taped(state: &mut [f64], rate: f64) -> ([f64; 2], usize) {
    relax(state, rate)
}

/// The second point takes the root of zero, and so needs the guarded sweep on memory put back.
const STATES: [[f64; 4]; 2] = [[0.7, 0.4, 0.9, 0.2], [0.7, 0.4, 0.9, 0.0]];

#[test]
fn a_jacobian_sweeps_once_for_each_row() {
    for state in STATES {
        let (mut own, mut other) = (state, state);
        let (value, jacobian) = relax_jacobian(&mut own, 1.3);
        assert!(crate::was_compiled());
        let (expected, reference) = taped_jacobian(&mut other, 1.3);
        assert_eq!((value, own), (expected, other));
        crate::assert_close(jacobian.as_slice(), reference.as_slice());
    }
}

#[test]
fn a_vjp_takes_a_seed_of_the_result_s_shape() {
    for (state, seed) in STATES.into_iter().zip([[0.3, -2.0], [0.3, 0.0]]) {
        let (value, (by_state, by_rate)) = relax_vjp(&mut { state }, 1.3, &(seed, 4));
        assert!(crate::was_compiled());
        let (expected, reference) = taped_vjp(&mut { state }, 1.3, &(seed, 4));
        assert_eq!(value, expected);
        crate::assert_close(&by_state, &reference.0);
        crate::assert_close(&[by_rate], &[reference.1]);
    }
}

#[differentiate]
fn ping(x: f64, depth: u32) -> f64 {
    if depth == 0 {
        x
    } else {
        pong(x * x, depth - 1)
    }
}

#[differentiate]
fn pong(x: f64, depth: u32) -> f64 {
    (0..2).map(|_| ping(x, depth)).sum()
}

#[test]
fn functions_that_call_each_other_stay_on_the_tape() {
    assert_eq!(ping_grad(1.0, 2), (4.0, 16.0));
    assert!(!crate::was_compiled());
}

#[differentiate]
fn point_at<'a>(slots: &mut [&'a [f64]], items: &'a [f64]) {
    slots[0] = items;
}

/// The caller must know that the slot now shares its items with `own`, which it then overwrites.
#[differentiate]
fn borrow_stored_by_a_callee(x: &[f64]) -> f64 {
    let mut own = x.to_vec();
    let mut slots = vec![x];
    point_at(&mut slots, &own);
    let product = slots[0][1] * slots[0][2];
    own.fill(product);
    own[0] * x[3]
}

crate::agrees! { borrow_stored_by_a_callee, borrow_stored_by_a_callee_grad; }
