//! Runs the code in the manual. `tests/arrays` runs that of its own page.

#[doc = include_str!("../docs/adopting.md")]
mod adopting {}
#[doc = include_str!("../docs/architecture.md")]
mod architecture {}
#[doc = include_str!("../docs/compiled.md")]
mod compiled {}
#[doc = include_str!("../docs/conventions.md")]
mod conventions {}
#[doc = include_str!("../docs/fusion.md")]
mod fusion {}
#[doc = include_str!("../docs/generic-code.md")]
mod generic_code {}
#[doc = include_str!("../docs/guide.md")]
mod guide {}
#[doc = include_str!("../docs/large-problems.md")]
mod large_problems {}
#[doc = include_str!("../docs/limits.md")]
mod limits {}
#[doc = include_str!("../docs/managers-and-tapes.md")]
mod managers_and_tapes {}
#[cfg(feature = "mpi")]
#[doc = include_str!("../docs/mpi.md")]
mod mpi {}
#[doc = include_str!("../docs/optimisers.md")]
mod optimisers {}
