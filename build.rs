//! Writes the Burgers workload again on a smaller grid.
//!
//! Its size is a constant, as in the programs that it is compared with, so a second size needs a
//! second module. Deriving that here keeps the solver in one file.

use std::{env, fs, path::Path};

const SOURCE: &str = "src/workloads/burgers.rs";
const PAPER_GRID: &str = "const N: usize = 601;";
const SMALL_GRID: &str = "const N: usize = 201;";

fn main() {
    println!("cargo::rerun-if-changed={SOURCE}");
    let solver = fs::read_to_string(SOURCE).expect("the Burgers workload is readable");
    assert!(solver.contains(PAPER_GRID), "{SOURCE} lacks `{PAPER_GRID}`");
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    let small = solver.replace(PAPER_GRID, SMALL_GRID);
    fs::write(Path::new(&out).join("small_burgers.rs"), small).expect("OUT_DIR is writable");
}
