//! The result of `_jacobian` and `_hessian`.

use std::fmt;
use std::ops::Index;

/// A dense matrix of derivatives: a row per output float, a column per input float.
///
/// ```
/// #[ad_runtime::differentiate(jacobian)]
/// fn both(a: f64, b: f64) -> [f64; 2] {
///     [a * b, a + b]
/// }
///
/// let (_, jacobian) = both_jacobian(2.0, 5.0);
/// assert_eq!((jacobian.rows(), jacobian.cols()), (2, 2));
/// assert_eq!(jacobian[(0, 1)], 2.0);
/// assert_eq!(jacobian.as_slice(), [5.0, 2.0, 1.0, 1.0]);
/// assert_eq!(format!("{jacobian:.1}"), "[5.0  2.0]\n[1.0  1.0]");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    rows: usize,
    cols: usize,
    entries: Vec<f64>,
}

impl Matrix {
    pub(crate) fn zeros(rows: usize, cols: usize) -> Self {
        let length = rows.checked_mul(cols).expect("the matrix is too large");
        Self {
            rows,
            cols,
            entries: vec![0.0; length],
        }
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.cols..][..self.cols]
    }

    /// The number of rows.
    #[must_use]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[must_use]
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The entries, row after row.
    #[must_use]
    pub fn as_slice(&self) -> &[f64] {
        &self.entries
    }
}

/// `matrix[(row, col)]`. Panics if either is out of range.
impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[track_caller]
    fn index(&self, (row, col): (usize, usize)) -> &f64 {
        let Self { rows, cols, .. } = *self;
        assert!(
            row < rows && col < cols,
            "({row}, {col}) is outside a matrix of {rows} rows and {cols} columns"
        );
        &self.entries[row * cols + col]
    }
}

/// A line per row, with aligned columns. A precision applies to each entry.
impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let write = |entry: &f64| match f.precision() {
            Some(precision) => format!("{entry:.precision$}"),
            None => entry.to_string(),
        };
        let texts: Vec<String> = self.entries.iter().map(write).collect();
        let mut widths = vec![0; self.cols];
        for (position, text) in texts.iter().enumerate() {
            let width = &mut widths[position % self.cols];
            *width = text.len().max(*width);
        }
        for row in 0..self.rows {
            f.write_str(if row == 0 { "[" } else { "\n[" })?;
            for (col, &width) in widths.iter().enumerate() {
                let gap = if col == 0 { "" } else { "  " };
                write!(f, "{gap}{:>width$}", texts[row * self.cols + col])?;
            }
            f.write_str("]")?;
        }
        Ok(())
    }
}
