//! What can be done with a finished recording.

use super::recorder::Recorder;
use super::{Fingerprint, ReplayError, TapeStats, dot, pool, primal};
use crate::mode;
use crate::rules::{Dual, Number};

/// A finished recording of any mode. Its memory returns to the thread's pool when it is dropped.
///
/// Each method panics if the tape is of the wrong mode, or a slice of the wrong length.
pub struct Tape {
    /// `None` only while dropping.
    recorder: Option<Box<Recorder>>,
}

impl Tape {
    #[inline]
    pub(super) fn new(recorder: Box<Recorder>) -> Self {
        Self {
            recorder: Some(recorder),
        }
    }

    #[inline]
    fn recorder(&self) -> &Recorder {
        self.recorder.as_ref().expect("present until dropped")
    }

    #[inline]
    fn recorder_mut(&mut self) -> &mut Recorder {
        self.recorder.as_mut().expect("present until dropped")
    }

    /// How many inputs it has.
    #[inline]
    #[must_use]
    pub fn input_count(&self) -> usize {
        self.recorder().inputs
    }

    /// The outputs' values at the current inputs.
    #[inline]
    #[must_use]
    pub fn outputs(&self) -> &[f64] {
        &self.recorder().output_values
    }

    /// Takes one seed per output and returns one adjoint per input. Not for `SECOND_ORDER`.
    pub fn sweep(&mut self, seeds: &[f64]) -> &[f64] {
        self.recorder_mut().sweep(seeds)
    }

    /// `D` sweeps in one.
    pub fn sweep_batch<const D: usize>(&mut self, seeds: &[[f64; D]]) -> &[[f64; D]] {
        self.recorder_mut().sweep_batch(seeds)
    }

    /// For `SECOND_ORDER`: a sweep over `[adjoint, its tangent]` along the current direction.
    pub fn sweep_dual(&mut self, seeds: &[[f64; 2]]) -> &[[f64; 2]] {
        self.recorder_mut().sweep_dual(seeds)
    }

    /// For `SECOND_ORDER`: a tangent pass that replaces the current direction.
    pub fn set_direction(&mut self, direction: &[f64]) {
        self.recorder_mut().set_direction(direction);
    }

    /// For `SECOND_ORDER`: the outputs' tangents along the current direction.
    #[must_use]
    pub fn output_tangents(&self) -> Vec<f64> {
        let recorder = self.recorder();
        assert!(
            recorder.mode == mode::SECOND_ORDER,
            "only a second-order tape has tangents"
        );
        let tangent = |&index: &u32| match index {
            0 => 0.0,
            _ => primal::load::<Dual>(&recorder.values, index).tangent(),
        };
        recorder.outputs.iter().map(tangent).collect()
    }

    /// Moves a replayable primal tape to new inputs.
    ///
    /// # Errors
    /// If a guard or an external statement refuses. The tape then stays at its old inputs, as it
    /// does after a panic.
    pub fn replay(&mut self, inputs: &[f64]) -> Result<(), ReplayError> {
        self.recorder_mut().replay(inputs)
    }

    /// Stands for its outputs and their first derivatives.
    pub(crate) fn fingerprint(&mut self) -> Fingerprint {
        self.recorder_mut().fingerprint()
    }

    /// Its size.
    #[must_use]
    pub fn stats(&self) -> TapeStats {
        self.recorder().stats()
    }

    /// The tape as a Graphviz graph: a node per statement with its index, an edge per argument
    /// with its partial derivative.
    #[must_use]
    pub fn to_dot(&self) -> String {
        dot::draw(self.recorder())
    }
}

impl Drop for Tape {
    fn drop(&mut self) {
        if let Some(recorder) = self.recorder.take() {
            pool::give_back(recorder);
        }
    }
}
