//! A seed or direction of the wrong shape panics with both shapes named, and spoils nothing.

use ad_runtime::differentiate;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[differentiate(vjp, jvp, record)]
fn squares(x: &[f64]) -> Vec<f64> {
    x.iter().map(|x| x * x).collect()
}

#[differentiate(hvp, tape = "primal", record)]
fn cubes(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x * x).sum()
}

#[differentiate(vjp, jvp)]
fn doubled(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let double = |row: &Vec<f64>| -> Vec<f64> { row.iter().map(|x| 2.0 * x).collect() };
    rows.iter().map(double).collect()
}

#[differentiate(vjp)]
fn root_and_self(x: f64) -> (Option<f64>, f64) {
    (if x > 0.0 { Some(x.sqrt()) } else { None }, x)
}

const X: [f64; 3] = [1.0, 2.0, 3.0];

#[track_caller]
fn assert_panics_naming<T>(shapes: [&str; 2], call: impl FnOnce() -> T) {
    let Err(payload) = catch_unwind(AssertUnwindSafe(call)) else {
        panic!("the wrong shape was accepted");
    };
    let message = payload.downcast::<String>().expect("a formatted message");
    assert!(
        shapes.iter().all(|shape| message.contains(shape)),
        "{message}"
    );
    assert_eq!(cubes_grad(&X), (36.0, vec![3.0, 12.0, 27.0]));
}

#[test]
fn a_seed_too_long_or_too_short() {
    assert_panics_naming(["3", "7"], || squares_vjp(&X, &vec![1.0; 7]));
    assert_panics_naming(["3", "2"], || squares_vjp(&X, &vec![1.0; 2]));
}

#[test]
fn a_direction_too_long_or_too_short() {
    for len in [2, 7] {
        let shapes = ["3", &len.to_string()];
        assert_panics_naming(shapes, || squares_jvp(&X, &vec![1.0; len]));
        assert_panics_naming(shapes, || cubes_hvp(&X, &vec![1.0; len]));
    }
}

#[test]
fn the_right_number_of_floats_in_the_wrong_rows() {
    let rows = [vec![1.0; 3], vec![1.0; 7]];
    let swapped = vec![vec![1.0; 7], vec![1.0; 3]];
    assert_panics_naming(["3", "7"], || doubled_vjp(&rows, &swapped));
    assert_panics_naming(["3", "7"], || doubled_jvp(&rows, &swapped));
}

#[test]
fn another_variant() {
    assert_eq!(
        root_and_self_vjp(4.0, &(Some(1.0), 1.0)),
        ((Some(2.0), 4.0), 1.25)
    );
    assert_panics_naming(["Some", "None"], || root_and_self_vjp(4.0, &(None, 1.0)));
    assert_panics_naming(["Some", "None"], || {
        root_and_self_vjp(-4.0, &(Some(1.0), 1.0))
    });
}

#[test]
fn a_recording_survives_a_wrong_seed() {
    let mut recording = squares_record(&X);
    assert_panics_naming(["3", "7"], || recording.vjp(&vec![1.0; 7]));
    assert_panics_naming(["3", "7"], || {
        recording.vjp_batch(&[vec![1.0; 3], vec![1.0; 7]])
    });
    assert_eq!(recording.vjp(&vec![1.0; 3]), [2.0, 4.0, 6.0]);
}

#[test]
fn replay_never_takes_inputs_of_another_shape() {
    let mut recording = cubes_record(&X);
    for len in [2, 7] {
        let replay = AssertUnwindSafe(|| recording.replay(&vec![1.0; len]).is_ok());
        assert!(
            !catch_unwind(replay).unwrap_or(false),
            "took {len} inputs for 3"
        );
        assert_eq!(*recording.value(), 36.0);
        assert_eq!(recording.vjp(&1.0), [3.0, 12.0, 27.0]);
    }
}
