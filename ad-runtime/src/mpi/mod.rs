//! Derivatives across MPI ranks. Needs the feature `mpi`, and version 0.8 of the `mpi` crate.
//!
//! These functions work in plain and in annotated code, and the sweep sends each adjoint back the
//! way that its value came. All ranks call the same companion at the same time.
//!
//! **Each rank gets the gradient of the sum of all ranks' results** by its own inputs. So return
//! a value that all ranks hold from one of them only, and zero from the others.
//!
//! ```standalone_crate
//! use ad_runtime::differentiate;
//! use ad_runtime::mpi::{Ranks, all_reduce_sum};
//!
//! /// The norm of a vector of which each rank holds a part.
//! #[differentiate]
//! fn norm(#[passive] ranks: &Ranks, part: &[f64]) -> f64 {
//!     let squares: f64 = part.iter().map(|x| x * x).sum();
//!     let total = all_reduce_sum(ranks, &[squares])[0];
//!     if ranks.rank() == 0 { total.sqrt() } else { 0.0 }
//! }
//!
//! let universe = mpi::initialize().unwrap();
//! ad_runtime::mpi::run(&universe.world(), |ranks| {
//!     let (_, gradient) = norm_grad(ranks, &[0.0, 4.0]);
//!     assert_eq!(gradient, [0.0, 1.0], "when it runs alone");
//! });
//! ```

mod channel;
mod outbox;
mod patterns;
mod ranks;
mod transfer;
pub(crate) mod twins;

pub use ranks::{Ranks, run};
use transfer::Payload;
#[doc(hidden)]
pub use twins::links::*;

/// Sends a copy of `values` to the rank `to`, and returns without waiting.
///
/// Messages from one rank to another are received in the order sent, whichever function sent them.
///
/// ```standalone_crate
/// use ad_runtime::mpi::{receive, run, send};
///
/// let universe = mpi::initialize().unwrap();
/// run(&universe.world(), |ranks| {
///     let (rank, size) = (ranks.rank(), ranks.size());
///     send(ranks, &[1.0, 2.0], (rank + 1) % size);
///     assert_eq!(receive(ranks, (rank + size - 1) % size), [1.0, 2.0]);
/// });
/// ```
pub fn send(ranks: &Ranks, values: &[f64], to: usize) {
    f64::send(ranks, values, to);
}

/// Waits for the next message that the rank `from` gave to [`send`](fn@send), which has an example.
///
/// # Panics
///
/// If it is active and this is plain code, as is an annotated function called with constants only.
#[must_use]
pub fn receive(ranks: &Ranks, from: usize) -> Vec<f64> {
    f64::receive(ranks, from)
}

/// Fills the first and last `width` values of `field` from the ranks `before` and `after` this one.
///
/// Each of those gets the `width` values next to the halo on its side, and must name this rank as
/// its neighbour on the other. A halo with no neighbour stays as it is.
///
/// # Panics
///
/// If `field` is shorter than three times `width`, or a neighbour's `width` differs.
///
/// ```standalone_crate
/// use ad_runtime::mpi::{exchange_halos, run};
///
/// let universe = mpi::initialize().unwrap();
/// run(&universe.world(), |ranks| {
///     // A periodic domain.
///     let (rank, size) = (ranks.rank(), ranks.size());
///     let (before, after) = ((rank + size - 1) % size, (rank + 1) % size);
///     let mut field = [0.0, 1.0, 2.0, 3.0, 0.0];
///     exchange_halos(ranks, &mut field, 1, Some(before), Some(after));
///     assert_eq!(field, [3.0, 1.0, 2.0, 3.0, 1.0]);
/// });
/// ```
pub fn exchange_halos(
    ranks: &Ranks,
    field: &mut [f64],
    width: usize,
    before: Option<usize>,
    after: Option<usize>,
) {
    patterns::exchange_halos(ranks, field, width, before, after);
}

/// Returns the `values` of the rank `root` on every rank. Those of the other ranks are ignored.
///
/// ```standalone_crate
/// use ad_runtime::mpi::{broadcast, run};
///
/// let universe = mpi::initialize().unwrap();
/// run(&universe.world(), |ranks| {
///     let own = if ranks.rank() == 0 { vec![0.5, 2.0] } else { Vec::new() };
///     assert_eq!(broadcast(ranks, &own, 0), [0.5, 2.0]);
/// });
/// ```
#[must_use]
pub fn broadcast(ranks: &Ranks, values: &[f64], root: usize) -> Vec<f64> {
    patterns::broadcast(ranks, values, root)
}

/// Adds up all ranks' `values`, element by element, and returns the sums on every rank.
///
/// The order of the additions depends on the number of ranks alone. The [module](self) has an
/// example.
///
/// # Panics
///
/// If the ranks give different numbers of values.
#[must_use]
pub fn all_reduce_sum(ranks: &Ranks, values: &[f64]) -> Vec<f64> {
    patterns::all_reduce_sum(ranks, values)
}
