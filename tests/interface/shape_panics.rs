// A wrong shape panics and names both shapes.
use ad_runtime::differentiate;

use std::panic::{AssertUnwindSafe, catch_unwind};
#[differentiate(vjp, jvp, record)]
fn g(v: &[f64]) -> Vec<f64> {
    v.iter().map(|e| e * e).collect()
}
#[differentiate(hvp)]
fn h(v: &[f64]) -> f64 {
    v[0] * v[1]
}
#[differentiate(jvp)]
fn ragged(v: &[Vec<f64>], k: Option<f64>) -> f64 {
    v[0][0] * k.unwrap_or(1.0)
}
fn message<T>(run: impl FnOnce() -> T) -> String {
    let e = catch_unwind(AssertUnwindSafe(run)).err().expect("no panic");
    e.downcast_ref::<String>()
        .cloned()
        .unwrap_or_else(|| e.downcast_ref::<&str>().unwrap().to_string())
}

#[test]
fn holds() {
    let (x, bad) = ([1.0; 13], vec![1.0; 17]);
    let mut r = g_record(&x);
    for m in [
        message(|| g_vjp(&x, &bad)),
        message(|| g_jvp(&x, &bad)),
        message(|| h_hvp(&x, &bad)),
        message(|| r.vjp(&bad)),
        message(|| r.vjp_batch(&[x.to_vec(), bad.clone()])),
    ] {
        assert!(m.contains("13") && m.contains("17"), "{m}");
    }
    // The same number of floats, arranged differently.
    let v = [vec![1.0], vec![2.0, 3.0]];
    message(|| ragged_jvp(&v, None, &(vec![vec![1.0, 2.0], vec![3.0]], None)));
    message(|| ragged_jvp(&v, Some(1.0), &(v.to_vec(), None)));
    assert_eq!(r.vjp(&x.to_vec()), [2.0; 13]);
    assert_eq!(g_vjp(&[3.0], &vec![1.0]), (vec![9.0], vec![6.0]));
}
