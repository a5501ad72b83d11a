// An error enum with payloads, `From`, `Display` and `?`.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
mod solver {
    use std::fmt;
    #[derive(Debug, Clone, PartialEq)]
    pub enum Error {
        Negative(f64),
        Parse(std::num::ParseFloatError),
        Stuck { after: usize },
    }
    impl fmt::Display for Error {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            match self {
                Error::Negative(v) => write!(f, "{v} < 0"),
                Error::Parse(e) => e.fmt(f),
                Error::Stuck { after } => write!(f, "stuck after {after}"),
            }
        }
    }
    impl std::error::Error for Error {}
    impl From<std::num::ParseFloatError> for Error {
        fn from(e: std::num::ParseFloatError) -> Self {
            Error::Parse(e)
        }
    }
    pub type Result<T> = std::result::Result<T, Error>;
    pub fn root(v: f64, start: &str) -> Result<f64> {
        if v < 0.0 {
            return Err(Error::Negative(v));
        }
        let mut r: f64 = start.parse()?;
        for _ in 0..50 {
            let next = 0.5 * (r + v / r);
            if (next - r).abs() < 1e-14 {
                return Ok(next);
            }
            r = next;
        }
        Err(Error::Stuck { after: 50 })
    }
}
use solver::{Error, root};
#[differentiate]
fn both(a: f64, b: f64) -> Result<f64, Box<dyn std::error::Error>> {
    Ok(root(a, "1")? * root(b, "2.0")? * root(4.0, "1")?)
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    assert_eq!(solver::root_grad(-1.0, "1"), Err(Error::Negative(-1.0)));
    let fallback = match root(x[2], "1") {
        Ok(r) => r,
        Err(Error::Negative(v)) => v * v,
        Err(e) => panic!("{e}"),
    };
    both(x[0], x[1]).unwrap() + fallback
}
