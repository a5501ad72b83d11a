//! `solve`.

use ad_runtime::{SingularMatrix, differentiate, last_stats, solve};

use crate::harness::{assert_close, assert_panics};

#[differentiate]
fn determinant(m: &[f64]) -> f64 {
    m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6])
        + m[2] * (m[3] * m[7] - m[4] * m[6])
}

#[differentiate]
fn cramer(matrix: &[f64], rhs: &[f64]) -> Vec<f64> {
    let mut solution = Vec::new();
    for col in 0..3 {
        let mut replaced = matrix.to_vec();
        for row in 0..3 {
            replaced[3 * row + col] = rhs[row];
        }
        solution.push(determinant(&replaced) / determinant(matrix));
    }
    solution
}

/// The matrix is not symmetric, and its rows need a cyclic exchange.
#[differentiate]
fn response(x: &[f64], way: u8) -> f64 {
    let matrix = [
        0.0,
        4.0 + x[0],
        x[1],
        x[2] * x[0],
        0.5,
        3.0,
        5.0,
        x[1],
        x[2],
    ];
    let rhs = [x[2], 1.0, x[0] * x[1]];
    let u = if way == 0 {
        cramer(&matrix, &rhs)
    } else {
        solve(&matrix, &rhs).unwrap()
    };
    u[0] * u[1] + u[2].exp()
}

agrees_in_every_mode!(response, ways: 1..=1, at: [0.7, -0.4, 1.3], moved: [0.2, 0.9, -0.6]);

#[differentiate(tape = "primal", record)]
fn summed(matrix: &[f64], #[passive] rhs: &[f64]) -> Result<f64, SingularMatrix> {
    Ok(solve(matrix, rhs)?.iter().sum())
}

#[test]
fn a_singular_matrix_is_an_error_and_a_badly_scaled_one_is_not() {
    let rounded: Vec<f64> = (1..=9).map(|entry| 0.1 * f64::from(entry)).collect();
    assert!(
        summed_grad(&rounded, &[1.0; 3])
            .unwrap_err()
            .to_string()
            .contains("singular")
    );
    assert!(summed_grad(&[0.0], &[1.0]).is_err());
    assert!(summed_grad(&[f64::NAN], &[1.0]).is_err());
    assert_close(
        &solve(&[1e-200, 0.0, 0.0, 1.0], &[1e-200, 2.0]).unwrap(),
        &[1.0, 2.0],
    );
    assert_eq!(solve(&[], &[]), Ok(vec![]));
    assert_panics("2 by 2", || summed_grad(&[1.0; 3], &[1.0; 2]));
}

#[test]
fn replay_notices_a_change_in_singularity() {
    assert!(summed_record(&[2.0], &[1.0]).replay(&vec![0.0]).is_err());
    assert!(summed_record(&[0.0], &[1.0]).replay(&vec![2.0]).is_err());
}

#[test]
fn the_tape_is_quadratic() {
    let bytes = |size: usize| {
        let entry = |k: usize| {
            if k.is_multiple_of(size + 1) {
                100.0
            } else {
                (k as f64).sin()
            }
        };
        let matrix: Vec<f64> = (0..size * size).map(entry).collect();
        summed_grad(&matrix, &vec![1.0; size]).unwrap();
        last_stats().total_bytes()
    };
    assert!(bytes(40) <= 4 * bytes(20));
}
