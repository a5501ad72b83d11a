// An imported alias `Result<T>` fixes an annotated error type, and a local that starts as `Err(..)` is returned.
use ad_runtime::differentiate;

mod errors {
    #[ad_runtime::differentiate]
    #[derive(Debug)]
    pub struct NonePositive;

    pub type Result<T> = std::result::Result<T, NonePositive>;
}

use errors::{NonePositive, Result};

#[differentiate]
fn last_positive_squared(values: &[f64]) -> Result<f64> {
    let mut found = Err(NonePositive);
    for &value in values {
        if value > 0.0 {
            found = Ok(value);
        }
    }
    found.map(|value| value * value)
}

#[differentiate]
fn score(values: &[f64]) -> f64 {
    last_positive_squared(values).unwrap()
}

#[test]
fn holds() {
    assert_eq!(score(&[3.0, -1.0]), 9.0);
    assert_eq!(score_grad(&[3.0, -1.0]), (9.0, vec![6.0, 0.0]));
}
