// `detach` of floats, slices and structs, by its own name and by another.
use ad_runtime::differentiate;

use ad_runtime::{detach, detach as stop};
fn plain_sum(v: &[f64]) -> f64 {
    v.iter().sum()
}
#[differentiate]
#[derive(Clone, Copy)]
struct P {
    a: f64,
}
fn peek(p: P) -> f64 {
    p.a
}
#[differentiate]
fn g(x: &[f64]) -> f64 {
    let all: Vec<f64> = x.iter().copied().map(detach).collect();
    let each: Vec<f64> = x.iter().map(|v| stop(*v)).collect();
    x[0] * (plain_sum(detach(x))
        + plain_sum(&all)
        + plain_sum(&each)
        + peek(detach(P { a: x[1] }))
        + ad_runtime::detach(x[0] * x[1])
        + detach(&x[0]))
}
#[test]
fn gradient() {
    assert_eq!(g_grad(&[1.0, 2.0]), (14.0, vec![14.0, 0.0]));
}
