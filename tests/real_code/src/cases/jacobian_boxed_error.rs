// The Jacobian of a residual that returns Result<Vec<f64>, Box<dyn Error>>.
use ad_runtime::differentiate;

#[differentiate(jacobian)]
fn residuals(x: &[f64]) -> Result<Vec<f64>, Box<dyn std::error::Error>> {
    let first = x.first().ok_or("empty")?;
    Ok(vec![first * first])
}

#[test]
fn holds() {
    let (value, jacobian) = residuals_jacobian(&[3.0]);
    assert_eq!(
        (value.unwrap(), jacobian.as_slice()),
        (vec![9.0], &[6.0][..])
    );
}
