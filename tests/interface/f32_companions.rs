// Single precision and mixed precision.
use ad_runtime::differentiate;

#[differentiate(vjp, jvp, jacobian, hessian, hvp, record, tape = "primal")]
fn g(v: &[f32]) -> f32 {
    v[0] * v[0] * v[1]
}
#[differentiate]
fn mixed(a: f32, b: f64) -> f64 {
    f64::from(a * a) * b + (b as f32 * a) as f64
}
#[differentiate]
fn rounding(a: f32) -> f32 {
    (a + 1e8) - 1e8
}

#[test]
fn holds() {
    let x = [2.0f32, 3.0];
    assert_eq!(g_vjp(&x, &0.5f32), (12.0f32, vec![6.0f32, 2.0]));
    assert_eq!(g_jvp(&x, &vec![1.0, 1.0]), (12.0f32, 16.0f32));
    assert_eq!(g_jacobian(&x).1.as_slice(), [12.0, 4.0]);
    assert_eq!(g_hessian(&x).2.as_slice(), [6.0, 4.0, 4.0, 0.0]);
    assert_eq!(g_hvp(&x, &vec![1.0, 2.0]).2, vec![14.0f32, 4.0]);
    let mut r = g_record(&x);
    let y = vec![0.1f32, 0.7];
    assert_eq!(*r.replay(&y).unwrap(), g(&y));
    assert_eq!(mixed_grad(2.0, 3.0), (18.0, (15.0f32, 6.0f64)));
    assert_eq!(rounding_grad(1.0), (0.0, 1.0));
}
