// Functions that return borrows.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.73, -0.41, 1.37, 0.29];

#[differentiate]
fn longer<'a>(a: &'a [f64], b: &'a [f64]) -> &'a [f64] {
    if a.len() >= b.len() { a } else { b }
}

#[differentiate]
fn at(m: &mut [Vec<f64>], (i, j): (usize, usize)) -> &mut f64 {
    &mut m[i][j]
}

#[differentiate]
fn weights() -> &'static [f64] {
    &[0.5, 1.5, 2.5]
}

#[differentiate]
fn take(c: &mut &[f64]) -> f64 {
    let v = c[0];
    *c = &c[1..];
    v
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut m = vec![vec![1.0; 2]; 2];
    let mut c = longer(x, weights());
    *at(&mut m, (0, 1)) *= take(&mut c);
    *at(&mut m, (1, 0)) = m[0][1] * take(&mut c);
    m[1][0] + longer(c, weights())[2] * c[0]
}
