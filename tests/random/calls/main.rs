//! Random programs of small functions and operators, in the modes that flatten calls, against the
//! same text on dual numbers. There is one for every fourth seed of `compare.rs`.

#[path = "../generator/dual.rs"]
#[allow(dead_code)]
mod dual;
mod operators;
#[path = "../generator/tree.rs"]
#[allow(dead_code)]
mod tree;

#[allow(unused, clippy::all)]
mod programs {
    include!(concat!(env!("OUT_DIR"), "/calls.rs"));
}

use ad_runtime::{differentiate, last_stats};
use dual::{Dual, INPUTS};
use programs::{CASES, run};

const POINTS: [[f64; INPUTS]; 3] = [
    [0.7, -0.4, 0.9, 0.2],
    [-0.3, 0.8, 0.1, -0.6],
    [0.45, 0.35, -0.85, 0.65],
];

struct Case {
    seed: u64,
    source: &'static str,
    on_duals: fn(&[Dual]) -> Dual,
}

fn check(gradient: impl Fn(&[f64], u64) -> (f64, Vec<f64>)) {
    let mut checked = 0;
    for (case, x) in CASES.iter().flat_map(|case| POINTS.map(|x| (case, x))) {
        let expected = (case.on_duals)(&std::array::from_fn::<_, INPUTS, _>(|axis| {
            Dual::input(x[axis], axis)
        }));
        if !expected.is_tame() {
            continue;
        }
        let (value, gradient) = gradient(&x, case.seed);
        let is_close =
            |(got, slope): (&f64, f64)| (got - slope).abs() <= 1e-12 * expected.magnitude;
        assert!(
            value == run(&x, case.seed)
                && value == expected.value
                && gradient.iter().zip(expected.gradient).all(is_close),
            "program {} at {x:?}: {value}, {gradient:?}, expected {}, {:?}\n{}",
            case.seed,
            expected.value,
            expected.gradient,
            case.source
        );
        checked += 1;
    }
    assert!(checked >= CASES.len(), "too few points were tame");
}

#[differentiate(jvp)]
fn multi_use(x: &[f64], seed: u64) -> f64 {
    run(x, seed)
}

#[differentiate(manager = "linear")]
fn linear(x: &[f64], seed: u64) -> f64 {
    run(x, seed)
}

#[differentiate(manager = "linear", tape = "primal")]
fn unflattened(x: &[f64], seed: u64) -> f64 {
    run(x, seed)
}

#[test]
fn gradients_agree_with_duals() {
    check(multi_use_grad);
    check(linear_grad);
    check(unflattened_grad);
}

#[test]
fn tangents_agree_with_duals() {
    check(|x, seed| {
        let along = |axis| {
            multi_use_jvp(
                x,
                seed,
                &(0..INPUTS).map(|i| f64::from(i == axis)).collect(),
            )
        };
        (along(0).0, (0..INPUTS).map(|axis| along(axis).1).collect())
    });
}

#[test]
fn flattening_saves_statements() {
    let statements = |gradient: fn(&[f64], u64) -> (f64, Vec<f64>)| -> usize {
        let each = CASES.iter().map(|case| {
            gradient(&POINTS[0], case.seed);
            last_stats().statements
        });
        each.sum()
    };
    let (flattened, ordinary) = (statements(linear_grad), statements(unflattened_grad));
    assert!(
        10 * flattened < 9 * ordinary,
        "{flattened} against {ordinary}"
    );
}
