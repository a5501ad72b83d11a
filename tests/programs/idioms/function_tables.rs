// Function pointers and boxed closures in tables and fields.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
fn relu(v: f64) -> f64 {
    v.max(0.0)
}
#[differentiate]
struct Layer {
    gain: f64,
    activation: fn(f64) -> f64,
}
#[differentiate]
struct Chain {
    stages: Vec<Box<dyn Fn(f64) -> f64>>,
}
#[differentiate]
fn rk2<F: FnMut(f64, &[f64], &mut [f64])>(mut rhs: F, y: &mut [f64], h: f64) {
    let mut k = vec![0.0; y.len()];
    rhs(0.0, y, &mut k);
    let mid: Vec<f64> = y.iter().zip(&k).map(|(y, k)| y + 0.5 * h * k).collect();
    rhs(0.5 * h, &mid, &mut k);
    for (y, k) in y.iter_mut().zip(k) {
        *y += h * k;
    }
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let table: [fn(f64) -> f64; 3] = [relu, f64::sin, |v| 2.0 * v];
    let pick = if x[0] > 0.0 { relu } else { f64::cos };
    let layer = Layer {
        gain: x[0],
        activation: f64::tanh,
    };
    let k = x[1];
    let chain = Chain {
        stages: vec![
            Box::new(move |v| v * k),
            Box::new(relu),
            Box::new(|v: f64| v + 1.0),
        ],
    };
    let mut y = [1.0, 0.0];
    let mut calls = 0;
    rk2(
        |t, y, dy| {
            calls += 1;
            dy[0] = y[1] + t;
            dy[1] = -x[3] * y[0];
        },
        &mut y,
        0.1,
    );
    table.iter().map(|g| g(x[1])).sum::<f64>()
        + pick(x[3])
        + (layer.activation)(layer.gain)
        + chain.stages.iter().fold(x[0], |v, g| g(v))
        + y[0] * y[1] * calls as f64
}
