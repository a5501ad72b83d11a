//! A dense linear solve whose derivatives reuse the factorisation.

use std::fmt;

use nalgebra::{DMatrix, DVector, Dyn, PermutationSequence};

use super::boundary::{Pinned, Ports, all_zero, chain};
use crate::structure::Lower;
use crate::tape::{Active, External, ReplayError, record_external};

/// The error of [`solve`](fn@solve) for a matrix that has no inverse to working precision.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SingularMatrix {
    column: usize,
}

impl fmt::Display for SingularMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = self.column;
        write!(
            f,
            "the matrix is singular or not finite: column {column} has no usable pivot"
        )
    }
}

impl std::error::Error for SingularMatrix {}

/// Solves `matrix · x = rhs` by LU factorisation with partial pivoting. Needs the feature `linalg`.
///
/// `matrix` lists its `n` by `n` entries row after row. In annotated code the tape holds the
/// factors instead of the n³ operations that made them, and the sweep solves with their transpose.
///
/// # Errors
///
/// If a pivot is not finite, or no larger than its own rounding error.
///
/// # Panics
///
/// If `matrix` does not have `rhs.len()` squared entries.
///
/// ```
/// use ad_runtime::{SingularMatrix, differentiate, solve};
///
/// #[differentiate]
/// fn first(matrix: &[f64], rhs: &[f64]) -> Result<f64, SingularMatrix> {
///     Ok(solve(matrix, rhs)?[0])
/// }
///
/// let (value, (_, by_rhs)) = first_grad(&[2.0, 1.0, 0.0, 4.0], &[4.0, 8.0])?;
/// assert_eq!((value, by_rhs), (1.0, vec![0.5, -0.125]));
/// assert!(first_grad(&[1.0, 2.0, 2.0, 4.0], &[1.0, 1.0]).is_err());
/// # Ok::<(), SingularMatrix>(())
/// ```
#[track_caller]
pub fn solve(matrix: &[f64], rhs: &[f64]) -> Result<Vec<f64>, SingularMatrix> {
    Ok(Solved::new(matrix, rhs)?.solution)
}

#[track_caller]
pub fn solve_twin<const M: u8>(
    matrix: &[Active<M>],
    rhs: &[Active<M>],
) -> Result<Vec<Active<M>>, SingularMatrix> {
    let mut ports = Ports::default();
    let plain = Lower::<M>::lower(&(matrix, rhs), &mut ports);
    let solved = Solved::new(&plain.0, &plain.1).inspect_err(|_| {
        Lower::<M>::lower(matrix, &mut Pinned);
    })?;
    if !ports.any_active() {
        return Ok(solved.solution.into_iter().map(Active::constant).collect());
    }
    Ok(record_external(&ports.0, &solved.solution.clone(), solved))
}

/// `rows · matrix = lower · upper`, and the solution for one right-hand side.
struct Solved {
    rows: PermutationSequence<Dyn>,
    lower: DMatrix<f64>,
    upper: DMatrix<f64>,
    solution: Vec<f64>,
}

impl Solved {
    #[track_caller]
    fn new(matrix: &[f64], rhs: &[f64]) -> Result<Self, SingularMatrix> {
        let size = rhs.len();
        assert!(
            Some(matrix.len()) == size.checked_mul(size),
            "`solve` needs a matrix of {size} by {size} entries for this right-hand side, not {}",
            matrix.len()
        );
        let (rows, lower, upper) = DMatrix::from_row_slice(size, size, matrix).lu().unpack();
        for column in 0..size {
            // A pivot is measured against the terms that cancelled in it, so scaling does not matter.
            let terms = (0..=column).map(|k| (lower[(column, k)] * upper[(k, column)]).abs());
            let rounding = size as f64 * f64::EPSILON * terms.sum::<f64>();
            if !rounding.is_finite() || upper[(column, column)].abs() <= rounding {
                return Err(SingularMatrix { column });
            }
        }
        let mut solved = Self {
            rows,
            lower,
            upper,
            solution: Vec::new(),
        };
        solved.solution = solved.divide(rhs.to_vec());
        Ok(solved)
    }

    fn divide(&self, rhs: Vec<f64>) -> Vec<f64> {
        let mut x = DVector::from_vec(rhs);
        self.rows.permute_rows(&mut x);
        self.lower.solve_lower_triangular_unchecked_mut(&mut x);
        self.upper.solve_upper_triangular_unchecked_mut(&mut x);
        x.data.into()
    }

    fn divide_transposed(&self, rhs: Vec<f64>) -> Vec<f64> {
        let mut x = DVector::from_vec(rhs);
        self.upper.tr_solve_upper_triangular_unchecked_mut(&mut x);
        self.lower.tr_solve_lower_triangular_unchecked_mut(&mut x);
        self.rows.inv_permute_rows(&mut x);
        x.data.into()
    }

    /// How many of the inputs are the matrix; the right-hand side follows.
    fn entries(&self) -> usize {
        self.lower.len()
    }

    fn solution_tangent(&self, input_tangents: &[f64]) -> Vec<f64> {
        let (matrix, rhs) = input_tangents.split_at(self.entries());
        let residual = matrix.chunks(rhs.len()).zip(rhs).map(|(row, rhs)| {
            let terms = row.iter().zip(&self.solution);
            rhs - terms.map(|(&entry, &x)| chain(entry, x)).sum::<f64>()
        });
        self.divide(residual.collect())
    }
}

/// The entries of `-left · rightᵀ`, row after row.
fn negated_outer(left: &[f64], right: &[f64]) -> impl Iterator<Item = f64> {
    left.iter()
        .flat_map(move |&left| right.iter().map(move |&right| chain(-left, right)))
}

impl External for Solved {
    fn name(&self) -> &str {
        "solve"
    }

    fn bytes(&self) -> usize {
        let size = self.solution.len();
        size_of::<f64>() * (2 * self.entries() + 3 * size)
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        if all_zero(output_adjoints) {
            return;
        }
        let by_rhs = self.divide_transposed(output_adjoints.to_vec());
        let adjoints = negated_outer(&by_rhs, &self.solution).chain(by_rhs.iter().copied());
        for (target, adjoint) in input_adjoints.iter_mut().zip(adjoints) {
            *target = adjoint;
        }
    }

    fn replay(&mut self, inputs: &[f64], outputs: &mut [f64]) -> Result<(), ReplayError> {
        let (matrix, rhs) = inputs.split_at(self.entries());
        let solved = Self::new(matrix, rhs);
        *self = solved.map_err(|error| ReplayError::__new(format!("in `solve`, {error}")))?;
        outputs.copy_from_slice(&self.solution);
        Ok(())
    }

    fn tangent(&mut self, input_tangents: &[f64], output_tangents: &mut [f64]) {
        output_tangents.copy_from_slice(&self.solution_tangent(input_tangents));
    }

    fn reverse_dual(
        &mut self,
        input_tangents: &[f64],
        output_adjoints: &[[f64; 2]],
        input_adjoints: &mut [[f64; 2]],
    ) {
        let part = |part: usize| output_adjoints.iter().map(|pair| pair[part]).collect();
        let by_rhs = self.divide_transposed(part(0));
        let mut residual: Vec<f64> = part(1);
        for (row, &weight) in input_tangents.chunks(by_rhs.len()).zip(&by_rhs) {
            for (residual, &entry) in residual.iter_mut().zip(row) {
                *residual -= chain(entry, weight);
            }
        }
        let by_rhs_tangent = self.divide_transposed(residual);
        let solution_tangent = self.solution_tangent(input_tangents);

        let tangents = negated_outer(&by_rhs_tangent, &self.solution)
            .zip(negated_outer(&by_rhs, &solution_tangent))
            .map(|(first, second)| first + second);
        let by_matrix = negated_outer(&by_rhs, &self.solution).zip(tangents);
        let pairs = by_matrix.chain(by_rhs.iter().copied().zip(by_rhs_tangent.iter().copied()));
        for (target, pair) in input_adjoints.iter_mut().zip(pairs) {
            *target = pair.into();
        }
    }
}
