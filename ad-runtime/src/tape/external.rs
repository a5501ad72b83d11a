//! Statements whose derivative is given by a callback.

use super::failure::Failure;
use super::recorder::{Event, EventKind, Recorder};
use super::{Active, Fingerprint, Port, ReplayError, current, primal};
use crate::index::{Manager, ManagerOf};
use crate::mode;
use crate::rules::{Dual, Number};

/// Opaque code on a tape. Any method may start a nested recording. Result slices arrive zeroed.
pub trait External: 'static {
    /// Names it in refusals and drawings.
    fn name(&self) -> &str;

    /// The memory that it holds, for [`TapeStats`](crate::TapeStats) and the tape limit.
    fn bytes(&self) -> usize {
        0
    }

    /// Runs in every sweep, once per lane of a batch, even if all adjoints are zero.
    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]);

    /// Stands for its derivatives. By default `reverse` is run to find out.
    fn fingerprint(&self) -> Option<Fingerprint> {
        None
    }

    /// For each of its inputs, whether one of the marked outputs may depend on it. `None` if one may
    /// depend on something else.
    fn sources(&mut self, _outputs: &[bool], inputs: usize) -> Option<Vec<bool>> {
        Some(vec![true; inputs])
    }

    /// Moves to new inputs.
    ///
    /// # Errors
    /// By default it refuses by name. After an error or a panic it must be as it was.
    fn replay(&mut self, _inputs: &[f64], _outputs: &mut [f64]) -> Result<(), ReplayError> {
        Err(ReplayError::__new(format!(
            "`{}` is opaque and cannot be replayed",
            self.name()
        )))
    }

    /// For `FORWARD` and `SECOND_ORDER`. By default it panics by name unless all tangents are zero.
    fn tangent(&mut self, input_tangents: &[f64], _output_tangents: &mut [f64]) {
        assert!(
            input_tangents.iter().all(|&tangent| tangent == 0.0),
            "`{}` has no forward-mode derivative, which `_jvp`, `_hvp` and `_hessian` need",
            self.name()
        );
    }

    /// For `SECOND_ORDER`: `reverse` over `[adjoint, its tangent]`. By default it panics by name.
    fn reverse_dual(
        &mut self,
        _input_tangents: &[f64],
        _output_adjoints: &[[f64; 2]],
        _input_adjoints: &mut [[f64; 2]],
    ) {
        panic!(
            "`{}` has no second derivative, which `_hvp` and `_hessian` need",
            self.name()
        );
    }
}

/// An external statement on a tape.
pub(super) struct Call {
    pub(super) external: Box<dyn External>,
    /// The highest index before the outputs took theirs.
    pub(super) highest_before: u32,
    /// Zero stands for a passive input.
    pub(super) inputs: Vec<u32>,
    pub(super) outputs: Vec<u32>,
    kept: Kept,
}

/// What primal tapes keep of a call. Each list is empty where it is not needed.
#[derive(Default)]
struct Kept {
    /// For replay: the values of the passive inputs.
    passive: Vec<f64>,
    /// For second order.
    input_tangents: Vec<f64>,
    /// For second order, whose tangent passes do not change them.
    output_values: Vec<f64>,
    /// What the outputs' indices held before, part by part, where indices are reused.
    overwritten: Vec<f64>,
}

/// Records `external`, whose outputs have these values. `FORWARD` only calls its `tangent`.
///
/// Either list may be empty, and inputs may be passive. The outputs are active, unless no recording
/// is in progress.
pub fn record_external<const M: u8>(
    inputs: &[Port],
    outputs: &[f64],
    external: impl External,
) -> Vec<Active<M>> {
    record_boxed(inputs, outputs, Box::new(external))
}

fn record_boxed<const M: u8>(
    inputs: &[Port],
    outputs: &[f64],
    mut external: Box<dyn External>,
) -> Vec<Active<M>> {
    let mut kept = Kept::default();
    let mut output_tangents = Vec::new();
    if mode::is_forward(M) || M == mode::SECOND_ORDER {
        let tangent = |port: &Port| match M {
            mode::FORWARD | mode::QUICK_FORWARD => f64::from_bits(port.link),
            _ => primal::held::<M, Dual>(port.link).tangent(),
        };
        kept.input_tangents = inputs.iter().map(tangent).collect();
        output_tangents = vec![0.0; outputs.len()];
        external.tangent(&kept.input_tangents, &mut output_tangents);
    }
    if mode::is_forward(M) {
        let pairs = outputs.iter().zip(output_tangents);
        return pairs
            .map(|(&value, tangent)| Active::__with_tangent(value, tangent))
            .collect();
    }
    if current::with::<M, _>(|recorder| recorder.is_idle())
        && !inputs.iter().any(|port| port.is_active())
    {
        return outputs.iter().copied().map(Active::constant).collect();
    }

    let mut call = Call::new(external);
    call.kept = kept;
    let mut results = Vec::with_capacity(outputs.len());
    call.record::<M>(|call, recorder| {
        call.connect::<M>(recorder, inputs, outputs, &output_tangents)?;
        let active = |(&value, &index)| Active::adopt(value, recorder.indices.link_to(index));
        results.extend(outputs.iter().zip(&call.outputs).map(active));
        Ok(())
    });
    results
}

impl Call {
    pub(super) fn new(external: Box<dyn External>) -> Box<Self> {
        Box::new(Self {
            external,
            highest_before: 0,
            inputs: Vec::new(),
            outputs: Vec::new(),
            kept: Kept::default(),
        })
    }

    /// Puts it on the current tape, once `connect` has given it its indices.
    pub(super) fn record<const M: u8>(
        mut self: Box<Self>,
        connect: impl FnOnce(&mut Self, &mut Recorder) -> Result<(), Failure>,
    ) {
        let bytes = self
            .external
            .bytes()
            .saturating_add(size_of_val(&*self.external));
        // The call is only lent here: dropping it runs user code, which a failure must do after the loan.
        let offset = current::try_with::<M, _>(|recorder| {
            // Nothing would free what an idle recorder allocated.
            if recorder.is_idle() {
                return Err(Failure::Foreign);
            }
            connect(&mut self, recorder)?;
            let offset = recorder.reserve_event(bytes.saturating_add(self.own_bytes()))?;
            recorder.external.0 += 1;
            recorder.stream.seal();
            Ok(offset)
        });
        let kind = EventKind::Call(self);
        current::with::<M, _>(|recorder| recorder.events.push(Event { offset, kind }));
    }
    /// Finds the inputs' indices and gives the outputs theirs.
    fn connect<const M: u8>(
        &mut self,
        recorder: &mut Recorder,
        inputs: &[Port],
        outputs: &[f64],
        output_tangents: &[f64],
    ) -> Result<(), Failure> {
        self.inputs
            .try_reserve_exact(inputs.len())
            .map_err(|_| Failure::Memory)?;
        self.outputs
            .try_reserve_exact(outputs.len())
            .map_err(|_| Failure::Memory)?;
        for &port in inputs {
            self.inputs.push(recorder.index_of(port)?);
            recorder.external.1 += usize::from(port.is_active());
            if recorder.replayable && !port.is_active() {
                self.kept.passive.push(port.value);
            }
        }
        self.highest_before = recorder.indices.highest();
        for (position, &value) in outputs.iter().enumerate() {
            let index = ManagerOf::<M>::assign(&mut recorder.indices)?;
            self.outputs.push(index);
            if M == mode::SECOND_ORDER {
                let old =
                    recorder.replace_value(index, Dual::new(value, output_tangents[position]))?;
                self.kept.overwritten.extend([old.value(), old.tangent()]);
                self.kept.output_values.push(value);
            } else if mode::is_primal(M) {
                let old = recorder.replace_value(index, value)?;
                self.kept
                    .overwritten
                    .extend((!mode::is_linear(M)).then_some(old));
            }
        }
        Ok(())
    }

    fn own_bytes(&self) -> usize {
        let Kept {
            passive,
            input_tangents,
            output_values,
            overwritten,
        } = &self.kept;
        let floats = passive.len() + input_tangents.len() + output_values.len() + overwritten.len();
        size_of::<Self>()
            + size_of::<u32>() * (self.inputs.len() + self.outputs.len())
            + size_of::<f64>() * floats
    }

    /// Gives the outputs' indices back the numbers that they held before the call.
    pub(super) fn undo(&self, values: &mut [f64], width: usize) {
        for (&index, old) in self.outputs.iter().zip(self.kept.overwritten.chunks(width)) {
            values[index as usize * width..][..width].copy_from_slice(old);
        }
    }

    #[allow(clippy::needless_range_loop, reason = "`lane` is the inner index")]
    pub(super) fn reverse<const D: usize>(&mut self, adjoints: &mut [[f64; D]]) {
        let mut seeds = vec![0.0; self.outputs.len()];
        let mut shares = vec![0.0; self.inputs.len()];
        for lane in 0..D {
            for (seed, &index) in seeds.iter_mut().zip(&self.outputs) {
                *seed = std::mem::take(&mut adjoints[index as usize][lane]);
            }
            self.external.reverse(&seeds, &mut shares);
            for (share, &index) in shares.iter_mut().zip(&self.inputs) {
                adjoints[index as usize][lane] += std::mem::take(share);
            }
        }
    }

    pub(super) fn reverse_dual(&mut self, adjoints: &mut [[f64; 2]]) {
        let take = |&index: &u32| std::mem::take(&mut adjoints[index as usize]);
        let seeds: Vec<_> = self.outputs.iter().map(take).collect();
        let mut shares = vec![[0.0; 2]; self.inputs.len()];
        self.external
            .reverse_dual(&self.kept.input_tangents, &seeds, &mut shares);
        for (share, &index) in shares.iter().zip(&self.inputs) {
            let adjoint = &mut adjoints[index as usize];
            *adjoint = [adjoint[0] + share[0], adjoint[1] + share[1]];
        }
    }

    /// Runs the call again on what its inputs' indices hold now: their tangents if `T` is dual.
    pub(super) fn advance<T: Number>(&mut self, values: &mut [f64]) -> Result<(), ReplayError> {
        let mut results = vec![0.0; self.outputs.len()];
        if T::WIDTH == 1 {
            let mut passive = self.kept.passive.iter();
            let input = |&index: &u32| match index {
                0 => *passive
                    .next()
                    .expect("a replayable call keeps its passive inputs"),
                _ => primal::load(values, index),
            };
            let inputs: Vec<f64> = self.inputs.iter().map(input).collect();
            self.external.replay(&inputs, &mut results)?;
        } else {
            let tangent = |&index: &u32| match index {
                0 => 0.0,
                _ => primal::load::<T>(values, index).tangent(),
            };
            let tangents: Vec<f64> = self.inputs.iter().map(tangent).collect();
            self.external.tangent(&tangents, &mut results);
            self.kept.input_tangents = tangents;
        }
        for (position, (&index, result)) in self.outputs.iter().zip(results).enumerate() {
            let new = match self.kept.output_values.get(position) {
                Some(&value) => T::new(value, result),
                None => T::of(result),
            };
            let old = primal::replace(values, index, new);
            if !self.kept.overwritten.is_empty() {
                primal::replace(&mut self.kept.overwritten, position as u32, old);
            }
        }
        Ok(())
    }
}
