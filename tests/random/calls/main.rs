//! Random programs of small functions and operators, against the same text on dual numbers.
//! There is one for every fourth seed of `compare.rs`.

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

use ad_runtime::differentiate;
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

#[differentiate(tape = "primal", record)]
fn primal(x: &[f64], seed: u64) -> f64 {
    run(x, seed)
}

#[test]
fn gradients_agree_with_duals() {
    check(multi_use_grad);
    check(linear_grad);
    check(primal_grad);
}

#[test]
fn a_replay_agrees_with_duals_or_is_refused() {
    check(|x, seed| {
        let nearby: Vec<f64> = x.iter().map(|value| value + 0.05).collect();
        let mut recording = primal_record(&nearby, seed);
        match recording.replay(&x.to_vec()) {
            Ok(&value) => (value, recording.vjp(&1.0)),
            Err(_) => primal_grad(x, seed),
        }
    });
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
