//! arrayvec and smallvec.

use ad_runtime::differentiate;
use arrayvec::ArrayVec;
use smallvec::{SmallVec, smallvec};

#[differentiate]
#[derive(Debug, PartialEq)]
struct Knots {
    times: SmallVec<[f64; 2]>,
}

#[differentiate]
fn total(knots: &Knots, weights: ArrayVec<f64, 4>) -> f64 {
    let mut all: SmallVec<[f64; 2]> = smallvec![1.0, weights[0]];
    all.extend_from_slice(&knots.times);
    let mut kept = ArrayVec::<f64, 8>::new();
    kept.try_extend_from_slice(&all).unwrap();
    kept.iter().map(|v| v * v).sum()
}

#[test]
fn they_are_locals_fields_and_parameters() {
    let (value, (by_knots, by_weights)) = total_grad(
        &Knots {
            times: smallvec![2.0],
        },
        [3.0].into_iter().collect(),
    );
    assert_eq!(
        (value, &by_knots.times[..], &by_weights[..]),
        (14.0, &[4.0][..], &[6.0][..])
    );
}
