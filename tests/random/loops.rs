//! Random programs of loops and writes in place: the compiled gradient against the tape's.
//! `AD_RANDOM_LOOPS` sets how many there are, and `AD_RANDOM_SEED` the first seed.

#[allow(unused, clippy::all)]
mod programs {
    include!(concat!(env!("OUT_DIR"), "/loops.rs"));
}

use programs::CASES;
use std::panic::catch_unwind;

type Gradient = fn(&[f64], &mut [f64], usize) -> (f64, (Vec<f64>, Vec<f64>));

struct Case {
    seed: u64,
    source: &'static str,
    plain: fn(&[f64], &mut [f64], usize) -> f64,
    compiled: Gradient,
    taped: Gradient,
}

/// Enough to take most branches, with loops of zero to four turns.
const POINTS: usize = 20;

fn point(number: usize) -> ([f64; 4], [f64; 3], usize) {
    let draw = |axis: usize| 1.2 * (((7 * number + axis + 1).pow(2)) as f64).sin();
    ([0, 1, 2, 3].map(draw), [4, 5, 6].map(draw), number % 5)
}

/// Whether the gradient was compiled, or `None` if the point is too wild to compare.
fn check(case: &Case, number: usize) -> Option<bool> {
    let (x, y, n) = point(number);
    let (mut plain_y, mut compiled_y) = (y, y);
    let expected = (case.plain)(&x, &mut plain_y, n);
    let (_, (by_x, by_y)) = (case.taped)(&x, &mut { y }, n);
    let slopes = [by_x, by_y].concat();
    if !slopes
        .iter()
        .chain(&plain_y)
        .chain([&expected])
        .all(|value| value.abs() < 1e6)
    {
        return None;
    }

    let (value, (by_x, by_y)) = (case.compiled)(&x, &mut compiled_y, n);
    let stats = ad_runtime::last_stats();
    assert_eq!(
        value.to_bits(),
        expected.to_bits(),
        "{value}, expected {expected}"
    );
    assert_eq!(compiled_y.map(f64::to_bits), plain_y.map(f64::to_bits));
    let gradient = [by_x, by_y].concat();
    let scale: f64 = slopes.iter().map(|slope| slope.abs()).sum();
    let is_close = |(got, slope): (&f64, &f64)| (got - slope).abs() <= 1e-10 * (1.0 + scale);
    assert!(
        gradient.len() == slopes.len() && gradient.iter().zip(&slopes).all(is_close),
        "{gradient:?}, expected {slopes:?}"
    );
    Some(stats.statements == 1 && stats.manager_bytes == 0)
}

#[test]
fn compiled_gradients_agree_with_the_tape() {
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
