//! The library as its users see it, in one binary to keep the build short.

mod acceptance;
mod calls;
mod corpus;
mod fusion;
mod other_crate;
mod other_crate_names;
mod replay;
mod shapes;
mod tape_stats;
mod workloads;
