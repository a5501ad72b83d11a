// Companions called by plain code during a recording.
use ad_runtime::differentiate;

#[differentiate(jvp, hessian, record, tape = "primal")]
fn cube(a: f64) -> f64 {
    assert!(a > 0.0);
    a * a * a
}
fn helper() -> f64 {
    assert!(std::panic::catch_unwind(|| cube_grad(-1.0)).is_err());
    let mut r = cube_record(1.0);
    r.replay(&2.0).unwrap();
    r.vjp(&1.0) + cube_jvp(1.0, &1.0).1 + cube_hessian(1.0).2[(0, 0)]
}
fn recurse(n: u32) -> f64 {
    if n == 0 {
        1.0
    } else {
        tower_grad(2.0, n - 1).1
    }
}
#[differentiate]
fn tower(a: f64, n: u32) -> f64 {
    let s = vec![a * a];
    s[0] * recurse(n) + a
}
#[differentiate(hessian, jvp, manager = "linear")]
fn outer(a: f64) -> f64 {
    let before = cube(a);
    before * helper() + a
}

#[test]
fn holds() {
    assert_eq!(helper(), 21.0);
    assert_eq!(outer_grad(2.0), (170.0, 253.0));
    assert_eq!(outer_jvp(2.0, &1.0), (170.0, 253.0));
    assert_eq!(outer_hessian(2.0).2[(0, 0)], 252.0);
    assert_eq!(tower_grad(2.0, 2), (86.0, 85.0));
}
