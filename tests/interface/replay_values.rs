// Replay does not call the function, and refreshes outputs and partials.
use ad_runtime::differentiate;

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
static CALLS: AtomicU32 = AtomicU32::new(0);
#[differentiate]
#[derive(Debug, Clone, PartialEq)]
struct P {
    a: f64,
    b: f64,
}
#[differentiate(tape = "primal", record)]
fn g(p: &P, k: f64, #[passive] c: f64) -> Vec<f64> {
    CALLS.fetch_add(1, SeqCst);
    let mut s = p.a;
    for _ in 0..2 {
        s = s * p.b + c;
    }
    vec![s * k, p.a, c]
}

#[test]
fn holds() {
    let mut r = g_record(&P { a: 0.0, b: 0.0 }, 0.0, 1.0);
    assert_eq!(*r.value(), [0.0, 0.0, 1.0]);
    assert_eq!(
        *r.replay(&(P { a: 2.0, b: 3.0 }, 2.0)).unwrap(),
        [44.0, 2.0, 1.0]
    );
    assert_eq!(r.vjp(&vec![1.0, 1.0, 1.0]), (P { a: 19.0, b: 26.0 }, 22.0));
    assert_eq!(
        r.vjp_batch(&[vec![1.0, 0.0, 0.0], vec![0.0, 1.0, 0.0]]),
        [(P { a: 18.0, b: 26.0 }, 22.0), (P { a: 1.0, b: 0.0 }, 0.0)]
    );
    assert_eq!(
        *r.replay(&(P { a: 1.0, b: 1.0 }, 1.0)).unwrap(),
        [3.0, 1.0, 1.0]
    );
    assert_eq!(CALLS.load(SeqCst), 1);
}
