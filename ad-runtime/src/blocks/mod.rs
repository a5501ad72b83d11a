//! Building blocks of large adjoints: code that stands on the tape as one external statement.
//!
//! Each block lowers its arguments to plain floats, keeps what its derivative needs, and lifts its
//! results. Nothing is kept by reference, since the sweep runs after the caller's frame is gone.

mod boundary;
mod checkpoint;
mod custom;
mod fixed_point;
mod link;
#[cfg(feature = "rayon")]
mod parallel;
mod preaccumulate;
mod schedule;
mod series;
#[cfg(feature = "linalg")]
mod solve;
mod time_loop;

pub use boundary::{put_back, runs_inline};
pub use checkpoint::checkpoint;
pub use custom::Custom;
pub use fixed_point::{NotConverged, fixed_point, fixed_point_twin};
#[cfg(feature = "rayon")]
pub use parallel::{parallel_sum, parallel_sum_twin};
pub use preaccumulate::preaccumulate;
#[cfg(feature = "linalg")]
pub use solve::{SingularMatrix, solve, solve_twin};
pub use time_loop::{
    time_loop, time_loop_twin, time_loop_with_plain_step, time_loop_with_plain_step_twin,
};
