//! A tool for GradBench: reads its JSON-lines protocol on standard input, and answers on standard
//! output.
//!
//! ```text
//! cargo run --release --example gradbench
//! ```

mod ba;
mod det;
mod gmm;
mod hello;
mod llsq;
mod lse;
mod lstm;
mod ode;
mod protocol;
mod runs;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

fn main() -> ExitCode {
    if io::stdin().is_terminal() {
        eprintln!("waiting for GradBench messages, one on each line; for example:");
        eprintln!("{}", protocol::EXAMPLE);
    }
    match protocol::serve(io::stdin().lock(), io::stdout().lock()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}
