// Overlapping recordings, per-thread statistics and panics.
use ad_runtime::differentiate;

use ad_runtime::last_stats;
use std::sync::Barrier;
static GATE: Barrier = Barrier::new(2);
fn meet(wait: bool) {
    if wait {
        GATE.wait();
    }
}
#[differentiate]
fn g(v: &[f64], wait: bool) -> f64 {
    let s: f64 = v.iter().sum();
    meet(wait);
    assert!(s > 0.0);
    s * s
}
fn elsewhere() -> f64 {
    std::thread::spawn(|| g_grad(&[3.0], false).1[0])
        .join()
        .unwrap()
}
#[differentiate]
fn spawning(a: f64) -> f64 {
    let s = a * a;
    s * elsewhere()
}

#[test]
fn holds() {
    assert_eq!(g_grad(&[1.0; 9], false).0, 81.0);
    let mine = last_stats();
    let jobs = [2, 5].map(|n| {
        std::thread::spawn(move || {
            let got = g_grad(&vec![1.0; n], true);
            GATE.wait();
            (got.1, last_stats().inputs)
        })
    });
    assert_eq!(
        jobs.map(|j| j.join().unwrap()),
        [(vec![4.0; 2], 2), (vec![10.0; 5], 5)]
    );
    assert!(
        std::thread::spawn(|| g_grad(&[-1.0], false))
            .join()
            .is_err()
    );
    assert_eq!(last_stats(), mine);
    assert!(std::panic::catch_unwind(|| g_grad(&[-1.0; 50], false)).is_err());
    let _ = g_grad(&[1.0; 9], false);
    assert_eq!(last_stats(), mine);
    assert_eq!(spawning_grad(2.0), (24.0, 24.0));
}
