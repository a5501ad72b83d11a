// Forward mode and second derivatives, through a callee that asked for neither.
use ad_runtime::differentiate;

#[differentiate]
fn cube(a: f64) -> f64 {
    a * a * a
}

#[differentiate(jvp, hessian, hvp)]
fn energy(x: &[f64]) -> f64 {
    cube(x[0]) * x[1] + x[1].powi(2)
}

#[test]
fn holds() {
    let (x, direction) = ([2.0, 0.0], vec![1.0, 2.0]);
    assert_eq!(energy_jvp(&x, &direction), (energy(&x), 16.0));
    let (_, gradient, hessian) = energy_hessian(&x);
    assert_eq!(gradient, [0.0, 8.0]);
    // At x[1] = 0 a partial is zero while its tangent is not: it must not be skipped.
    assert_eq!(hessian.as_slice(), [0.0, 12.0, 12.0, 2.0]);
    assert_eq!(
        energy_hvp(&x, &direction),
        (0.0, vec![0.0, 8.0], vec![24.0, 16.0])
    );
}
