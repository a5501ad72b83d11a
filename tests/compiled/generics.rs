//! Type parameters, which are compiled where they are `f64`.

use std::ops::{Add, Index, IndexMut, Mul};

use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone)]
struct Grid<T> {
    columns: usize,
    cells: Vec<T>,
}

#[differentiate]
impl<T: Clone> Grid<T> {
    fn filled(rows: usize, columns: usize, value: T) -> Self {
        let cells = vec![value; rows * columns];
        Self { columns, cells }
    }
}

#[differentiate]
impl<T> Index<usize> for Grid<T> {
    type Output = [T];

    fn index(&self, row: usize) -> &[T] {
        &self.cells[row * self.columns..][..self.columns]
    }
}

#[differentiate]
impl<T> IndexMut<usize> for Grid<T> {
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.columns..][..self.columns]
    }
}

#[differentiate]
fn leapfrog(x: &[f64]) -> f64 {
    let (weights, mut now) = (Grid::filled(2, 2, 0.5), Grid::filled(2, 2, 0.0));
    now.cells.copy_from_slice(x);
    let mut before = now.clone();
    for step in 0..5 {
        for i in 0..2 {
            for j in 0..2 {
                before[i][j] = weights[i][j] * now[1 - i][j] * now[i][1 - j] - before[i][j].sin();
            }
        }
        std::mem::swap(&mut now, &mut before);
        now[step % 2][0] += x[0];
    }
    now[0][0] * now[1][1]
}

#[differentiate]
#[derive(Clone, Copy)]
struct Pair<A, B>(A, B);

#[differentiate]
impl<T: Add<Output = T>> Add for Pair<T, T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Pair(self.0 + other.0, self.1 + other.1)
    }
}

#[differentiate]
#[derive(Clone, Copy)]
enum Source<T, const N: usize> {
    Fixed(T),
    Table([T; N]),
}

#[differentiate]
fn horner<T>(coefficients: &[T], at: T) -> T
where
    T: Copy + Add<Output = T> + Mul<Output = T> + From<f64>,
{
    let mut total = T::from(0.1);
    for &coefficient in coefficients {
        total = total * at + coefficient;
    }
    total
}

#[differentiate]
fn records_and_functions(x: &[f64]) -> f64 {
    let mut total = Pair(0.0, 1.0);
    for (i, &value) in x.iter().enumerate() {
        let labelled = Pair(i % 2, vec![value, x[0]]);
        let source = match labelled.0 {
            0 => Source::Fixed(labelled.1[1]),
            _ => Source::Table([value, total.0]),
        };
        let drawn = match source {
            Source::Fixed(only) => only,
            Source::Table(table) => horner(&table, value),
        };
        total = total + Pair(drawn * total.1, horner(x, drawn));
    }
    total.0 * total.1
}

crate::agrees! {
    leapfrog, leapfrog_grad;
    records_and_functions, records_and_functions_grad;
}

mod other_arguments {
    use super::{Grid, Pair, differentiate};

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let (order, rough) = (Grid::filled(1, 2, 3_usize), Grid::filled(1, 2, 0.1));
        let mut total = Pair(0.0, 0.0);
        for &value in x {
            let single: f32 = rough[0][1];
            total = total + Pair(single * value as f32, x[order[0][1]] as f32);
        }
        let mut sum = 0.0;
        for value in x {
            sum += value * f64::from(total.0 * total.1);
        }
        sum
    }

    crate::keeps_its_meaning!(Any);
}

mod a_literal_that_a_bound_types {
    use super::{Mul, differentiate};

    #[differentiate]
    fn tenth<T: Mul<Output = T> + From<f32>>(value: T) -> T {
        value * T::from(0.1)
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        x.iter().map(|&value| tenth(value * value)).sum()
    }

    crate::keeps_its_meaning!(Any);
}

mod a_parameter_that_hides_a_type {
    use super::{Mul, differentiate};

    #[differentiate]
    #[derive(Clone, Copy)]
    struct T(f64);

    #[differentiate]
    #[derive(Clone, Copy)]
    struct Holder(T);

    #[differentiate]
    fn both<T: Copy + Mul<Output = T>>(holder: Holder, value: T) -> (T, f64) {
        let held = holder.0;
        (value * value, held.0)
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut total = 0.0;
        for &value in x {
            let (square, held) = both(Holder(T(value)), value);
            total += square * held;
        }
        total
    }

    crate::keeps_its_meaning!(Any);
}
