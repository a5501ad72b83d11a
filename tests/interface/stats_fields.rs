// Statistics count what is used, and forward mode has no tape.
use ad_runtime::differentiate;

use ad_runtime::last_stats;
#[differentiate(jvp, record)]
fn g(v: &[f64], #[passive] c: &[f64]) -> f64 {
    let mut s = 0.0;
    for e in v {
        s += e * e * c[0];
    }
    s
}

#[test]
fn holds() {
    let _ = g_grad(&[1.0; 4], &[2.0; 9]);
    let small = last_stats();
    assert_eq!(small.inputs, 4);
    assert!(small.statements >= 1 && small.arguments >= 4 && small.max_index >= 4);
    assert_eq!(
        small.total_bytes(),
        small.statement_bytes + small.argument_bytes + small.adjoint_bytes + small.manager_bytes
    );
    assert!(!small.to_string().is_empty() && format!("{small:?}").contains("inputs"));
    let _ = g_grad(&[1.0; 5000], &[2.0]);
    let big = last_stats();
    assert_eq!(big.inputs, 5000);
    assert!(big.total_bytes() > 100 * small.total_bytes());
    assert_eq!(g_jvp(&[1.0], &[2.0], &vec![1.0]), (2.0, 4.0));
    assert_eq!(g(&[1.0], &[2.0]), 2.0);
    assert_eq!(last_stats(), big);
    let _ = g_grad(&[1.0; 4], &[2.0]);
    assert_eq!(last_stats(), small);
    let r = g_record(&[1.0; 7], &[2.0]);
    assert_eq!((r.stats().inputs, last_stats().inputs), (7, 7));
}
