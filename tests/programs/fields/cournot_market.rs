// Consumer surplus when firms take turns at their best response.
use ad_runtime::differentiate;
use std::collections::BTreeMap;

pub const X: &[f64] = &[100.0, 1.5, 12.0, 18.0, 15.0];

#[differentiate]
#[derive(Default)]
struct Firm {
    unit_cost: f64,
    congestion: f64,
    output: f64,
}

#[differentiate]
fn supply(firms: &BTreeMap<&str, Firm>) -> f64 {
    firms.values().map(|firm| firm.output).sum()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let (intercept, slope) = (x[0], x[1]);
    let names = ["acme", "globex", "initech"];
    let mut firms = BTreeMap::new();
    for (name, &unit_cost) in names.into_iter().zip(&x[2..]) {
        firms.insert(
            name,
            Firm {
                unit_cost,
                congestion: 0.2,
                ..Default::default()
            },
        );
    }
    for _ in 0..12 {
        for name in names {
            let total = supply(&firms);
            if let Some(firm) = firms.get_mut(name) {
                let margin = intercept - slope * (total - firm.output) - firm.unit_cost;
                firm.output = (margin / (2.0 * (slope + firm.congestion))).max(0.0);
            }
        }
    }
    0.5 * slope * supply(&firms).powi(2)
}
