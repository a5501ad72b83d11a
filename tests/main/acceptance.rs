//! Programs that exercise the public interface, with the right values.

// The copies and the allocation are what these programs test.
#![allow(clippy::manual_swap, clippy::useless_vec)]

mod building_blocks;
mod edges;
mod lifecycle;
mod managers;
mod recording;
mod second_order;
mod signatures;
mod structs;
