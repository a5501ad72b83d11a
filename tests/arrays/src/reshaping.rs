//! Whatever moves or drops entries bit by bit, at every small size and under each counting manager.

use ad_runtime::{differentiate, last_stats};
use nalgebra::{
    Complex, DMatrix, DVector, Dyn, LU, Matrix, Matrix3, Matrix4x2, QR, RealField, Scalar,
};
use ndarray::{Array2, Axis, ShapeBuilder, concatenate, s, stack};

use crate::differences;

const X: [f64; 3] = [0.3, 0.7, 1.1];

/// Has entries of their own, copies of inputs, and constants.
#[differentiate]
fn entry(x: &[f64], i: usize, j: usize) -> f64 {
    match (2 * i + j) % 5 {
        3 => x[j % 3],
        4 => 0.25 * (i + 1) as f64,
        _ => (x[i % 3] * (i + 1) as f64 + x[j % 3] * x[2] * (j * j + 2) as f64).sin(),
    }
}

/// Takes new indices before it reads the entries, so that one that was freed too early shows.
#[differentiate]
fn weigh(x: &[f64], entries: &[f64]) -> f64 {
    let weights: Vec<f64> = (0..40).map(|k| (x[k % 3] + k as f64).cos()).collect();
    let mut total = weights[39] * x[0];
    for k in 0..entries.len() {
        total += entries[k] * weights[k % 40];
    }
    total
}

#[differentiate]
fn annotated<T: RealField>(m: DMatrix<T>, i: usize) -> DMatrix<T> {
    m.remove_row(i)
}

fn by_value<T: Scalar>(m: DMatrix<T>, i: usize) -> DMatrix<T> {
    m.remove_row(i)
}

fn in_place<T: Scalar>(m: &mut DMatrix<T>, rows: usize) {
    m.resize_vertically_mut(rows, m[0].clone());
}

fn with_a_bound<T: Scalar + nalgebra::ClosedAddAssign>(m: &DMatrix<T>, i: usize) -> DMatrix<T> {
    (m + m).remove_row(i)
}

struct Mesh<T> {
    stiffness: DMatrix<T>,
}

impl<T: Scalar> Mesh<T> {
    fn reduced(&self, i: usize) -> DMatrix<T> {
        self.stiffness.clone().remove_row(i)
    }
}

trait Strike {
    fn strike(self, i: usize) -> Self;
}

impl<T: Scalar> Strike for DMatrix<T> {
    fn strike(self, i: usize) -> Self {
        self.remove_row(i).remove_column(0)
    }
}

macro_rules! without_row {
    ($m:expr, $i:expr) => {
        $m.remove_row($i)
    };
}

const MATRIX_ROUTES: usize = 37;

/// `i` is a row, and `n` a number of rows from it on.
#[differentiate]
fn matrix(x: &[f64], route: usize, rows: usize, cols: usize, i: usize, n: usize) -> f64 {
    let mut m = DMatrix::from_fn(rows, cols, |i, j| entry(x, i, j));
    let (fill, j) = (x[0] * x[1], i % cols);
    let result: DMatrix<f64> = match route {
        0 => m.remove_row(i),
        1 => m.remove_rows(i, n),
        2 => m.remove_fixed_rows::<1>(i),
        3 => m.remove_rows_generic(i, Dyn(n)),
        4 => m.remove_rows_at(&[0, i]),
        5 => m.remove_column(j),
        6 => m.remove_columns(0, j),
        7 => m.remove_columns_at(&[0, j]),
        8 => m.insert_rows(i, n, fill).insert_row(0, fill),
        9 => m
            .insert_columns(j, n, fill)
            .insert_fixed_columns::<2>(0, fill),
        10 => m.resize(i + 1, n, fill),
        11 => m.resize(rows + i, n, fill),
        12 => m.resize_vertically(i, fill),
        13 => m.resize_horizontally(n, fill),
        14 => m.resize_generic(Dyn(n), Dyn(i + 1), fill),
        15 => DMatrix::from_column_slice(2, 3, m.fixed_resize::<2, 3>(fill).as_slice()),
        16 => {
            m.resize_mut(m.nrows() - i, n, fill);
            m
        }
        17 => {
            m.resize_vertically_mut(n, fill);
            m.resize_horizontally_mut(i + 1, fill);
            m
        }
        18 => {
            m.swap_rows(0, i);
            m.swap_columns(0, j);
            m.transpose().reshape_generic(Dyn(rows), Dyn(cols))
        }
        19 => m.rows(0, rows).remove_row(i) * m.transpose(),
        20 => Matrix::remove_row(m, i),
        21 => DMatrix::<f64>::resize(m, i + 1, n, fill),
        22 => {
            let strike = |m: DMatrix<f64>| m.remove_row(i);
            strike(m)
        }
        23 => vec![without_row!(m, i)].remove(0),
        24 => annotated(m, i),
        25 => by_value(m, i),
        26 => {
            in_place(&mut m, i);
            m
        }
        27 => with_a_bound(&m, i),
        28 => Mesh { stiffness: m }.reduced(i),
        29 => vec![m.strike(i)].remove(0),
        30 => m.qr().unpack_r(),
        31 => m.col_piv_qr().unpack().1,
        32 => QR::unpack(m.qr()).1,
        33 => (n > 0).then_some(m.lu()).map(LU::l_unpack).unwrap() * 2.0,
        34 => m.lu().unpack().1,
        35 => {
            let complex = m.map(|re| Complex::new(re, re * re)).remove_row(i);
            complex.map(|z| z.re * z.im)
        }
        _ => {
            let mut column: DVector<f64> = m.column(j).into_owned().remove_row(i).push(fill);
            column.extend(vec![fill, x[2]]);
            &column * column.transpose()
        }
    };
    weigh(x, result.as_slice())
}

#[differentiate]
fn fixed_sizes(x: &[f64], i: usize) -> f64 {
    let square = Matrix3::from_fn(|i, j| entry(x, i, j));
    let minor = square.remove_row(i).remove_column(0);
    let factors = Matrix4x2::from_fn(|i, j| entry(x, i, j)).qr();
    let q = factors.q();
    let (r, corner) = (factors.unpack_r(), square.fixed_resize::<2, 4>(x[0]));
    weigh(x, minor.as_slice())
        + weigh(x, r.as_slice()) * weigh(x, corner.as_slice())
        + square.sum() * q.sum()
}

const ARRAY_ROUTES: usize = 10;

#[differentiate]
fn array(x: &[f64], route: usize, by_columns: bool, i: usize) -> f64 {
    let mut a = Array2::from_shape_fn((4, 3).set_f(by_columns), |(i, j)| entry(x, i, j));
    let b = a.mapv(|entry| entry * entry);
    // The entries that this cuts off stay in the buffer, and are dropped one by one.
    if i > 0 {
        a.slice_collapse(s![i - 1..;2, ..;-1]);
    }
    match route {
        0 => a.remove_index(Axis(0), 0),
        1 => a.remove_index(Axis(1), 1),
        2 => a.push_row(b.row(0)).unwrap(),
        3 => a.append(Axis(1), b.slice(s![..a.nrows(), ..])).unwrap(),
        4 => {
            let mut target = b.slice(s![..a.nrows(), ..]).to_owned();
            a.move_into(&mut target);
            a = target;
        }
        5 => return weigh(x, &a.into_iter().skip(1).take(3).collect::<Vec<f64>>()),
        6 => a = concatenate![Axis(0), a, b].reversed_axes(),
        7 => a = stack![Axis(1), a.row(0), b.row(1)],
        8 => {
            a = a
                .mapv_into(|entry| entry.sin())
                .into_shape_clone((1, 3 * rows_left(i)))
                .unwrap()
        }
        _ => {
            a.swap((0, 0), (0, 2));
            a.reserve_rows(3).unwrap();
        }
    }
    weigh(x, &a.iter().cloned().collect::<Vec<f64>>()) * b.sum()
}

fn rows_left(i: usize) -> usize {
    if i == 0 { 4 } else { (6 - i) / 2 }
}

#[differentiate]
fn any(x: &[f64], case: [usize; 6]) -> f64 {
    match case {
        [0, route, rows, cols, i, n] => matrix(x, route, rows, cols, i, n),
        [1, i, ..] => fixed_sizes(x, i),
        [_, route, order, i, ..] => array(x, route, order == 1, i),
    }
}

fn cases() -> Vec<[usize; 6]> {
    let mut cases = Vec::from_iter((0..3).map(|i| [1, i, 0, 0, 0, 0]));
    for (rows, cols) in (1..=5).flat_map(|rows| (1..=4).map(move |cols| (rows, cols))) {
        for (i, n) in (0..rows).flat_map(|i| (1..=rows - i).map(move |n| (i, n))) {
            cases.extend((0..MATRIX_ROUTES).map(|route| [0, route, rows, cols, i, n]));
        }
    }
    for (order, i) in (0..2).flat_map(|order| (0..4).map(move |i| (order, i))) {
        cases.extend((0..ARRAY_ROUTES).map(|route| [2, route, order, i, 0, 0]));
    }
    cases
}

#[differentiate(hvp)]
fn multi_use(x: &[f64], case: [usize; 6]) -> f64 {
    any(x, case)
}

#[differentiate(manager = "reuse", tape = "primal")]
fn reuse(x: &[f64], case: [usize; 6]) -> f64 {
    any(x, case)
}

#[test]
fn every_route_has_the_right_gradient() {
    for case in cases() {
        let expected = differences::gradient(|x| any(x, case), &X);
        let second_order = multi_use_hvp(&X, case, &X.to_vec()).1;
        for found in [
            multi_use_grad(&X, case).1,
            reuse_grad(&X, case).1,
            second_order,
        ] {
            differences::assert_close(&format!("{case:?}"), &found, &expected, 1e-6);
        }
    }
}

#[differentiate]
fn busy_afterwards(x: &[f64], route: usize, rounds: usize) -> f64 {
    let mut total = matrix(x, route, 4, 3, 1, 1);
    for _ in 0..rounds {
        let parts = [total.sin(), total.cos()];
        total = parts[0] * parts[1];
    }
    total
}

#[test]
fn indices_are_reused_again_after_the_call() {
    for route in [0, 16, 25, 27] {
        let highest = |rounds| {
            assert!(busy_afterwards_grad(&X, route, rounds).0.is_finite());
            last_stats().max_index
        };
        assert_eq!(highest(200), highest(100));
    }
}

/// No name tells what this does.
struct Corner;

impl<T: Scalar> std::ops::Rem<Corner> for Mesh<T> {
    type Output = DMatrix<T>;

    fn rem(self, _: Corner) -> DMatrix<T> {
        self.reduced(0)
    }
}

#[differentiate]
fn by_an_operator(x: &[f64]) -> f64 {
    let stiffness = DMatrix::from_fn(3, 3, |i, j| x[i] * x[j]);
    let reduced: DMatrix<f64> = Mesh { stiffness } % Corner;
    weigh(x, reduced.as_slice())
}

#[test]
#[should_panic(expected = "use counts do not balance")]
fn a_route_that_the_macro_cannot_see_is_refused() {
    let _ = by_an_operator_grad(&X);
}
