//! One call of a companion: inputs in, the twin runs, derivatives out.

use super::{
    Buffer, Fallible, Matrix, Outcome, Recording, ScalarTwin, Seeded, Watch, derivative_lost,
};
use crate::mode::{FORWARD, QUICK_FORWARD, SECOND_ORDER, is_forward};
use crate::rules::Float;
use crate::structure::{
    Arena, Floats, Inputs, Lift, Lower, Sink, Source, Values, assert_same_shape, for_each_float,
    unflatten,
};
use crate::tape::{Active, Session, Tape};

/// A companion's recording. Finishing or dropping it resumes the recording around it, if any.
pub struct Call<const M: u8> {
    /// `None` in forward mode, which has no tape.
    session: Option<Session<M>>,
    /// For `_jvp` and `_hvp`, with how much of it the inputs have taken.
    direction: Option<(Buffer<f64>, usize)>,
    losses: Watch,
}

impl<const M: u8> Source<M> for Call<M> {
    #[inline]
    fn next<F: Float>(&mut self, value: F) -> Active<M, F> {
        if const { is_forward(M) } {
            Active::__with_tangent(value, self.next_tangent())
        } else if const { M == SECOND_ORDER } {
            let tangent = self.next_tangent();
            self.session().input_along(value, tangent)
        } else {
            self.session().input(value)
        }
    }
}

/// Makes each float an output of the recording.
pub(crate) struct Outputs<'a, const M: u8>(pub &'a mut Session<M>);

impl<const M: u8> Sink<M> for Outputs<'_, M> {
    #[inline]
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        self.0.output(value)
    }
}

struct Tangents {
    are_finite: bool,
}

impl<const M: u8> Sink<M> for Tangents {
    #[inline]
    fn next<F: Float>(&mut self, value: &Active<M, F>) -> F {
        self.are_finite &= value.__tangent().is_finite();
        F::narrow(value.__tangent())
    }
}

impl<const M: u8> Call<M> {
    #[inline]
    fn new(session: Option<Session<M>>, direction: Option<Buffer<f64>>) -> Self {
        Self {
            session,
            direction: direction.map(|direction| (direction, 0)),
            losses: Watch::begin(),
        }
    }

    #[inline]
    fn next_tangent(&mut self) -> f64 {
        let Some((direction, taken)) = &mut self.direction else {
            return 0.0;
        };
        *taken += 1;
        direction.get(*taken - 1).copied().unwrap_or(0.0)
    }

    #[inline]
    pub fn begin() -> Self {
        Self::new(Some(Session::begin()), None)
    }

    pub fn begin_replayable() -> Self {
        Self::new(Some(Session::begin_replayable()), None)
    }

    /// Begins `_jvp` or `_hvp`.
    #[track_caller]
    pub fn along<L: Inputs<Gradient: Floats>>(inputs: &L, direction: &L::Gradient) -> Self {
        assert_same_shape(("the direction", direction), ("the input", inputs));
        let direction = Some(Buffer::filled(|floats| {
            for_each_float(direction, |float| floats.push(float));
        }));
        if const { is_forward(M) } {
            Self::new(None, direction)
        } else {
            Self::new(Some(Session::begin()), direction)
        }
    }

    #[inline]
    fn session(&mut self) -> &mut Session<M> {
        self.session.as_mut().expect("forward mode has no tape")
    }

    #[inline]
    pub fn input<'a, T: Lift<'a, M> + ?Sized>(&mut self, value: &T, arena: &'a Arena) -> T::Lifted {
        value.lift(self, arena)
    }

    #[inline]
    pub fn input_slice<'a, T: Lift<'a, M>>(
        &mut self,
        items: &[T],
        arena: &'a Arena,
    ) -> Buffer<T::Lifted> {
        Buffer::collect(items.iter().map(|item| item.lift(self, arena)))
    }

    /// Runs `lift` for an argument that the function only borrows, and that outlives the recording.
    #[inline]
    pub fn lent<T>(&mut self, lift: impl FnOnce(&mut Self) -> T) -> T {
        if const { is_forward(M) } {
            return lift(self);
        }
        let earlier = self.session().input_count();
        let twin = lift(self);
        self.session().hold_inputs(earlier);
        twin
    }

    #[inline]
    fn end_watch(&mut self, has_failed: bool) {
        for loss in self.session().losses() {
            derivative_lost(loss.place);
        }
        self.losses.end(has_failed);
    }

    #[inline]
    fn finish<O: Outcome<M>>(&mut self, output: O) -> (O::Plain, Tape) {
        self.end_watch(output.has_failed());
        let session = self.session();
        (output.leave(&mut Outputs(session)), session.finish())
    }

    /// Ends the recording, and gives it to `derive` if the output has a float.
    #[inline]
    fn finish_scalar<O: ScalarTwin<M>, T>(
        &mut self,
        output: O,
        derive: impl FnOnce(O::Float, &mut Tape) -> T,
    ) -> O::With<T> {
        self.end_watch(output.has_failed());
        let mut finished = false;
        let result = output.map_float(|float| {
            finished = true;
            let (value, mut tape) = self.finish(float);
            derive(value, &mut tape)
        });
        if !finished {
            self.session().finish();
        }
        result
    }

    #[inline]
    pub fn grad<O: ScalarTwin<M>, L: Inputs>(
        &mut self,
        output: O,
        inputs: &L,
    ) -> O::With<(O::Float, L::Gradient)> {
        self.finish_scalar(output, |value, tape| {
            (value, unflatten(inputs, tape.sweep(&[1.0]).iter().copied()))
        })
    }

    #[track_caller]
    pub fn vjp<O: Seeded<M>, L: Inputs>(
        &mut self,
        output: O,
        inputs: &L,
        seed: &O::Plain,
    ) -> (O::Plain, L::Gradient) {
        let (value, mut tape) = self.finish(output);
        let mut floats = Vec::new();
        O::flatten(&value, seed, &mut floats);
        let adjoints = tape.sweep(&floats);
        (value, unflatten(inputs, adjoints.iter().copied()))
    }

    pub fn jacobian<O: Outcome<M>, L: Inputs>(&mut self, output: O, _: &L) -> (O::Plain, Matrix) {
        let (value, mut tape) = self.finish(output);
        (value, jacobian_of(&mut tape))
    }

    pub fn record<T, O: Seeded<M>, L: Inputs>(
        &mut self,
        output: O,
        inputs: &L,
    ) -> Recording<L::Gradient, O::Plain, T> {
        let (value, tape) = self.finish(output);
        Recording::new::<M, O>(tape, inputs.gradient(&mut |float| float), value)
    }
}

impl Call<QUICK_FORWARD> {
    /// `None` if the function must run again, with guards.
    pub fn jvp<O: Lower<QUICK_FORWARD>>(&mut self, output: O) -> Option<(O::Plain, O::Plain)> {
        self.losses.end(false);
        let mut tangents = Tangents { are_finite: true };
        let derivative = output.lower(&mut tangents);
        tangents
            .are_finite
            .then(|| (output.lower(&mut Values), derivative))
    }
}

impl Call<FORWARD> {
    pub fn jvp<O: Lower<FORWARD>>(&mut self, output: O) -> (O::Plain, O::Plain) {
        self.losses.end(false);
        (
            output.lower(&mut Values),
            output.lower(&mut Tangents { are_finite: true }),
        )
    }

    /// `again` makes the derivative that goes with an error.
    #[allow(clippy::type_complexity)]
    pub fn try_jvp<T: Lower<FORWARD>, E>(
        &mut self,
        again: fn(&E) -> Result<T::Plain, E>,
        output: Fallible<T, E>,
    ) -> (Result<T::Plain, E>, Result<T::Plain, E>) {
        match output.0.map(|output| self.jvp(output)) {
            Ok((value, derivative)) => (Ok(value), Ok(derivative)),
            Err(error) => {
                let derivative = again(&error);
                (Err(error), derivative)
            }
        }
    }
}

impl Call<SECOND_ORDER> {
    const UNIT_SEED: &[[f64; 2]] = &[[1.0, 0.0]];

    #[allow(clippy::type_complexity)]
    pub fn hvp<O: ScalarTwin<SECOND_ORDER>, L: Inputs>(
        &mut self,
        output: O,
        inputs: &L,
    ) -> O::With<(O::Float, L::Gradient, L::Gradient)> {
        self.finish_scalar(output, |value, tape| {
            let adjoints = tape.sweep_dual(Self::UNIT_SEED);
            let part = |part: usize| unflatten(inputs, adjoints.iter().map(|pair| pair[part]));
            (value, part(0), part(1))
        })
    }

    pub fn hessian<O: ScalarTwin<SECOND_ORDER>, L: Inputs>(
        &mut self,
        output: O,
        inputs: &L,
    ) -> O::With<(O::Float, L::Gradient, Matrix)> {
        self.finish_scalar(output, |value, tape| {
            let size = tape.input_count();
            let mut hessian = Matrix::zeros(size, size);
            let mut gradient = vec![0.0; size];
            let mut direction = vec![0.0; size];
            for row in 0..size {
                direction[row] = 1.0;
                tape.set_direction(&direction);
                direction[row] = 0.0;
                let adjoints = tape.sweep_dual(Self::UNIT_SEED);
                gradient[row] = adjoints[row][0];
                for (entry, pair) in hessian.row_mut(row).iter_mut().zip(adjoints) {
                    *entry = pair[1];
                }
            }
            (value, unflatten(inputs, gradient), hessian)
        })
    }
}

/// Sweeps once for every few outputs, with no more lanes than it needs.
pub(crate) fn jacobian_of(tape: &mut Tape) -> Matrix {
    let mut jacobian = Matrix::zeros(tape.outputs().len(), tape.input_count());
    match jacobian.rows() {
        1 => jacobian.row_mut(0).copy_from_slice(tape.sweep(&[1.0])),
        2 => fill_rows::<2>(tape, &mut jacobian),
        3 | 4 => fill_rows::<4>(tape, &mut jacobian),
        _ => fill_rows::<8>(tape, &mut jacobian),
    }
    jacobian
}

fn fill_rows<const D: usize>(tape: &mut Tape, jacobian: &mut Matrix) {
    let rows = jacobian.rows();
    let mut seeds = vec![[0.0; D]; rows];
    for first in (0..rows).step_by(D) {
        let batch = first..rows.min(first + D);
        for row in batch.clone() {
            seeds[row][row - first] = 1.0;
        }
        let adjoints = tape.sweep_batch(&seeds);
        for row in batch {
            seeds[row] = [0.0; D];
            for (entry, lanes) in jacobian.row_mut(row).iter_mut().zip(adjoints) {
                *entry = lanes[row - first];
            }
        }
    }
}
