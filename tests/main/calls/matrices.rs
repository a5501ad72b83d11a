//! Const parameters, `Index` and assertions in calls.

use super::X;
use ad_runtime::differentiate;
use std::ops::{Index, IndexMut, Mul};

#[differentiate]
#[derive(Clone, Copy)]
struct Matrix([[f64; 2]; 2]);

#[differentiate]
impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.0[row][column]
    }
}

/// It disagrees with `index`, which shows which of the two ran.
#[differentiate]
impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.0[column][row]
    }
}

#[differentiate]
impl Mul for Matrix {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = Self([[0.0; 2]; 2]);
        for i in 0..2 {
            for j in 0..2 {
                for k in 0..2 {
                    product[(i, j)] += self[(i, k)] * other[(k, j)];
                }
            }
        }
        product
    }
}

#[differentiate]
fn dot<const N: usize>(a: &[f64; N], b: [f64; N]) -> f64 {
    (0..N).map(|i| a[i] * b[i]).sum::<f64>() / N as f64
}

#[differentiate]
fn entry(matrix: Matrix, which: usize) -> f64 {
    assert!(which != 3, "no entry {which}");
    debug_assert!(matrix[(0, 0)].abs() < 100.0);
    match which {
        0 => matrix[(0, 1)],
        1 => dot(&matrix.0[1], matrix.0[0]),
        _ => unreachable!("too far"),
    }
}

#[differentiate]
fn picked(x: &[f64], which: usize) -> f64 {
    let matrix = Matrix([[x[0], x[1]], [x[2], x[3]]]);
    let long = [x[3], x[4], x[5]];
    entry(matrix * matrix, which) * dot(&long, long) + matrix[(1, 0)]
}

#[differentiate]
fn both(x: &[f64]) -> f64 {
    let mut matrix = Matrix([[x[0], x[1]], [x[2], x[3]]]);
    for i in 0..2 {
        matrix[(i, 0)] += picked(x, i) * entry(matrix, 1 - i);
    }
    matrix[(0, 1)] * matrix[(0, 0)] - matrix[(1, 0)]
}

agrees!(both);

#[test]
#[should_panic(expected = "no entry 3")]
fn a_failed_assertion_has_its_own_message() {
    let _ = picked_grad(&X, 3);
}

#[test]
#[should_panic(expected = "too far")]
fn an_arm_that_panics_has_its_own_message() {
    let _ = picked_grad(&X, 2);
}

#[test]
#[cfg_attr(debug_assertions, should_panic(expected = "abs() < 100.0"))]
fn a_debug_assertion_holds_in_debug_builds_only() {
    let x = X.map(|value| 100.0 * value);
    assert_eq!(picked_grad(&x, 0).0, picked(&x, 0));
}
