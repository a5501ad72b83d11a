//! The paper's tables: three index managers on two tapes, for Burgers and the copy-heavy Euler.
//!
//! `cargo run --release --example paper`, with `-- --full` for the paper's 601x601 grid.

use ad_workspace::differences::assert_close;
use ad_workspace::measure::{Measurement, ROUNDS, fastest, mib, wants_paper_grid};
use ad_workspace::measurer;
use ad_workspace::workloads::burgers::{self, f as paper_burgers};
use ad_workspace::workloads::euler::{self, f as flow};
use ad_workspace::workloads::small_burgers::{self, f as laptop_burgers};
use std::hint::black_box;

type Measurer = fn(&[f64]) -> Measurement;

macro_rules! all_six {
    ($f:ident) => {
        [
            measurer!($f, "linear", "jacobian"),
            measurer!($f, "reuse", "jacobian"),
            measurer!($f, "multi_use", "jacobian"),
            measurer!($f, "linear", "primal"),
            measurer!($f, "reuse", "primal"),
            measurer!($f, "multi_use", "primal"),
        ]
    };
}

/// Only the adjoint vector grows with the number of directions swept at once.
fn vector_mode_mib(row: &Measurement, directions: usize) -> f64 {
    let one_direction = size_of::<f64>() * (row.stats.max_index + 1);
    mib(row.stats.total_bytes() + (directions - 1) * one_direction)
}

fn print_row(row: &Measurement) {
    println!(
        "{:<9}{:<10}{:>11}{:>9.1}{:>11.1}{:>10.1}{:>8.1}{:>10.1}{:>9.1}{:>9.1}{:>11.1}{:>11.1}",
        row.tape,
        row.manager,
        row.stats.statements,
        mib(row.stats.adjoint_bytes),
        mib(row.stats.statement_bytes),
        mib(row.stats.argument_bytes),
        mib(row.stats.manager_bytes),
        vector_mode_mib(row, 1),
        vector_mode_mib(row, 4),
        vector_mode_mib(row, 16),
        1e3 * row.record_seconds,
        1e3 * row.reverse_seconds,
    );
}

/// Prints each row as soon as it is measured.
fn table(title: &str, f: fn(&[f64]) -> f64, x: &[f64], measurers: [Measurer; 6]) {
    let (_, seconds) = fastest(|| f(black_box(x)));
    println!(
        "\n{title}: {} inputs, {:.1} ms without a tape",
        x.len(),
        1e3 * seconds
    );
    println!(
        "{:<9}{:<10}{:>11}{:>9}{:>11}{:>10}{:>8}{:>10}{:>9}{:>9}{:>11}{:>11}",
        "tape",
        "manager",
        "count",
        "adjoints",
        "statements",
        "arguments",
        "manager",
        "total d=1",
        "d=4",
        "d=16",
        "record ms",
        "reverse ms",
    );
    let mut first_gradient = None;
    for measure in measurers {
        let row = measure(x);
        print_row(&row);
        let first = first_gradient.get_or_insert_with(|| row.gradient.clone());
        assert_close(
            "gradient against the first row's",
            &row.gradient,
            first,
            1e-9,
        );
    }
}

fn main() {
    let full = wants_paper_grid("paper");
    println!(
        "Memory is in MiB, and times are the fastest of {ROUNDS} runs. `count` is the number of"
    );
    println!(
        "statements. The totals for d = 4 and 16 directions are computed from the highest index."
    );
    if full {
        table(
            "Burgers 601x601",
            paper_burgers,
            &burgers::input(),
            all_six!(paper_burgers),
        );
    } else {
        table(
            "Burgers 201x201",
            laptop_burgers,
            &small_burgers::input(),
            all_six!(laptop_burgers),
        );
    }
    table("Euler 128x128", flow, &euler::input(), all_six!(flow));
    println!("\nAll six configurations give the same gradients.");
}
