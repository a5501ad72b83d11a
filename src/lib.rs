//! What the tests, examples and benchmarks share.

pub mod differences;
#[cfg(doctest)]
mod manual;
pub mod measure;
pub mod workloads;

/// Invokes `$each!(module_name, manager, tape)` for each of the six configurations.
#[macro_export]
macro_rules! each_configuration {
    ($each:ident) => {
        $crate::each_jacobian_configuration!($each);
        $crate::each_primal_configuration!($each);
    };
}

/// Invokes `$each!(module_name, manager, tape)` for each manager on the Jacobian tape.
#[macro_export]
macro_rules! each_jacobian_configuration {
    ($each:ident) => {
        $each!(linear_jacobian, "linear", "jacobian");
        $each!(reuse_jacobian, "reuse", "jacobian");
        $each!(multi_use_jacobian, "multi_use", "jacobian");
    };
}

/// Invokes `$each!(module_name, manager, tape)` for each manager on the primal tape.
#[macro_export]
macro_rules! each_primal_configuration {
    ($each:ident) => {
        $each!(linear_primal, "linear", "primal");
        $each!(reuse_primal, "reuse", "primal");
        $each!(multi_use_primal, "multi_use", "primal");
    };
}
