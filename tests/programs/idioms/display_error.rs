// Display and error types holding floats.
use ad_runtime::differentiate;
use std::fmt;

pub const X: &[f64] = &[0.73, -0.41, 1.37, 0.29];

#[differentiate]
#[derive(Debug, Clone, Copy, PartialEq, Default)]
enum Fault {
    #[default]
    Unknown,
    Low {
        by: f64,
    },
}

#[differentiate]
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => f.write_str("?"),
            Self::Low { by } => write!(f, "{by:.2}"),
        }
    }
}

#[differentiate]
fn log(v: f64) -> Result<f64, Fault> {
    if v > 0.0 {
        Ok(v.ln())
    } else {
        Err(Fault::Low { by: -v })
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    x.iter()
        .map(|&v| match log(v) {
            Ok(l) => l,
            Err(e @ Fault::Low { by }) if e != Fault::default() => by * e.to_string().len() as f64,
            Err(_) => 0.0,
        })
        .sum()
}
