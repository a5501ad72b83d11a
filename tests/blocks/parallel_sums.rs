//! `parallel_sum`.

use ad_runtime::{differentiate, last_stats, parallel_sum};
use rayon::prelude::*;

use crate::harness::assert_panics;

#[differentiate]
fn term(p: &[f64], i: usize) -> f64 {
    (p[i % 3] * i as f64 / 40.0 + p[3]).sin() * p[0]
}

/// Way 0 is a plain loop; the others give the chunk size.
#[differentiate]
fn summed(x: &[f64], way: u8) -> f64 {
    let params = vec![x[0], x[1], x[2], 0.5];
    let sum: f64 = if way == 0 {
        (0..101).map(|i| term(&params, i)).sum()
    } else {
        parallel_sum(&params, 101, way as usize, |p, i| term(p, i))
    };
    sum * x[1]
}

agrees_in_every_mode!(summed, ways: [1, 7, 101, 200], at: [0.7, -0.4, 1.3], moved: [0.2, 0.9, -0.6]);

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let x = [0.7, -0.4, 1.3];
    let expected = summed_grad(&x, 3);
    for threads in [1, 2, 5] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        // Tasks that wait for their chunks take up each other's recordings.
        pool.install(|| {
            (0..50).into_par_iter().for_each(|_| {
                assert_eq!(summed_grad(&x, 3), expected);
                assert_eq!(summed(&x, 3), expected.0);
            });
        });
    }
}

#[differentiate]
fn weighted(gain: f64, #[passive] data: &[f64], chunk_size: usize) -> f64 {
    parallel_sum(&gain, data.len(), chunk_size, |gain, i| {
        assert!(data[i] >= 0.0, "negative datum");
        gain * data[i]
    })
}

#[test]
fn the_callers_tape_does_not_grow() {
    assert_eq!(weighted_grad(2.0, &[], 4), (0.0, 0.0));
    assert_eq!(weighted_grad(2.0, &[1.0; 10], 4), (20.0, 10.0));
    let short = last_stats();
    assert_eq!(weighted_grad(2.0, &[1.0; 1000], 4), (2000.0, 1000.0));
    assert_eq!(last_stats(), short);
}

#[test]
fn a_panic_in_a_worker_reaches_the_caller() {
    assert_panics("negative datum", || {
        weighted_grad(2.0, &[1.0, 1.0, -1.0], 1)
    });
    assert_panics("chunk size", || weighted_grad(2.0, &[1.0], 0));
    assert_eq!(weighted_grad(2.0, &[1.0; 3], 1), (6.0, 3.0));
}
