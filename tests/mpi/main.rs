//! Derivatives across ranks. Each test runs itself again under `mpirun`.

mod derivatives;
mod failures;
mod launch;
