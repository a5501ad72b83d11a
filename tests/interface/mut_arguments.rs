// Mutable arguments are left as the function leaves them, once.
use ad_runtime::differentiate;

#[differentiate(vjp, jvp, jacobian, hessian, hvp, record)]
fn g(a: &mut f64, calls: &mut u32) -> f64 {
    *calls += 1;
    *a *= *a;
    *a * *a
}
#[differentiate]
fn grow(v: &mut Vec<f64>) -> f64 {
    let p = v[0] * v[1];
    v.push(p);
    v.remove(0) + p
}
#[differentiate]
fn fail(v: &mut [f64; 2]) -> Option<f64> {
    v[0] *= 2.0;
    if v[1] < 0.0 {
        return None;
    }
    Some(v[0])
}
#[differentiate(jacobian)]
fn wide(v: &mut [f64], calls: &mut u32) -> Vec<f64> {
    *calls += 1;
    v.reverse();
    v.iter().map(|e| e * e).collect()
}
fn once(run: impl FnOnce(&mut f64, &mut u32)) {
    let (mut a, mut n) = (2.0, 0);
    run(&mut a, &mut n);
    assert_eq!((a, n), (4.0, 1));
}

#[test]
fn holds() {
    once(|a, n| assert_eq!(g_grad(a, n), (16.0, 32.0)));
    once(|a, n| assert_eq!(g_vjp(a, n, &0.5), (16.0, 16.0)));
    once(|a, n| assert_eq!(g_jvp(a, n, &2.0), (16.0, 64.0)));
    once(|a, n| assert_eq!(g_jacobian(a, n).1.as_slice(), [32.0]));
    once(|a, n| assert_eq!(g_hessian(a, n).2.as_slice(), [48.0]));
    once(|a, n| assert_eq!(g_hvp(a, n, &1.0), (16.0, 32.0, 48.0)));
    once(|a, n| assert_eq!(g_record(a, n).vjp(&1.0), 32.0));
    let mut v = vec![2.0, 3.0];
    assert_eq!(grow_grad(&mut v), (8.0, vec![4.0, 2.0]));
    assert_eq!(v, [3.0, 6.0]);
    let mut w = [1.0, -1.0];
    assert_eq!(fail_grad(&mut w), None);
    assert_eq!(w, [2.0, -1.0]);
    let mut n = 0;
    assert_eq!(
        wide_jacobian(&mut v, &mut n).1.as_slice(),
        [0.0, 12.0, 6.0, 0.0]
    );
    assert_eq!((v, n), (vec![6.0, 3.0], 1));
}
