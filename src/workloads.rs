//! The benchmark programs. Each has `f`, its companion `f_grad`, and `input`.

// The index loops are part of what is measured.
#![allow(clippy::needless_range_loop)]

pub mod basket;
pub mod burgers;
pub mod euler;
pub mod mixture;
pub mod nbody;
pub mod network;
pub mod rosenbrock;

/// [`burgers`] on a 201x201 grid.
pub mod small_burgers {
    include!(concat!(env!("OUT_DIR"), "/small_burgers.rs"));
}

/// The value and gradient norm that `targets.tsv` gives for a workload, if it lists it.
pub fn known_result(name: &str) -> Option<[f64; 2]> {
    let mut rows = include_str!("workloads/targets.tsv").lines();
    let row = rows.find_map(|row| row.strip_prefix(name)?.strip_prefix('\t'))?;
    let mut numbers = row.split('\t').map(|cell| cell.parse().ok());
    Some([numbers.next()??, numbers.next()??])
}
