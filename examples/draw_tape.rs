//! Prints one function's tape in Graphviz's language, under the manager that the argument names:
//! `cargo run --example draw_tape reuse | dot -Tsvg > tape.svg`

use ad_runtime::differentiate;
use std::process::ExitCode;

#[differentiate(record)]
fn orbit(a: f64, b: f64) -> f64 {
    let mut t = a;
    for _ in 0..3 {
        t = (t * b).sin();
    }
    t * a
}

#[differentiate(manager = "reuse", record)]
fn reusing(a: f64, b: f64) -> f64 {
    orbit(a, b)
}

#[differentiate(manager = "linear", record)]
fn counting(a: f64, b: f64) -> f64 {
    orbit(a, b)
}

fn main() -> ExitCode {
    let recording = match std::env::args().nth(1).as_deref() {
        None | Some("multi_use") => orbit_record(1.0, 2.0),
        Some("reuse") => reusing_record(1.0, 2.0),
        Some("linear") => counting_record(1.0, 2.0),
        Some(other) => {
            eprintln!("unknown manager `{other}`; expected multi_use, reuse or linear");
            return ExitCode::FAILURE;
        }
    };
    print!("{}", recording.to_dot());
    ExitCode::SUCCESS
}
