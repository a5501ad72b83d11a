//! A value that a loop does nothing but add to.

use super::Active;
use super::jacobian::{self, Extension};
use super::record::{Code, Frame, Target, forward, is_passive, record};
use crate::kernel::Kernel;
use crate::mode;
use crate::rules::Float;

/// Borrows a sum for the length of a loop. Nothing can copy it meanwhile, so once it has extended
/// the latest statement it can go on doing so with few checks.
///
/// `DISTINCT` promises no more than speed: the terms' operands differ, so merging is not worth a try.
pub struct RunningSum<'a, const M: u8, F: Float, const DISTINCT: bool> {
    target: &'a mut Active<M, F>,
    /// If [`Self::DETACHED`], copies of the target's own that can stay in registers.
    value: f64,
    link: u64,
    latest: Extension,
}

impl<'a, const M: u8, F: Float, const DISTINCT: bool> RunningSum<'a, M, F, DISTINCT> {
    const DETACHED: bool = mode::is_forward(M) || mode::is_jacobian(M) && !mode::is_linear(M);

    /// Starts adding to `target`.
    #[inline(always)]
    pub fn new(target: &'a mut Active<M, F>) -> Self {
        let port = target.raw_port();
        Self {
            target,
            value: port.value,
            link: port.link,
            latest: if const { DISTINCT && Self::DETACHED && !mode::is_forward(M) } {
                Extension::of::<M>(port.link)
            } else {
                Extension::NONE
            },
        }
    }

    /// Runs an update that adds to or subtracts from slot 0, which is filled in here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add<K: Kernel<SLOTS>, const SLOTS: usize>(
        &mut self,
        code: &'static Code<M, K, SLOTS>,
        mut frame: Frame<SLOTS>,
    ) {
        if const { !Self::DETACHED } {
            let port = self.target.raw_port();
            (frame.values[0], frame.links[0]) = (port.value, port.link);
            return record(code, frame, Target::AddedTo, self.target);
        }
        let kernel = K::of(code.plan);
        frame.values[0] = self.value;
        if const { mode::is_forward(M) } {
            frame.links[0] = self.link;
            (self.value, self.link) = forward::<M, _, SLOTS>(kernel, &frame);
            return self.target.set(self.value, self.link);
        }
        self.value = kernel.evaluate(&mut frame.values);
        let (partials, links) = (kernel.partials(&frame.values), &frame.links);
        if self.latest.extend(code, &partials, links) {
            return self.target.set(self.value, self.link);
        }
        if DISTINCT {
            std::hint::cold_path();
        }
        if !is_passive(kernel, links, true) {
            let before = jacobian::progress::<M>();
            self.link = jacobian::write(code, &partials, links, Target::AddedTo, self.link);
            let goes_on = DISTINCT || jacobian::progress::<M>().only_extends(before);
            self.latest = if goes_on {
                Extension::of::<M>(self.link)
            } else {
                Extension::NONE
            };
        }
        self.target.set(self.value, self.link);
    }
}
