// An annotated thiserror enum with a #[from] variant.
use ad_runtime::differentiate;

#[differentiate]
#[derive(Debug, thiserror::Error)]
enum Error {
    #[error("{value} is negative")]
    Negative { value: f64 },
    #[error(transparent)]
    Parse(#[from] std::num::ParseIntError),
}

#[differentiate]
fn root(x: f64, power: &str) -> Result<f64, Error> {
    if x < 0.0 {
        return Err(Error::Negative { value: x });
    }
    Ok(x.sqrt().powi(power.parse::<i32>()?))
}

#[test]
fn holds() {
    assert_eq!(root_grad(4.0, "1").unwrap(), (2.0, 0.25));
    assert_eq!(
        root_grad(-4.0, "1").unwrap_err().to_string(),
        "-4 is negative"
    );
    assert!(root_grad(4.0, "x").is_err());
}
