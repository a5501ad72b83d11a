// Local Jacobians with aliased, constant and mutated arguments.
use ad_runtime::differentiate;

#[differentiate(preaccumulate)]
fn many(a: f64, b: &f64, #[passive] c: f64) -> (f64, Option<f64>, f64) {
    (a * b * c, Some(a), 5.0)
}
#[differentiate(preaccumulate)]
fn update(v: &mut [f64; 2]) {
    v[0] *= v[1];
    v[1] += many(v[0], &1.0, 1.0).0;
}
#[differentiate(preaccumulate)]
fn long(a: f64, n: usize) -> f64 {
    let mut s = 0.0;
    for _ in 0..n {
        s += a * a;
    }
    s
}
#[differentiate(jvp, hessian)]
fn aliased(a: f64) -> f64 {
    let (p, q, r) = many(a, &a, 2.0);
    p * q.unwrap() + r
}
#[differentiate]
fn mutated(mut v: [f64; 2]) -> f64 {
    update(&mut v);
    v[0] * v[1]
}
#[differentiate]
fn sized(a: f64, n: usize) -> f64 {
    a * long(a, n)
}

#[test]
fn holds() {
    assert_eq!(aliased_grad(2.0), (21.0, 24.0));
    assert_eq!(aliased_jvp(2.0, &1.0), (21.0, 24.0));
    assert_eq!(aliased_hessian(2.0).2[(0, 0)], 24.0);
    assert_eq!(mutated_grad([2.0, 3.0]), (54.0, [45.0, 36.0]));
    assert_eq!(sized_grad(2.0, 10), (80.0, 120.0));
    let few = ad_runtime::last_stats().statements;
    assert_eq!(sized_grad(2.0, 1000), (8000.0, 12000.0));
    assert_eq!(ad_runtime::last_stats().statements, few);
}
