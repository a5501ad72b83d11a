//! Calibrates a predator and prey model to exact and to noisy counts with L-BFGS, and draws the fit.
//!
//! ```text
//! cargo run --release --example fit [-- PICTURE.svg]
//! ```

mod plot;

use ad_runtime::{Objective, differentiate};
use argmin::core::{Error, Executor, State};
use argmin::solver::{linesearch::MoreThuenteLineSearch, quasinewton::LBFGS};

const NAMES: [&str; 4] = [
    "prey growth",
    "predation",
    "predator death",
    "predator growth",
];
/// The rates that make the data.
const TRUTH: [f64; 4] = [1.1, 0.4, 0.9, 0.15];
const GUESS: [f64; 4] = [0.8, 0.25, 1.2, 0.25];
const START: [f64; 2] = [10.0, 2.0];
/// The largest relative error of a count.
const NOISE: f64 = 0.05;
const STEP: f64 = 0.05;
const STEPS: usize = 300;
const STEPS_PER_COUNT: usize = 10;

/// The Lotka-Volterra equations for the logarithms of the populations, which keeps them positive.
#[differentiate]
fn slope(rates: &[f64], [prey, predators]: [f64; 2]) -> [f64; 2] {
    [
        rates[0] - rates[1] * predators.exp(),
        rates[3] * prey.exp() - rates[2],
    ]
}

/// The logarithms of both populations after each Runge-Kutta step.
#[differentiate]
fn simulate(rates: &[f64]) -> Vec<[f64; 2]> {
    let ahead = |y: [f64; 2], k: [f64; 2], h: f64| [y[0] + h * k[0], y[1] + h * k[1]];
    let mut y = START.map(f64::ln);
    let mut path = vec![y];
    for _ in 0..STEPS {
        let k1 = slope(rates, y);
        let k2 = slope(rates, ahead(y, k1, STEP / 2.0));
        let k3 = slope(rates, ahead(y, k2, STEP / 2.0));
        let k4 = slope(rates, ahead(y, k3, STEP));
        for i in 0..2 {
            y[i] += STEP / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]);
        }
        path.push(y);
    }
    path
}

/// The mean squared error of the logarithms. The rates are logarithms too, so none turns negative.
#[differentiate]
fn misfit(log_rates: &[f64], #[passive] counts: &[[f64; 2]]) -> f64 {
    let rates: Vec<f64> = log_rates.iter().map(|rate| rate.exp()).collect();
    let path = simulate(&rates);
    let mut total = 0.0;
    for (model, count) in path.iter().step_by(STEPS_PER_COUNT).zip(counts) {
        total += (model[0] - count[0].ln()).powi(2) + (model[1] - count[1].ln()).powi(2);
    }
    total / (2 * counts.len()) as f64
}

fn populations(rates: &[f64]) -> Vec<[f64; 2]> {
    simulate(rates).iter().map(|y| y.map(f64::exp)).collect()
}

/// The true populations, each off by a fixed, irregular share of `noise`.
fn counts(noise: f64) -> Vec<[f64; 2]> {
    let exact = populations(&TRUTH).into_iter().step_by(STEPS_PER_COUNT);
    let noisy = |count: f64, seed: usize| count * (1.0 + noise * ((seed * seed) as f64).sin());
    let each = |(i, [prey, predators]): (usize, [f64; 2])| {
        [noisy(prey, 2 * i), noisy(predators, 2 * i + 1)]
    };
    exact.enumerate().map(each).collect()
}

/// The fitted rates, and the number of iterations.
fn calibrate(counts: &[[f64; 2]]) -> Result<(Vec<f64>, u64), Error> {
    let problem = Objective::new(|log_rates: &Vec<f64>| misfit_grad(log_rates, counts));
    let solver = LBFGS::new(MoreThuenteLineSearch::new(), 7).with_tolerance_grad(1e-7)?;
    let result = Executor::new(problem, solver)
        .configure(|state| state.param(GUESS.map(f64::ln).to_vec()).max_iters(200))
        .run()?;
    let best = result
        .state
        .get_best_param()
        .expect("the guess is a candidate");
    Ok((
        best.iter().map(|rate| rate.exp()).collect(),
        result.state.get_iter(),
    ))
}

fn main() -> Result<(), Error> {
    let mut arguments = std::env::args().skip(1);
    let picture = match (arguments.next(), arguments.next()) {
        (None, _) => std::env::temp_dir().join("fit.svg"),
        (Some(path), None) if !path.starts_with('-') => path.into(),
        _ => return Err(Error::msg("usage: fit [PICTURE.svg]")),
    };
    let (exact, exact_iterations) = calibrate(&counts(0.0))?;
    let counts = counts(NOISE);
    let (rates, iterations) = calibrate(&counts)?;

    let row = |name: &str, cells: [String; 4]| {
        println!(
            "{name:16}{}",
            cells.map(|cell| format!("{cell:>12}")).concat()
        );
    };
    let noisy = format!("{}% noise", 100.0 * NOISE);
    row(
        "rate",
        ["guess", "true", "exact data", &noisy].map(String::from),
    );
    for (i, name) in NAMES.iter().enumerate() {
        row(
            name,
            [GUESS[i], TRUTH[i], exact[i], rates[i]].map(|rate| format!("{rate:.6}")),
        );
    }
    println!("\nL-BFGS took {exact_iterations} and {iterations} iterations");

    let svg = plot::draw(
        STEP * STEPS as f64,
        &counts,
        &populations(&GUESS),
        &populations(&rates),
    );
    std::fs::write(&picture, svg)
        .map_err(|error| Error::msg(format!("cannot write {}: {error}", picture.display())))?;
    println!("wrote {}", picture.display());
    Ok(())
}

#[test]
fn exact_counts_give_the_true_rates() {
    let (rates, _) = calibrate(&counts(0.0)).unwrap();
    ad_workspace::differences::assert_close("rates", &rates, &TRUTH, 1e-5);
}

#[test]
fn noisy_counts_are_fitted_better_than_by_the_true_rates() {
    let counts = counts(NOISE);
    let log_rates: Vec<f64> = calibrate(&counts)
        .unwrap()
        .0
        .iter()
        .map(|rate| rate.ln())
        .collect();
    assert!(misfit(&log_rates, &counts) < misfit(&TRUTH.map(f64::ln), &counts));
}
