// `?` converts between two annotated error types, after a call whose arguments are all constants.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.9];

#[differentiate]
#[derive(Debug)]
pub struct TooLow(pub f64);

#[differentiate]
#[derive(Debug)]
pub struct Fault(pub TooLow);

#[differentiate]
impl From<TooLow> for Fault {
    fn from(cause: TooLow) -> Self {
        Fault(cause)
    }
}

#[differentiate]
fn checked(level: f64) -> Result<f64, TooLow> {
    if level < 0.0 {
        Err(TooLow(level))
    } else {
        Ok(level)
    }
}

#[differentiate]
fn scaled(v: f64) -> Result<f64, Fault> {
    Ok(v * checked(2.0)?)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    scaled(x[0] * x[1]).unwrap()
}
