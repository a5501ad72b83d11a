// An American put on a binomial tree, with validated inputs.
use ad_runtime::differentiate;
use std::error::Error;

pub const X: &[f64] = &[97.0, 100.0, 0.05, 0.25, 0.75];

#[differentiate]
#[derive(Debug)]
struct Market {
    spot: f64,
    strike: f64,
    rate: f64,
    vol: f64,
    expiry: f64,
}

#[differentiate]
impl TryFrom<&[f64]> for Market {
    type Error = String;

    fn try_from(raw: &[f64]) -> Result<Self, Self::Error> {
        if let Some(bad) = raw.iter().find(|v| **v <= 0.0) {
            return Err(format!("{bad} must be positive"));
        }
        let mut fields = raw.iter().copied();
        let mut next = |name: &str| fields.next().ok_or_else(|| format!("missing {name}"));
        Ok(Market {
            spot: next("spot")?,
            strike: next("strike")?,
            rate: next("rate")?,
            vol: next("vol")?,
            expiry: next("expiry")?,
        })
    }
}

#[differentiate]
fn price(raw: &[f64], steps: i32) -> Result<f64, Box<dyn Error>> {
    let m: Market = raw.try_into()?;
    let dt = m.expiry / steps as f64;
    let up = (m.vol * dt.sqrt()).exp();
    let growth = (m.rate * dt).exp();
    let p = (growth - up.recip()) / (up - up.recip());
    let exercise = |level: i32, ups: i32| m.strike - m.spot * up.powi(2 * ups - level);
    let mut values: Vec<f64> = (0..=steps).map(|j| exercise(steps, j).max(0.0)).collect();
    for level in (0..steps).rev() {
        for j in 0..=level as usize {
            let hold = (p * values[j + 1] + (1.0 - p) * values[j]) / growth;
            values[j] = hold.max(exercise(level, j as i32));
        }
        values.truncate(level as usize + 1);
    }
    Ok(values.first().copied().ok_or("empty tree")?)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    price(x, 15).unwrap_or_else(|e| panic!("pricing failed: {e}"))
}
