//! A determinant, by expansion in minors.

use ad_runtime::differentiate;
use serde_json::Value;

use crate::runs::{Outcome, count, timed, vector};

/// The determinant of the last rows of a matrix in the columns given, whose order it restores.
#[differentiate]
fn minor(matrix: &[f64], size: usize, columns: &mut [usize]) -> f64 {
    let row = &matrix[(size - columns.len()) * size..];
    if let [column] = *columns {
        return row[column];
    }
    let mut total = 0.0;
    for i in 0..columns.len() {
        // Each swap brings the next column to the front, and leaves the rest in order.
        columns.swap(0, i);
        let sign = if i % 2 == 0 { 1.0 } else { -1.0 };
        total += sign * row[columns[0]] * minor(matrix, size, &mut columns[1..]);
    }
    for i in 1..columns.len() {
        columns.swap(i - 1, i);
    }
    total
}

#[differentiate]
fn determinant(matrix: &[f64], size: usize) -> f64 {
    let mut columns: Vec<usize> = (0..size).collect();
    minor(matrix, size, &mut columns)
}

fn read(input: &Value) -> Result<(Vec<f64>, usize), String> {
    let size = count(input, "ell", 1)?;
    Ok((vector(input, "A", Some(size * size))?, size))
}

pub fn primal(input: &Value) -> Outcome {
    let (matrix, size) = read(input)?;
    timed(input, || determinant(&matrix, size))
}

pub fn gradient(input: &Value) -> Outcome {
    let (matrix, size) = read(input)?;
    timed(input, || determinant_grad(&matrix, size).1)
}
