//! Host of the workspace's tests, examples and benchmarks.
