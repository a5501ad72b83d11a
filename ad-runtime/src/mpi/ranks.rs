//! The part of a program in which ranks exchange differentiable values.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use mpi::traits::Communicator;

use super::channel::Channel;

/// This process among the ranks of a job. [`run`] lends it; mark it `#[passive]` as a parameter.
///
/// It cannot be cloned, kept or shared between threads. That keeps messages out of checkpoints and
/// the other building blocks, which run their code again, or not, as each rank sees fit.
///
/// ```compile_fail,E0521
/// use ad_runtime::mpi::{Ranks, all_reduce_sum};
///
/// fn doubled(ranks: &Ranks, x: f64) -> f64 {
///     ad_runtime::time_loop(x, &(), 1, 1, move |x, _, _| *x += all_reduce_sum(ranks, &[*x])[0])
/// }
/// ```
pub struct Ranks {
    pub(super) channel: Rc<Channel>,
}

impl Ranks {
    /// The number of this process, from 0.
    #[must_use]
    pub fn rank(&self) -> usize {
        self.channel.rank()
    }

    /// How many processes there are.
    #[must_use]
    pub fn size(&self) -> usize {
        self.channel.size()
    }
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ranks")
            .field("rank", &self.rank())
            .field("size", &self.size())
            .finish()
    }
}

/// Runs `work`, and returns its result once all ranks have finished theirs.
///
/// Every process of `communicator` must call it. A panic in `work` aborts the job, since the other
/// ranks would wait for this one for ever; so does a message that nobody received.
///
/// ```standalone_crate
/// let universe = mpi::initialize().unwrap();
/// let is_last = ad_runtime::mpi::run(&universe.world(), |ranks| ranks.rank() + 1 == ranks.size());
/// assert!(is_last, "when it runs alone");
/// ```
pub fn run<R>(communicator: &impl Communicator, work: impl FnOnce(&Ranks) -> R) -> R {
    let ranks = Ranks {
        channel: Rc::new(Channel::open(communicator)),
    };
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let result = work(&ranks);
        ranks.channel.close();
        result
    }));
    outcome.unwrap_or_else(|_| ranks.channel.abort())
}
