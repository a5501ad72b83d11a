//! Times and sizes of one recording and its sweep, for the examples' tables.

use ad_runtime::TapeStats;
use std::{hint::black_box, process::exit, time::Instant};

/// Timed runs per figure. The fastest is reported.
pub const ROUNDS: usize = 3;

/// One function under one manager and tape.
pub struct Measurement {
    pub manager: &'static str,
    pub tape: &'static str,
    pub gradient: Vec<f64>,
    pub stats: TapeStats,
    /// A whole gradient less its sweep.
    pub record_seconds: f64,
    pub reverse_seconds: f64,
}

/// Makes a `fn(&[f64]) -> Measurement` that records and sweeps the annotated function `$f`.
#[macro_export]
macro_rules! measurer {
    ($f:ident, $manager:tt, $tape:tt) => {{
        #[ad_runtime::differentiate(manager = $manager, tape = $tape, compile = false, record)]
        fn entry(x: &[f64]) -> f64 {
            $f(x)
        }

        fn measure(x: &[f64]) -> $crate::measure::Measurement {
            // A gradient's tape, unlike a recording's, holds no guards for replay.
            let ((_, gradient), seconds) = $crate::measure::fastest(|| entry_grad(x));
            let stats = ad_runtime::last_stats();
            let mut recording = entry_record(x);
            let (_, reverse_seconds) = $crate::measure::fastest(|| recording.vjp(&1.0));
            $crate::measure::Measurement {
                manager: $manager,
                tape: $tape,
                gradient,
                stats,
                record_seconds: seconds - reverse_seconds,
                reverse_seconds,
            }
        }

        measure as fn(&[f64]) -> $crate::measure::Measurement
    }};
}

/// The last result of [`ROUNDS`] runs, and the seconds that the fastest took.
pub fn fastest<T>(mut run: impl FnMut() -> T) -> (T, f64) {
    let mut timed = || {
        let start = Instant::now();
        let result = black_box(run());
        (result, start.elapsed().as_secs_f64())
    };
    // Each result is dropped before the next run, because it may own gigabytes of tape.
    let best = (1..ROUNDS).map(|_| timed().1).fold(f64::INFINITY, f64::min);
    let (result, seconds) = timed();
    (result, best.min(seconds))
}

/// Bytes in MiB.
pub fn mib(bytes: usize) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

/// Whether the command line asks for the paper's grid. Exits on `--help` or an unknown argument.
pub fn wants_paper_grid(example: &str) -> bool {
    let usage = format!(
        "usage: cargo run --release --example {example} [-- --full]\n\n  \
         --full  the paper's 601x601 Burgers grid in place of 201x201; needs several GiB"
    );
    let mut full = false;
    for argument in std::env::args_os().skip(1) {
        match argument.to_str() {
            Some("--full") => full = true,
            Some("-h" | "--help") => {
                println!("{usage}");
                exit(0);
            }
            _ => {
                eprintln!("unknown argument {argument:?}\n{usage}");
                exit(2);
            }
        }
    }
    if cfg!(debug_assertions) {
        eprintln!("note: this is a debug build; pass --release for meaningful times");
    }
    full
}
