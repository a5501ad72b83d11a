//! A wave in a channel, written with `Zip` and `azip!`.

use ad_runtime::differentiate;
use ndarray::{Array1, ArrayViewMut1, Zip, azip, s};

#[differentiate]
fn damp(mut velocity: ArrayViewMut1<f64>, friction: f64) {
    velocity.map_inplace(|v| *v /= 1.0 + friction * v.abs());
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let n = 8;
    let grid = Array1::<f64>::linspace(0.0, 1.0, n);
    let depth = grid.mapv(|g| 1.0 + 0.2 * g);
    let mut h = grid.mapv(|g| x[0] * (-(g - x[1]).powi(2) * 10.0).exp());
    let mut u = Array1::zeros(n + 1);
    let dt = 0.05;
    for _ in 0..6 {
        Zip::from(u.slice_mut(s![1..n]))
            .and(h.windows(2))
            .for_each(|u, pair| *u -= dt * 9.81 * (pair[1] - pair[0]));
        damp(u.view_mut(), x[2]);
        azip!((h in &mut h, &left in u.slice(s![..-1]), &right in u.slice(s![1..]), &d in &depth) {
            *h -= dt * d * (right - left);
        });
    }
    let weighted = Zip::from(&h).and(&depth).map_collect(|&h, &d| h * h * d);
    weighted.sum()
        + Zip::from(&grid)
            .and(&h)
            .fold(0.0, |acc, &g, &h| acc + g * h)
}

pub const X: &[f64] = &[0.3, 0.4, 0.5];
