//! A value that a loop does nothing but add to.

use super::record::{Code, Frame, Target, forward, is_passive, record};
use super::{Active, jacobian};
use crate::kernel::Kernel;
use crate::mode;
use crate::rules::Float;

/// Borrows a sum for the length of a loop. Nothing can copy it meanwhile, so once it has extended
/// the latest statement it can go on doing so with few checks.
pub struct RunningSum<'a, const M: u8, F: Float> {
    target: &'a mut Active<M, F>,
    /// If [`Self::DETACHED`], these stand for the target's own until the borrow ends.
    value: f64,
    link: u64,
    /// Its index, if its last update extended a statement, or else zero.
    extended: u32,
}

impl<'a, const M: u8, F: Float> RunningSum<'a, M, F> {
    const DETACHED: bool = M == mode::FORWARD || mode::is_jacobian(M) && !mode::is_linear(M);

    /// Starts adding to `target`.
    #[inline(always)]
    pub fn new(target: &'a mut Active<M, F>) -> Self {
        let port = target.raw_port();
        Self {
            target,
            value: port.value,
            link: port.link,
            extended: 0,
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
        if const { M == mode::FORWARD } {
            frame.links[0] = self.link;
            (self.value, self.link) = forward(kernel, &frame);
            return;
        }
        self.value = kernel.evaluate(&mut frame.values);
        let (partials, links) = (kernel.partials(&frame.values), &frame.links);
        if !jacobian::extend(code, &partials, links, self.extended)
            && !is_passive(kernel, links, true)
        {
            let before = jacobian::progress::<M>();
            self.link = jacobian::write(code, &partials, links, Target::AddedTo, self.link);
            let has_extended = jacobian::progress::<M>().only_extends(before);
            self.extended = if has_extended { self.link as u32 } else { 0 };
        }
    }
}

impl<const M: u8, F: Float> Drop for RunningSum<'_, M, F> {
    #[inline(always)]
    fn drop(&mut self) {
        if const { Self::DETACHED } {
            self.target.set(self.value, self.link);
        }
    }
}
