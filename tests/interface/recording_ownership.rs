// Recordings outlive their arguments and each other.
use ad_runtime::differentiate;

#[differentiate(record, manager = "reuse")]
fn g(v: &[f64], k: f64) -> (f64, f64) {
    (v[0] * v[1] * k, v[0])
}
#[differentiate]
fn other(a: f64) -> f64 {
    a.sin() * a
}

#[test]
fn holds() {
    let mut all: Vec<_> = (1..=3)
        .map(|k| {
            let v = vec![2.0, 3.0];
            g_record(&v, f64::from(k))
        })
        .collect();
    let stats = all[0].stats().to_string();
    let _ = other_grad(1.0);
    drop(all.remove(1));
    for _ in 0..3 {
        assert_eq!(all[1].vjp(&(1.0, 1.0)), (vec![10.0, 6.0], 6.0));
        assert_eq!(all[0].vjp(&(0.0, 0.0)), (vec![0.0, 0.0], 0.0));
    }
    assert_eq!(all[0].stats().to_string(), stats);
    assert_eq!(all[0].stats().inputs, 3);
    assert_eq!(*all[1].value(), (18.0, 2.0));
    let seeds: [_; 11] = std::array::from_fn(|i| (i as f64, 1.0));
    for (i, got) in all[0].vjp_batch(&seeds).into_iter().enumerate() {
        let s = i as f64;
        assert_eq!(got, (vec![3.0 * s + 1.0, 2.0 * s], 6.0 * s));
    }
    assert_eq!(all[0].vjp_batch(&[(0.0, 1.0)]), [(vec![1.0, 0.0], 0.0)]);
}
