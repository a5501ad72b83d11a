// Rows made of a literal are collected inside `Ok(..)`.
use ad_runtime::differentiate;

#[differentiate]
fn uniform_like(rows: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, String> {
    Ok(rows.iter().map(|row| vec![0.5; row.len()]).collect())
}

#[differentiate]
fn blend(a: f64, b: f64) -> f64 {
    let shares = uniform_like(&[vec![a, b]]).unwrap();
    shares[0][0] * a * a + shares[0][1] * b
}

#[test]
fn holds() {
    assert_eq!(blend(3.0, 2.0), 5.5);
    assert_eq!(blend_grad(3.0, 2.0), (5.5, (3.0, 0.5)));
}
