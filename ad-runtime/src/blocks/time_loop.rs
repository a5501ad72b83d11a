//! A loop that is differentiated from snapshots, one step at a time.

use std::borrow::Borrow;

use super::boundary::{
    Digest, Nested, Ports, Results, Stored, Uncaptured, all_zero, float_bytes, runs_inline,
};
use super::schedule::advance_by;
use crate::structure::{Constants, Lower, flatten};
use crate::tape::{External, record_external};

/// Calls `step(&mut state, params, n)` for each `n` in `0..steps`, and returns the final state.
///
/// In plain code this is an ordinary loop. In annotated code the tape holds one step at a time and
/// at most `snapshots` copies of the state; the reverse sweep recomputes the others by the binomial
/// schedule, which repeats the fewest steps. With about √(2·`steps`) snapshots, a step runs at
/// most three times.
///
/// `step` runs again during the sweep, so it must depend on its arguments alone. Put whatever it is
/// to be differentiated by in `params`; it may own passive data, as a `move` closure.
///
/// # Panics
///
/// If `snapshots` is 0. In annotated code also if `step` captures an active value, or gives
/// different values when it runs again.
///
/// ```
/// use ad_runtime::{differentiate, time_loop};
///
/// #[differentiate]
/// fn decay(start: f64, rate: f64) -> f64 {
///     time_loop(start, &rate, 1000, 10, |amount, rate, _| {
///         *amount -= 1e-3 * rate * *amount;
///     })
/// }
///
/// let (value, (by_start, _)) = decay_grad(2.0, 0.5);
/// assert!((by_start - value / 2.0).abs() < 1e-12);
/// ```
#[track_caller]
pub fn time_loop<S, P: ?Sized>(
    mut state: S,
    params: &P,
    steps: usize,
    snapshots: usize,
    step: impl Fn(&mut S, &P, usize) + 'static,
) -> S {
    assert!(snapshots > 0, "`time_loop` needs at least one snapshot");
    for number in 0..steps {
        step(&mut state, params, number);
    }
    state
}

#[track_caller]
pub fn time_loop_twin<const M: u8, S, P>(
    state: S,
    params: &P,
    steps: usize,
    snapshots: usize,
    step: impl Fn(&mut S, &P, usize) + 'static,
) -> S
where
    S: Lower<M, Plain: Stored<M, Twin = S> + 'static> + 'static,
    P: Lower<M, Plain: Stored<M, Twin: Borrow<P>> + 'static> + ?Sized + 'static,
{
    if runs_inline::<M>() || steps == 0 || snapshots == 0 {
        return time_loop(state, params, steps, snapshots, step);
    }
    let mut ports = Ports::default();
    let initial = state.lower(&mut ports);
    let state_floats = ports.0.len();
    let mut run = Run::<M, S, P, _> {
        params: params.lower(&mut ports),
        active_params: ports.keep_active_from(state_floats),
        steps,
        capacity: snapshots,
        snapshots: vec![(0, initial)],
        step,
    };
    let mut last = run.advance_to(steps - 1);
    (run.step)(
        &mut last,
        run.params.twin(&mut Constants).borrow(),
        steps - 1,
    );
    let result = last.lower(&mut Uncaptured(NAME));
    if !ports.any_active() {
        return last;
    }
    drop(last);
    let values = flatten(&result);
    let external = TimeLoop {
        run,
        result: Digest::of(&values),
    };
    Results::shaped_like(&result, record_external(&ports.0, &values, external))
}

const NAME: &str = "time_loop";

struct Run<const M: u8, S: Lower<M>, P: Lower<M> + ?Sized, F> {
    params: P::Plain,
    active_params: Vec<bool>,
    steps: usize,
    capacity: usize,
    /// States with the number of the step that each precedes, ascending. The first, before step 0,
    /// always stays, so that the loop can be swept again.
    snapshots: Vec<(usize, S::Plain)>,
    step: F,
}

impl<const M: u8, S, P, F> Run<M, S, P, F>
where
    S: Lower<M, Plain: Stored<M, Twin = S>>,
    P: Lower<M, Plain: Stored<M, Twin: Borrow<P>>> + ?Sized,
    F: Fn(&mut S, &P, usize),
{
    fn latest(&self) -> &(usize, S::Plain) {
        &self.snapshots[self.snapshots.len() - 1]
    }

    /// The passive state before step `target`, the next to be reversed. Takes snapshots on the way.
    fn advance_to(&mut self, target: usize) -> S {
        let (mut position, ref snapshot) = *self.latest();
        let mut state = snapshot.twin(&mut Constants);
        let params = self.params.twin(&mut Constants);
        while position < target {
            let usable = self.capacity - self.snapshots.len() + 1;
            let stop = position + advance_by(target + 1 - position, usable);
            for number in position..stop {
                (self.step)(&mut state, params.borrow(), number);
            }
            position = stop;
            if position < target {
                let snapshot = state.lower(&mut Uncaptured(NAME));
                self.snapshots.push((position, snapshot));
            }
        }
        state
    }
}

struct TimeLoop<const M: u8, S: Lower<M>, P: Lower<M> + ?Sized, F> {
    run: Run<M, S, P, F>,
    result: Digest,
}

impl<const M: u8, S, P, F> External for TimeLoop<M, S, P, F>
where
    S: Lower<M, Plain: Stored<M, Twin = S> + 'static> + 'static,
    P: Lower<M, Plain: Stored<M, Twin: Borrow<P>> + 'static> + ?Sized + 'static,
    F: Fn(&mut S, &P, usize) + 'static,
{
    fn name(&self) -> &str {
        NAME
    }

    fn bytes(&self) -> usize {
        let snapshots = self.run.snapshots.iter();
        let states: usize = snapshots.map(|(_, state)| float_bytes(state)).sum();
        size_of::<Self>() + states + float_bytes(&self.run.params)
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        if all_zero(output_adjoints) {
            return;
        }
        let run = &mut self.run;
        let param_count = run.active_params.iter().filter(|&&active| active).count();
        let (by_initial, by_params) =
            input_adjoints.split_at_mut(input_adjoints.len() - param_count);
        let mut seeds = output_adjoints.to_vec();
        // Each taped step must end where the one after it began, so together they are one run.
        let mut expected = self.result;
        for number in (0..run.steps).rev() {
            let recomputed;
            let before = if run.latest().0 == number {
                &run.latest().1
            } else {
                recomputed = run.advance_to(number).lower(&mut Uncaptured(NAME));
                &recomputed
            };

            let mut nested = Nested::<M>::begin();
            let mut state = nested.inputs(before);
            let params = nested.some_inputs(&run.params, &run.active_params);
            (run.step)(&mut state, params.borrow(), number);
            let (_, mut tape) = nested.finish(&state);
            expected.assert_reproduced(tape.outputs(), NAME);
            expected = Digest::of(before);

            let adjoints = tape.sweep(&seeds);
            let (by_state, by_step_params) = adjoints.split_at(adjoints.len() - param_count);
            by_state.clone_into(&mut seeds);
            for (total, part) in by_params.iter_mut().zip(by_step_params) {
                *total += part;
            }
            if number > 0 && run.latest().0 == number {
                run.snapshots.pop();
            }
        }
        by_initial.copy_from_slice(&seeds);
    }
}
