// Several outputs, repeated and vector-mode sweeps, and replay on the primal tape.
use ad_runtime::differentiate;

/// Its outputs alias each other and an input, and one is constant.
#[differentiate(vjp, jacobian, record)]
fn spread(a: f64, b: f64) -> [f64; 4] {
    let p = a * b;
    [p, p, a, 7.0]
}

#[differentiate(tape = "primal", record)]
fn bent(x: &[f64]) -> f64 {
    if x[0] > 0.0 {
        x[0] * x[1] * x[1]
    } else {
        -x[1]
    }
}

#[test]
fn holds() {
    let value = [10.0, 10.0, 2.0, 7.0];
    assert_eq!(spread(2.0, 5.0), value);
    assert_eq!(
        spread_vjp(2.0, 5.0, &[1.0, 10.0, 100.0, 1e3]),
        (value, (155.0, 22.0))
    );
    let (_, jacobian) = spread_jacobian(2.0, 5.0);
    assert_eq!(
        (jacobian.rows(), jacobian.cols(), jacobian[(1, 0)]),
        (4, 2, 5.0)
    );
    assert_eq!(
        jacobian.as_slice(),
        [5.0, 2.0, 5.0, 2.0, 1.0, 0.0, 0.0, 0.0]
    );

    let mut first = spread_record(2.0, 5.0);
    let mut second = bent_record(&[2.0, 3.0]);
    let seeds = [[1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 1.0, 1.0]];
    assert_eq!(first.vjp(&seeds[0]), (5.0, 2.0));
    assert_eq!(first.vjp_batch(&seeds), [(5.0, 2.0), (1.0, 0.0)]);

    assert_eq!(*second.value(), bent(&[2.0, 3.0]));
    assert_eq!(second.vjp(&1.0), vec![9.0, 12.0]);
    assert_eq!(*second.replay(&vec![1.0, 4.0]).unwrap(), 16.0);
    assert_eq!(second.vjp(&1.0), vec![16.0, 8.0]);
    assert!(second.replay(&vec![-1.0, 5.0]).is_err());
    assert_eq!(second.vjp(&1.0), vec![16.0, 8.0]);
}
