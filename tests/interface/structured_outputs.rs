// Struct, tuple, Vec and Option outputs.
use ad_runtime::differentiate;

#[differentiate]
#[derive(Debug, Clone, PartialEq)]
struct Out {
    z: f64,
    tag: String,
    a: Vec<f64>,
}
#[differentiate(vjp, jvp, jacobian)]
fn build(p: f64, q: f64) -> Out {
    Out {
        a: vec![p + q, 1.0],
        tag: "t".into(),
        z: p * q,
    }
}
#[differentiate(vjp, jacobian)]
fn tuple(p: f64) -> (f64, usize, [f64; 2]) {
    (p * p, 4, [p, -p])
}
#[differentiate(vjp, jvp, jacobian)]
fn maybe(p: f64) -> Option<Vec<f64>> {
    (p > 0.0).then(|| vec![p * p, 3.0 * p])
}

#[test]
fn holds() {
    let out = |z, a, b| Out {
        z,
        tag: "t".into(),
        a: vec![a, b],
    };
    assert_eq!(
        build_vjp(2.0, 3.0, &out(1.0, 10.0, 100.0)),
        (out(6.0, 5.0, 1.0), (13.0, 12.0))
    );
    assert_eq!(build_jvp(2.0, 3.0, &(1.0, 2.0)).1, out(7.0, 3.0, 0.0));
    assert_eq!(
        build_jacobian(2.0, 3.0).1.as_slice(),
        [3.0, 2.0, 1.0, 1.0, 0.0, 0.0]
    );
    assert_eq!(
        tuple_vjp(3.0, &(1.0, 4, [10.0, 100.0])),
        ((9.0, 4, [3.0, -3.0]), -84.0)
    );
    assert_eq!(tuple_jacobian(3.0).1.as_slice(), [6.0, 1.0, -1.0]);
    assert_eq!(
        maybe_vjp(2.0, &Some(vec![1.0, 1.0])),
        (Some(vec![4.0, 6.0]), 7.0)
    );
    assert_eq!(maybe_vjp(-2.0, &None), (None, 0.0));
    assert_eq!(maybe_jvp(2.0, &1.0).1, Some(vec![4.0, 3.0]));
    let (_, m) = maybe_jacobian(-1.0);
    assert_eq!((m.rows(), m.cols()), (0, 1));
}
