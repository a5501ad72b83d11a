//! The solution of `x = step(x, params)`, differentiated by reverse accumulation.
//!
//! With `A` and `B` the derivatives of one step by the state and by the parameters at the solution,
//! the solution's derivative is `(I + A + A² + ..) B`. Each term costs one pass over the same step.

use std::borrow::Borrow;
use std::{fmt, iter};

use super::boundary::{
    Nested, Pinned, Ports, Results, Stored, Uncaptured, all_zero, assert_reproduced, float_bytes,
};
use super::series::{self, Role};
use crate::mode::{FORWARD, SECOND_ORDER};
use crate::rules::Float;
use crate::structure::{
    Constants, Floats, Lower, Sink, Source, copy, count_floats, flatten, refill, same_passive_parts,
};
use crate::tape::{
    Active, External, Fingerprint, ReplayError, Tape, pinning, record_external, scattered,
};

const NAME: &str = "fixed_point";

/// The error of a [`fixed_point`] iteration that did not settle.
#[derive(Clone, Debug, PartialEq)]
pub struct NotConverged {
    iterations: usize,
    change: f64,
}

impl fmt::Display for NotConverged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { iterations, change } = self;
        write!(
            f,
            "the fixed-point iteration did not converge: \
             the relative change was {change:.1e} after {iterations} iterations"
        )
    }
}

impl std::error::Error for NotConverged {}

/// Repeats `state = step(&state, params)` from `initial` until the state settles, and returns it.
///
/// It has settled when no float changes by more than `tolerance` times the largest of them, or
/// times 1 if that is larger.
///
/// In annotated code the iterations are not taped. The reverse sweep records one step at the
/// solution and sweeps it until each entry of the adjoint has settled to `tolerance` of its own size,
/// so the derivative is that of the solution, whatever `initial` was. As for
/// [`time_loop`](fn@crate::time_loop), `step` must depend on its arguments alone.
///
/// # Errors
///
/// If the state has not settled after `max_iterations`, or is no longer finite.
///
/// # Panics
///
/// In annotated code, if `step` captures an active value or has other derivatives when it runs
/// again, or if the largest entry of the derivative has not settled after `max_iterations`. Smaller
/// entries may take longer, as long as they keep converging.
///
/// ```
/// use ad_runtime::{NotConverged, differentiate, fixed_point};
///
/// #[differentiate]
/// fn root(a: f64) -> Result<f64, NotConverged> {
///     fixed_point(1.0, &a, 1e-14, 100, |x, a| 0.5 * (x + a / x))
/// }
///
/// let (value, slope) = root_grad(4.0)?;
/// assert!((value - 2.0).abs() < 1e-14 && (slope - 0.25).abs() < 1e-14);
/// assert!(root_grad(-4.0).is_err());
/// # Ok::<(), NotConverged>(())
/// ```
pub fn fixed_point<S: Floats, P: ?Sized>(
    initial: S,
    params: &P,
    tolerance: f64,
    max_iterations: usize,
    step: impl Fn(&S, &P) -> S + 'static,
) -> Result<S, NotConverged> {
    let limits = Limits {
        tolerance,
        max_iterations,
    };
    limits.iterate(initial, |state| step(state, params), flatten)
}

pub fn fixed_point_twin<const M: u8, S, P>(
    initial: S,
    params: &P,
    tolerance: f64,
    max_iterations: usize,
    step: impl Fn(&S, &P) -> S + 'static,
) -> Result<S, NotConverged>
where
    S: Lower<M, Plain: Stored<M, Twin = S, Owned = S::Plain> + 'static> + 'static,
    P: Lower<M, Plain: Stored<M, Twin: Borrow<P>, Owned = P::Plain> + 'static> + ?Sized + 'static,
{
    let iteration = Iteration::<M, S, P> {
        step: Box::new(step),
        limits: Limits {
            tolerance,
            max_iterations,
        },
    };
    // The initial state has no derivative, but a replay starts from its new value.
    let mut ports = Ports::default();
    let start = (initial.lower(&mut ports), params.lower(&mut ports));
    // In a replay the step would compare a captured value as it is now, so that must not move.
    let solution = pinning::<M, _>(|| iteration.solve(&start.0, &start.1)).inspect_err(|_| {
        (&initial, params).lower(&mut Pinned);
    })?;
    if !ports.any_active() {
        return Ok(solution.twin(&mut Constants));
    }
    let result = copy(&solution);
    let external = FixedPoint {
        sample: iteration.take_sample(&solution, &start.1),
        iteration,
        is_constant: ports.0[..count_floats(&start.0)]
            .iter()
            .map(|port| !port.is_active())
            .collect(),
        initial: start.0,
        params: start.1,
        solution,
    };
    let results = record_external(&ports.0, &flatten(&result), external);
    Ok(Results::shaped_like(&result, results))
}

#[derive(Clone, Copy)]
struct Limits {
    tolerance: f64,
    max_iterations: usize,
}

/// The largest magnitude, or NaN if there is one.
fn largest(floats: impl Iterator<Item = f64>) -> f64 {
    floats.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

impl Limits {
    fn iterate<S>(
        self,
        mut state: S,
        step: impl Fn(&S) -> S,
        floats_of: impl Fn(&S) -> Vec<f64>,
    ) -> Result<S, NotConverged> {
        let mut old = floats_of(&state);
        let (mut iterations, mut change) = (0, f64::INFINITY);
        while iterations < self.max_iterations && !change.is_nan() {
            state = step(&state);
            iterations += 1;
            let new = floats_of(&state);
            change = if new.len() == old.len() {
                let changes = new.iter().zip(&old).map(|(new, old)| new - old);
                largest(changes) / largest(new.iter().copied()).max(1.0)
            } else {
                f64::INFINITY
            };
            if change <= self.tolerance {
                return Ok(state);
            }
            old = new;
        }
        Err(NotConverged { iterations, change })
    }

    /// For the derivatives that two runs of the step gave.
    fn assert_agree(self, first: &[f64], again: &[f64]) {
        let tolerance = self.tolerance.max(1e-9);
        let agree = |(first, again): (&f64, &f64)| {
            first == again
                || first.is_nan() && again.is_nan()
                || (first - again).abs() <= tolerance * first.abs().min(again.abs())
        };
        assert_reproduced(
            first.len() == again.len() && first.iter().zip(again).all(agree),
            NAME,
        );
    }

    fn exhaust<const D: usize>(
        self,
        which: &str,
        roles: impl Iterator<Item = Role>,
        term: Vec<[f64; D]>,
        advance: impl FnMut(&mut Vec<[f64; D]>),
    ) {
        assert!(
            series::exhaust(self.tolerance, self.max_iterations, roles, term, advance).is_ok(),
            "the {which} of `{NAME}` did not converge in {} iterations: \
             the step must contract at the solution, in every float of the state",
            self.max_iterations
        );
    }
}

type Sweep<const D: usize> = for<'a> fn(&'a mut Tape, &[[f64; D]]) -> &'a [[f64; D]];
type Step<S, P> = Box<dyn Fn(&S, &P) -> S>;

struct Iteration<const M: u8, S, P: ?Sized> {
    step: Step<S, P>,
    limits: Limits,
}

impl<const M: u8, S, P> Iteration<M, S, P>
where
    S: Lower<M, Plain: Stored<M, Twin = S>>,
    P: Lower<M, Plain: Stored<M, Twin: Borrow<P>>> + ?Sized,
{
    fn solve(&self, initial: &S::Plain, params: &P::Plain) -> Result<S::Plain, NotConverged> {
        let params = params.twin(&mut Constants);
        let plain = |state: &S| state.lower(&mut Uncaptured(NAME));
        let solution = self.limits.iterate(
            initial.twin(&mut Constants),
            |state| (self.step)(state, params.borrow()),
            |state| flatten(&plain(state)),
        )?;
        Ok(plain(&solution))
    }

    /// Records one step. Its inputs are the state, then the parameters.
    fn record(&self, mut nested: Nested<M>, state: &S::Plain, params: &P::Plain) -> Tape {
        let next = (self.step)(&nested.inputs(state), nested.inputs(params).borrow());
        nested.finish(next).1
    }

    /// Runs one step for a [`sample`] of its derivatives. Forward mode takes its own, and at once.
    fn take_sample(&self, state: &S::Plain, params: &P::Plain) -> Vec<f64> {
        if const { M == FORWARD } {
            return Vec::new();
        }
        sample::<M>(&mut self.record(Nested::begin_first(), state, params))
    }
}

/// A product with all the derivatives that the mode asks of a step.
///
/// An iteration forgives rounding that differs from run to run, so this is kept in place of a hash.
fn sample<const M: u8>(tape: &mut Tape) -> Vec<f64> {
    let (inputs, outputs) = (tape.input_count(), tape.outputs().len());
    if const { M == SECOND_ORDER } {
        tape.set_direction(&Vec::from_iter(scattered().take(inputs)));
        let seeds = Vec::from_iter(scattered().take(outputs).map(|seed| [seed, 0.0]));
        tape.sweep_dual(&seeds).as_flattened().to_vec()
    } else {
        tape.sweep(&Vec::from_iter(scattered().take(outputs)))
            .to_vec()
    }
}

struct FixedPoint<const M: u8, S: Lower<M>, P: Lower<M> + ?Sized> {
    iteration: Iteration<M, S, P>,
    initial: S::Plain,
    /// For each float of `initial`.
    is_constant: Vec<bool>,
    params: P::Plain,
    solution: S::Plain,
    /// Of the step's derivatives, taken as soon as it was solved. Each later run must match it.
    sample: Vec<f64>,
}

/// In forward mode, gives floats these tangents, and collects those of a result.
struct Tangents(Vec<f64>, usize);

impl<const M: u8> Source<M> for Tangents {
    fn next<F: Float>(&mut self, value: F) -> Active<M, F> {
        self.1 += 1;
        Active::__with_tangent(value, self.0[self.1 - 1])
    }
}

impl<const M: u8> Sink<M> for Tangents {
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        self.0.push(value.__tangent());
        value.__value()
    }
}

impl<const M: u8, S, P> FixedPoint<M, S, P>
where
    S: Lower<M, Plain: Stored<M, Twin = S>>,
    P: Lower<M, Plain: Stored<M, Twin: Borrow<P>>> + ?Sized,
{
    /// Records one step at the solution.
    fn record_step(&self) -> Tape {
        let mut tape = self
            .iteration
            .record(Nested::begin(), &self.solution, &self.params);
        self.iteration
            .limits
            .assert_agree(&self.sample, &sample::<M>(&mut tape));
        tape
    }

    /// The tangent of one step at the solution, in forward mode.
    fn push_forward(&self, direction: &[f64]) -> Vec<f64> {
        let mut given = Tangents(direction.to_vec(), 0);
        let (state, params) = (self.solution.twin(&mut given), self.params.twin(&mut given));
        let mut found = Tangents(Vec::new(), 0);
        (self.iteration.step)(&state, params.borrow()).lower(&mut found);
        found.0
    }

    /// The parameters' part of a list that starts with the initial state's.
    fn params_start(&self) -> usize {
        self.is_constant.len()
    }

    /// Of the floats of the solution.
    fn roles(&self) -> Vec<Role> {
        let (initial, solution) = (flatten(&self.initial), flatten(&self.solution));
        let role = |position: usize| {
            let is_unchanged =
                initial.len() == solution.len() && initial[position] == solution[position];
            if is_unchanged && self.is_constant[position] {
                Role::Unchanged
            } else {
                Role::State
            }
        };
        (0..solution.len()).map(role).collect()
    }

    /// In forward mode, panics if the solution remembers where it started, as the adjoint would.
    fn assert_forgets(&self, initial_tangents: &[f64]) {
        let size = count_floats(&self.solution);
        if initial_tangents.len() != size || all_zero(initial_tangents) {
            return;
        }
        let mut direction = vec![0.0; size + count_floats(&self.params)];
        let first = initial_tangents.as_chunks::<1>().0.to_vec();
        self.iteration
            .limits
            .exhaust("tangent", iter::repeat(Role::State), first, |term| {
                direction[..size].copy_from_slice(term.as_flattened());
                term.as_flattened_mut()
                    .copy_from_slice(&self.push_forward(&direction));
            });
    }

    fn solution_tangent(
        &self,
        input_tangents: &[f64],
        mut through_step: impl FnMut(&[f64]) -> Vec<f64>,
    ) -> Vec<f64> {
        let size = count_floats(&self.solution);
        let mut total = vec![0.0; size];
        let mut direction = [&total, &input_tangents[self.params_start()..]].concat();
        let as_term = |floats: Vec<f64>| floats.into_iter().map(|float| [float]).collect();
        let first = as_term(through_step(&direction));
        direction.fill(0.0);
        self.iteration
            .limits
            .exhaust("tangent", iter::repeat(Role::State), first, |term| {
                for (total, [part]) in total.iter_mut().zip(&*term) {
                    *total += part;
                }
                direction[..size].copy_from_slice(term.as_flattened());
                *term = as_term(through_step(&direction));
            });
        total
    }

    fn accumulate<const D: usize>(
        &self,
        mut tape: Tape,
        sweep: Sweep<D>,
        seeds: &[[f64; D]],
        input_adjoints: &mut [[f64; D]],
    ) {
        let totals = &mut input_adjoints[self.params_start()..];
        let roles = self
            .roles()
            .into_iter()
            .chain(iter::repeat(Role::Parameter));
        let first = [seeds, &vec![[0.0; D]; totals.len()]].concat();
        self.iteration
            .limits
            .exhaust("adjoint", roles, first, |term| {
                let next = sweep(&mut tape, &term[..seeds.len()]);
                term.copy_from_slice(next);
                let by_params = next[seeds.len()..].as_flattened();
                for (total, part) in totals.as_flattened_mut().iter_mut().zip(by_params) {
                    *total += part;
                }
            });
    }
}

fn tape_tangents(tape: &mut Tape, direction: &[f64]) -> Vec<f64> {
    tape.set_direction(direction);
    tape.output_tangents()
}

impl<const M: u8, S, P> External for FixedPoint<M, S, P>
where
    S: Lower<M, Plain: Stored<M, Twin = S, Owned = S::Plain> + 'static> + 'static,
    P: Lower<M, Plain: Stored<M, Twin: Borrow<P>, Owned = P::Plain> + 'static> + ?Sized + 'static,
{
    fn name(&self) -> &str {
        NAME
    }

    fn bytes(&self) -> usize {
        float_bytes(&(&self.initial, &self.params, &self.solution, &self.sample))
            + self.is_constant.len()
    }

    fn fingerprint(&self) -> Option<Fingerprint> {
        Some(Fingerprint::of(&self.sample))
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        if const { M != FORWARD } && !all_zero(output_adjoints) {
            self.accumulate::<1>(
                self.record_step(),
                |tape, seeds| tape.sweep(seeds.as_flattened()).as_chunks().0,
                output_adjoints.as_chunks().0,
                input_adjoints.as_chunks_mut().0,
            );
        }
    }

    fn replay(&mut self, inputs: &[f64], outputs: &mut [f64]) -> Result<(), ReplayError> {
        let (initial, params) = refill(&(&self.initial, &self.params), inputs.iter().copied());
        let solved = self.iteration.solve(&initial, &params);
        let solution = solved.map_err(|error| ReplayError::__new(error.to_string()))?;
        if !same_passive_parts(&solution, &self.solution) {
            let reason = format!("the solution of `{NAME}` differs in more than its floats");
            return Err(ReplayError::__new(reason));
        }
        let sample = self.iteration.take_sample(&solution, &params);
        outputs.copy_from_slice(&flatten(&solution));
        (self.initial, self.params, self.solution) = (initial, params, solution);
        self.sample = sample;
        Ok(())
    }

    fn tangent(&mut self, input_tangents: &[f64], output_tangents: &mut [f64]) {
        if all_zero(input_tangents) {
            return;
        }
        let tangent = if const { M == FORWARD } {
            self.assert_forgets(&input_tangents[..self.params_start()]);
            let tangent = self.solution_tangent(input_tangents, |along| self.push_forward(along));
            let along = [&tangent, &input_tangents[self.params_start()..]].concat();
            let (first, again) = (self.push_forward(&along), self.push_forward(&along));
            self.iteration.limits.assert_agree(&first, &again);
            tangent
        } else {
            let mut tape = self.record_step();
            self.solution_tangent(input_tangents, |along| tape_tangents(&mut tape, along))
        };
        output_tangents.copy_from_slice(&tangent);
    }

    fn reverse_dual(
        &mut self,
        input_tangents: &[f64],
        output_adjoints: &[[f64; 2]],
        input_adjoints: &mut [[f64; 2]],
    ) {
        if const { M != FORWARD } {
            let mut tape = self.record_step();
            let mut direction =
                self.solution_tangent(input_tangents, |along| tape_tangents(&mut tape, along));
            direction.extend(&input_tangents[self.params_start()..]);
            tape.set_direction(&direction);
            self.accumulate(tape, Tape::sweep_dual, output_adjoints, input_adjoints);
        }
    }
}
