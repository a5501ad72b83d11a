// Lazy statics, thread locals and const items.
use ad_runtime::differentiate;
use std::{cell::Cell, sync::LazyLock};

pub const X: &[f64] = &[0.73, -0.41, 1.37, 0.29];

static TABLE: LazyLock<Vec<f64>> = LazyLock::new(|| (1..5).map(|i| f64::from(i).sqrt()).collect());
thread_local! { static GAIN: Cell<f64> = const { Cell::new(1.5) }; }
const NODES: &[(f64, f64)] = &[(-0.5, 1.0), (0.5, 2.0)];
const fn half(v: f64) -> f64 {
    v / 2.0
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    static LOCAL: [[f64; 2]; 2] = [[1.0, 2.0], [3.0, half(1.0)]];
    const N: usize = 2 * 2;
    let mut a = [const { half(3.0) }; N];
    for (i, t) in TABLE.iter().enumerate() {
        a[i] *= t * x[i];
    }
    let mut row = LOCAL[1];
    row[0] *= a[2];
    NODES
        .iter()
        .map(|&(p, w)| w * (p * a[0]).exp())
        .sum::<f64>()
        + row[0] * row[1] * GAIN.get()
        + GAIN.with(|g| g.get() * x[1])
}
