//! Random programs, compiled through the macro, against the generator's dual-number interpreter.
//!
//! Program `n` depends on `n` alone. `AD_RANDOM_SEED` (default 0) is the first `n`, and
//! `AD_RANDOM_COUNT` (default 200) is how many. So this builds and runs only program 1234:
//!
//! ```sh
//! AD_RANDOM_SEED=1234 AD_RANDOM_COUNT=1 cargo test -p random-programs
//! ```
//!
//! Every program runs under each manager on the Jacobian tape and in forward mode. The three
//! managers share the programs out on the primal tape, to keep the build short.

#[allow(unused, clippy::all)]
mod programs {
    include!(concat!(env!("OUT_DIR"), "/programs.rs"));
}

use programs::{CASES, run};
use std::panic::{RefUnwindSafe, catch_unwind};

const INPUTS: usize = 4;

struct Case {
    seed: u64,
    source: &'static str,
    /// Two points, which often take different branches.
    points: [Reference; 2],
}

struct Reference {
    x: [f64; INPUTS],
    value: f64,
    gradient: [f64; INPUTS],
    /// The gradient's size if no terms cancelled, which bounds its rounding error.
    magnitude: f64,
}

impl Reference {
    fn check(&self, seed: u64, (value, gradient): (f64, Vec<f64>)) {
        let (x, plain) = (self.x, run(&self.x, seed));
        // `==` is identity here, but for the sign of zero, which `min` and `max` leave open.
        assert!(
            plain == self.value,
            "the interpreter's value {} is not {plain}",
            self.value
        );
        assert!(value == plain, "at {x:?}: value {value}, expected {plain}");
        let close = |(got, expected): (&f64, f64)| (got - expected).abs() <= 1e-12 * self.magnitude;
        assert!(
            gradient.len() == INPUTS && gradient.iter().zip(self.gradient).all(close),
            "at {x:?}: gradient {gradient:?}, expected {:?}",
            self.gradient
        );
    }
}

/// Checks every case that `chosen` picks, then shows the shortest that failed.
fn check_cases(chosen: impl Fn(u64) -> bool, check: impl Fn(&Case) + RefUnwindSafe) {
    let fails = |case: &&Case| chosen(case.seed) && catch_unwind(|| check(case)).is_err();
    let failed: Vec<&Case> = CASES.iter().filter(fails).collect();
    if let Some(shortest) = failed.iter().min_by_key(|case| case.source.len()) {
        let seeds: Vec<u64> = failed.iter().map(|case| case.seed).collect();
        panic!(
            "programs {seeds:?} fail; the shortest is\n{}",
            shortest.source
        );
    }
}

fn check_gradients(gradient: fn(&[f64], u64) -> (f64, Vec<f64>)) {
    check_cases(
        |_| true,
        |case| {
            for point in &case.points {
                point.check(case.seed, gradient(&point.x, case.seed));
            }
        },
    );
}

macro_rules! on_the_jacobian_tape {
    ($test:ident, $manager:tt) => {
        #[test]
        fn $test() {
            #[ad_runtime::differentiate(manager = $manager, compile = false)]
            fn entry(x: &[f64], seed: u64) -> f64 {
                run(x, seed)
            }

            check_gradients(entry_grad);
        }
    };
}

on_the_jacobian_tape!(linear_jacobian, "linear");
on_the_jacobian_tape!(reuse_jacobian, "reuse");
on_the_jacobian_tape!(multi_use_jacobian, "multi_use");

#[test]
fn compiled_where_it_can_be() {
    check_gradients(programs::own_gradient);
}

macro_rules! on_the_primal_tape {
    ($test:ident, $manager:tt, $share:literal, $run:ident) => {
        #[test]
        fn $test() {
            #[ad_runtime::differentiate(manager = $manager, tape = "primal", record)]
            fn entry(x: &[f64], seed: u64) -> f64 {
                programs::$run(x, seed)
            }

            check_cases(
                |seed| seed % 3 == $share,
                |case| {
                    let [first, second] = &case.points;
                    first.check(case.seed, entry_grad(&first.x, case.seed));
                    let mut recording = entry_record(&second.x, case.seed);
                    second.check(case.seed, (*recording.value(), recording.vjp(&1.0)));
                    let moved = recording.replay(&first.x.to_vec()).is_ok();
                    let current = if moved { first } else { second };
                    current.check(case.seed, (*recording.value(), recording.vjp(&1.0)));
                    assert!(
                        recording.replay(&second.x.to_vec()).is_ok(),
                        "refused its own inputs"
                    );
                },
            );
        }
    };
}

on_the_primal_tape!(linear_primal, "linear", 0, run_share_0);
on_the_primal_tape!(reuse_primal, "reuse", 1, run_share_1);
on_the_primal_tape!(multi_use_primal, "multi_use", 2, run_share_2);

#[test]
fn forward_mode() {
    #[ad_runtime::differentiate(jvp)]
    fn entry(x: &[f64], seed: u64) -> f64 {
        run(x, seed)
    }

    check_gradients(|x, seed| {
        let along = |axis| {
            let unit: Vec<f64> = (0..INPUTS).map(|i| f64::from(i == axis)).collect();
            entry_jvp(x, seed, &unit)
        };
        (along(0).0, (0..INPUTS).map(|axis| along(axis).1).collect())
    });
}
