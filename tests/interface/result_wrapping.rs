// Result and Option wrap the pair, whatever the error type.
use ad_runtime::differentiate;

#[derive(Debug, PartialEq)]
enum Bad {
    Empty,
}
#[differentiate]
fn first(v: &[f64]) -> Result<f64, Bad> {
    Ok(v.first().ok_or(Bad::Empty)?.powi(2))
}
#[differentiate]
fn parsed(a: f64, s: &str) -> Result<f64, Box<dyn std::error::Error>> {
    Ok(a * s.parse::<f64>()?)
}
#[differentiate]
fn ratio(a: f32, b: f32) -> Option<f32> {
    (b != 0.0).then(|| a / b)
}
#[differentiate]
fn spelled(a: f64) -> std::result::Result<f64, &'static str> {
    if a > 0.0 { Ok(2.0) } else { Err("low") }
}

#[test]
fn holds() {
    assert_eq!(first_grad(&[]), Err(Bad::Empty));
    assert_eq!(first_grad(&[3.0, 1.0]), Ok((9.0, vec![6.0, 0.0])));
    assert!(parsed_grad(2.0, "x").is_err());
    assert_eq!(parsed_grad(2.0, "1.5").unwrap(), (3.0, 1.5));
    assert_eq!(ratio_grad(1.0, 0.0), None);
    assert_eq!(ratio_grad(1.0, 2.0), Some((0.5, (0.5, -0.25))));
    assert_eq!(spelled_grad(1.0), Ok((2.0, 0.0)));
    assert_eq!(spelled_grad(0.0), Err("low"));
}
