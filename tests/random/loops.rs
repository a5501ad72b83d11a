//! Random programs of loops and writes in place: compiled `_grad` and `_hvp` against the tape's.
//! `AD_RANDOM_LOOPS` sets how many there are, and `AD_RANDOM_SEED` the first seed.

#[allow(unused, clippy::all)]
mod programs {
    include!(concat!(env!("OUT_DIR"), "/loops.rs"));
}

use programs::CASES;
use std::panic::catch_unwind;

type Inputs = (Vec<f64>, Vec<f64>);
type Gradient = fn(&[f64], &mut [f64], usize) -> (f64, Inputs);
type Product = fn(&[f64], &mut [f64], usize, &Inputs) -> (f64, Inputs, Inputs);

struct Case {
    seed: u64,
    source: &'static str,
    plain: fn(&[f64], &mut [f64], usize) -> f64,
    compiled: Gradient,
    taped: Gradient,
    mixed: Gradient,
    compiled_product: Product,
    taped_product: Product,
}

/// Enough to take most branches, with loops of zero to four turns.
const POINTS: usize = 20;

fn point(number: usize) -> ([f64; 4], [f64; 3], usize) {
    let draw = |axis: usize| 1.2 * (((7 * number + axis + 1).pow(2)) as f64).sin();
    ([0, 1, 2, 3].map(draw), [4, 5, 6].map(draw), number % 5)
}

fn was_compiled() -> bool {
    let stats = ad_runtime::last_stats();
    stats.statements == 1 && stats.manager_bytes == 0
}

fn joined((x, y): Inputs) -> Vec<f64> {
    [x, y].concat()
}

fn is_tame(values: &[f64]) -> bool {
    values.iter().all(|value| value.abs() < 1e6)
}

#[track_caller]
fn assert_close(got: &[f64], expected: &[f64]) {
    let scale: f64 = expected.iter().map(|slope| slope.abs()).sum();
    let is_close = |(got, slope): (&f64, &f64)| (got - slope).abs() <= 1e-10 * (1.0 + scale);
    assert!(
        got.len() == expected.len() && got.iter().zip(expected).all(is_close),
        "{got:?}, expected {expected:?}"
    );
}

/// Whether the gradient was compiled, or `None` if the point is too wild to compare.
fn check(case: &Case, number: usize) -> Option<bool> {
    let (x, y, n) = point(number);
    let mut plain_y = y;
    let expected = (case.plain)(&x, &mut plain_y, n);
    let slopes = joined((case.taped)(&x, &mut { y }, n).1);
    if !(is_tame(&slopes) && is_tame(&plain_y) && is_tame(&[expected])) {
        return None;
    }
    let compare = |value: f64, written: [f64; 3], gradient: Inputs| {
        assert_eq!(
            value.to_bits(),
            expected.to_bits(),
            "{value}, expected {expected}"
        );
        assert_eq!(written.map(f64::to_bits), plain_y.map(f64::to_bits));
        assert_close(&joined(gradient), &slopes);
    };

    let mut written = y;
    let (value, gradient) = (case.compiled)(&x, &mut written, n);
    let is_compiled = was_compiled();
    compare(value, written, gradient);

    let mut written = y;
    let (value, gradient) = (case.mixed)(&x, &mut written, n);
    compare(value, written, gradient);

    let (along_x, along_y, _) = point(number + POINTS);
    let (direction, mut written) = ((along_x.to_vec(), along_y.to_vec()), y);
    let (value, gradient, product) = (case.compiled_product)(&x, &mut written, n, &direction);
    assert_eq!(was_compiled(), is_compiled);
    compare(value, written, gradient);
    let curvatures = joined((case.taped_product)(&x, &mut { y }, n, &direction).2);
    if is_tame(&curvatures) {
        assert_close(&joined(product), &curvatures);
    }
    Some(is_compiled)
}

#[test]
fn compiled_derivatives_agree_with_the_tape() {
    let (mut compiled, mut failed) = (0, Vec::new());
    for case in CASES {
        let mut is_compiled = false;
        for number in 0..POINTS {
            let Ok(outcome) = catch_unwind(|| check(case, number)) else {
                eprintln!(
                    "program {} at {:?}:\n{}",
                    case.seed,
                    point(number),
                    case.source
                );
                failed.push(case.seed);
                break;
            };
            is_compiled |= outcome == Some(true);
        }
        compiled += usize::from(is_compiled);
    }
    println!("{compiled} of {} programs were compiled", CASES.len());
    assert!(failed.is_empty(), "these programs failed: {failed:?}");
    assert!(
        10 * compiled >= 9 * CASES.len(),
        "too few programs were compiled"
    );
}
