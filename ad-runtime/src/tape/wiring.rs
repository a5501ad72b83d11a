//! An external statement whose operands and results are met one by one, with no list of ports.

use super::external::Call;
use super::{Active, External, current};
use crate::mode::MIXED;
use crate::rules::Float;

/// The indices of a statement on the current [`MIXED`] tape. Until it is recorded, no other may be.
#[derive(Default)]
pub(crate) struct Wiring {
    inputs: Vec<u32>,
    outputs: Vec<u32>,
}

impl Wiring {
    pub fn has_inputs(&self) -> bool {
        !self.inputs.is_empty()
    }

    pub fn reserve_inputs(&mut self, more: usize) {
        let _ = self.inputs.try_reserve(more);
    }

    pub fn reserve_outputs(&mut self, more: usize) {
        let _ = self.outputs.try_reserve(more);
    }

    /// Takes an active value as the next operand.
    #[inline(always)]
    pub fn read<const M: u8, F: Float>(&mut self, value: &Active<M, F>) {
        assert!(M == MIXED, "only the default tape has compiled statements");
        let port = value.raw_port();
        let index = current::try_with::<MIXED, _>(|recorder| recorder.index_of(port));
        self.inputs.push(index);
    }

    /// Makes `target` the next result.
    #[inline(always)]
    pub fn write<const M: u8, F: Float>(&mut self, target: &mut Active<M, F>, value: F) {
        assert!(M == MIXED, "only the default tape has compiled statements");
        let index = current::reassign::<MIXED>(target.link());
        let link = current::with::<MIXED, _>(|recorder| recorder.indices.link_to(index));
        target.set(value.widen(), link);
        self.outputs.push(index);
    }

    pub fn record(self, external: Box<dyn External>) {
        let mut call = Call::new(external);
        (call.inputs, call.outputs) = (self.inputs, self.outputs);
        call.record::<MIXED>(|call, recorder| {
            recorder.external.1 += call.inputs.len();
            recorder.is_doubtful = true;
            call.highest_before = recorder.indices.highest();
            Ok(())
        });
    }
}
