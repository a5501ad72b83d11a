//! What flattening saves.

use super::X;
use super::geometry::Vec3;
use ad_runtime::{differentiate, last_stats};

#[differentiate]
fn triple_product(x: &[f64]) -> f64 {
    (Vec3::at(x, 0) - Vec3::UP)
        .cross(Vec3::at(x, 3))
        .dot(x[0] * Vec3::at(x, 2))
}

#[differentiate]
fn steps(x: &[f64]) -> f64 {
    let mut position = x[5] * Vec3::at(x, 0);
    for step in 0..10 {
        position += x[step % 3] * Vec3::at(x, 3);
    }
    position.norm()
}

#[differentiate]
fn minmod(a: f64, b: f64) -> f64 {
    if a * b <= 0.0 {
        return 0.0;
    }
    if a.abs() < b.abs() { a } else { b }
}

#[differentiate]
fn limited(x: &[f64]) -> f64 {
    minmod(x[0], x[2]) * minmod(x[3], x[5]) + minmod(x[0], x[1]) + minmod(x[4], x[1])
}

#[differentiate]
fn product(matrix: [[f64; 2]; 2], vector: [f64; 2]) -> [f64; 2] {
    std::array::from_fn(|row| matrix[row].iter().zip(&vector).map(|(a, b)| a * b).sum())
}

#[differentiate]
fn bumped(mut values: [f64; 2], axis: usize) -> f64 {
    values[axis] *= values[1 - axis];
    values[axis] - 2.0 * values[0]
}

#[differentiate]
fn arrays(x: &[f64]) -> f64 {
    let mut total = 0.0;
    for axis in 0..2 {
        total += bumped(product([[x[0], x[1]], [x[2], 2.0]], [x[3], x[4]]), axis);
    }
    total
}

agrees!(triple_product, steps, limited, arrays);

fn statements(gradient: fn(&[f64]) -> (f64, Vec<f64>)) -> usize {
    gradient(&X);
    last_stats().statements
}

#[test]
fn an_expression_of_calls_is_one_statement() {
    assert_eq!(statements(triple_product_grad), 1);
    assert_eq!(statements(limited_grad), 1);
    assert_eq!(statements(arrays_grad), 1);
}

#[test]
fn a_vector_update_is_one_statement_per_component() {
    assert_eq!(statements(steps_grad), 3 + 10 * 3 + 1);
}

#[test]
fn the_reuse_manager_still_records_each_copy() {
    #[differentiate(manager = "reuse")]
    fn copying(x: &[f64]) -> f64 {
        Vec3::at(x, 0).dot(Vec3::at(x, 3))
    }

    assert_eq!(statements(copying_grad), 6 + 1);
}

#[test]
fn a_replay_still_sees_the_comparisons_of_a_callee() {
    #[differentiate(tape = "primal", record)]
    fn f(a: f64, b: f64) -> f64 {
        minmod(a, b) * b
    }

    let mut recording = f_record(1.0, 2.0);
    assert_eq!(recording.replay(&(1.5, 2.0)).ok(), Some(&3.0));
    assert!(recording.replay(&(3.0, 2.0)).is_err());
}
