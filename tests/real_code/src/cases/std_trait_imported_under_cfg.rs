// A trait of `core` is imported under a `#[cfg]` and used as a bound.
use ad_runtime::differentiate;
#[cfg(not(target_os = "none"))]
use core::ops::{Bound, RangeBounds};

#[differentiate]
fn upper_end<R: RangeBounds<f64>>(range: R, otherwise: f64) -> f64 {
    match range.end_bound() {
        Bound::Included(end) | Bound::Excluded(end) => *end,
        Bound::Unbounded => otherwise,
    }
}

#[differentiate]
fn reach(a: f64, b: f64) -> f64 {
    upper_end(0.0..a, b) * upper_end(.., b)
}

#[test]
fn holds() {
    assert_eq!(reach(3.0, 2.0), 6.0);
    assert_eq!(reach_grad(3.0, 2.0), (6.0, (2.0, 3.0)));
}
