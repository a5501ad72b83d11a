//! Recording and sweeping. The bodies marked `unimplemented!` follow in the next commit.
#![allow(unused, missing_docs, clippy::all)]

mod stats;

use crate::rules::Float;
pub use stats::{TapeStats, last_stats};
use std::marker::PhantomData;

/// A float that is being differentiated.
///
/// Its link carries its recording's tag: dropping or cloning it under another recording, or none,
/// is harmless, and computing with it there panics.
#[derive(Clone)]
pub struct Active<const M: u8, F = f64> {
    value: F,
    link: u64,
    local: PhantomData<*const ()>,
}

impl<const M: u8, F> Drop for Active<M, F> {
    fn drop(&mut self) {}
}

impl<const M: u8, F: Float> Active<M, F> {
    pub const fn constant(value: F) -> Self {
        Self {
            value,
            link: 0,
            local: PhantomData,
        }
    }
    pub fn __value(&self) -> F {
        self.value
    }
    pub fn __detach(&self) -> F {
        self.value
    }
    pub fn __is_active(&self) -> bool {
        self.link != 0
    }
    pub fn __cast<G: Float>(&self) -> Active<M, G> {
        unimplemented!()
    }
    /// An uncounted snapshot, valid until the value is dropped or overwritten and a statement follows.
    pub fn __port(&self) -> Port {
        Port {
            value: self.value.widen(),
            link: self.link,
        }
    }
    /// `FORWARD` only, which needs no session.
    pub fn __with_tangent(value: F, tangent: f64) -> Self {
        unimplemented!()
    }
    /// `FORWARD` only.
    pub fn __tangent(&self) -> f64 {
        unimplemented!()
    }
}

/// An uncounted snapshot of an active value.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    value: f64,
    link: u64,
}

impl Port {
    pub fn value(self) -> f64 {
        self.value
    }
    pub fn is_active(self) -> bool {
        self.link != 0
    }
}

/// A recording in progress (any mode but `FORWARD`). It suspends an outer one of its mode until it is finished or dropped.
pub struct Session<const M: u8>(PhantomData<*const ()>);

impl<const M: u8> Session<M> {
    pub fn begin() -> Self {
        unimplemented!()
    }
    /// Also records guards, if the tape is primal.
    pub fn begin_replayable() -> Self {
        unimplemented!()
    }
    /// Whether the current recording of this mode records guards.
    pub fn is_replayable() -> bool {
        unimplemented!()
    }
    /// The next input. Inputs come before the first statement.
    pub fn input<F: Float>(&mut self, value: F) -> Active<M, F> {
        unimplemented!()
    }
    /// The next input with its part of the direction, which only `SECOND_ORDER` uses.
    pub fn input_along<F: Float>(&mut self, value: F, tangent: f64) -> Active<M, F> {
        unimplemented!()
    }
    /// The next output. Outputs come after the last statement; they may alias or be passive.
    pub fn output<F: Float>(&mut self, value: &Active<M, F>) -> F {
        unimplemented!()
    }
    /// Ends the recording, sets `last_stats` and resumes the outer recording at once.
    pub fn finish(&mut self) -> Tape {
        unimplemented!()
    }
}

/// A finished recording of any mode. Its memory comes from the thread's pool and returns there on drop.
pub struct Tape(PhantomData<*const ()>);

impl Tape {
    pub fn input_count(&self) -> usize {
        unimplemented!()
    }
    /// The outputs' values at the current inputs.
    pub fn outputs(&self) -> &[f64] {
        unimplemented!()
    }
    /// One seed per output in, one adjoint per input out. Any number of times. Not `SECOND_ORDER`.
    pub fn sweep(&mut self, seeds: &[f64]) -> &[f64] {
        unimplemented!()
    }
    /// `D` sweeps in one.
    pub fn sweep_batch<const D: usize>(&mut self, seeds: &[[f64; D]]) -> &[[f64; D]] {
        unimplemented!()
    }
    /// `SECOND_ORDER`: `[seed, its tangent]` per output in, `[adjoint, its tangent]` per input out, along the current direction.
    pub fn sweep_dual(&mut self, seeds: &[[f64; 2]]) -> &[[f64; 2]] {
        unimplemented!()
    }
    /// `SECOND_ORDER`: a tangent pass that replaces the direction given to `input_along`.
    pub fn set_direction(&mut self, direction: &[f64]) {
        unimplemented!()
    }
    /// `SECOND_ORDER`: the outputs' tangents along the current direction.
    pub fn output_tangents(&self) -> Vec<f64> {
        unimplemented!()
    }
    /// Moves a replayable primal tape to new inputs; on failure it stays at the old ones.
    pub fn replay(&mut self, inputs: &[f64]) -> Result<(), ReplayError> {
        unimplemented!()
    }
    pub fn stats(&self) -> TapeStats {
        unimplemented!()
    }
    pub fn to_dot(&self) -> String {
        unimplemented!()
    }
}

/// Why a recording cannot be moved to new inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReplayError(String);

impl ReplayError {
    #[doc(hidden)]
    pub fn __new(reason: String) -> Self {
        Self(reason)
    }
}
impl std::fmt::Display for ReplayError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}
impl std::error::Error for ReplayError {}

/// Opaque code on a tape. Any method may start a nested recording. Result slices arrive zeroed.
pub trait External: 'static {
    /// Names it in refusals and drawings.
    fn name(&self) -> &str;
    /// The memory it holds, for `TapeStats` and the tape limit.
    fn bytes(&self) -> usize {
        0
    }
    /// Runs in every sweep (once per lane of a batch), even if all adjoints are zero.
    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]);
    /// Moves to new inputs. On failure it must stay as it was. By default refuses by name.
    fn replay(&mut self, inputs: &[f64], outputs: &mut [f64]) -> Result<(), ReplayError> {
        unimplemented!()
    }
    /// `FORWARD` and `SECOND_ORDER`. By default panics by name, unless all tangents are zero.
    fn tangent(&mut self, input_tangents: &[f64], output_tangents: &mut [f64]) {
        unimplemented!()
    }
    /// `SECOND_ORDER`: `reverse` over `[adjoint, its tangent]`. By default panics by name.
    fn reverse_dual(
        &mut self,
        input_tangents: &[f64],
        output_adjoints: &[[f64; 2]],
        input_adjoints: &mut [[f64; 2]],
    ) {
        unimplemented!()
    }
}

/// Records `external`, whose outputs have these values, in any mode (`FORWARD` just calls `tangent`).
/// Either list may be empty and inputs may be passive; the outputs are active. `__cast` gives `f32`.
pub fn record_external<const M: u8>(
    inputs: &[Port],
    outputs: &[f64],
    external: impl External,
) -> Vec<Active<M>> {
    unimplemented!()
}

/// A value with the given partial derivatives, any number of them. Jacobian tapes and `FORWARD` only.
/// The ports' values must stay alive until all results of one preaccumulation are recorded.
pub fn record_partials<const M: u8, F: Float>(
    value: F,
    partials: impl IntoIterator<Item = (Port, f64)>,
) -> Active<M, F> {
    unimplemented!()
}
