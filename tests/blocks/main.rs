//! Each building block against the same computation without it, in every mode.

#[macro_use]
mod harness;

mod custom;
mod fixed_points;
#[cfg(feature = "linalg")]
mod linear_solves;
#[cfg(feature = "rayon")]
mod parallel_sums;
mod recomputed;
mod time_loops;
