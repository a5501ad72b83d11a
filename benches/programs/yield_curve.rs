// Discount curve bootstrapped from par swaps by Newton's method: stressed value of a bond portfolio, by the quotes.
use ad_runtime::differentiate;

const ACCRUAL: f64 = 0.25;

#[differentiate]
#[derive(Debug, Clone, Copy)]
struct Pillar {
    time: f64,
    zero_rate: f64,
}

#[differentiate]
#[derive(Debug, Default)]
struct Curve {
    pillars: Vec<Pillar>,
}

#[derive(Debug)]
enum BootstrapError {
    NoConvergence,
}

#[differentiate]
impl Curve {
    /// The discount factor, and the weight that the last pillar has in its zero rate.
    fn lookup(&self, t: f64) -> (f64, f64) {
        let last = self.pillars.len() - 1;
        let i = self.pillars.partition_point(|p| p.time < t).min(last);
        let (rate, weight) = if i == 0 {
            (self.pillars[0].zero_rate, 1.0)
        } else {
            let (a, b) = (&self.pillars[i - 1], &self.pillars[i]);
            let w = (t - a.time) / (b.time - a.time);
            (a.zero_rate + w * (b.zero_rate - a.zero_rate), w)
        };
        ((-rate * t).exp(), if i == last { weight } else { 0.0 })
    }

    /// Price of a unit bond, and its slope by the last zero rate.
    fn bond(&self, coupon: f64, periods: u32) -> (f64, f64) {
        let (mut pv, mut slope) = (0.0, 0.0);
        for k in 1..=periods {
            let t = f64::from(k) * ACCRUAL;
            let cash = coupon * ACCRUAL + if k == periods { 1.0 } else { 0.0 };
            let (df, weight) = self.lookup(t);
            pv += cash * df;
            slope -= cash * df * t * weight;
        }
        (pv, slope)
    }

    fn bootstrap(quotes: &[f64]) -> Result<Curve, BootstrapError> {
        let mut curve = Curve::default();
        for (years, &par) in (1u32..).zip(quotes) {
            let guess = curve.pillars.last().map_or(par, |p| p.zero_rate);
            curve.pillars.push(Pillar {
                time: years.into(),
                zero_rate: guess,
            });
            let mut step = f64::INFINITY;
            let mut iterations = 0;
            while step.abs() > 1e-13 {
                if iterations == 50 {
                    return Err(BootstrapError::NoConvergence);
                }
                let (pv, slope) = curve.bond(par, 4 * years);
                step = (pv - 1.0) / slope;
                curve.pillars.last_mut().unwrap().zero_rate -= step;
                iterations += 1;
            }
        }
        Ok(curve)
    }
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let mut values = Vec::new();
    for scenario in 0..24 {
        let (shift, twist) = (
            0.004 * (1.3 * scenario as f64).sin(),
            1e-4 * (0.7 * scenario as f64).cos(),
        );
        let quotes: Vec<f64> = x
            .iter()
            .enumerate()
            .map(|(i, q)| q + shift + twist * (i as f64 - 10.0))
            .collect();
        let curve = Curve::bootstrap(&quotes).expect("bootstrap failed");
        let value: f64 = (0..80u32)
            .map(|b| curve.bond(0.01 + 0.0005 * b as f64, 3 + b * 37 % 117).0)
            .sum();
        values.push(value);
    }
    values.sort_by(|a, b| a.total_cmp(b));
    values.iter().take(6).sum::<f64>() / 6.0
}

pub fn input() -> Vec<f64> {
    (1..=30)
        .map(|y| 0.041 - 0.016 * (-(y as f64) / 6.0).exp())
        .collect()
}
