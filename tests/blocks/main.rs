//! Each building block against the same computation without it, in every mode.

#[macro_use]
mod harness;

mod captures;
mod custom;
mod fixed_points;
mod hidden_state;
#[cfg(feature = "linalg")]
mod linear_solves;
mod mixed_units;
#[cfg(feature = "rayon")]
mod parallel_sums;
mod recomputed;
mod time_loops;
