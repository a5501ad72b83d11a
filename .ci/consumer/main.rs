//! A stranger's first program. `.ci/packages` supplies the name `runtime` of the dependency.

use runtime::differentiate;

#[differentiate]
struct Line {
    slope: f64,
    offset: f64,
}

#[differentiate]
fn residual(line: &Line, #[passive] (x, y): (f64, f64)) -> f64 {
    line.slope * x + line.offset - y
}

#[differentiate]
fn loss(line: &Line, #[passive] points: &[(f64, f64)]) -> f64 {
    points
        .iter()
        .map(|&point| residual(line, point).powi(2))
        .sum()
}

fn main() {
    let line = Line {
        slope: 2.0,
        offset: 1.0,
    };
    let (value, gradient) = loss_grad(&line, &[(1.0, 2.0), (3.0, 5.0)]);
    assert_eq!((value, gradient.slope, gradient.offset), (5.0, 14.0, 6.0));
}
