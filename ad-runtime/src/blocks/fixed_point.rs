//! The solution of `x = step(x, params)`, differentiated by reverse accumulation.
//!
//! With `A` and `B` the derivatives of one step by the state and by the parameters at the solution,
//! the solution's derivative is `(I + A + A² + ..) B`. Each term costs one pass over the same step.

use std::borrow::Borrow;
use std::fmt;

use super::boundary::{Nested, Pinned, Ports, Results, Stored, Uncaptured, all_zero, float_bytes};
use crate::mode::FORWARD;
use crate::rules::Float;
use crate::structure::{
    Constants, Floats, Lower, Sink, Source, copy, count_floats, flatten, refill, same_passive_parts,
};
use crate::tape::{Active, External, ReplayError, Tape, record_external};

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
/// solution and sweeps it until the adjoint has settled too, so the derivative is that of the
/// solution, whatever `initial` was. As for [`time_loop`](fn@crate::time_loop), `step` must depend on
/// its arguments alone.
///
/// # Errors
///
/// If the state has not settled after `max_iterations`, or is no longer finite.
///
/// # Panics
///
/// In annotated code, if `step` captures an active value, or if the derivative has not settled
/// after `max_iterations`.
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
    let solution = iteration.solve(&start.0, &start.1).inspect_err(|_| {
        (&initial, params).lower(&mut Pinned);
    })?;
    if !ports.any_active() {
        return Ok(solution.twin(&mut Constants));
    }
    let result = copy(&solution);
    let external = FixedPoint {
        iteration,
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

    /// Replaces `term` by the next with `advance` until it is negligible beside the largest so far.
    /// A series that merely grows slowly never passes this test.
    fn exhaust<const D: usize>(
        self,
        which: &str,
        mut term: Vec<[f64; D]>,
        mut advance: impl FnMut(&mut Vec<[f64; D]>),
    ) {
        let sizes = |term: &[[f64; D]]| -> [f64; D] {
            std::array::from_fn(|lane| largest(term.iter().map(|lanes| lanes[lane])))
        };
        let tolerance = self.tolerance.max(f64::EPSILON);
        let mut peaks = sizes(&term);
        if !peaks.iter().all(|peak| peak.is_finite()) {
            // Not the iteration's fault: pass it on, as any other statement would.
            return advance(&mut term);
        }
        for _ in 0..=self.max_iterations {
            advance(&mut term);
            let mut settled = true;
            for (size, peak) in sizes(&term).into_iter().zip(&mut peaks) {
                *peak = peak.max(size);
                settled &= size.is_finite() && size <= tolerance * *peak;
            }
            if settled {
                return;
            }
        }
        panic!(
            "the {which} of `{NAME}` did not converge in {} iterations: \
             the step must contract at the solution",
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
}

struct FixedPoint<const M: u8, S: Lower<M>, P: Lower<M> + ?Sized> {
    iteration: Iteration<M, S, P>,
    initial: S::Plain,
    params: P::Plain,
    solution: S::Plain,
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
    /// Records one step at the solution. Its inputs are the state, then the parameters.
    fn record_step(&self) -> Tape {
        let mut nested = Nested::<M>::begin();
        let state = nested.inputs(&self.solution);
        let params = nested.inputs(&self.params);
        nested
            .finish(&(self.iteration.step)(&state, params.borrow()))
            .1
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
        count_floats(&self.initial)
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
        self.iteration.limits.exhaust("tangent", first, |term| {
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
        let totals = input_adjoints[self.params_start()..].as_flattened_mut();
        let limits = self.iteration.limits;
        limits.exhaust("adjoint", seeds.to_vec(), |term| {
            let (by_state, by_params) = sweep(&mut tape, term).split_at(seeds.len());
            term.copy_from_slice(by_state);
            for (total, part) in totals.iter_mut().zip(by_params.as_flattened()) {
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
        float_bytes(&(&self.initial, &self.params, &self.solution))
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
        outputs.copy_from_slice(&flatten(&solution));
        (self.initial, self.params, self.solution) = (initial, params, solution);
        Ok(())
    }

    fn tangent(&mut self, input_tangents: &[f64], output_tangents: &mut [f64]) {
        if all_zero(input_tangents) {
            return;
        }
        let tangent = if const { M == FORWARD } {
            self.solution_tangent(input_tangents, |direction| self.push_forward(direction))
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
