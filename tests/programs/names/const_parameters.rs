//! The search for a hiding method must cope with a type that has const parameters.

use ad_runtime::differentiate;
use std::ops::Mul;

pub const X: &[f64] = &[0.7, 1.3];

#[differentiate]
#[derive(Clone, Copy)]
struct Grid<const R: usize, const C: usize>([[f64; C]; R]);

#[differentiate]
impl<const R: usize, const K: usize, const C: usize> Mul<Grid<K, C>> for Grid<R, K> {
    type Output = Grid<R, C>;

    fn mul(self, other: Grid<K, C>) -> Grid<R, C> {
        let entry = |r: usize, c: usize| (0..K).map(|k| self.0[r][k] * other.0[k][c]).sum::<f64>();
        Grid(std::array::from_fn(|r| {
            std::array::from_fn(|c| entry(r, c))
        }))
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    (Grid([[x[0], x[1]]]) * Grid([[x[1]], [x[0] * x[1]]])).0[0][0]
}
