//! A loop that is differentiated from snapshots, one step at a time.

use std::borrow::Borrow;
use std::ops::Range;

use super::boundary::{
    Nested, Ports, Results, Selections, Stored, Uncaptured, all_zero, assert_reproduced,
    float_bytes, runs_inline,
};
use super::schedule::advance_by;
use crate::compiled::{self, Stepped};
use crate::structure::{Constants, Floats, Lower, copy, flatten, for_each_float};
use crate::tape::{External, Fingerprint, Tape, record_external};

/// Calls `step(&mut state, params, n)` for each `n` in `0..steps`, and returns the final state.
///
/// In plain code this is an ordinary loop. In annotated code the tape holds one step at a time and
/// `snapshots` copies of the state beside the one to be reversed next; the reverse sweep recomputes
/// the others by the binomial schedule, which repeats the fewest steps. With about √(2·`steps`)
/// snapshots, a step runs at most three times.
///
/// `step` runs again during the sweep, so it must depend on its arguments alone. Put whatever it is
/// to be differentiated by in `params`; it may own passive data, as a `move` closure.
///
/// # Panics
///
/// If `snapshots` is 0. In annotated code also if `step` captures an active value, or gives
/// different values or derivatives when it runs again.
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

/// The twin of parameters that are passed by reference.
pub trait Params<const M: u8>: Lower<M> {
    /// What the plain function's reference points to.
    type Target: ?Sized;
    fn target(plain: &Self::Plain) -> &Self::Target;
}

impl<const M: u8, T: Lower<M>> Params<M> for T {
    type Target = T::Plain;
    fn target(plain: &T::Plain) -> &T::Plain {
        plain
    }
}

impl<const M: u8, T: Lower<M>> Params<M> for [T] {
    type Target = [T::Plain];
    fn target(plain: &Vec<T::Plain>) -> &[T::Plain] {
        plain
    }
}

type PlainStep<const M: u8, S, P> =
    fn(&mut <S as Lower<M>>::Plain, &<P as Params<M>>::Target, usize);

#[track_caller]
pub fn time_loop_twin<const M: u8, S, P>(
    state: S,
    params: &P,
    steps: usize,
    snapshots: usize,
    step: impl Fn(&mut S, &P, usize) + 'static,
) -> S
where
    S: Lower<M, Plain: Stored<M, Twin = S, Owned = S::Plain> + 'static> + 'static,
    P: Params<M, Plain: Stored<M, Twin: Borrow<P>> + 'static> + ?Sized + 'static,
{
    record_loop(state, params, steps, snapshots, step, None, None)
}

/// What the macro calls in place of [`time_loop`] if `step` captures nothing.
#[track_caller]
pub fn time_loop_with_plain_step<S, P: ?Sized>(
    state: S,
    params: &P,
    steps: usize,
    snapshots: usize,
    step: impl Fn(&mut S, &P, usize) + 'static,
    _: fn(&mut S, &P, usize),
    _: Option<compiled::Step>,
) -> S {
    time_loop(state, params, steps, snapshots, step)
}

/// `plain_step` is `step` as the user wrote it, which runs the untaped steps several times as fast
/// as the twin does on constants. `compiled` runs the others.
#[track_caller]
pub fn time_loop_with_plain_step_twin<const M: u8, S, P>(
    state: S,
    params: &P,
    steps: usize,
    snapshots: usize,
    step: impl Fn(&mut S, &P, usize) + 'static,
    plain_step: PlainStep<M, S, P>,
    compiled: Option<compiled::Step>,
) -> S
where
    S: Lower<M, Plain: Stored<M, Twin = S, Owned = S::Plain> + 'static> + 'static,
    P: Params<M, Plain: Stored<M, Twin: Borrow<P>> + 'static> + ?Sized + 'static,
{
    record_loop(
        state,
        params,
        steps,
        snapshots,
        step,
        Some(plain_step),
        compiled,
    )
}

#[track_caller]
fn record_loop<const M: u8, S, P>(
    state: S,
    params: &P,
    steps: usize,
    snapshots: usize,
    step: impl Fn(&mut S, &P, usize) + 'static,
    plain_step: Option<PlainStep<M, S, P>>,
    compiled: Option<compiled::Step>,
) -> S
where
    S: Lower<M, Plain: Stored<M, Twin = S, Owned = S::Plain> + 'static> + 'static,
    P: Params<M, Plain: Stored<M, Twin: Borrow<P>> + 'static> + ?Sized + 'static,
{
    if runs_inline::<M>() || steps == 0 || snapshots == 0 {
        return time_loop(state, params, steps, snapshots, step);
    }
    let mut ports = Ports::default();
    let initial = state.lower(&mut ports);
    let state_floats = ports.0.len();
    let params = params.lower(&mut ports);
    let mut run = Run::<M, S, P> {
        compiled: compiled.filter(|step| step.fits(&initial, &params)),
        params,
        active_params: ports.keep_active_from(state_floats),
        steps,
        capacity: if ports.any_active() { snapshots } else { 1 },
        snapshots: vec![(0, initial)],
        step: Box::new(step),
        plain_step,
    };
    // Each step's first run is recorded, since equal values do not prove equal derivatives.
    let mut first = Fingerprint::default();
    let mut advance = |run: &Run<M, S, P>, state: &mut S::Plain, numbers: Range<usize>| {
        if !ports.any_active() {
            return run.advance(state, numbers);
        }
        for number in numbers {
            if let Some(step) = &run.compiled {
                first.add(number, step.run(state, &run.params, number).fingerprint());
                continue;
            }
            let (after, mut tape, losses) = run.record(Nested::begin_first(), state, number);
            ports.lose::<M>(state_floats, losses);
            first.add(number, tape.fingerprint());
            *state = after;
        }
    };
    let mut result = run.take_state_before(steps - 1, &mut advance);
    if steps > 1 {
        run.snapshots.push((steps - 1, copy(&result)));
    }
    advance(&run, &mut result, steps - 1..steps);
    if !ports.any_active() {
        return result.twin(&mut Constants);
    }
    let values = flatten(&result);
    let external = TimeLoop { run, first };
    Results::shaped_like(&result, record_external(&ports.0, &values, external))
}

const NAME: &str = "time_loop";

type Step<S, P> = Box<dyn Fn(&mut S, &P, usize)>;

struct Run<const M: u8, S: Lower<M>, P: Params<M> + ?Sized> {
    params: P::Plain,
    active_params: Vec<bool>,
    steps: usize,
    capacity: usize,
    /// States with the number of the step that each precedes, ascending. The first, before step 0,
    /// always stays, so that the loop can be swept again. Only a state that is about to be
    /// reversed may exceed the capacity.
    snapshots: Vec<(usize, S::Plain)>,
    step: Step<S, P>,
    plain_step: Option<PlainStep<M, S, P>>,
    compiled: Option<compiled::Step>,
}

impl<const M: u8, S, P> Run<M, S, P>
where
    S: Lower<M, Plain: Stored<M, Twin = S, Owned = S::Plain>>,
    P: Params<M, Plain: Stored<M, Twin: Borrow<P>>> + ?Sized,
{
    /// Runs these steps with no tape.
    fn advance(&self, state: &mut S::Plain, numbers: Range<usize>) {
        if let Some(step) = self.plain_step {
            return numbers.for_each(|number| step(state, P::target(&self.params), number));
        }
        let mut twin = state.twin(&mut Constants);
        let params = self.params.twin(&mut Constants);
        numbers.for_each(|number| (self.step)(&mut twin, params.borrow(), number));
        *state = twin.lower(&mut Uncaptured(NAME));
    }

    /// Records the step that follows `before`. Its inputs are the state, then the active parameters.
    fn record(
        &self,
        mut nested: Nested<M>,
        before: &S::Plain,
        number: usize,
    ) -> (S::Plain, Tape, Selections) {
        let mut state = nested.inputs(before);
        let params = nested.some_inputs(&self.params, &self.active_params);
        (self.step)(&mut state, params.borrow(), number);
        drop(params);
        nested.finish(state)
    }

    /// Replaces the adjoints of the state after a step by those of the state `before` it, and then
    /// of the active parameters. `after` is where the step that was reversed last began.
    fn reverse_taped(
        &self,
        before: S::Plain,
        after: &mut Option<S::Plain>,
        number: usize,
        adjoints: &mut Vec<f64>,
    ) -> Fingerprint {
        let (_, mut tape, _) = self.record(Nested::begin(), &before, number);
        let fingerprint = tape.fingerprint();
        // Each taped step must end where the one after it began, so together they are one run.
        let joins = after
            .replace(before)
            .is_none_or(|after| has_floats(&after, tape.outputs()));
        assert_reproduced(joins && tape.outputs().len() == adjoints.len(), NAME);
        tape.sweep(adjoints).clone_into(adjoints);
        fingerprint
    }

    /// The state before step `target`, the next to be reversed. Takes snapshots on the way there,
    /// and gives up the one that it returns.
    fn take_state_before(
        &mut self,
        target: usize,
        mut advance: impl FnMut(&Self, &mut S::Plain, Range<usize>),
    ) -> S::Plain {
        let spent = |snapshot: &mut (usize, _)| snapshot.0 == target && target > 0;
        if let Some((_, state)) = self.snapshots.pop_if(spent) {
            return state;
        }
        let (mut position, ref latest) = self.snapshots[self.snapshots.len() - 1];
        let mut state = copy(latest);
        while position < target {
            let usable = self.capacity - self.snapshots.len() + 1;
            let stop = position + advance_by(target + 1 - position, usable);
            advance(self, &mut state, position..stop);
            position = stop;
            if position < target {
                self.snapshots.push((position, copy(&state)));
            }
        }
        state
    }
}

struct TimeLoop<const M: u8, S: Lower<M>, P: Params<M> + ?Sized> {
    run: Run<M, S, P>,
    /// Of all steps as they ran first.
    first: Fingerprint,
}

impl<const M: u8, S, P> External for TimeLoop<M, S, P>
where
    S: Lower<M, Plain: Stored<M, Twin = S, Owned = S::Plain> + 'static> + 'static,
    P: Params<M, Plain: Stored<M, Twin: Borrow<P>> + 'static> + ?Sized + 'static,
{
    fn name(&self) -> &str {
        NAME
    }

    fn bytes(&self) -> usize {
        let snapshots = self.run.snapshots.iter();
        let states: usize = snapshots.map(|(_, state)| float_bytes(state)).sum();
        states + float_bytes(&self.run.params) + self.run.active_params.len()
    }

    fn fingerprint(&self) -> Option<Fingerprint> {
        Some(self.first)
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        if all_zero(output_adjoints) {
            return;
        }
        let run = &mut self.run;
        let param_count = run.active_params.iter().filter(|&&active| active).count();
        let (by_initial, by_params) =
            input_adjoints.split_at_mut(input_adjoints.len() - param_count);
        let mut adjoints = output_adjoints.to_vec();
        let (mut after, mut again) = (None, Fingerprint::default());
        for number in (0..run.steps).rev() {
            let mut before = run.take_state_before(number, Run::advance);
            let fingerprint = match &run.compiled {
                Some(step) => {
                    let stepped = step.run(&mut before, &run.params, number);
                    reverse_compiled(stepped, &run.active_params, &mut adjoints)
                }
                None => run.reverse_taped(before, &mut after, number, &mut adjoints),
            };
            again.add(number, fingerprint);
            let by_step_params = adjoints.drain(adjoints.len() - param_count..);
            for (total, part) in by_params.iter_mut().zip(by_step_params) {
                *total += part;
            }
        }
        assert_reproduced(again == self.first, NAME);
        by_initial.copy_from_slice(&adjoints);
    }
}

/// As [`Run::reverse_taped`]. The fingerprint holds both states, so it also shows that steps join.
fn reverse_compiled(
    mut stepped: Stepped<'_>,
    active_params: &[bool],
    adjoints: &mut Vec<f64>,
) -> Fingerprint {
    assert_reproduced(stepped.outputs() == adjoints.len(), NAME);
    let fingerprint = stepped.fingerprint();
    stepped.sweep(adjoints);
    let by_params = adjoints.split_off(adjoints.len() - active_params.len());
    let pairs = by_params.into_iter().zip(active_params);
    adjoints.extend(pairs.filter(|pair| *pair.1).map(|pair| pair.0));
    fingerprint
}

fn has_floats(state: &impl Floats, floats: &[f64]) -> bool {
    let (mut floats, mut same) = (floats.iter(), true);
    for_each_float(state, |own| {
        same &= floats
            .next()
            .is_some_and(|&other| own == other || own.is_nan() && other.is_nan());
    });
    same && floats.next().is_none()
}
