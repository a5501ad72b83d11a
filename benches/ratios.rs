//! What each derivative costs, on every program: `cargo bench -p ad-benches --bench ratios -- euler`
//! runs one. Each is checked against the tape before it is timed.

mod programs;

use std::hint::black_box;
use std::time::{Duration, Instant};

use ad_workspace::differences::{assert_close, dot};
use ad_workspace::workloads::*;
use programs::*;

const ROUNDS: usize = 7;

type Gradient = fn(&[f64]) -> (f64, Vec<f64>);
type Product = fn(&[f64], &Vec<f64>) -> (f64, Vec<f64>, Vec<f64>);

struct Program {
    name: &'static str,
    input: fn() -> Vec<f64>,
    plain: fn(&[f64]) -> f64,
    gradient: Gradient,
    taped: Gradient,
    jvp: fn(&[f64], &Vec<f64>) -> (f64, f64),
    hvp: Product,
}

macro_rules! programs {
    ($($name:ident)*) => {[$({
        #[ad_runtime::differentiate(compile = false)]
        fn taped(x: &[f64]) -> f64 {
            $name::f(x)
        }

        Program {
            name: stringify!($name),
            input: $name::input,
            plain: $name::f,
            gradient: $name::f_grad,
            taped: taped_grad,
            jvp: $name::f_jvp,
            hvp: $name::f_hvp,
        }
    }),*]};
}

/// The mean time of a call, over a twentieth of a second.
fn seconds<T>(call: impl Fn() -> T) -> f64 {
    let (start, mut calls) = (Instant::now(), 0_u32);
    while start.elapsed() < Duration::from_millis(50) {
        // Batches double, so that reading the clock does not count.
        let batch = calls.max(1);
        (0..batch).for_each(|_| drop(black_box(call())));
        calls += batch;
    }
    start.elapsed().as_secs_f64() / f64::from(calls)
}

fn median(mut numbers: Vec<f64>) -> f64 {
    numbers.sort_by(f64::total_cmp);
    numbers[numbers.len() / 2]
}

impl Program {
    /// The tolerance allows for the programs in single precision.
    fn check(&self, x: &[f64], direction: &Vec<f64>) {
        let ((value, gradient), expected) = ((self.gradient)(x), (self.taped)(x).1);
        assert_eq!(value.to_bits(), (self.plain)(x).to_bits());
        assert_close("gradient", &gradient, &expected, 1e-8);
        assert_close(
            "_hvp's gradient",
            &(self.hvp)(x, direction).1,
            &expected,
            1e-8,
        );
        assert_close(
            "_jvp",
            &[(self.jvp)(x, direction).1],
            &[dot(&expected, direction)],
            1e-6,
        );
        if let Some(known) = known_result(self.name) {
            assert_close(
                "value and norm",
                &[value, dot(&gradient, &gradient).sqrt()],
                &known,
                1e-10,
            );
        }
    }

    /// Times all in turns, so that a change in the machine's speed meets each. Returns the gradient's ratio.
    fn print_row(&self) -> f64 {
        let x = (self.input)();
        let direction: Vec<f64> = (0..x.len()).map(|k| (k as f64 + 1.0).sin()).collect();
        self.check(&x, &direction);
        let round = |_| {
            [
                seconds(|| (self.plain)(black_box(&x))),
                seconds(|| (self.gradient)(black_box(&x))),
                seconds(|| (self.taped)(black_box(&x))),
                seconds(|| (self.jvp)(black_box(&x), &direction)),
                seconds(|| (self.hvp)(black_box(&x), &direction)),
            ]
        };
        let rounds: Vec<[f64; 5]> = (0..ROUNDS).map(round).collect();
        let ratio = |over: usize, under: usize| {
            median(
                rounds
                    .iter()
                    .map(|round| round[over] / round[under])
                    .collect(),
            )
        };
        let time = Duration::from_secs_f64(median(rounds.iter().map(|round| round[1]).collect()));
        println!(
            "{:<18}{time:>10.1?}{:>10.1}{:>10.1}{:>10.1}{:>10.1}",
            self.name,
            ratio(1, 0),
            ratio(2, 0),
            ratio(3, 0),
            ratio(4, 1)
        );
        ad_runtime::release_tape_memory();
        ratio(1, 0)
    }
}

fn main() {
    let all = programs!(
        burgers euler mixture basket nbody network rosenbrock
        attention bundle cg_csr convnet_f32 ekf fem_heat fiber_fft gp_cholesky hmm lattice_boltzmann
        logistic lstm moldyn option_tree panel_lu raytrace reaction_rk4 robot_arm sir_ode spline_spectrum yield_curve
    );
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    println!("Ratios to the function's time, but `_hvp` to the gradient's");
    println!(
        "{:<18}{:>10}{:>10}{:>10}{:>10}{:>10}",
        "", "gradient", "_grad", "taped", "_jvp", "_hvp"
    );
    let chosen = all
        .iter()
        .filter(|program| wanted.is_empty() || wanted.iter().any(|name| name == program.name));
    let ratios: Vec<f64> = chosen.map(Program::print_row).collect();
    if !ratios.is_empty() {
        println!("median of `_grad`: {:.1}", median(ratios));
    }
}
